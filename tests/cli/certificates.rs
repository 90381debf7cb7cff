//! `--proof`, `--certify`, `get-proof` and `check`.

use std::fs;

use super::{XY, answers, outcome, realsat, run};

const DISC: &str = "(assert (< (+ (* x x) (* y y)) 1))";

/// The exit status and the output of `realsat check`.
fn check(script: &str, proof: &str) -> (i32, String) {
    check_with(&[], script, proof)
}

fn check_with(flags: &[&str], script: &str, proof: &str) -> (i32, String) {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, script).unwrap();
    let (status, stdout, _) =
        outcome(realsat().arg("check").args(flags).arg(file.path()).arg("-").write_stdin(proof));
    (status, stdout)
}

#[test]
fn a_file_gets_a_certificate_for_each_unsat() {
    let script = format!(
        "{XY}\n{DISC}\n(push 1)(assert (> (* x y) 1))(check-sat)(pop 1)\n(check-sat)
         (assert (=> p (> (+ x y) 2)))\n(check-sat-assuming (p))"
    );
    let file = tempfile::NamedTempFile::new().unwrap();
    assert_eq!(answers(&format!("--proof {}", file.path().display()), &script), "unsat sat unsat");
    let proof = fs::read_to_string(&file).unwrap();
    let expected = "valid
the check on line 3 is unsat: no model satisfies the assertions on lines 2, 3
the check on line 6 is unsat: no model satisfies the assertions on lines 2, 5 and assumption 1\n";
    assert_eq!(check(&script, &proof), (0, expected.into()));
    let (status, text) = check(&script.replace("y)) 1))", "y)) 9))"), &proof);
    assert!(status == 1 && text.starts_with("invalid\nline "), "{text}");
}

#[test]
fn get_proof_needs_its_option_and_an_unsat() {
    let script =
        format!("(set-option :produce-proofs true){XY}{DISC}(check-sat (> x 1))(get-proof)");
    assert_eq!(check(&script, &run("", &script).1).0, 0);
    assert!(run("", script.replace("> x 1", "> x 0")).1.starts_with("sat\n(error"));
    assert_eq!(run("", script.replace("true", "false")).1, "unsat\nunsupported\n");
}

#[test]
fn a_certified_core_is_what_the_certificate_uses() {
    let script = format!(
        "(set-option :produce-unsat-cores true){XY}(assert (! (> x 2) :named a))
         (assert (! (> y 5) :named b))(assert (! (< (* x x) 3) :named c))(check-sat)(get-unsat-core)"
    );
    assert_eq!(answers("--certify", &script), "unsat (a c)");
}

#[test]
fn each_kind_of_term_is_certified_by_each_engine() {
    for formula in [
        "(and (= x y) (distinct (/ 1 x) (/ 1 y)))",
        "(and (= x y) (< (sqrt x) (sqrt y)))",
        "(< (ite (> x y) (- x y) (abs (* x y))) 0)",
        "(and (= x (root-obj (- (^ x 2) 2) 2)) (< (* x x x) 2.8))",
        "(and (= (^ x (/ 1 3)) (- 2)) (> x (- 7)))",
        "(not (forall ((z Real)) (>= (+ (* z z) (* x x)) (* 2 x z))))",
        "(and ((_ at-most 1) p (> x 0) (> y 0)) p (> (min x y) 0))",
        "(and (xor p (> x 0)) (= p (> (* x x x) 0)))",
    ] {
        let script = format!("{XY}(assert {formula})(check-sat)");
        for flags in ["", "--jobs 2", "--preprocess off", "--engine mcsat", "--engine modules"] {
            assert_eq!(
                answers(&format!("--certify {flags}"), &script),
                "unsat",
                "{flags} {formula}"
            );
        }
    }
}

