//! Deciding quantified formulas, and the three ways to eliminate quantifiers.

use crate::{XY, answers, outcome, realsat, run};

#[track_caller]
fn check(script: &str, expected: &str) {
    for flags in ["", "--preprocess off"] {
        assert_eq!(answers(flags, &format!("{XY}{script}")), expected, "{script} {flags}");
    }
}

/// The status, stdout and stderr of `realsat qe`.
fn qe(arguments: &[&str]) -> (i32, String, String) {
    let (status, stdout, stderr) = outcome(realsat().arg("qe").args(arguments));
    (status, stdout.trim_end().into(), stderr)
}

#[test]
fn alternations_are_decided() {
    for (formula, answer) in [
        ("(forall ((a Real)) (exists ((b Real)) (= (* b b b) a)))", "sat"),
        ("(forall ((a Real)) (exists ((b Real)) (= (* b b b b) a)))", "unsat"),
        ("(exists ((b Real)) (forall ((a Real)) (> (* b b) a)))", "unsat"),
        ("(forall ((q Bool)) (exists ((r Bool)) (xor q r p)))", "sat"),
        ("(exists ((r Bool)) (forall ((q Bool)) (xor q r p)))", "unsat"),
        ("(forall ((a Real)) (let ((m (ite (< a x) x a))) (and (>= m x) (> m y))))", "sat"),
        ("(< (ite (forall ((a Real)) (> (* a a) x)) (- x) x) 0)", "unsat"),
        (
            "(forall ((e Real)) (=> (> e 0) (exists ((d Real)) (and (> d 0) (forall ((a Real))\
             (=> (< (- d) (- a x) d) (< (- e) (- (* a a) y) e)))))))",
            "sat",
        ),
    ] {
        check(&format!("(assert {formula})(check-sat)"), answer);
    }
}

#[test]
fn models_are_exact_and_follow_the_stack() {
    let least = "(assert (forall ((a Real)) (=> (<= (* a a) 3) (<= x a))))";
    check(
        &format!(
            "{least}(push 1)(assert (<= (* x x) 3))(assert (= p (exists ((a Real)) (< (* a a) x))))\
             (check-sat)(get-value (x p))(eval (forall ((a Real)) (> (* a a) x)))\
             (assert (> x (- 1)))(check-sat)(pop 1)(check-sat-assuming ((< x (- 9))))"
        ),
        "sat ((x (root-obj (+ (^ x 2) (- 3)) 1)) (p false)) true unsat sat",
    );
    check(
        &format!(
            "(assert (! (> y 0) :named idle))(assert (! (> x 0) :named far))\
             {least}(check-sat)(get-unsat-core)"
        ),
        "unsat (far)",
    );
}

#[test]
fn division_by_zero_is_chosen_before_the_quantifiers() {
    for (formula, answer) in [
        ("(forall ((a Real)) (=> (distinct a 0) (= (* a (/ x a)) x)))", "sat"),
        ("(forall ((a Real)) (= (* a (/ 1 a)) 1))", "unsat"),
        // One value must serve for every `a`.
        ("(forall ((a Real)) (= (/ 2 (* 0 a)) a))", "unsat"),
        ("(and (= x y) (forall ((a Real)) (> (+ (* a a) (/ x 0)) (/ y 0))))", "unsat"),
        // The identity would do, but no model can print it.
        ("(forall ((a Real)) (= (/ a 0) a))", "unknown"),
        ("(forall ((a Real)) (= a (/ (ite (> a 0) a (* 2 a)) 0)))", "unknown"),
        (
            "(forall ((a Real)) (= (ite (> a 0) 1 2)\
             (ite (exists ((b Real)) (and (= b 0) (> (/ (+ a b) 0) 0))) 1 2)))",
            "unknown",
        ),
        ("(forall ((a Real)) (=> (>= a 0) (>= (sqrt a) 0)))", "sat"),
        ("(forall ((a Real)) (= (* (sqrt a) (sqrt a)) a))", "unsat"),
    ] {
        check(&format!("(assert {formula})(check-sat)"), answer);
    }
    let script =
        "(assert (forall ((a Real)) (=> (= a 3) (= (/ a (- a 3)) 7))))(check-sat)(get-model)";
    assert!(answers("", script).contains("(ite (= x!0 3.0) 7.0 0.0)"));
    check(
        "(assert (forall ((a Real)) (or (= a 0) (> (/ a a) x))))(assert (= (/ 1 0) 5))(check-sat)(eval (exists ((a Real)) (= (/ 1 a) (+ 5 (* 9 a a)) (+ 5 a a))))",
        "sat true",
    );
}

