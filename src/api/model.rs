//! Values of terms after a check.

use std::fmt;

use super::arena::Handle;
use super::workspace::Workspace;
use super::{Algebraic, Error, Expr, Limits};
use crate::quantified;
use crate::term;
use crate::term::{Assignment, Partial, Term};

/// The value of a term of either sort.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// That of a real term.
    Real(Algebraic),
    /// That of a formula.
    Bool(bool),
}

/// A function that a model has chosen: its values at some arguments, and one value elsewhere.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Table {
    /// `/0` for `t/0` as a function of `t` and 0, and `root-N-of-negative` for an even root.
    pub name: String,
    /// The count of its arguments.
    pub arity: usize,
    /// Arguments, and the value there.
    pub entries: Vec<(Vec<Value>, Value)>,
    /// The value at all other arguments.
    pub otherwise: Value,
}

/// A model, which stays as it is when its solver goes on.
#[derive(Clone)]
pub struct Model {
    pub(super) arena: Workspace,
    pub(super) assignment: Assignment,
    pub(super) unspecified: term::Unspecified,
    /// What the check was about.
    pub(super) formulas: Vec<Term>,
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").finish_non_exhaustive()
    }
}

impl Model {
    /// The free variables of the formulas that were checked.
    pub fn variables(&self) -> Vec<Expr> {
        let variables = self.arena.lock().free_variables(&self.formulas);
        let expr = |term| {
            let sort = self.arena.lock().terms.sort(term);
            Expr::of_sort(sort, self.arena.handle(Ok(term)))
        };
        variables.into_iter().map(expr).collect()
    }

    /// The exact value of a term. It may have other variables too, which then get some value.
    pub fn value(&self, term: &Expr, limits: &Limits) -> Result<Value, Error> {
        evaluate(&self.arena, Some(&self.assignment), term.handle(), limits)
    }

    /// The values of divisions by zero and of even roots of negative numbers, if the formulas that
    /// were checked meet any.
    pub fn tables(&self, limits: &Limits) -> Result<Vec<Table>, Error> {
        let (budget, zero) = (&limits.start(), Value::Real(Algebraic::rational(&0.into())));
        let table = |function| {
            let (name, arity) = match function {
                Partial::Division => ("/0".into(), 2),
                Partial::Root(degree) => (format!("root-{degree}-of-negative"), 1),
                _ => unreachable!("no reader makes another"),
            };
            let mut entries = Vec::new();
            for (argument, value) in self.assignment.choices(function) {
                let mut arguments = vec![Value::Real(Algebraic::new(&argument, budget)?)];
                arguments.resize(arity, zero.clone());
                entries.push((arguments, Value::Real(Algebraic::new(&value, budget)?)));
            }
            Ok(Table { name, arity, entries, otherwise: zero.clone() })
        };
        let tables = || self.unspecified.iter().copied().map(table).collect();
        Error::unless_finished(tables(), budget)
    }
}

pub(super) fn evaluate(
    arena: &Workspace,
    assignment: Option<&Assignment>,
    handle: &Handle,
    limits: &Limits,
) -> Result<Value, Error> {
    let (term, budget) = (arena.term(handle)?, &limits.start());
    let (model, cx) = (assignment.ok_or(Error::NoModel)?, &mut Default::default());
    let values = quantified::values(&mut arena.lock().terms, &[term], model, cx, budget);
    let value = values.and_then(|values| match &values[0] {
        term::Value::Bool(value) => Ok(Value::Bool(*value)),
        term::Value::Real(value) => Algebraic::new(value, budget).map(Value::Real),
    });
    Error::unless_finished(value, budget)
}
