//! `realsat cad`.

use serde_json::{Value, json};

use crate::{outcome, realsat};

const EXAMPLE: &str = "benchmarks/examples/circle-and-parabolas.smt2";
const REALS: &str = "(declare-const x Real)(declare-const |y<&| Real)(declare-const z Real)";

/// The status, stdout and stderr for these assertions.
fn cad(assertions: &str, flags: &[&str]) -> (Option<i32>, String, String) {
    let script = [REALS, assertions].concat();
    let (status, stdout, stderr) =
        outcome(realsat().args(["cad", "-"]).args(flags).write_stdin(script));
    (Some(status), stdout, stderr)
}

#[test]
fn json_lists_the_levels_and_counts_the_cells() {
    let flags = ["--json", "--cells", "--polynomials", "--var-order=declaration"];
    let (_, stdout, _) = cad("(assert (= (+ (* x x) (* z z)) 1))", &flags);
    let report: Value = serde_json::from_str(&stdout).unwrap();
    assert_eq!(report["variables"], json!(["z", "x"]));
    assert_eq!(report["operators"].as_array().unwrap().len(), 5);
    for operator in report["operators"].as_array().unwrap() {
        assert_eq!(operator["levels"][1]["list"], json!(["x - 1", "x + 1"]));
        assert_eq!(operator["lifting"]["cells"], 13);
    }
}

#[test]
fn an_operator_that_runs_out_of_time_shows_as_such() {
    let names = ["a", "b", "c", "d", "e", "f", "g"];
    let mut script = names.map(|name| format!("(declare-const {name} Real)")).concat();
    for (i, name) in names.iter().enumerate() {
        script += &format!(
            "(assert (> (* {name} {name} {name}) (+ (* a b c d e f g) a b c d e f g {i})))"
        );
    }
    let (status, stdout, _) = cad(&script, &["--projection=collins", "--timeout=0.2"]);
    assert_eq!(status, Some(0));
    assert!(stdout.contains("timeout"), "{stdout}");
}

#[test]
fn the_picture_in_the_docs_is_what_the_command_draws() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cad.svg");
    realsat().args(["cad", EXAMPLE, "--svg"]).arg(&path).assert().success();
    let read = |path: &std::path::Path| std::fs::read_to_string(path).unwrap();
    let (drawn, kept) = (read(&path), read("docs/images/cad.svg".as_ref()));
    for part in ["<polygon class='region'", "<circle class='true'", "<circle class='false'"] {
        assert!(drawn.contains(part));
        assert_eq!(drawn.matches(part).count(), kept.matches(part).count());
    }
}

#[test]
fn odd_planes_are_drawn_and_other_spaces_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cad.svg");
    let flags = ["--svg", path.to_str().unwrap()];
    for formula in ["(> x |y<&|)", "(= (* x |y<&|) 0)", "(< (+ (* x x) (* |y<&| |y<&|)) (- 1))"] {
        assert_eq!(cad(&format!("(assert {formula})"), &flags).0, Some(0));
        let svg = std::fs::read_to_string(&path).unwrap();
        assert!(svg.contains(">y&lt;&amp;<") && !svg.contains("NaN") && !svg.contains("inf"));
    }
    let (status, _, stderr) = cad("(assert (> x z |y<&|))", &flags);
    assert!(status == Some(2) && stderr.contains("needs two variables"), "{stderr}");
    let (status, _, stderr) = cad("(assert (> x w))", &[]);
    assert!(status == Some(1) && stderr.contains("line 1 column"), "{stderr}");
}