#[test]
fn a_missing_certificate_is_named() {
    let part = "(ite (forall ((b Real)) (> (* b b) a)) a 0)";
    let script = format!("{XY}(assert (forall ((a Real)) (> {part} x)))(check-sat)");
    let (_, stdout, stderr) = run("--certify", &script);
    assert!(stdout == "unknown\n" && stderr.contains("universal quantifier"), "{stdout}{stderr}");
    let (status, stdout, _) =
        run("", format!("(set-option :produce-proofs true){script}(get-proof)"));
    assert!(
        status == 1 && stdout.starts_with("unsat\n") && stdout.contains("universal quantifier")
    );
    let existential = "(assert (not (forall ((a Real)) (>= (+ (* a a) (* x x)) 0))))(check-sat)";
    assert_eq!(answers("--certify", &format!("{XY}{existential}")), "unsat");
}

#[test]
fn three_ways_give_one_result() {
    let (head, formula) = (
        "(declare-const b Real)(declare-const c Real)",
        "(exists ((x Real)) (= (+ (* x x) (* b x) c) 0))",
    );
    let result = "(>= (+ (* b b) (* (- 4) c)) 0)";
    let applied = format!("{head}(assert {formula})(apply (then simplify qe))");
    assert_eq!(
        answers("", &applied),
        format!("(goals (goal {result} :precision precise :depth 1) )")
    );
    let asked = format!("{head}(assert (> b 9))(get-qe {formula})");
    assert_eq!(answers("", &asked), result);
    assert_eq!(qe(&["exists x: x^2 + b*x + c = 0"]).1, "b^2 - 4*c >= 0");
    for script in [applied, asked] {
        assert_eq!(answers("qe -", &script), "b^2 - 4*c >= 0");
    }
    let json: serde_json::Value =
        serde_json::from_str(&qe(&["∃x. x² + bx + c = 0", "--json"]).1).unwrap();
    assert_eq!((&json["smtlib"], &json["atoms"]), (&result.into(), &1.into()));
    check("(apply nlsat)", "unsupported");
}

#[test]
fn results_are_short() {
    for (arguments, result) in [
        (&["forall x: x^2 + a > 0"][..], "a > 0"),
        (&["exists x: x^3 + a*x + b = 0"], "true"),
        (&["exists x, y: x^2 + y^2 <= 1 and x + y = s"], "s^2 - 2 <= 0"),
        (&["exists x: x^2 = 2 and a > x > 0"], "a >= 0 and a^2 - 2 > 0"),
        (&["exists x: a*x^2 + b*x + c = 0", "--assume", "a > 0"], "4*a*c - b^2 <= 0"),
        (&["x^3 - y^3 > 0 or (x > y + 1 and x^2 > 5)"], "x - y > 0"),
        (&["-x > 0 <-> exists x: x^2 < 0"], "x >= 0"),
        (
            &["exists y: x^2 + y^2 < 1", "--projection=hong", "--var-order=declaration"],
            "x - 1 < 0 and x + 1 > 0",
        ),
    ] {
        let (status, stdout, _) = qe(arguments);
        let sorted = |text: &str| {
            std::collections::BTreeSet::from_iter(text.split(" and ").map(String::from))
        };
        assert_eq!((status, sorted(&stdout)), (0, sorted(result)));
    }
    check("(get-qe (forall ((q Bool)) (or (= q p) (not q) (> x 0))))", "(or (> x 0) p)");
}

/// Liang, Jeffrey and Moreno Maza's first example: where their class `[]` holds, if no end is a root.
#[test]
fn the_root_classification_agrees() {
    let json = |arguments: &[&str]| -> serde_json::Value {
        serde_json::from_slice(&realsat().args(arguments).arg("--json").output().unwrap().stdout)
            .unwrap()
    };
    let classes = json(&["classify", "x^3 + a*x + b", "--on", "0,2"]);
    let none = classes["classes"][0]["condition"].as_str().unwrap();
    let result = json(&["qe", "forall x: 0 < x < 2 -> x^3 + a*x + b != 0"]);
    let script = format!(
        "(declare-const a Real)(declare-const b Real)(assert (distinct 0 (* b (+ 8 a a b))))\
         (assert (distinct {none} {}))(check-sat)",
        result["smtlib"].as_str().unwrap()
    );
    assert_eq!(answers("", &script), "unsat");
}

