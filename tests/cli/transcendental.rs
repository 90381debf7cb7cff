//! exp, log, sin, cos, their kin and π.

use super::{XY, answers, realsat, run};

#[track_caller]
fn is(answer: &str, flags: &str, formula: &str) {
    let script = format!("{XY}(declare-const z Real)(assert {formula})(check-sat)");
    assert_eq!(answers(&format!("--certify --timeout 30 {flags}"), &script), answer, "{formula}");
}

#[test]
fn theorems_are_proved_with_certificates() {
    for claim in [
        "(=> (>= x 0) (<= (sin x) x))",
        "(>= (exp x) (+ 1 x))",
        "(=> (> x 0) (<= (log x) (- x 1)))",
        "(=> (> x 0) (< (arctan x) x))",
        "(=> (> x 5) (> (exp x) (* x x x)))",
        "(>= (cos x) (- 1 (/ (* x x) 2)))",
        "(= (sin (+ x y)) (+ (* (sin x) (cos y)) (* (cos x) (sin y))))",
        "(= (cos (* 2 x)) (- 1 (* 2 (sin x) (sin x))))",
        "(= (sin (+ x (* 2 real.pi))) (- (sin (- x))))",
        "(= (cos (- (/ real.pi 2) x)) (sin x))",
        "(= (exp (+ x y)) (* (exp x) (exp y)))",
        "(= (log (exp x)) x)",
        "(=> (> x 0) (= (exp (log x)) x))",
        "(=> (and (> x 0) (> y 0)) (= (log (* x y)) (+ (log x) (log y))))",
        "(=> (< 0 x y) (< (log x) (log y)))",
        "(=> (<= (- 1) x 1) (= (sin (arcsin x)) x))",
        "(=> (<= 0 x 3) (= (arccos (cos x)) x))",
        "(= (tan (arctan x)) x)",
        "(= (* 4 (arctan 1)) real.pi)",
        "(= (* 3 (arccos 0.5)) real.pi)",
        "(= (* 2 (sin (/ real.pi 6))) 1)",
        "(= (- (* (cosh x) (cosh x)) (* (sinh x) (sinh x))) 1)",
        "(=> (= x y) (= (log x) (log y)))",
        "(< 3.14159265358979323846264338327950 real.pi 3.14159265358979323846264338327951)",
        "(=> (<= 10 x 11) (< (sin x) (- 0.54)))",
        "(=> (and (<= 1 x 2) (<= 1 y 2)) (< (+ (arctan (/ x (sqrt y))) (log (+ x y))) 2.35))",
        "(=> (<= 0 x 0.9) (< (+ (tan x) (arcsin x) (arccos (/ x 2))) 3.49))",
        "(=> (and (<= 0 x 1) (= y (ite (< x 0.5) (exp x) (cos x)))) (< 0.54 y 1.65))",
    ] {
        is("unsat", "", &format!("(not {claim})"));
    }
}

#[test]
fn the_lemmas_alone_bound_each_function_far_from_zero() {
    for formula in [
        "(and (<= 7 x 8) (> (exp x) 2981))",
        "(and (<= 7 x 8) (< (exp x) (* 156 x)))",
        "(and (<= 7 x 8) (< (+ (sin x) (cos x)) 0.84))",
        "(and (<= 3 x 40) (< (arctan x) 1.249))",
        "(and (<= 3 x 4) (> (arctan x) (* 0.4164 x)))",
        "(and (<= 20 x 30) (> (log x) 3.4012))",
    ] {
        is("unsat", "--engine mcsat", formula);
    }
}

#[test]
fn satisfiable_formulas_get_proved_models() {
    for formula in [
        "(= (cos x) x)",
        "(and (= (sin x) 1) (< 7 x 8))",
        "(and (= (sin x) 0.6) (= (cos x) (- 0.8)))",
        "(and (= (sin (+ x y)) 1) (= (cos (- x y)) (- 1)))",
        "(and (= y (cos x)) (= z (sin x)) (= (+ (* y y) (* z z)) 1) (> x 2) (> y 0.3))",
        "(and (= (* x (exp x)) y) (= (+ (log y) x) 3))",
        "(and (= x real.pi) (= (sin x) 0))",
        "(and (< x 0) (= (log x) 5) (= y (sin 1)))",
        "(and (xor p (> (exp x) 2)) p (> (tan x) 100))",
        "(= (^ 2 x) 10)",
        "(and (<= 10 x 11) (> (sin x) (- 0.545)))",
    ] {
        is("sat", "", formula);
    }
}

#[test]
fn values_are_printed_to_any_precision() {
    let script = "(declare-const x Real)(assert (= (exp x) 2))(check-sat)
        (set-option :pp.decimal true)(set-option :pp.decimal_precision 60)(get-value (x))";
    let log_2 = "0.693147180559945309417232121458176568075500134360255254120680?";
    assert_eq!(answers("", script), format!("sat ((x {log_2}))"));
}

#[test]
fn a_near_miss_is_unknown_and_is_named() {
    let script = "(declare-const x Real)(define-fun d () Real (- (cos x) x))
        (assert (= (* d d) 0))(check-sat)(get-info :reason-unknown)";
    let (_, stdout, _) = run("--timeout 2", script);
    assert!(stdout.starts_with("unknown") && stdout.contains("x = 0.73908"), "{stdout}");
}

#[test]
fn a_minimal_core_is_found() {
    let script = "(set-option :produce-unsat-cores true)(declare-const x Real)
        (assert (! (> (exp x) 3) :named a))(assert (! (> (sin x) 0.1) :named b))
        (assert (! (< x 1) :named c))(check-sat)(get-unsat-core)";
    assert_eq!(answers("--minimal-cores", script), "unsat (a c)");
}

fn roots(arguments: &[&str]) -> (i32, String) {
    let output = realsat().arg("roots").args(arguments).output().unwrap();
    let text = if output.stdout.is_empty() { output.stderr } else { output.stdout };
    (output.status.code().unwrap(), String::from_utf8(text).unwrap())
}

#[test]
fn roots_are_isolated_across_poles_and_on_walls() {
    let tangent = "2 real solutions\nx in [4.493409, 4.493410]\nx in [7.725251, 7.725252]\n";
    assert_eq!(roots(&["tan(x) = x", "1 <= x <= 8"]), (0, tangent.into()));
    let sine = "2 real solutions\nx = 0\nx in [3.141592, 3.141593]\n";
    assert_eq!(roots(&["sin(x)", "0 <= x < 2 pi"]), (0, sine.into()));
    assert_eq!(roots(&["log(x) = 0", "-1 <= x <= 2"]), (0, "1 real solution\nx = 1\n".into()));
    let (status, text) = roots(&["x^2 + y^2 = 4", "y = exp(x)", "-3 <= x <= 3", "-3 <= y <= 3"]);
    assert!(status == 0 && text.starts_with("2 real solutions\nx in [-1.995374, "), "{text}");
}

#[test]
fn roots_says_where_it_cannot_tell() {
    let (status, text) = roots(&["cos(x) = 1", "-1 <= x <= 1"]);
    assert!(
        status == 1 && text.contains("unresolved") && text.contains("x in [-0.00000"),
        "{text}"
    );
    let (status, text) = roots(&["cos(x) = x"]);
    assert!(status == 2 && text.contains("bounds for x"), "{text}");
}
