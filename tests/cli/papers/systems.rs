//! `realsat roots` and `realsat classify` on formulas, and the certificates of ideal membership.

use serde_json::Value;

use crate::realsat;

fn output(arguments: &[&str]) -> String {
    let output = realsat().args(arguments).output().unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

fn json(arguments: &[&str]) -> Value {
    let output = realsat().args(arguments).arg("--json").output().unwrap();
    serde_json::from_slice(&output.stdout).unwrap()
}

fn answer(flags: &[&str], script: String) -> String {
    let output = realsat().args(flags).write_stdin(script).output().unwrap();
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn a_solution_is_nowhere_undefined() {
    for (arguments, expected) in [
        (&["(x^2 - 1)/(x - 1)"][..], "1 real solution\nx = -1\n"),
        (&["sqrt(x) = x - 2"], "1 real solution\nx = 4\n"),
        (&["x/y = 2", "y/x + y = 3/2"], "1 real solution\nx = 2, y = 1\n"),
        (&["abs(x - 1) = 2 or 1/x = 1/3 or x = 0"], "3 real solutions\nx = -1\nx = 0\nx = 3\n"),
        (&["x*y", "x^2 = x", "y >= 0", "y <= x"], "2 real solutions\nx = 0, y = 0\nx = 1, y = 0\n"),
    ] {
        let text = output(&[&["roots"], arguments].concat());
        assert!(text.starts_with(expected), "{arguments:?}: {text}");
    }
}

/// Each form is read back, and must lie in its own box.
#[test]
fn closed_forms_are_the_roots() {
    for poly in ["3x^2 - 4x - 2", "2(x - 1/2)^3 + 5", "(x + 1)^4 - 6(x + 1)^2 + 3", "x^6 + x^3 - 1"]
    {
        for solution in json(&["roots", poly])["solutions"].as_array().unwrap() {
            let [form, low, high] =
                [&solution["exact"]["x"], &solution["box"]["x"][0], &solution["box"]["x"][1]]
                    .map(|text| text.as_str().unwrap());
            let text =
                output(&["roots", &format!("x = {form}"), poly, &format!("{low} <= x <= {high}")]);
            assert!(text.starts_with("1 real solution"), "{poly}: {form}: {text}");
        }
    }
}

#[test]
fn the_dimension_is_that_of_the_largest_part() {
    assert!(output(&["roots", "x*z", "y*z"]).contains("dimension 2 "));
    assert!(output(&["roots", "x^2 + y^2", "z^2 <= 1"]).contains("dimension 1 "));
    assert!(output(&["roots", "x^2 + k*x = 1"]).contains("treat k as a parameter"));
}

/// On a grid of parameters, the one class whose condition holds has the count that `roots` finds.
#[test]
fn counts_agree_with_solving() {
    for system in [
        &["x^2 + y^2 = 1", "x + y = a", "y > 0"][..],
        &["x*y = a", "x + y = b", "x >= 1/2"],
        &["a*x^2 + y = 1", "(x - y)*(y - b)", "x != y"],
        &["a/x + x = y", "y^2 = b"],
    ] {
        let found = json(&[&["classify", "--var", "x,y"], system].concat());
        let (assumes, mut met) = (found["assumes"].as_str().unwrap(), 0);
        for (a, b) in [(-9, 2), (-3, -5), (1, 7), (3, 13), (4, 1), (5, 11), (9, 3)] {
            let values = [format!("4a = {a}"), format!("4b = {b}")];
            let solved = json(&[&["roots", &values[0], &values[1]], system].concat());
            let count = solved["solutions"].as_array().unwrap().len();
            let mut script =
                format!("(declare-const a Real) (declare-const b Real) (assert {assumes})");
            script += &format!(
                "(assert (= (* 4 a) (- {} 9))) (assert (= (* 4 b) (- {} 9)))",
                a + 9,
                b + 9
            );
            let mut expected = String::new();
            for class in found["classes"].as_array().unwrap() {
                script +=
                    &format!("(check-sat-assuming ({}))", class["condition"].as_str().unwrap());
                expected += if class["solutions"] == count { "sat\n" } else { "unsat\n" };
            }
            let answers = answer(&[], script);
            if answers.lines().any(|line| line != "unsat") {
                assert_eq!(answers, expected, "{system:?} at {values:?}");
                met += 1;
            }
        }
        assert!(met >= 5, "{system:?}");
    }
}

#[test]
fn theorems_of_geometry_are_certified() {
    let names = ["a", "b", "c", "d", "e", "f", "x", "y"];
    let declarations = names.map(|name| format!("(declare-const {name} Real)")).concat();
    for assertions in [
        // The altitudes of a triangle meet.
        "(assert (= (+ (* (- x a) (- c e)) (* (- y b) (- d f))) 0))
         (assert (= (+ (* (- x c) (- e a)) (* (- y d) (- f b))) 0))
         (assert (distinct (* (- c e) (- f b)) (* (- d f) (- e a))))
         (assert (distinct (+ (* (- x e) (- a c)) (* (- y f) (- b d))) 0))",
        // Unit vectors whose product is 1 are equal.
        "(assert (= (+ (* a a) (* b b)) 1)) (assert (= (+ (* c c) (* d d)) 1))
         (assert (= (+ (* a c) (* b d)) 1)) (assert (distinct (* a d) (* b c)))",
    ] {
        let script = format!("{declarations} {assertions} (check-sat)");
        let flags = ["--engine", "systems", "--preprocess", "off", "--certify"];
        assert_eq!(answer(&flags, script), "unsat\n");
    }
}
