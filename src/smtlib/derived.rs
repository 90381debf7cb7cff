//! The transcendental functions under the names of cvc5, Z3 and dReal. Those that terms lack are
//! abbreviations, also outside their domains.

use super::builtin::build;
use crate::number::Elementary::{self, Arccos, Arcsin, Arctan, Cos, Exp, Log, Sin};
use crate::term::{Op, Term, Terms};

pub fn arity(name: &str) -> Option<usize> {
    match name {
        "pi" | "real.pi" | "euler" => Some(0),
        "sec" | "csc" | "cot" | "arcsec" | "arccsc" => Some(1),
        "sinh" | "cosh" | "tanh" | "asinh" | "acosh" | "atanh" => Some(1),
        "atan2" | "arctan2" => Some(2),
        _ => elementary(name).map(|_| 1),
    }
}

fn elementary(name: &str) -> Option<Elementary> {
    match name {
        "asin" => Some(Arcsin),
        "acos" => Some(Arccos),
        "atan" => Some(Arctan),
        _ => Elementary::ALL.into_iter().find(|kind| kind.name() == name),
    }
}

fn of(terms: &mut Terms, kind: Elementary, argument: Term) -> Term {
    terms.apply(Op::Elementary(kind), &[argument])
}

/// For a name that has an [`arity`], and that many numbers.
pub fn apply(t: &mut Terms, name: &str, args: &[Term]) -> Term {
    let (one, two) = (t.number(1), t.number(2));
    let x = match *args {
        [] if name == "euler" => return of(t, Exp, one),
        [] => return t.apply(Op::Pi, &[]),
        [y, x] => return angle(t, y, x),
        _ => args[0],
    };
    let quotient = match name {
        "sec" => [one, of(t, Cos, x)],
        "csc" => [one, of(t, Sin, x)],
        "cot" => [of(t, Cos, x), of(t, Sin, x)],
        "sinh" | "cosh" => {
            let negated = build(t, "-", &[x]);
            let parts = [of(t, Exp, x), of(t, Exp, negated)];
            [build(t, if name == "sinh" { "-" } else { "+" }, &parts), two]
        }
        "tanh" => {
            let twice = build(t, "*", &[two, x]);
            let parts = [of(t, Exp, twice), one];
            [build(t, "-", &parts), build(t, "+", &parts)]
        }
        "atanh" => {
            let parts = [build(t, "+", &[one, x]), build(t, "-", &[one, x])];
            let ratio = build(t, "/", &parts);
            [of(t, Log, ratio), two]
        }
        "asinh" | "acosh" => {
            let square = build(t, "*", &[x, x]);
            let radicand = build(t, if name == "asinh" { "+" } else { "-" }, &[square, one]);
            let root = t.apply(Op::NthRoot(2), &[radicand]);
            let sum = build(t, "+", &[x, root]);
            return of(t, Log, sum);
        }
        "arcsec" | "arccsc" => {
            let reciprocal = build(t, "/", &[one, x]);
            return of(t, if name == "arcsec" { Arccos } else { Arcsin }, reciprocal);
        }
        _ => return of(t, elementary(name).expect("the name has an arity"), x),
    };
    build(t, "/", &quotient)
}

/// The angle of the point (x, y), in (-π, π]. That of the origin is 0/0.
fn angle(t: &mut Terms, y: Term, x: Term) -> Term {
    let (zero, two, pi) = (t.number(0), t.number(2), t.apply(Op::Pi, &[]));
    let (slope, right_angle) = (build(t, "/", &[y, x]), build(t, "/", &[pi, two]));
    let (principal, downwards) = (of(t, Arctan, slope), build(t, "-", &[right_angle]));
    let [above, below] = ["+", "-"].map(|sign| build(t, sign, &[principal, pi]));
    let mut choose = |value, relation, then, otherwise| {
        let condition = build(t, relation, &[value, zero]);
        t.apply(Op::Ite, &[condition, then, otherwise])
    };
    let (left, not_upwards) = (choose(y, ">=", above, below), choose(y, "<", downwards, slope));
    let vertical = choose(y, ">", right_angle, not_upwards);
    let not_right = choose(x, "<", left, vertical);
    choose(x, ">", principal, not_right)
}
