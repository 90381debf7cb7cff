//! What a step may claim about the elementary functions. `docs/certificates-2.md` gives the clauses.

use std::sync::Arc;

use super::Fraction;
use crate::number::{Integer, Rational};
use crate::poly::{Poly, Var};

/// Each `Var` but those of a box stands for a function's value.
#[derive(Clone)]
pub enum Enclosure {
    /// Where the values lie, and how the function is given by others.
    Range(Var),
    /// The first has the lower argument.
    Monotone(Var, Var),
    /// The cosine and sine of `quarters·π/2 + Σ multiple·part`.
    Angles { quarters: Integer, parts: Vec<(i32, Fraction)> },
    /// The exponential of `Σ multiple·part`.
    Powers(Vec<(i32, Fraction)>),
    /// The sign of the remainder, if the series ends before this degree.
    Maclaurin { value: Var, degree: usize },
    /// A bound at a point, which holds on one side of it.
    Beyond { value: Var, point: Rational, bound: Rational },
    /// The coefficients are those of the powers of the argument's distance from the centre.
    Taylor {
        value: Var,
        centre: Rational,
        radius: Rational,
        error: Rational,
        coefficients: Vec<Rational>,
    },
    /// Where the clause is false, bounds on the axes make a box. The Taylor model of a polynomial on
    /// it refutes a literal, once these equations have been solved in turn.
    Box { refuted: Arc<Poly>, order: usize, axes: Vec<Var>, solved: Vec<(Var, Arc<Poly>)> },
}