#[test]
fn each_method_of_refuting_is_certified() {
    let names = Vec::from_iter((0..8).map(|at| format!("v{at}")));
    let declare = |name| format!("(declare-const {name} Real)(assert (>= {name} 0))");
    let path = names.windows(2).map(|pair| format!("(* {} {})", pair[0], pair[1]));
    let products = format!(
        "{}(assert (<= (+ {}) 1))(assert (> (+ {}) 0.3))",
        String::from_iter(names.iter().map(declare)),
        names.join(" "),
        Vec::from_iter(path).join(" ")
    );
    let cubic = format!("{XY}{DISC}(assert (> (- (* x x y) (* y y y x)) 0.7))");
    let squares = format!("{XY}(assert (< (+ (^ x 4) (^ y 4) 2) (* 4 x y)))");
    for (flags, script, row) in [
        ("--engine boxes", &products, "envelopes"),
        ("--engine boxes", &cubic, "boxes"),
        ("--engine squares", &squares, "squares"),
    ] {
        let flags = format!("--certify --preprocess off --stats {flags}");
        let (_, output, stats) = run(&flags, format!("{script}(check-sat)"));
        let by = stats.lines().find(|line| line.starts_with("answered-by"));
        assert!(output == "unsat\n" && by.unwrap().ends_with(row), "{row}: {output} {stats}");
    }
}

#[test]
fn a_bound_is_invalid_where_unsat_is_expected() {
    let script = format!(
        "(set-option :produce-proofs true){XY}(assert (>= x 1))(minimize x)(check-sat)(get-proof)"
    );
    let proof = run("", &script).1;
    assert_eq!(check(&script, &proof).0, 0);
    let (status, text) = check_with(&["--expect", "unsat"], &script, &proof);
    assert!(status == 1 && text.starts_with("invalid\nunsat is expected"), "{text}");
}

#[test]
fn a_limit_is_unknown() {
    let start = "(certificate 1 check 2\nx1 variable 1 0\np1 = 3 x1 7\nc1 by identity 1";
    for (flags, rest) in [(&["--timeout", "0.05"][..], "p1^60000"), (&[], "p1^2\n")] {
        let proof = format!("{start} {rest}\n)")
            .replace("3 x1", if flags.is_empty() { "1 x1^60000" } else { "3 x1" });
        let (status, text) = check_with(flags, "(declare-const x Real)(check-sat)", &proof);
        assert!(status == 3 && text.starts_with("unknown\n"), "{text}");
    }
}

/// What `check` says of the certificates that `--proof` writes, if nothing is left uncertified.
fn theorems(script: &str) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    let (_, _, notes) = run(&format!("--certify --proof {}", file.path().display()), script);
    let (status, text) = check(script, &fs::read_to_string(&file).unwrap());
    assert!(status == 0 && notes.is_empty(), "{script}\n{notes}{text}");
    text
}

#[test]
fn answers_that_rest_on_a_universal_are_certified() {
    let root = "(exists ((z Real)) (and (> z 0) (= (+ (* z z z) (* x z) y) 0)))";
    let bounded =
        "(forall ((a Real)) (exists ((b Real) (q Bool)) (and (xor q (> b a)) q (> (* b b) x))))";
    for (commands, expected) in [
        (format!("(assert (< y 0))(assert (not {root}))(check-sat)"), "is unsat"),
        (format!("(assert (not {bounded}))(check-sat)"), "is unsat"),
        (
            format!("(assert (= (* x x) 2))(assert (not {root}))(check-sat)"),
            "is sat: a model is ((x (root-obj",
        ),
        (format!("(assert {root})(apply qe)"), "is equivalent to"),
        (format!("(get-qe (xor {root} (> y 0)))"), "is equivalent to"),
        ("(assert (> (* x y) 1))(minimize x)(check-sat)".into(), "is unbounded"),
        ("(assert (< (* x x) 2))(maximize x)(check-sat)".into(), "arbitrarily close to (root-obj"),
        ("(assert (>= x 1))(minimize x)(maximize (* x y))(check-sat)".into(), "unbounded, where"),
    ] {
        let text = theorems(&format!("{XY}{commands}"));
        assert!(text.contains(expected), "{commands}: {text}");
    }
}

