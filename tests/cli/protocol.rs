//! The commands and options of SMT-LIB, response by response.

use std::io::{BufRead, BufReader, Write};

use crate::{XY, answers, check, run, spawn};

#[test]
fn levels_scope_assertions_and_names() {
    check("(push 2)(assert (< (* x x) 0))(check-sat)(pop 1)(check-sat)(pop 1)", "unsat sat");
    check("(push)(assert false)(push 0)(pop 0)(check-sat)(pop)(check-sat)", "unsat sat");
    check(
        "(push 1)(declare-const z Real)(pop 1)(declare-const z Bool)(assert z)(check-sat)",
        "sat",
    );
    check(
        "(push 4000000000)(pop 2)(get-info :assertion-stack-levels)",
        "(:assertion-stack-levels 3999999998)",
    );
    check("(assert false)(push 1)(reset-assertions)(declare-const x Bool)(check-sat)", "sat");
    check(
        "(assert false)(reset)(declare-const x Bool)(assert x)(check-sat)(exit)(echo \"no\")",
        "sat",
    );
    let global = "(set-option :global-declarations true)(push 1)(declare-const z Real)\
                  (define-fun w () Real (* z z))(assert false)(pop 1)(assert (< w 0))(check-sat)\
                  (reset-assertions)(assert (> w 0))(check-sat)";
    assert_eq!(answers("", global), "unsat sat");
}

#[test]
fn assumptions_are_any_formulas_and_do_not_stay() {
    check(
        "(assert (> x 1))(check-sat-assuming (p (< (* x x) 1) (> y 0)))(get-unsat-assumptions)\
         (check-sat-assuming ())(check-sat-assuming ((not p)))(get-value (p))",
        "unsat ((< (* x x) 1)) sat sat ((p false))",
    );
}

#[test]
fn cores_assignments_and_assertions() {
    check(
        "(assert (! (> x 2) :named |a b|))(assert (! (> y 0) :named idle))(assert p)\
         (assert (! (=> p (< (* x x) 4)) :named c))(check-sat)(get-unsat-core)",
        "unsat (|a b| c)",
    );
    check(
        "(assert (or (! (< (* x x) 0) :named no) (! (> y 1.0) :named yes)))\
         (check-sat)(get-assignment)(get-assertions)(assert (not yes))(check-sat)",
        "sat ((no false) (yes true)) ((or (! (< (* x x) 0) :named no) (! (> y 1.0) :named yes))) unsat",
    );
}

#[test]
fn options_and_information() {
    check(
        "(set-option :print-success true)(set-logic QF_NRA)(set-info :source |é|)(assert p)\
         (set-option :colour red)(get-option :colour)(get-info :colour)(get-proof)(check-sat)\
         (set-option :produce-interpolants true)(set-option :print-success false)(push 1)",
        "success success success success unsupported unsupported unsupported unsupported sat unsupported",
    );
    for (option, value) in [
        ("produce-models", "true"),
        ("produce-assignments", "true"),
        ("produce-assertions", "true"),
        ("produce-unsat-cores", "true"),
        ("produce-unsat-assumptions", "true"),
        ("random-seed", "7"),
        ("timeout", "2500"),
        ("diagnostic-output-channel", "\"stdout\""),
    ] {
        check(&format!("(set-option :{option} {value})(get-option :{option})"), value);
    }
    check(
        "(get-option :verbosity)(get-option :reproducible-resource-limit)(get-option:produce-proofs)\
         (set-option :produce-assertions true)(get-option :interactive-mode)",
        "0 0 false true",
    );
    check(
        "(get-info :name)(get-info :error-behavior)",
        "(:name \"realsat\") (:error-behavior continued-execution)",
    );
    assert!(answers("", "(check-sat)(get-info :all-statistics)").contains(":check.calls 1"));
}

#[test]
fn responses_follow_the_channels() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    let script = format!(
        "(set-option :regular-output-channel \"{}\")(check-sat)\
         (set-option :regular-output-channel \"stderr\")(echo \"a\")\
         (set-option :diagnostic-output-channel \"stdout\")",
        path.display()
    );
    let (status, stdout, stderr) = run("--stats=json", script);
    assert_eq!((status, stderr.as_str()), (0, "\"a\"\n"));
    assert_eq!(serde_json::from_str::<serde_json::Value>(&stdout).unwrap()["check.calls"], 1);
    assert_eq!(std::fs::read_to_string(path).unwrap(), "sat\n");
    let (_, stdout, stderr) =
        run("-v", "(set-option :diagnostic-output-channel \"stdout\")(check-sat)");
    assert!(stdout.contains("clauses") && stderr.is_empty(), "{stderr}");
}

