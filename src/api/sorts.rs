//! Sorts and uninterpreted functions. Both are known by their names, in any context.

use super::{Error, Term};
use crate::term::Op;

/// What a term's values are.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sort {
    /// Truth values.
    Bool,
    /// Real numbers.
    Real,
    /// Whole numbers. Such a term is a [`Real`](super::Real), and may stand wherever one may.
    Int,
    /// A set of which nothing is known but that it is not empty.
    Declared(String),
}

/// A function of which nothing is known but its sorts.
///
/// ```
/// use realsat::{Answer, Context, Function, Real, Solver, Sort};
///
/// let context = Context::new();
/// let (height, n) = (Function::new("height", &[Sort::Int], Sort::Real), context.int("n"));
/// let at = |n: Real| Real::try_from(height.apply(&[n.into()])?);
/// let mut solver = Solver::with_context(&context);
/// solver.assert(&(at(n.clone())?.lt(at(n.pow(2))?) & n.ge(0)))?;
/// assert_eq!(solver.check_assuming(&[n.lt(2)])?, Answer::Unsat);
/// # Ok::<(), realsat::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Function {
    /// Functions of one name and different sorts are different.
    pub name: String,
    /// The sorts of its arguments.
    pub arguments: Vec<Sort>,
    /// The sort of its values.
    pub result: Sort,
}

impl Function {
    /// One with no argument cannot be applied: that is a variable.
    pub fn new(name: &str, arguments: &[Sort], result: Sort) -> Function {
        Function { name: name.into(), arguments: arguments.into(), result }
    }

    /// Its value at terms of one context. An Int may stand for a Real.
    pub fn apply(&self, arguments: &[Term]) -> Result<Term, Error> {
        let (name, count) = (&self.name, self.arguments.len());
        let Some(Term(first)) = arguments.first().filter(|_| arguments.len() == count) else {
            let message = format!("'{name}' takes {count} argument(s), not {}", arguments.len());
            return Err(Error::Invalid(message));
        };
        for (index, (argument, wanted)) in arguments.iter().zip(&self.arguments).enumerate() {
            let found = argument.sort()?;
            if found != *wanted && (&found, wanted) != (&Sort::Int, &Sort::Real) {
                let message =
                    format!("argument {} of '{name}' must be {wanted}, not {found}", index + 1);
                return Err(Error::Invalid(message));
            }
        }
        let (arguments, mut store) =
            (first.arena.terms(arguments.iter().map(|a| &a.0))?, first.arena.lock());
        let own = store.import_function(self);
        Ok(Term(first.arena.handle(Ok(store.terms.apply(Op::Apply(own), &arguments)))))
    }
}

impl std::fmt::Display for Sort {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Sort::Declared(name) => f.write_str(name),
            other => write!(f, "{other:?}"),
        }
    }
}