#[test]
fn definitions_and_booleans_under_a_universal_are_certified() {
    for body in [
        "(< (abs (- z x)) y)",
        "(and (> z x) (= (ite p z (- z)) y))",
        "(and (distinct z 0) (= (/ 1 z) x))",
        "(and (> x 0) (> z 0) (< z (/ y x)))",
        "(and (>= z 0) (< (+ (sqrt z) z) x))",
        "(and (xor p (> z y)) (< (* z z) x))",
        "(forall ((w Real) (q Bool)) (or (and q p) (> (abs w) z) (< (max w z) x)))",
    ] {
        let text = theorems(&format!("{XY}(get-qe (exists ((z Real)) {body}))"));
        assert!(text.contains("is equivalent to"), "{body}: {text}");
    }
}

#[test]
fn witnesses_over_many_variables_are_certified() {
    let head = String::from_iter("abcd".chars().map(|c| format!("(declare-const {c} Real)")));
    for body in [
        "(and (= (+ (* a z z) (* b z) c) 0) (> z d))",
        "(and (= (* z z) (+ a b)) (<= (* c z) d))",
        "(and (< a z b) (distinct z c) (>= z d))",
        "(and (= (* z z z) a) (= (* z z) (+ b c d)))",
    ] {
        let text = theorems(&format!("{head}(get-qe (exists ((z Real)) {body}))"));
        assert!(text.contains("is equivalent to"), "{body}: {text}");
    }
}

/// Each step is refused by one side condition, or passes and leaves the empty clause missing.
#[test]
fn a_witness_solves_only_for_what_is_free() {
    let script = "(declare-const x Real)
        (assert (not (exists ((y Real) (z Real)) (= (* x y) (abs z)))))
        (check-sat)";
    let start = "(certificate 2 check 3\nx1 variable 1 0\nx2 variable 2 0\nx3 variable 2 1
        b1 exists x2\np1 = 1 x1\np2 = 1 x3\np3 = -1 x3\nb2 sign p2 <\nx4 ite -b2 p2 p3
        p4 = 1 x1 x2 -1 x4\np5 = 1 x2 -1 x3\np6 = 1 x2^2 -1 x1\np7 = 1 x2^3\nx5 quotient p1 p1
        p8 = 1 x2 -1 x5\nb3 sign p5 =\nc1 b3 -b3 by definition\nc2 b1 -b1 by definition\n";
    let passes = "empty clause is missing";
    for (premise, rest, reason) in [
        ("c2 solves x2 p5", "", "no level"),
        ("c2 solves x2 p4", "", "neither older nor its own"),
        ("c2 solves x1 p1", "", "not free"),
        ("c2 solves x2 p5 solves x3 p5", "", "not free"),
        ("c2 solves x2 p5", " x3 0 x2 0", "not free"),
        ("c2 solves x2 p6", "", "degree 2 with a sign"),
        ("c2 solves x2 p6 slope-not =", "", "degree 2 with a sign"),
        ("c2 solves x2 p7 slope-not <", "", "degree 2 with a sign"),
        ("c2 solves x2 p8", "", "no level"),
    ] {
        let step = format!("c3 b1 by witness x2 {premise} mccallum chooses{rest}\n)");
        let (status, text) = check(script, &format!("{start}{step}").replace("        ", ""));
        assert!(status == 1 && text.contains(reason), "{premise}: {text}");
    }
    // The equation is the body, so the witness exists where its guards hold and nowhere else.
    let script =
        "(declare-const x Real)(assert (not (exists ((y Real)) (= (* x y) 1))))(check-sat)";
    let start = "(certificate 2 check 3\nx1 variable 1 0\nx2 variable 2 0\np1 = 1 x1\n\
        p2 = 1 x1 x2 -1\nb1 sign p1 =\nb2 sign p2 =\nb3 and -b1 -b2\nc1 b1 b2 b3 by definition\n";
    for (clause, reason) in [("b1 b2", passes), ("b2", "no level")] {
        let step = format!("c2 {clause} by witness x2 c1 solves x2 p2 mccallum chooses\n)");
        let (status, text) = check(script, &format!("{start}{step}"));
        assert!(status == 1 && text.contains(reason), "{clause}: {text}");
    }
}

