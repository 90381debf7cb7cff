//! Contexts and their terms.

use std::collections::BTreeMap;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use realsat::num_bigint::BigInt;
use realsat::num_rational::BigRational;
use realsat::{Bool, Function, Sort, View};

use crate::errors::{InternalError, exception};
use crate::goals::{Stated, goal, stated};
use crate::limits::Limits;
use crate::values::{Algebraic, Value};

#[pyclass(frozen, eq, hash, from_py_object, module = "realsat._native")]
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Term(pub realsat::Term);

/// A function's name, and the names of the sorts of its arguments and its result.
pub type Signature = (String, Vec<String>, String);

pub fn terms<T: Into<realsat::Term>>(all: Vec<T>) -> Vec<Term> {
    all.into_iter().map(|term| Term(term.into())).collect()
}

fn inner(all: Vec<Term>) -> Vec<realsat::Term> {
    all.into_iter().map(|term| term.0).collect()
}

pub fn formulas(all: &[Term]) -> PyResult<Vec<Bool>> {
    all.iter().map(Term::formula).collect()
}

pub fn sort(name: &str) -> Sort {
    match name {
        "Bool" => Sort::Bool,
        "Real" => Sort::Real,
        "Int" => Sort::Int,
        _ => Sort::Declared(name.into()),
    }
}

fn function((name, arguments, result): &Signature) -> Function {
    Function::new(name, &Vec::from_iter(arguments.iter().map(|name| sort(name))), sort(result))
}

pub fn signature(function: Function) -> Signature {
    let arguments = function.arguments.iter().map(Sort::to_string).collect();
    (function.name, arguments, function.result.to_string())
}

impl Term {
    pub fn formula(&self) -> PyResult<Bool> {
        self.0.clone().try_into().map_err(|_| PyTypeError::new_err("expected a formula"))
    }
}

/// What a view holds besides its head and arguments.
#[derive(IntoPyObject)]
enum Detail {
    Name(String),
    Value(Value),
    Function(Signature),
    Patterns(Vec<Vec<Term>>),
}

#[pymethods]
impl Term {
    #[getter]
    fn is_bool(&self) -> bool {
        self.0.sort() == Ok(Sort::Bool)
    }

    #[getter(sort)]
    fn sort_name(&self) -> PyResult<String> {
        self.0.sort().map(|sort| sort.to_string()).map_err(exception)
    }

    /// The last argument of `exists` is its body.
    fn view(&self) -> PyResult<(&'static str, Vec<Term>, Option<Detail>)> {
        let exists = |bound, body: Bool, patterns: Vec<Vec<_>>| {
            let patterns =
                Detail::Patterns(patterns.into_iter().map(terms::<realsat::Term>).collect());
            ("exists", terms::<realsat::Term>([bound, vec![body.into()]].concat()), Some(patterns))
        };
        Ok(match self.0.view().map_err(exception)? {
            View::Value(value) => ("value", Vec::new(), Some(Detail::Value(value.into()))),
            View::Variable(name) => ("variable", Vec::new(), Some(Detail::Name(name))),
            View::Apply(function, arguments) => (function, terms(arguments), None),
            View::Call(function, arguments) => {
                ("call", terms(arguments), Some(Detail::Function(signature(function))))
            }
            View::Exists(bound, body) => exists(bound, body, Vec::new()),
            View::WithPatterns(bound, body, patterns) => exists(bound, body, patterns),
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

    fn exists(&self, variables: Vec<Term>, patterns: Vec<Vec<Term>>) -> PyResult<Term> {
        let patterns = Vec::from_iter(patterns.into_iter().map(inner));
        let formula =
            realsat::Term::from(self.formula()?.exists_with(&inner(variables), &patterns));
        // The library would keep a fault in the term until that is used.
        formula.sort().map_err(exception)?;
        Ok(Term(formula))
    }

    fn where_defined(&self) -> PyResult<Term> {
        Ok(Term(self.formula()?.where_defined().into()))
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

    fn variable(&self, name: &str, sort_name: &str) -> Term {
        Term(self.0.variable(name, &sort(sort_name)))
    }

    fn integer(&self, value: BigInt) -> Term {
        Term(self.0.integer(&value).into())
    }

    fn call(&self, signature: Signature, arguments: Vec<Term>) -> PyResult<Term> {
        function(&signature).apply(&inner(arguments)).map(Term).map_err(exception)
    }

    fn read_formulas(&self, texts: Vec<String>, integers: Vec<String>) -> PyResult<Vec<Term>> {
        let texts = Vec::from_iter(texts.iter().map(String::as_str));
        self.0.read_formulas(&texts, &integers).map(terms).map_err(exception)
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
        self.0.apply_to(function, &inner(arguments)).map(Term).map_err(exception)
    }

    fn read(
        &self,
        py: Python<'_>,
        text: &str,
        given: BTreeMap<String, Term>,
        functions: Vec<Signature>,
        may_have_goals: bool,
        limits: &Limits,
    ) -> PyResult<(Vec<Term>, Vec<Stated>)> {
        let given = Vec::from_iter(given.iter().map(|(name, term)| (&name[..], term.0.clone())));
        let functions = Vec::from_iter(functions.iter().map(function));
        let (asserted, goals) = limits.run(py, |limits| {
            self.0.read_within(text, &given, &functions, may_have_goals, limits)
        })?;
        Ok((terms(asserted), goals.into_iter().map(stated).collect::<PyResult<_>>()?))
    }

    fn write_problem(&self, assertions: Vec<Term>, goals: Vec<Stated>) -> PyResult<String> {
        let goals = goals.into_iter().map(goal).collect::<PyResult<Vec<_>>>()?;
        self.0.write_problem(&formulas(&assertions)?, &goals).map_err(exception)
    }
}
