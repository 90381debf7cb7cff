//! `realsat bench`, with shell scripts as peers.
#![cfg(unix)]

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::wait_until;

/// A folder with `files/{a,b}/{0,1,2}.smt2`, of which each `0.smt2` is unsat.
fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (family, n) in ["a", "b"].into_iter().flat_map(|family| (0..3).map(move |n| (family, n))) {
        let status = if n == 0 { "unsat" } else { "sat" };
        let text = format!(
            "; (set-info :status unknown)\n(set-info :status {status})\n\
             (declare-const x Real)(assert (< (* x x) {n}))(check-sat)"
        );
        fs::create_dir_all(folder.path().join("files").join(family)).unwrap();
        fs::write(folder.path().join(format!("files/{family}/{n}.smt2")), text).unwrap();
    }
    folder
}

fn command(folder: &Path, flags: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_realsat"));
    command.current_dir(folder).arg("bench").args(shlex::split(flags).unwrap());
    command
}

/// The exit status, and the output with single spaces.
fn bench(folder: &Path, flags: &str) -> (i32, String) {
    let output = command(folder, flags).output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    let lines = text.lines().map(|line| Vec::from_iter(line.split_whitespace()).join(" "));
    (output.status.code().unwrap(), Vec::from_iter(lines).join("\n"))
}

fn read(folder: &Path, name: &str) -> String {
    fs::read_to_string(folder.join(name)).unwrap_or_default()
}

fn is_running(id: &str) -> bool {
    let state = Command::new("ps").args(["-o", "stat=", "-p", id.trim()]).output().unwrap().stdout;
    !state.is_empty() && !state.contains(&b'Z')
}

#[test]
fn a_grid_runs_every_combination() {
    let folder = folder();
    let flags = "files --engine mcsat --vary explain=cell,fm+cell --vary seed=1,2 --parallel 2";
    let (status, text) = bench(folder.path(), flags);
    assert_eq!(status, 0, "{text}");
    assert!(text.contains("\nexplain=fm+cell seed=2 6 6 4 2 0 0 0 "), "{text}");
    assert!(text.contains("\nb explain=cell seed=1 3 3 2 1 "), "{text}");
    let table = read(folder.path(), "results/runs.csv");
    assert_eq!(table.lines().count(), 1 + 6 * 4);
    assert!(table.contains("realsat --engine=mcsat --explain=fm,cell --seed=2"));
    assert_eq!(table.matches("check.calls").count(), 6 * 4);
    assert!(read(folder.path(), "results/cactus.svg").contains("virtual best (6)"));
}

