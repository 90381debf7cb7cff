//! What Why3, sympy, z3py and other clients of Z3 send, beyond plain QF_NRA.

use fastrand::Rng;

use crate::{answers, check, realsat, run};

#[test]
fn a_universal_under_a_negation_is_existential() {
    let all = |body| format!("(forall ((a Real) (a Real) (b Bool)) (! {body} :pattern ((* a a))))");
    for (body, answer) in [("(or b (>= (* a a) 0))", "unsat"), ("(or b (> (* a a) 0))", "sat")] {
        let all = all(body);
        for script in [
            format!("(assert (not {all}))"),
            format!("(assert (=> {all} (< x x)))"),
            format!("(assert (let ((g {all})) (not (! (and g g) :named goal))))"),
            format!("(define-fun g ((c Real)) Bool (and (= c c) {all}))(assert (not (g x)))"),
        ] {
            check(&format!("{script}(check-sat)"), answer);
        }
    }
    check(
        "(assert (not (forall ((a Real)) (not (exists ((b Real)) (< x a b y))))))(check-sat)",
        "sat",
    );
}

#[test]
fn roots_are_real_where_they_can_be() {
    check("(assert (= (sqrt x) 5))(check-sat)(get-value (x))", "sat ((x 25.0))");
    check("(assert (= (^ x (/ 2 3)) 4))(assert (< x 0))(check-sat)(eval x)", "sat (- 8.0)");
    check("(assert (= (pow x -0.25) 2))(check-sat (distinct x 0))(eval x)", "sat (/ 1.0 16.0)");
    check("(assert (and (>= x 0) (< (sqrt x) 0)))(check-sat)", "unsat");
    check(
        "(check-sat)(eval (sqrt (+ 3 (* 2 (sqrt 2)))))",
        "sat (root-obj (+ (^ x 2) (* (- 2) x) (- 1)) 2)",
    );
    // The root of `x` must be of a negative number, but does not matter.
    for guarded in ["(or (< x 0) (> (sqrt x) 1))", "(= 1 (ite (< x 0) 1 (sqrt x)))"] {
        check(
            &format!("(assert (and (< x 0) {guarded} (= (sqrt y) 3)))(check-sat)(eval y)"),
            "sat 9.0",
        );
    }
}

#[test]
fn an_even_root_of_a_negative_number_is_one_function_for_each_degree() {
    check("(assert (and (< x 0) (= y x) (< (sqrt x) (sqrt y))))(check-sat)", "unsat");
    check("(assert (and (< x 0) (< (sqrt x) (^ x 0.25))))(check-sat)", "sat");
    check("(assert (and (< x y 0) (< (sqrt y) (sqrt x) 0)))(check-sat)", "sat");
    assert_eq!(
        answers("--model", "(assert (= (sqrt (- 9)) 2))(check-sat)"),
        "sat ( (define-fun root-2-of-negative ((x!0 Real)) Real (ite (= x!0 (- 9.0)) 2.0 0.0)) )"
    );
}

#[test]
fn pseudo_booleans_agree_with_counting() {
    let rng = &mut Rng::with_seed(1);
    let declared = String::from_iter((0..4).map(|n| format!("(declare-const b{n} Bool)")));
    let (mut script, mut expected) = (declared, Vec::new());
    for _ in 0..200 {
        let (kind, bound, values) = (rng.usize(..5), rng.i32(-1..5), [(); 4].map(|()| rng.bool()));
        let weights = [(); 4].map(|()| if kind < 2 { 1 } else { rng.i32(-2..4) });
        let sum: i32 = (0..4).filter(|&n| values[n]).map(|n| weights[n]).sum();
        let name = ["at-most", "at-least", "pble", "pbge", "pbeq"][kind];
        let listed =
            weights.map(|weight| if kind < 2 { String::new() } else { format!(" {weight}") });
        let pins = String::from_iter((0..4).map(|n| format!("(= b{n} {})", values[n])));
        script +=
            &format!("(check-sat ((_ {name} {bound}{}) b0 b1 b2 b3) {pins})", listed.concat());
        let holds = [sum <= bound, sum >= bound, sum <= bound, sum >= bound, sum == bound][kind];
        expected.push(if holds { "sat" } else { "unsat" });
    }
    assert_eq!(answers("", &script), expected.join(" "));
}

const EXTENSIONS: [&str; 12] = [
    "root-obj", "^", "pow", "sqrt", "min", "max", "abs", "div", "mod", "implies", "to_real", "iff",
];

#[test]
fn a_scripts_own_names_win_over_extensions() {
    for name in EXTENSIONS {
        let own = format!("(define-fun {name} ((a Real) (b Real)) Real (- b a))");
        check(&format!("{own}(assert (= x 4))(check-sat)(eval ({name} x 1))"), "sat (- 3.0)");
        check(
            &format!("(declare-const {name} Real)(check-sat (= {name} 2))(eval {name})"),
            "sat 2.0",
        );
    }
    check("(push)(define-fun min ((a Real)) Real 7)(pop)(check-sat)(eval (min 2))", "sat 2.0");
    let model = answers("--model", "(declare-const /0 Real)(assert (= (/ 1 0) /0 2))(check-sat)");
    assert!(model.contains("(define-fun /0 () Real 2.0) (define-fun /0! ("), "{model}");
}

