//! No command costs the user a file.
#![cfg(unix)]

use std::fs;
use std::path::Path;

const SCRIPT: &str = "(declare-const a Real)(declare-const b Real)(assert (> (* a b) 1))";

/// The exit status of a shell command, in which `$0` is the program.
fn shell(folder: &Path, command: &str) -> i32 {
    let mut shell = assert_cmd::Command::new("sh");
    shell.args(["-c", command, env!("CARGO_BIN_EXE_realsat")]).current_dir(folder);
    shell.output().unwrap().status.code().unwrap_or(-1)
}

#[test]
fn no_output_replaces_the_input_under_any_name() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, input) = (folder.path(), folder.path().join("in"));
    let script = format!("{SCRIPT}(assert (= a 0))(check-sat)");
    fs::write(&input, &script).unwrap();
    assert_eq!(shell(folder, "ln in hard && ln -s in soft"), 0);
    for command in ["in --proof", "< in --proof", "cad in --svg", "cad - < in --svg", "qe in --svg"]
    {
        for name in ["in", "hard", "soft"] {
            assert_eq!(shell(folder, &format!("\"$0\" {command} {name}")), 2, "{command} {name}");
            assert_eq!(fs::read_to_string(&input).unwrap(), script);
        }
        assert_eq!(shell(folder, &format!("\"$0\" {command} out && test -s out")), 0, "{command}");
    }
}

#[test]
fn minimize_replaces_only_its_own_unedited_script() {
    let folder = tempfile::tempdir().unwrap();
    let run = |command: &str| shell(folder.path(), command);
    for objective in ["x^2+1", "x^2+2"] {
        assert_eq!(
            run(&format!("\"$0\" minimize {objective} --proof p && \"$0\" check p.smt2 p")),
            0
        );
    }
    assert_eq!(run("echo '; my note' >> p.smt2; \"$0\" minimize x^2 --proof p"), 2);
    assert_eq!(run("grep -q 'my note' p.smt2"), 0);
}

#[test]
fn a_write_that_fails_leaves_what_was_there() {
    let folder = tempfile::tempdir().unwrap();
    let run = |command: &str| shell(folder.path(), command);
    fs::write(folder.path().join("in"), SCRIPT).unwrap();
    let full = "trap '' XFSZ; ulimit -f 0; \"$0\"";
    assert_eq!(run(&format!("{full} split in --parts 2 --out parts")), 1);
    assert_eq!(fs::read_dir(folder.path().join("parts")).unwrap().count(), 0);
    assert_eq!(run(&format!("echo old > picture; {full} cad in --svg picture")), 1);
    assert_eq!(fs::read_to_string(folder.path().join("picture")).unwrap(), "old\n");
    assert_eq!(run("\"$0\" cad in --svg /dev/stdout > both; grep -q '</svg>' both"), 0);
}
