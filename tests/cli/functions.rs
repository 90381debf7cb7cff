//! Uninterpreted functions, and axioms about them.

use super::answers;

const DECLARATIONS: &str = "(declare-sort S 0)(declare-const s S)(declare-const t S)
    (declare-const x Real)(declare-const y Real)(declare-const n Int)
    (declare-fun f (Real) Real)(declare-fun g (Int) Int)(declare-fun next (S) S)(declare-fun good (S) Bool)";

#[track_caller]
fn expect(answer: &str, flags: &str, cases: &[&[&str]]) {
    for assertions in cases {
        let assertions =
            String::from_iter(assertions.iter().map(|text| format!("(assert {text})")));
        let script = format!("{DECLARATIONS}{assertions}(check-sat)");
        assert_eq!(answers(&format!("--timeout 60 {flags}"), &script), answer, "{assertions}");
    }
}

#[test]
fn equal_arguments_have_equal_values() {
    expect(
        "unsat",
        "--certify",
        &[
            &["(= (* x x x) 8)", "(distinct (f x) (f 2))"],
            &[
                "(= (next (next (next s))) s)",
                "(= (next (next s)) s)",
                "(good s)",
                "(not (good (next s)))",
            ],
            &["(< 0 n 3)", "(= (g 1) (g 2) 0)", "(> (g n) 0)"],
        ],
    );
    expect(
        "sat",
        "",
        &[
            &["(= (* x x) (* y y) 2)", "(distinct (f x) (f y))"],
            &["(= (next (next s)) s)", "(good s)", "(not (good (next s)))"],
        ],
    );
}

#[test]
fn axioms_are_instantiated_to_a_refutation() {
    expect(
        "unsat",
        "--certify",
        &[
            // By a trigger of two terms, by solving for the variable, and by a pattern.
            &[
                "(forall ((a Real) (b Real)) (=> (< a b) (< (f a) (f b))))",
                "(>= (f x) (f (+ x 1)))",
            ],
            &["(forall ((a Real)) (= (f (+ a y)) (- (f a))))", "(distinct (f (* 2 y)) (f 0))"],
            &[
                "(forall ((k Int)) (! (> (g (+ k 1)) (g k)) :pattern ((g k))))",
                "(< (g (+ n 3)) (+ (g n) 3))",
            ],
            // At a term that no assertion has.
            &["(forall ((a Real) (b Real)) (= (f (+ a b)) (+ (f a) (f b))))", "(> (f 0) 0)"],
            // With a Skolem constant inside an instance.
            &[
                "(forall ((a S)) (exists ((b S)) (and (good b) (= (next b) a))))",
                "(forall ((a S)) (=> (good a) (good (next a))))",
                "(not (good s))",
            ],
            &["(forall ((k Int)) (or (< k n) (> (* 2 k) (+ (* 2 n) 1))))"],
        ],
    );
}

#[test]
fn a_matching_loop_does_not_hide_the_axiom_that_refutes() {
    let endless = "(forall ((a S)) (distinct (next a) (next (next a))))";
    expect(
        "unsat",
        "",
        &[&[endless, "(good (next s))", "(forall ((a Real)) (> (f a) a))", "(< (f (f (f x))) x)"]],
    );
}

#[test]
fn a_model_satisfies_the_axioms_everywhere() {
    expect(
        "sat",
        "",
        &[
            &["(forall ((a Real)) (> (f a) 0))", "(< (f x) (f y))"],
            &["(forall ((a Real)) (= (f a) (+ (* a a) y)))", "(= (f 3) 11)"],
            &["(forall ((k Int)) (= (= (g k) 0) (= k 0)))"],
            // A sort may be finite.
            &["(forall ((a S)) (or (= a s) (= a t)))", "(forall ((a S)) (distinct (next a) a))"],
            &["(forall ((k Int)) (distinct (* 2 k) n))"],
        ],
    );
}

#[test]
fn an_axiom_that_needs_an_infinite_model_is_not_refuted() {
    let axioms = "(assert (forall ((a S) (b S)) (=> (= (next a) (next b)) (= a b))))
        (assert (forall ((a S)) (distinct (next a) s)))";
    let (_, answer, _) = super::run("--timeout 0.3", format!("{DECLARATIONS}{axioms}(check-sat)"));
    assert_eq!(answer.trim(), "unknown");
}

#[test]
fn the_complete_method_still_refutes_what_speaks_of_the_reals_alone() {
    let no_root = "(forall ((a Real)) (distinct (+ (* a a a) (* x a) y) 0))";
    expect("unsat", "", &[&["(forall ((a S)) (good (next a)))", no_root]]);
}

#[test]
fn a_core_leaves_out_the_axioms_that_it_does_not_need() {
    let named = "(assert (! (forall ((a S)) (good (next a))) :named idle))
        (assert (! (forall ((a Real)) (> (f a) a)) :named above))
        (assert (! (> n 0) :named count))(assert (! (< (f x) x) :named below))";
    let script = format!(
        "(set-option :produce-unsat-cores true){DECLARATIONS}{named}(check-sat)(get-unsat-core)"
    );
    assert_eq!(answers("--timeout 60", &script), "unsat (above below)");
}