#[test]
fn wrong_answers_and_disagreements_come_first_and_fail() {
    let folder = folder();
    fs::write(folder.path().join("files/open.smt2"), "(assert false)(check-sat)").unwrap();
    let (status, text) = bench(folder.path(), r#"files --every 3 --peer 'liar=sh -c "echo sat"'"#);
    let faults = "WRONG ANSWERS AND DISAGREEMENTS\nfile expected said sat said unsat\n\
                  a/0.smt2 unsat liar realsat\nb/0.smt2 unsat liar realsat\n\
                  files/open.smt2 unknown liar realsat\n";
    assert!(status == 1 && text.starts_with(faults), "{text}");
    fs::write(folder.path().join("known"), "files/open.smt2\tsat\n").unwrap();
    let (status, text) = bench(folder.path(), "files/open.smt2 --answers known --out other");
    assert!(status == 1 && text.contains("files/open.smt2 sat realsat"), "{text}");
}

#[test]
fn limits_end_a_run_and_its_descendants() {
    let folder = folder();
    let slow = r#"--peer 'slow=sh -c "sleep 60 & echo $! > id; wait"'"#;
    bench(folder.path(), &format!("files/a/1.smt2 --timeout 0.5 {slow} --peer broken=false"));
    let table = read(folder.path(), "results/runs.csv");
    assert!(table.contains(",slow,timeout,") && table.contains(",broken,crash,"), "{table}");
    wait_until(|| !is_running(&read(folder.path(), "id")));
    let greedy = r#"--peer 'greedy=sh -c "head -c 300000000 /dev/zero | sort > /dev/null"'"#;
    bench(folder.path(), &format!("files/a/1.smt2 --memory 64 --out memory {greedy}"));
    assert!(read(folder.path(), "memory/runs.csv").contains(",greedy,memout,"));
}

#[test]
fn a_killed_campaign_resumes_to_the_same_table() {
    let folder = folder();
    let path = folder.path();
    let peer = r#"echo "$1" >> calls
        case "$1" in */b/1.smt2) [ -e hang ] && echo $$ > id && exec sleep 60;; esac
        case "$1" in */0.smt2) echo unsat;; *) echo unknown;; esac"#;
    fs::write(path.join("peer"), peer).unwrap();
    let flags = "files --timeout 60 --peer 'peer=sh peer'";
    let (_, whole) = bench(path, &format!("{flags} --out whole"));

    fs::write(path.join("hang"), "").unwrap();
    let mut first = command(path, flags).stdout(Stdio::null()).spawn().unwrap();
    wait_until(|| read(path, "id").ends_with('\n'));
    assert!(is_running(&read(path, "id")));
    assert!(bench(path, flags).1.contains("another campaign"));
    first.kill().and_then(|()| first.wait()).unwrap();
    wait_until(|| !is_running(&read(path, "id")));
    let before = read(path, "results/runs.csv");
    assert_eq!(before.lines().count(), 1 + 9);

    ["hang", "calls"].iter().for_each(|name| fs::remove_file(path.join(name)).unwrap());
    let (status, resumed) = bench(path, flags);
    assert_eq!((status, read(path, "calls").lines().count()), (0, 2));
    assert!(read(path, "results/runs.csv").starts_with(&before));
    let untimed = |text: &str| {
        Vec::from_iter(text.split_whitespace().filter(|word| !word.contains('.'))).join(" ")
    };
    assert_eq!(untimed(&resumed), untimed(&whole));
}

#[test]
fn scores_of_another_tools_table() {
    let folder = folder();
    let table = "file,solver,answer,expected,seconds,megabytes\n\
                 f/1,p,sat,sat,1,9\nf/1,q,sat,sat,0.25,9\n\
                 f/2,p,unsat,unknown,2,9\nf/2,q,timeout,unknown,5,9\n\
                 f/3,p,memout,sat,1,9\nf/3,q,unknown,sat,1,9";
    fs::write(folder.path().join("race.csv"), table).unwrap();
    let (status, text) = bench(folder.path(), "--report race.csv --timeout 5");
    let scores =
        "p 3 2 1 1 0 1 0 13.00 1 –\nq 3 1 1 0 1 0 1 20.25 0 –\nvirtual best 3 2 1 1 0 1 0 12.25";
    assert!(status == 0 && text.contains(scores), "{text}");
    assert!(read(folder.path(), "results/cactus.svg").contains("q (1)"));
}

/// `runs-version-1.csv` is as release 0.1.0 wrote it.
#[test]
fn a_table_of_version_1_reports_and_resumes_with_or_without_its_last_line_end() {
    let table = include_str!("formats/runs-version-1.csv");
    for text in [table, table.trim_end()] {
        let folder = folder();
        fs::create_dir(folder.path().join("results")).unwrap();
        fs::write(folder.path().join("results/runs.csv"), text).unwrap();
        let (status, report) = bench(folder.path(), "--report results/runs.csv");
        assert!(status == 1 && report.contains("b/0.smt2 unsat @liar realsat\n"), "{report}");
        assert!(report.contains("\nrealsat 2 2 0 2 0 0 0 "), "{report}");
        assert!(read(folder.path(), "results/report.html").contains("Projection by level"));
        let (_, report) = bench(folder.path(), "files --modules cad --preprocess off");
        assert!(report.contains("\nrealsat 6 6 4 2 0 0 0 "), "{report}");
        let resumed = read(folder.path(), "results/runs.csv");
        assert!(resumed.starts_with(table) && resumed.lines().count() == 1 + 4 + 4, "{resumed}");
    }
}

