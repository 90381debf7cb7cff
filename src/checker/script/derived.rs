//! The functions that are shorthand for others, unless the script has taken their names.

use super::sexpr::{self, Expr};
use crate::checker::fault::{Checked, Meter};

/// Each name, with its term in the arguments `x` and `y`.
const DERIVED: &[(&str, usize, &str)] = &[
    ("abs", 1, "(ite (>= x 0) x (- x))"),
    ("is_int", 1, "(= x (to_int x))"),
    ("rem", 2, "(ite (>= y 0) (mod x y) (- (mod x y)))"),
    ("pi", 0, "real.pi"),
    ("euler", 0, "(exp 1)"),
    ("asin", 1, "(arcsin x)"),
    ("acos", 1, "(arccos x)"),
    ("atan", 1, "(arctan x)"),
    ("sec", 1, "(/ 1 (cos x))"),
    ("csc", 1, "(/ 1 (sin x))"),
    ("cot", 1, "(/ (cos x) (sin x))"),
    ("arcsec", 1, "(arccos (/ 1 x))"),
    ("arccsc", 1, "(arcsin (/ 1 x))"),
    ("sinh", 1, "(/ (- (exp x) (exp (- x))) 2)"),
    ("cosh", 1, "(/ (+ (exp x) (exp (- x))) 2)"),
    ("tanh", 1, "(/ (- (exp (* 2 x)) 1) (+ (exp (* 2 x)) 1))"),
    ("asinh", 1, "(log (+ x (sqrt (+ (* x x) 1))))"),
    ("acosh", 1, "(log (+ x (sqrt (- (* x x) 1))))"),
    ("atanh", 1, "(/ (log (/ (+ 1 x) (- 1 x))) 2)"),
    ("arctan2", 2, "(atan2 x y)"),
    (
        "atan2",
        2,
        "(let ((a (arctan (/ x y))))
           (ite (> y 0) a
             (ite (< y 0) (ite (>= x 0) (+ a pi) (- a pi))
               (ite (> x 0) (/ pi 2) (ite (< x 0) (- (/ pi 2)) (/ x y))))))",
    ),
];

/// The parameters and the body of the function with this name and number of arguments.
pub fn find(name: &str, arity: usize, meter: &Meter) -> Checked<Option<(Vec<String>, Expr)>> {
    let Some((.., body)) = DERIVED.iter().find(|entry| (entry.0, entry.1) == (name, arity)) else {
        return Ok(None);
    };
    let body = sexpr::items(body, meter)?.remove(0);
    Ok(Some((["x", "y"][..arity].iter().map(|&name| name.into()).collect(), body)))
}
