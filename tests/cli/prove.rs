//! `prove` and `solve`, and typed formulas from files.

use serde_json::Value;

use crate::realsat;

fn printed(args: &[&str]) -> String {
    String::from_utf8(realsat().args(args).assert().success().get_output().stdout.clone()).unwrap()
}

fn verdict(claim: &str, assumed: &str) -> Value {
    serde_json::from_str(&printed(&["prove", claim, "--assume", assumed, "--json"])).unwrap()
}

/// The solver itself checks each identity, with the signs that it cites.
#[test]
fn a_true_claim_has_identities_that_hold() {
    for (claim, assumed, cases) in [
        ("x^4 + y^4 >= x^3 y + x y^3", "true", 1),
        ("x/y + y/x >= 2", "x, y < 0", 1),
        ("x y + y z + z x <= 3", "x + y + z = 3", 1),
        ("x^2 + 2 > 2x", "true", 1),
        ("(x - u)^2 + (y - v)^2 > 1/2", "x^2 + y^2 < 1, u^2 + v^2 > 3", 1),
        ("2 sqrt(x) <= x + 1", "x >= 0", 1),
        ("x + y >= 2 sqrt(x y)", "x, y >= 0", 1),
        ("max(x, y) >= (x + y)/2", "true", 2),
        ("(x + 1)^2 = x^2 + 2x + 1", "true", 1),
    ] {
        let found = verdict(claim, assumed);
        let identities = found["identities"].as_array().unwrap();
        assert_eq!((found["answer"].as_str(), identities.len()), (Some("true"), cases), "{claim}");
        for identity in identities {
            let text = |key: &str| identity[key].as_str().unwrap();
            let all = |key: &str| {
                let parts = identity[key].as_array().unwrap().iter().map(|p| p.as_str().unwrap());
                Vec::from_iter(parts.chain(["true"])).join(" and ")
            };
            let whole = format!(
                "{} -> {} = {} and {}",
                all("case"),
                text("left"),
                text("right"),
                all("facts")
            );
            let denied = printed(&["solve", &format!("not ({whole})"), "--assume", assumed]);
            assert!(denied.starts_with("unsat"), "{whole}");
        }
    }
}

#[test]
fn a_counterexample_is_simple_and_defined_if_it_can_be() {
    let point = |claim, assumed| {
        let found = verdict(claim, assumed);
        format!("{} {}", found["point"], found["only_where_undefined"]).replace('"', "")
    };
    assert_eq!(point("1/x < 1", "true"), "{x:1} false");
    assert_eq!(point("x/x = 1", "true"), "{x:0} true");
    assert_eq!(point("forall y: forall z: y z < 1 or y < 0", "true"), "{y:1,z:1} false");
    assert_eq!(point("x y < 1000", "x = 250"), "{x:250,y:4} false");
    assert!(printed(&["solve", "x^2 = 2, x > 0"]).contains("x = 1.4142135623? (sqrt(2))"));
    assert_eq!(printed(&["solve", "2 < 2n < 5", "--integer", "n"]), "sat\nn = 2\n");
    assert!(
        printed(&["prove", "x/2 >= 0", "--assume", "x > 0", "--latex"]).contains("\\frac{x}{2}")
    );
}

#[test]
fn a_claim_may_be_a_file_in_any_encoding_or_a_script() {
    let text = "# Squares.\r\nd := x − y\r\nd² ≥ 0\r\nx^2 + 1 > x\r\n";
    let utf16 = Vec::from_iter(
        "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes),
    );
    let script = b"(declare-const x Real)(assert (> x 1))(assert (< (* x x) x))".to_vec();
    for input in [text.as_bytes().to_vec(), utf16, script] {
        let output = realsat().args(["prove", "-"]).write_stdin(input).output().unwrap();
        let printed = String::from_utf8(output.stdout).unwrap();
        assert!(printed.starts_with("true\n") && printed.contains("The right side"), "{printed}");
    }
    realsat().args(["prove", "n > 0", "--integer", "m"]).assert().code(2);
}

#[test]
fn an_empty_file_gets_no_answer() {
    for command in ["prove", "solve"] {
        realsat().args([command, "-"]).write_stdin("\n").assert().code(2).stdout("");
    }
}