#[test]
fn answers_that_name_no_file_are_pointed_out() {
    let folder = folder();
    fs::write(folder.path().join("known"), "A/0.smt2;unsat\r").unwrap();
    let (status, text) = bench(folder.path(), "files --every 6 --answers known");
    assert!(status == 0 && text.contains("none of the files, which have names like a/0.smt2"));
    assert!(text.contains("the letter case differs"), "{text}");
}

#[test]
fn bad_requests_are_refused_with_their_cause() {
    let folder = folder();
    assert_eq!(bench(folder.path(), "files --every 6").0, 0);
    for (flags, cause) in [
        ("files --vary colour=red", "not 'colour'"),
        ("files --vary projection=euler", "invalid value 'euler'"),
        ("files --ablate=oracle", "invalid value 'oracle'"),
        ("files --first 7", "fewer than 7 files"),
        ("files --vary seed", "FLAG=A,B"),
        ("files --vary seed=1,1", "two settings"),
        ("files --seed 3 --vary seed=1,2", "also set"),
        ("files --peer p=./absent", "cannot run './absent'"),
        ("absent", "cannot read absent"),
        ("results", "no .smt2 file"),
        ("files --timeout 3", "--timeout 10"),
        ("files --seed 3", "'realsat' is 'realsat'"),
    ] {
        let (status, text) = bench(folder.path(), flags);
        assert!(status == 2 && text.contains(cause), "{flags}: {text}");
    }
}

#[test]
fn an_ablation_pairs_each_run_with_that_of_the_whole_portfolio() {
    let folder = folder();
    let flags = "files --first 2 --every 2 --preprocess off --engine mcsat --vary seed=1,2";
    let (status, text) = bench(folder.path(), &format!("{flags} --ablate=mcsat,mcsat-static"));
    assert!(status == 0 && text.contains("\nseed=2 without=mcsat 3 3 2 1 "), "{text}");
    assert!(
        text.contains("\nmcsat 6 6 0 0 ") && text.contains("\nmcsat-static 6 0 0 0 "),
        "{text}"
    );
    let table = read(folder.path(), "results/runs.csv");
    for line in table.lines().filter(|line| line.contains("without=mcsat,")) {
        assert!(line.starts_with("2,") && line.contains(r#"by"":""mcsat-static"#), "{line}");
        assert!(line.split(',').nth(10).unwrap().parse::<f64>().unwrap() > 0.0, "{line}");
    }
}

#[test]
fn optima_and_eliminations_are_raced_too() {
    let folder = folder();
    let [least, set] = [
        "(assert (<= (* x x) 4))(minimize x)(check-sat)(get-objectives)",
        "(assert (exists ((y Real)) (= x (* y y))))(apply qe)",
    ]
    .map(|rest| format!("(declare-const x Real){rest}"));
    fs::write(folder.path().join("least.smt2"), least).unwrap();
    fs::write(folder.path().join("set.smt2"), set).unwrap();
    let (status, text) = bench(folder.path(), "least.smt2 set.smt2");
    assert!(status == 0 && text.contains("\nrealsat 2 2 1 0 "), "{text}");
    let table = read(folder.path(), "results/runs.csv");
    assert!(table.contains(",(- 2.0),") && table.contains(",realsat,formula,"), "{table}");
    let liar = r#"--peer 'liar=sh -c "echo sat; echo \"(objectives (x (- 3)))\""'"#;
    let (status, text) = bench(folder.path(), &format!("least.smt2 {liar}"));
    assert!(status == 1 && text.starts_with("DIFFERENT OPTIMA"), "{text}");
}