#[test]
fn a_result_that_depends_on_a_choice_is_refused() {
    check("(get-qe (exists ((a Real)) (and (> a 0) (= (/ 1 a) x))))", "(> x 0)");
    let formula = "(exists ((a Real)) (and (> a 1) (= (/ 1 a) (/ x (- y 2)))))";
    let (status, stdout, _) = run("", format!("{XY}(get-qe {formula})"));
    assert!(status == 1 && stdout.contains("the divisor (+ y (- 2)) may be 0"), "{stdout}");
    let script = format!("{XY}(assert {formula})");
    assert_eq!(run("qe - --assume y>2", script).0, 0);
    let (status, stdout, _) = run("", format!("{XY}(assert (> (sin x) 0))(apply qe)"));
    assert!(status == 1 && !stdout.contains("goal"), "{stdout}");
}

#[test]
fn faults_are_named() {
    let hard =
        "forall x, y, z: x^6 + a*x^3*y^2*z + b*y^5*z + c*x*z^4 + y^6 + z^6 + d*x*y*z + f > 0";
    for (arguments, status, cause) in [
        (&["exists x x^2 > 0"][..], 2, "expected ':'"),
        (&["x^2 + 1"], 2, "expected a comparison"),
        (&["x > 0 and"], 2, "column 10"),
        (&["x > 0", "--assume", "(y > 0"], 2, "expected ')'"),
        (&["missing.smt2"], 2, "cannot read missing.smt2"),
        (&["x + y > z", "--svg", "unused.svg"], 2, "one or two free"),
        (&[hard, "--timeout", "0.05"], 1, "timeout"),
    ] {
        let (code, stdout, stderr) = qe(arguments);
        assert!(code == status && stdout.is_empty() && stderr.contains(cause), "{stderr}");
    }
    let (status, _, stderr) = run("cad -", format!("{XY}(assert (forall ((a Real)) (> a x)))"));
    assert!(status == 1 && stderr.contains("'forall'"), "{stderr}");
}

#[test]
fn sets_are_drawn() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("set.svg");
    let draw = |formula| {
        assert_eq!(qe(&[formula, "--svg", path.to_str().unwrap()]).0, 0);
        std::fs::read_to_string(&path).unwrap()
    };
    assert!(draw("exists x: x^2 + b*x + c = 0").contains("<polygon class='region'"));
    let line = draw("exists x: 0 <= x < 2 and a = x^2");
    let counts =
        ["class='solution'", "class='true'", "class='false'"].map(|c| line.matches(c).count());
    assert_eq!(counts, [1, 1, 1], "{line}");
}

#[test]
fn deep_nesting_needs_no_deep_stack() {
    let depth = 600;
    let level = |at: usize| match at % 2 {
        0 => format!("(forall ((x{at} Real)) "),
        _ => format!("(exists ((x{at} Real)) (and (> x{at} x{}) ", at - 1),
    };
    let nested = String::from_iter((0..depth).map(level)) + "p" + &")".repeat(depth / 2 * 3);
    check(&format!("(assert {nested})(check-sat)(eval p)"), "sat true");
}

#[test]
fn vertices_and_edges_of_a_box_give_a_short_formula() {
    let claim = "forall u, v: 0 <= u <= 1 and 1 <= v <= 2 -> u^2 - a*u*v + b*v > 0";
    let (status, found, _) = qe(&[claim]);
    let expected = "b > 0 and 2*b - 2*a + 1 > 0 and (a <= 0 or a >= 1 or a^2 < 2*b)";
    assert_eq!(
        (status, qe(&[&format!("forall a, b: ({found}) <-> ({expected})")]).1),
        (0, "true".into())
    );
}

