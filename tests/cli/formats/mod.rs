//! Stored formats. Each `*-version-1.*` file here is as release 0.1.0 wrote or shipped it.

use serde_json::Value;

use super::realsat;

/// Today's output has all that the stored one has. It may have more keys, and other times.
#[track_caller]
fn assert_extends(now: &Value, stored: &Value) {
    match (now, stored) {
        (Value::Object(now), Value::Object(stored)) => {
            for (key, value) in stored {
                let found = now.get(key).unwrap_or_else(|| panic!("'{key}' is gone"));
                if !key.contains("seconds") {
                    assert_extends(found, value);
                }
            }
        }
        (Value::Array(now), Value::Array(stored)) => {
            assert_eq!(now.len(), stored.len());
            now.iter().zip(stored).for_each(|(now, stored)| assert_extends(now, stored));
        }
        _ => assert_eq!(now, stored),
    }
}

#[test]
fn version_1_of_the_json_and_of_partitions_still_holds() {
    for (arguments, stored) in [
        (
            "cad disc.smt2 --projection brown --cells --polynomials",
            include_str!("cad-version-1.json"),
        ),
        ("classify x^2+a", include_str!("classify-version-1.json")),
        ("roots --partition partition-version-1.toml", include_str!("roots-version-1.json")),
        ("qe 'exists x: x^2 + b*x + c = 0'", include_str!("qe-version-1.json")),
        ("minimize x+y --subject-to x^2+y^2<=1", include_str!("minimize-version-1.json")),
    ] {
        let mut command = realsat();
        command
            .current_dir("tests/cli/formats")
            .args(shlex::split(arguments).unwrap())
            .arg("--json");
        let now = serde_json::from_slice(&command.output().unwrap().stdout).unwrap();
        assert_extends(&now, &serde_json::from_str(stored).unwrap());
    }
}
