//! The manual's examples print what it says, and its links lead somewhere.

use std::fs;
use std::path::{Path, PathBuf};

use crate::realsat;

fn pages() -> Vec<(PathBuf, String)> {
    let paths = walkdir::WalkDir::new("docs").into_iter().map(|entry| entry.unwrap().into_path());
    let paths = paths.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let read = |path: PathBuf| (path.clone(), fs::read_to_string(path).unwrap());
    paths.chain(["README.md".into()]).map(read).collect()
}

/// A line that is `…` stands for any lines, and one that ends so for any rest.
fn fits(shown: &[&str], printed: &[&str]) -> bool {
    match (shown, printed) {
        (["…", rest @ ..], _) => {
            (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..]))
        }
        ([line, rest @ ..], [first, others @ ..]) => {
            line.strip_suffix('…').map_or(line == first, |start| first.starts_with(start))
                && fits(rest, others)
        }
        _ => shown.is_empty() && printed.is_empty(),
    }
}

#[test]
fn each_shown_command_prints_what_follows_it() {
    let (folder, mut count) = (tempfile::tempdir().unwrap(), 0);
    for (path, text) in pages() {
        let lines = Vec::from_iter(text.lines().map(str::trim));
        for (at, line) in lines.iter().enumerate() {
            let Some(command) = line.strip_prefix("$ realsat ") else { continue };
            let words = shlex::split(command).unwrap().into_iter().map(|word| {
                if word.starts_with("benchmarks/") {
                    fs::canonicalize(word).unwrap()
                } else {
                    word.into()
                }
            });
            let output = realsat().current_dir(&folder).args(words).output().unwrap();
            let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
            let ends = |line: &&str| line.is_empty() || line.starts_with(['$', '`']);
            let shown = Vec::from_iter(lines[at + 1..].iter().copied().take_while(|l| !ends(l)));
            let kept = Vec::from_iter(printed.lines().map(str::trim).filter(|l| !l.is_empty()));
            assert!(output.status.success() && fits(&shown, &kept), "{path:?}: {line}\n{printed}");
            count += 1;
        }
    }
    assert!(count >= 15, "{count}");
}

#[test]
fn each_link_has_its_file_and_heading() {
    let anchor = |heading: &str| {
        let kept = heading.chars().filter(|&c| c.is_alphanumeric() || " -".contains(c));
        String::from_iter(kept).trim().to_lowercase().replace(' ', "-")
    };
    for (path, text) in pages() {
        let links = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let folder = path.parent().unwrap_or(Path::new(""));
            let target = if file.is_empty() { path.clone() } else { folder.join(file) };
            let page = fs::read_to_string(&target).unwrap_or_default();
            let mut headings = page.lines().filter(|line| line.starts_with('#')).map(anchor);
            let is_there = heading.is_empty() || headings.any(|own| own == heading);
            assert!(target.exists() && is_there, "{path:?}: {link}");
        }
    }
}
