//! The files of a campaign, their names in the tables, and their known answers.

use std::fs::File;
use std::path::PathBuf;

use rustc_hash::FxHashMap;
use walkdir::WalkDir;

use super::answers::Answers;
use super::run::Answer;
use super::sheet::normalised;
use crate::cli::Failure;
use crate::smtlib::{decode_all, stated_status};

pub struct Benchmark {
    pub path: PathBuf,
    /// It starts with the family, and does not depend on the working directory.
    pub name: String,
}

impl Benchmark {
    /// Whether it asks for a formula without quantifiers before it asks for any check.
    pub fn eliminates(&self) -> Result<bool, Failure> {
        let text = File::open(&self.path).and_then(decode_all);
        let text = text.map_err(|error| Failure::unreadable(&self.path, error))?;
        let lines = text.lines().filter_map(|line| line.split(';').next());
        let mut heads = lines.flat_map(|line| line.split('(').skip(1)).map(str::trim_start);
        let asks =
            |head: &&str| ["apply ", "get-qe", "check-sat"].iter().any(|c| head.starts_with(c));
        Ok(heads.find(asks).is_some_and(|head| !head.starts_with("check-sat")))
    }

    pub fn expected(&self, answers: &Answers) -> Result<Answer, Failure> {
        let stated = File::open(&self.path).and_then(stated_status);
        let stated = stated.map_err(|error| Failure::unreadable(&self.path, error))?;
        let stated = stated.as_deref().and_then(Answer::decided);
        Ok(stated.or(answers.get(&self.name).copied()).unwrap_or(Answer::Unknown))
    }
}

pub fn find(paths: &[PathBuf], first: usize, every: usize) -> Result<Vec<Benchmark>, Failure> {
    let (mut found, mut named) = (Vec::new(), FxHashMap::default());
    for given in paths {
        let root = if given.is_dir() { given.canonicalize() } else { std::path::absolute(given) };
        let root = root.map_err(|error| Failure::unreadable(given, error))?;
        for entry in WalkDir::new(root).follow_links(true).sort_by_file_name() {
            let entry = entry.map_err(|error| Failure::unreadable(given, error))?;
            let is_script = entry.path().extension().is_some_and(|ending| ending == "smt2");
            if !entry.file_type().is_file() || !(is_script || entry.depth() == 0) {
                continue;
            }
            let (depth, path) = (entry.depth(), entry.into_path());
            let parts = Vec::from_iter(path.iter().map(|part| part.to_string_lossy()));
            let name = normalised(&parts[parts.len().saturating_sub(depth.max(2))..].join("/"));
            match named.insert(name.clone(), path.clone()) {
                None => found.push(Benchmark { path, name }),
                Some(other) if other == path => {}
                Some(other) => {
                    return Err(Failure::Usage(format!(
                        "{} and {} would both be called {name}; give a folder that holds both",
                        other.display(),
                        path.display()
                    )));
                }
            }
        }
    }
    if found.is_empty() {
        return Err(Failure::Usage(format!("there is no .smt2 file in {}", paths[0].display())));
    }
    Ok(found.into_iter().skip(first).step_by(every).collect())
}