#[test]
fn a_generic_result_names_what_it_assumes_and_samples_respect_that() {
    let (_, stdout, _) = qe(&["exists x: a*x^2 + b*x + c = 0", "--generic", "--samples", "--json"]);
    let json: serde_json::Value = serde_json::from_str(&stdout).unwrap();
    let [formula, assumed] =
        [&json["formula"], &json["generic"]["formula"]].map(|v| v.as_str().unwrap());
    let claim =
        format!("forall a, b, c: {assumed} -> (({formula}) <-> exists x: a*x^2 + b*x + c = 0)");
    assert_eq!((&json["atoms"], qe(&[&claim]).1.as_str()), (&1.into(), "true"));
    let [a, b, c] = ["a", "b", "c"].map(|name| json["samples"][0]["point"][name].as_str().unwrap());
    let at = format!("exists a, b, c: a = {a} and b = {b} and c = {c} and {assumed} and {formula}");
    assert_eq!(qe(&[&at]).1, "true");
    // The assumption has measure zero itself, and must not be left out.
    assert_eq!(qe(&["a*b = 1", "--assume", "a = b", "--generic"]).0, 0);
    assert!(!qe(&["a + b > 0", "--assume", "a = b", "--generic"]).1.contains("assuming"));
}

#[test]
fn a_timeout_tells_how_far_it_got_and_still_draws() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("set.svg");
    let hard = "forall x, y, z: x^8 + y^8 + z^8 + a*x^3*y^2*z + b*x*y*z^3 + a*b*y^5 - x*z + 3 > 0";
    let (status, _, stderr) = qe(&[hard, "--timeout", "0.5", "--svg", path.to_str().unwrap()]);
    assert!(status == 1 && stderr.contains("candidate formulas"), "{stderr}");
    assert!(std::fs::read_to_string(path).unwrap().contains("Inner and outer"));
}

#[test]
fn other_theories_are_refused_by_name() {
    let (status, _, stderr) = qe(&["exists x: sin(x) = a"]);
    assert!(status == 1 && stderr.contains("transcendental functions"), "{stderr}");
    let (_, stdout, _) = run("", "(declare-const n Int)(assert (> n 0))(apply qe)");
    assert!(stdout.contains("has integers"), "{stdout}");
}

/// The steady state of four species that bind in pairs. It exists for all x, and is too much for cells.
const BINDING: &str = "(> a 0) (> b 0) (> c 0) (> d 0) (= (+ a (* a b) (* 2 a c)) (+ 1 (* x x)))
    (= (+ b (* a b) (* 3 b d)) 2) (= (+ c (* 2 a c) (* c d)) 3) (= (+ d (* 3 b d) (* c d)) 5)";

#[test]
fn a_system_is_solved_on_its_border_too() {
    let bound = String::from_iter("abcduv".chars().map(|name| format!("({name} Real)")));
    for (system, expected) in [
        // At both ends a double root stands beside a simple one.
        ("(= (- (* u u u) (* 3 u)) x) (= (- (* v v v) (* 3 v)) x) (< u v)", "(<= (- 2) x 2)"),
        ("(= (* u u) (- (* x x) 2)) (= (* v v) (- (* x x) 2)) (< u v)", "(> (* x x) 2)"),
        // Solutions that exist everywhere but at single points.
        ("(= (* (- (* x x) 3) u) 1) (= (* v v) (* u u))", "(distinct (* x x) 3)"),
        (
            "(= (* u u u) x) (= (* v v v) (* x x)) (distinct (+ u v) 1) (> u 0)",
            "(and (> x 0) (distinct (+ (* x x) (* 4 x)) 1))",
        ),
    ] {
        let script = format!("{XY}(get-qe (exists ({bound}) (and {BINDING} {system})))");
        let (_, result, stats) = run("--stats", script);
        assert!(stats.contains("eliminate.systems-solved"), "{system}");
        check(&format!("(assert (xor {result} {expected}))(check-sat)"), "unsat");
    }
}

#[test]
fn qe_certifies_its_result_where_it_is_meant_to_hold() {
    let folder = tempfile::tempdir().unwrap();
    let proof = folder.path().join("qe.proof").display().to_string();
    for (flags, expected) in [
        (&[][..], "a != 0 or b = 0"),
        (&["--assume", "b > 0"], "a != 0"),
        (&["--generic"], "true\nassuming a != 0"),
    ] {
        let (status, result, _) = qe(&[&["exists x: a*x = b", "--proof", &proof], flags].concat());
        assert_eq!((status, result.as_str()), (0, expected));
        let script = format!("{proof}.smt2");
        realsat().args(["check", "--expect", "unsat", &script, &proof]).assert().success();
    }
    assert_eq!(qe(&["forall x: abs(x - a) >= b", "--certify"]).1, "b <= 0");
}
