//! Contexts and their terms.

use std::collections::BTreeMap;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use realsat::num_bigint::BigInt;
use realsat::num_rational::BigRational;
use realsat::{Bool, Expr, View};

use crate::errors::{InternalError, exception};
use crate::goals::{Stated, goal, stated};
use crate::limits::Limits;
use crate::values::{Algebraic, Value};

#[pyclass(frozen, eq, hash, from_py_object, module = "realsat._native")]
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Term(pub Expr);

pub fn terms<T: Into<Expr>>(all: Vec<T>) -> Vec<Term> {
    all.into_iter().map(|term| Term(term.into())).collect()
}

fn exprs(all: Vec<Term>) -> Vec<Expr> {
    all.into_iter().map(|term| term.0).collect()
}

pub fn formulas(all: &[Term]) -> PyResult<Vec<Bool>> {
    all.iter().map(|term| term.formula().cloned()).collect()
}

impl Term {
    pub fn formula(&self) -> PyResult<&Bool> {
        match &self.0 {
            Expr::Bool(formula) => Ok(formula),
            Expr::Real(_) => Err(PyTypeError::new_err("expected a formula, not a real term")),
        }
    }
}

/// What a view holds besides its head and arguments.
#[derive(IntoPyObject)]
enum Detail {
    Name(String),
    Value(Value),
}

#[pymethods]
impl Term {
    #[getter]
    fn is_bool(&self) -> bool {
        matches!(self.0, Expr::Bool(_))
    }

    /// The last argument of `exists` is its body.
    fn view(&self) -> PyResult<(&'static str, Vec<Term>, Option<Detail>)> {
        Ok(match self.0.view().map_err(exception)? {
            View::Value(value) => ("value", Vec::new(), Some(Detail::Value(value.into()))),
            View::Variable(name) => ("variable", Vec::new(), Some(Detail::Name(name))),
            View::Apply(function, arguments) => (function, terms(arguments), None),
            View::Exists(bound, body) => {
                ("exists", terms([bound, vec![body.into()]].concat()), None)
            }
            other => return Err(InternalError::new_err(format!("an unknown term: {other:?}"))),
        })
    }

    fn variables(&self) -> PyResult<Vec<Term>> {
        self.0.variables().map(terms).map_err(exception)
    }

    fn substitute(&self, pairs: Vec<(Term, Term)>) -> PyResult<Term> {
        let pairs = Vec::from_iter(pairs.into_iter().map(|(old, new)| (old.0, new.0)));
        self.0.substitute(&pairs).map(Term).map_err(exception)
    }

    fn constant(&self, py: Python<'_>, limits: &Limits) -> PyResult<Option<Value>> {
        limits.run(py, |limits| Ok(self.0.constant(limits)?.map(Value::from)))
    }

    fn exists(&self, variables: Vec<Term>) -> PyResult<Term> {
        let formula = Expr::from(self.formula()?.exists(&exprs(variables)));
        // The library would keep a fault in the term until that is used.
        formula.variables().map_err(exception)?;
        Ok(Term(formula))
    }
}

#[pyclass(frozen, module = "realsat._native")]
pub struct Context(pub realsat::Context);

#[pymethods]
impl Context {
    #[new]
    fn new() -> Context {
        Context(realsat::Context::new())
    }

    fn variable(&self, name: &str, is_bool: bool) -> Term {
        Term(if is_bool { self.0.bool(name).into() } else { self.0.real(name).into() })
    }

    fn truth(&self, value: bool) -> Term {
        Term(self.0.truth(value).into())
    }

    fn number(&self, numerator: BigInt, denominator: BigInt) -> Term {
        Term(self.0.number(&BigRational::new_raw(numerator, denominator)).into())
    }

    fn algebraic(&self, value: &Algebraic) -> Term {
        Term(self.0.algebraic(&value.0).into())
    }

    fn apply(&self, function: &str, arguments: Vec<Term>) -> PyResult<Term> {
        self.0.apply(function, &exprs(arguments)).map(Term).map_err(exception)
    }

    fn read(
        &self,
        py: Python<'_>,
        text: &str,
        given: BTreeMap<String, Term>,
        may_have_goals: bool,
        limits: &Limits,
    ) -> PyResult<(Vec<Term>, Vec<Stated>)> {
        let given = Vec::from_iter(given.iter().map(|(name, term)| (&name[..], term.0.clone())));
        let (asserted, goals) =
            limits.run(py, |limits| self.0.read_within(text, &given, may_have_goals, limits))?;
        Ok((terms(asserted), goals.into_iter().map(stated).collect::<PyResult<_>>()?))
    }

    fn write_problem(&self, assertions: Vec<Term>, goals: Vec<Stated>) -> PyResult<String> {
        let goals = goals.into_iter().map(goal).collect::<PyResult<Vec<_>>>()?;
        self.0.write_problem(&formulas(&assertions)?, &goals).map_err(exception)
    }
}