#[test]
fn irrational_values_in_each_notation() {
    let script = format!(
        "{XY}(assert (and (= (* x x) 2) (> x 0) (= (* 3 y) (- 1))))(check-sat)\
         (get-value (x (* x x) (- y x) y (> x 1)))"
    );
    for (notation, values) in [
        (
            "root-obj",
            [
                "(root-obj (+ (^ x 2) (- 2)) 2)",
                "2.0",
                "(root-obj (+ (* 9 (^ x 2)) (* 6 x) (- 17)) 1)",
                "(- (/ 1.0 3.0))",
            ],
        ),
        (
            "smtcomp",
            [
                "(root-of-with-ordering (coeffs (- 2) 0 1) 1)",
                "2.0",
                "(root-of-with-ordering (coeffs (- 17) 6 9) 0)",
                "(- (/ 1.0 3.0))",
            ],
        ),
        (
            "decimal",
            ["1.414213562373095?", "2.0", "(- 1.747546895706428?)", "(- 0.333333333333333?)"],
        ),
    ] {
        let [x, square, difference, y] = values;
        assert_eq!(
            answers(&format!("--algebraic {notation}"), &script),
            format!(
                "sat ((x {x}) ((* x x) {square}) ((- y x) {difference}) (y {y}) ((> x 1) true))"
            )
        );
    }
}

#[test]
fn division_by_zero_is_one_function_of_the_dividend() {
    check("(assert (and (= x y) (distinct (/ x 0) (/ y (- x y)))))(check-sat)", "unsat");
    check(
        "(assert (distinct (/ x 0) (/ y 0) 0))(check-sat)(get-value ((= x y)))",
        "sat (((= x y) false))",
    );
    check(
        "(assert (= (/ x x) 2))(check-sat)(get-value (x (/ 0 0)))",
        "sat ((x 0.0) ((/ 0 0) 2.0))",
    );
    check(
        "(assert (= (/ 1 0) 2))(push)(assert (= (/ (+ x 1) x) 3 (+ x 3)))(check-sat)(pop)(check-sat)",
        "unsat sat",
    );
    assert_eq!(
        answers("--model", "(assert (= (/ 1 0) 5))(check-sat)"),
        "sat ( (define-fun /0 ((x!0 Real) (x!1 Real)) Real (ite (= x!0 1.0) 5.0 0.0)) )"
    );
}

#[test]
fn a_printed_model_reads_back() {
    let names =
        ["|a b|", "|1x|", "|-1|", "|let|", "||", "|é|", "|;)|", "|declare-datatype|", "plain"];
    let declared = String::from_iter(names.map(|name| format!("(declare-const {name} Real)")));
    let asserted = String::from_iter(
        names
            .iter()
            .zip(1..)
            .map(|(name, n)| format!("(assert (= (* {name} {name} {name}) (- {n})))")),
    );
    let (_, model, _) = run("--model", format!("{declared}{asserted}(check-sat)"));
    assert!(names.iter().all(|name| model.contains(&format!(" {name} "))), "{model}");
    let definitions = model.strip_prefix("sat\n(").unwrap().strip_suffix(")\n").unwrap();
    assert_eq!(answers("", &format!("{definitions}{asserted}(check-sat)")), "sat");
    check(r#"(echo "say ""x"" ; (")"#, r#""say ""x"" ; (""#);
}

#[test]
fn each_response_comes_at_the_last_parenthesis() {
    for flags in ["", "-", "-in -smt2 -T:100", "--incremental --lang smt2"] {
        let mut child = spawn(flags);
        let mut input = child.stdin.take().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        for (command, response) in [
            ("(set-option :print-success true)", "success"),
            ("(declare-const\nx Real)", "success"),
            ("(get-value (x y))", "(error"),
            ("(check-sat)", "sat"),
            ("(echo \"a\")", "\"a\""),
            ("(exit)", "success"),
        ] {
            input.write_all(command.as_bytes()).unwrap();
            assert!(lines.next().unwrap().unwrap().starts_with(response), "{command}");
        }
        assert_eq!(child.wait().unwrap().code(), Some(1));
    }
}

#[test]
fn bad_flags_and_unreadable_files_give_status_2() {
    for (flags, cause) in [
        ("absent.smt2", "cannot read absent.smt2"),
        ("src", "cannot read src"),
        ("--timeout 0", "positive number"),
        ("--timeout nan", "positive number"),
        ("--projection euler", "possible values"),
        ("--engine mcsat --modules cad", "no effect"),
    ] {
        let (status, stdout, stderr) = run(flags, "");
        assert!(status == 2 && stdout.is_empty() && stderr.contains(cause), "{flags}: {stderr}");
    }
}

#[test]
fn completions_the_manual_and_the_docs_name_every_flag() {
    let help = run("--help", "").1;
    let flags = help
        .lines()
        .filter_map(|line| line.trim_start().strip_prefix("--")?.split([' ', '[']).next());
    let flags = Vec::from_iter(flags);
    assert!(flags.contains(&"projection"));
    let docs = std::fs::read_to_string("docs/flags.md").unwrap();
    for page in [run("completions bash", "").1, run("man", "").1.replace("\\-", "-"), docs] {
        for flag in &flags {
            assert!(page.contains(&format!("--{flag}")), "--{flag} is missing from {page}");
        }
    }
}
