//! `realsat classify` and `realsat roots`.

mod systems;

use serde_json::{Value, json};

use crate::realsat;

const EXAMPLE: &str = "benchmarks/examples/wu-zhang.toml";

fn run(arguments: &[&str]) -> (Option<i32>, String) {
    let output = realsat().args(arguments).output().unwrap();
    (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

fn json_of(arguments: &[&str]) -> Value {
    serde_json::from_str(&run(&[arguments, &["--json"]].concat()).1).unwrap()
}

fn with_file(bytes: impl AsRef<[u8]>) -> (Option<i32>, String) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    run(&["roots", "--partition", file.path().to_str().unwrap()])
}

#[test]
fn conditions_are_terms_that_partition_the_parameters() {
    let found = json_of(&["classify", "-x^4-a*x-b", "--var", "x", "--on", "-inf,-1"]);
    let classes = found["classes"].as_array().unwrap();
    let multiplicities = Value::from_iter(classes.iter().map(|c| c["multiplicities"].clone()));
    assert_eq!(multiplicities, json!([[], [1], [2], [1, 1]]));
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let conditions = Vec::from_iter(classes.iter().map(|class| text(&class["condition"])));
    let script = format!(
        "(declare-const a Real) (declare-const b Real) (assert {})
         (check-sat-assuming ((not (or {})))) (check-sat-assuming ((= a 32) (= b 48) {}))",
        text(&found["assumes"]),
        conditions.join(" "),
        conditions[2],
    );
    realsat().write_stdin(script).assert().stdout("unsat\nsat\n");
}

#[test]
fn the_text_has_the_sequence_and_the_initial_conditions() {
    let (_, text) = run(&["classify", "x³ + ax + b", "--on", "0,2"]);
    for part in
        ["b != 0, 2*a + b + 8 != 0", "D3 = -a^2*b*(2*a + 3*b)", "[1,1] if and", "witness: a ="]
    {
        assert!(text.contains(part), "{part} in {text}");
    }
    let (_, unpruned) = run(&["classify", "x³ + ax + b", "--on", "0,2", "--no-prune"]);
    assert!(!unpruned.contains("witness"));
}

#[test]
fn the_zero_of_the_paper() {
    let found = json_of(&["roots", "--partition", EXAMPLE, "--precision", "1e-10"]);
    let [solution] = &found["solutions"].as_array().unwrap()[..] else { panic!("{found}") };
    assert_eq!(solution["cells"], json!(["δ4"]));
    assert_eq!(solution["box"]["x"][0], "537250373/1250000000");
    let (_, text) = run(&["roots", "--partition", EXAMPLE, "--precision", "1e-10"]);
    assert!(
        text.contains("x in [0.4298002984, 0.4298002985], y in [-0.3785059659, -0.3785059658]")
    );
    assert!(text.contains("B in [0.3785059658, 0.3785059659]"));
}

#[test]
fn typed_systems() {
    assert_eq!(json_of(&["roots", "x^2+y^2-4", "x*y-1"])["solutions"].as_array().unwrap().len(), 4);
    let double = json!([{"box": {"x": ["1/2", "1/2"]}, "multiplicity": 2}]);
    assert_eq!(json_of(&["roots", "-x^2+x=0.25"])["solutions"], double);
}

#[test]
fn failures_name_their_cause() {
    for (arguments, status, cause) in [
        (&["roots", "x^2+y^2-1"][..], 1, "infinitely many"),
        (&["roots", "x^2+*1"], 2, "column 5"),
        (&["roots", "x", "--precision", "-1"], 2, "positive"),
        (&["classify", "t^2+a"], 2, "--var"),
        (&["classify", "x", "--on", "2,0"], 2, "below the upper"),
        (
            &["classify", "x^7+a*x^5+b*x^4+c*x^3+d*x^2+e*x+f", "--on=0,1", "--timeout=0.1"],
            1,
            "timeout",
        ),
    ] {
        let (code, text) = run(arguments);
        assert!(code == Some(status) && text.contains(cause), "{arguments:?}: {text}");
    }
}

#[test]
fn partitions_as_editors_save_them() {
    let clean = std::fs::read_to_string(EXAMPLE).unwrap();
    let windows = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    let utf16 = Vec::from_iter(windows.encode_utf16().flat_map(u16::to_le_bytes));
    let spelled = clean.replace("[0, -1]", "[\"0/3\",\u{a0}−1.0]");
    for bytes in [windows.into_bytes(), utf16, spelled.into_bytes()] {
        assert_eq!(with_file(bytes), with_file(&clean));
    }
    for (old, new, cause) in [
        ("A = [1, 0]", "A = [0, 2]", "line 15: cell δ1: the vertices lie in one hyperplane"),
        ("A = [1, 0]", "A = [1]", "line 7: vertex A must have 2"),
        ("\"y^3 - x\"", "\"y^3 - z\"", "line 16: cell δ1: in the polynomial at column 7"),
        ("O = [0, 0]", "", "there is no vertex O"),
    ] {
        let (code, text) = with_file(clean.replace(old, new));
        assert!(code == Some(2) && text.contains(cause), "{text}");
    }
}
