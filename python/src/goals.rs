//! Objectives and optima, which cross as tuples.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use realsat::num_rational::BigRational;
use realsat::{Expr, Goal, Optimum};

use crate::errors::{InternalError, exception};
use crate::terms::Term;
use crate::values::Value;

/// The SMT-LIB command, its term, and for a soft constraint the weight and the group.
pub type Stated = (String, Term, BigRational, String);
/// The kind of an optimum, and its lower and upper bound.
pub type Found = (&'static str, Option<Value>, Option<Value>);

pub fn goal((command, term, weight, group): Stated) -> PyResult<Goal> {
    match (command.as_str(), Expr::try_from(term.0).map_err(exception)?) {
        ("minimize", Expr::Real(real)) => Ok(Goal::Minimize(real)),
        ("maximize", Expr::Real(real)) => Ok(Goal::Maximize(real)),
        ("assert-soft", Expr::Bool(formula)) => Ok(Goal::Soft { formula, weight, group }),
        _ => Err(PyTypeError::new_err(format!("'{command}' takes no term of this sort"))),
    }
}

pub fn stated(goal: Goal) -> PyResult<Stated> {
    let one = BigRational::from_integer(1.into());
    Ok(match goal {
        Goal::Minimize(real) => ("minimize".into(), Term(real.into()), one, String::new()),
        Goal::Maximize(real) => ("maximize".into(), Term(real.into()), one, String::new()),
        Goal::Soft { formula, weight, group } => {
            ("assert-soft".into(), Term(formula.into()), weight, group)
        }
        other => return Err(InternalError::new_err(format!("an unknown goal: {other:?}"))),
    })
}

pub fn found(optimum: Optimum) -> Found {
    let (kind, low, high) = match optimum {
        Optimum::Attained(value) => ("attained", Some(value.clone()), Some(value)),
        Optimum::Approached(value) => ("approached", Some(value.clone()), Some(value)),
        Optimum::Unbounded => ("unbounded", None, None),
        Optimum::WithinGap { low, high } => ("within-gap", Some(low), Some(high)),
        Optimum::Between { low, high } => ("unknown", low, high),
        _ => ("unknown", None, None),
    };
    (kind, low.map(Value::from), high.map(Value::from))
}