#[test]
fn a_name_that_we_could_not_take_in_is_not_the_extension() {
    for command in [
        "(declare-fun min (Real Real) String)",
        "(declare-fun min (Real Real))",
        "(define-fun min ((a Real) (b Real)) Real (erf a))",
        "(declare-const s String)(define-fun min ((a Real) (b Real)) Real (str.len s))",
        "(define-fun-rec min ((a Real) (b Real)) Real 9)",
        "(define-funs-rec ((f () Real) (min ((a Real) (b Real)) Real)) (1 9))",
        "(declare-datatype T ((min (left Real) (right T))))",
        "(declare-datatypes ((T 1)) ((par (A) ((pair (min A))))))",
        "(declare-datatypes () ((T none (pair (min Real)))))",
    ] {
        let (_, stdout, _) = run("", format!("{command}(assert (> (min 1 2) 1))(check-sat)"));
        assert!(stdout.contains("'min'") && stdout.ends_with("\nunknown\n"), "{command}: {stdout}");
    }
    let second_try =
        "(define-fun f () Real g)(push)(define-fun f () Real 2)(check-sat)(eval f)(pop)";
    assert!(run("", second_try).1.ends_with(")\nsat\n2.0\n"));
}

#[test]
fn a_refused_command_that_could_constrain_rules_out_sat() {
    for command in [
        "(define-fun-rec f ((a Real)) Real (+ 1 (f a)))",
        "(define-funs-rec ((f () Bool) (g () Bool)) (g (not f)))",
        "(declare-heap (Real Real))",
        "(get-info :a (define-fun-rec f () Bool (not f)))",
    ] {
        let script = format!("(push){command}(check-sat)(pop)(check-sat)");
        assert!(run("", &script).1.ends_with(")\nunknown\nsat\n"), "{command}");
        let global =
            format!("(set-option :global-declarations true){script}(reset-assertions)(check-sat)");
        assert!(run("", global).1.ends_with(")\nunknown\nunknown\nunknown\n"), "{command}");
    }
}

#[test]
fn a_preamble_outside_the_logic_is_passed_over() {
    check(
        "(declare-sort U)(declare-sort V 2)(define-sort M (K) (Array K U))(declare-const m (M Int))\
         (declare-datatypes ((L 0) (T 0)) (((nil) (cons (hd T) (tl L))) ((leaf))))\
         (declare-const l L)(declare-const w (_ BitVec 8))(declare-fun f (U (V U U)) String)\
         (declare-const n Int)(define-fun twice () Int (* 2 n))(define-fun same ((u U)) U u)\
         (assert (= x y 1))(assert p)(check-sat)(get-model)",
        "sat ( (define-fun x () Real 1.0) (define-fun y () Real 1.0) (define-fun p () Bool true) )",
    );
}

#[test]
fn z3s_commands() {
    check(
        "(assert (= (* x x x) 8))(check-sat-using (then simplify (! smt :a 1)))(eval x :completion true)",
        "sat 2.0",
    );
    check("(assert (> x 1))(check-sat p (< x 0))(get-unsat-assumptions)", "unsat ((< x 0))");
    check(
        "(set-option :pp.decimal true)(check-sat)(eval (sqrt 5))(eval (/ -1 300))(eval 0.5)\
         (set-option :pp.decimal_precision 2)(eval 0.125)(eval 7)(get-option :pp.decimal_precision)",
        "sat 2.2360679774? (- 0.0033333333?) 0.5 0.12? 7.0 2",
    );
}

#[test]
fn z3s_flags_and_parameters() {
    let script =
        "(get-option :random-seed)(get-option :timeout)(reset)(get-option :timeout)(check-sat)";
    let flags =
        "-smt2 -in -t:60000 -T:0 -memory:2000 smt.random_seed=5 timeout=9000 nlsat.shuffle=true";
    assert_eq!(answers(flags, script), "5 9000 9000 sat");
    assert!(run(&format!("-v {flags}"), script).2.contains("'nlsat.shuffle' has no equal"));
    assert!(answers("-st", "(check-sat)").starts_with("sat (:"));
    for (flags, cause) in [
        ("timeout=soon", "whole number"),
        ("a.smt2 b.smt2", "one script"),
        ("k=3.smt2", "cannot read"),
    ] {
        let (status, _, stderr) = run(flags, "");
        assert!(status == 2 && stderr.contains(cause), "{flags}: {stderr}");
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("k=3"), "(check-sat false)").unwrap();
    realsat().current_dir(&folder).args(["a=b", "k=3"]).assert().success().stdout("unsat\n");
}

#[test]
fn the_flags_that_clients_pass_to_cvc5_hold() {
    let script = "(declare-const p Bool)(assert p)(get-option :produce-models)(check-sat)";
    let flags =
        "--lang=smt2 -i --no-interactive-prompt -q --produce-models --tlimit=0 --tlimit-per=9000";
    assert_eq!(crate::answers(flags, script), "true sat");
    assert!(crate::answers("--dump-models", script).contains("(define-fun p () Bool true)"));
    assert!(crate::run("--stats-internal --tlimit=9000", script).2.contains("check.calls"));
    assert!(crate::answers("-version", "").contains("Z3 version 4."));
}

#[test]
fn an_exponent_may_be_a_parameter_and_a_sort_parameter_does_no_harm() {
    let head = "(declare-sort-parameter T)(declare-fun same (T) T)(declare-const r Real)\
        (define-fun raised ((b Real) (n Real)) Real (^ b n))\
        (define-fun twice ((n Int)) Bool (exists ((u Real)) (and (= u r) (= (raised u (* 2 n)) 64))))";
    let script = format!(
        "{head}(assert (and (twice 3) (> r 0)))(check-sat)(get-value (r (raised 8 (/ 1 3))))"
    );
    assert_eq!(crate::answers("", &script), "sat ((r 2.0) ((raised 8 (/ 1 3)) 2.0))");
}