#[test]
fn a_witness_may_not_suppose_what_its_variables_define() {
    let script = |dividend| {
        format!(
            "{XY}(assert (not (exists ((z Real)) (and (> (/ {dividend} y) 0) (= z z)))))(check-sat)"
        )
    };
    for (dividend, real, reason) in [("x", 1, "empty clause is missing"), ("z", 3, "no level")] {
        let proof = format!(
            "(certificate 2 check 5\nx1 variable 1 0\nx2 variable 2 0\nx3 variable 4 0\n\
             p1 = 1 x{real}\np2 = 1 x2\nx4 quotient p1 p2\np3 = 1 x4\nb1 sign p3 >\n\
             c1 -b1 b1 by definition\nc2 -b1 b1 by witness x3 c1 mccallum chooses\n)"
        );
        let (status, text) = check(&script(dividend), &proof);
        assert!(status == 1 && text.contains(reason), "{dividend}: {text}");
    }
}

#[test]
fn a_claim_holds_for_no_other_script_and_is_no_unsat() {
    let script = format!("{XY}(assert (forall ((a Real)) (> (+ (* a a) x) 0)))(check-sat)");
    let file = tempfile::NamedTempFile::new().unwrap();
    assert_eq!(answers(&format!("--proof {}", file.path().display()), &script), "sat");
    let proof = fs::read_to_string(&file).unwrap();
    assert_eq!(check(&script, &proof).0, 0);
    assert_eq!(check_with(&["--expect", "unsat"], &script, &proof).0, 1);
    for other in ["(assert (< x 0))", "(assert unknown)", "(define-fun-rec f () Bool (not f))"] {
        let changed = script.replace("(check-sat)", &format!("{other}(check-sat)"));
        assert_eq!(check(&changed, &proof.replace("check 5", "check 6")).0, 1, "{other}");
    }
}

#[test]
fn version_2_is_written_only_where_it_is_needed() {
    let start = format!(
        "(set-option :produce-proofs true){XY}(declare-const n Int)(declare-fun f (Real) Real)"
    );
    for (formula, version) in [
        ("(< (* x x) 0)", 1),
        ("(< 0 n 1)", 2),
        ("(and (= x y) (< (f x) (f y)))", 2),
        ("(> (mod n 3) (+ 2 (- x (to_int x))))", 2),
    ] {
        let script = format!("{start}(assert (> n (- 9)))(assert {formula})(check-sat)(get-proof)");
        let proof = run("", &script).1;
        assert!(proof.starts_with(&format!("unsat\n(certificate {version} ")), "{proof}");
        assert_eq!(check(&script, &proof).0, 0, "{formula}");
    }
}

/// As release 0.1.0 wrote them, beside declarations that its logic lacks.
#[test]
fn stored_certificates_of_version_1_are_valid() {
    let proof = include_str!("formats/certificate-version-1.proof");
    let (status, text) = check(include_str!("formats/certificate-version-1.smt2"), proof);
    assert_eq!((status, text.lines().count()), (0, 6), "{text}");
}

#[test]
fn the_documented_example_is_valid() {
    let page = include_str!("../../docs/certificates.md");
    let block = |start: &str| {
        let lines = page.lines().skip_while(|line| !line.starts_with(start));
        Vec::from_iter(lines.take_while(|line| line.starts_with("    "))).join("\n")
    };
    let (status, text) = check(&block("    (declare-const"), &block("    (certificate 1"));
    assert_eq!(status, 0, "{text}");
}
