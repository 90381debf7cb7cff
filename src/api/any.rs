//! Terms of any sort, declared ones included.

use super::arena::{Arena, Handle, Images};
use super::{Algebraic, Bool, Error, Expr, Limits, Real, Sort, Value};
use crate::budget::Halt;
use crate::term::{self, Assignment, Domains, Op};

/// A term of any [`Sort`]. `==` tells whether two were built alike.
///
/// It converts from an [`Expr`], a [`Real`] or a [`Bool`], and with `try_into` back.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Term(pub(super) Handle);

impl<T: Into<Expr>> From<T> for Term {
    fn from(term: T) -> Term {
        Term(term.into().handle().clone())
    }
}

impl TryFrom<Term> for Expr {
    type Error = Error;
    fn try_from(term: Term) -> Result<Expr, Error> {
        match term.sort()? {
            Sort::Bool => Ok(Expr::Bool(Bool(term.0))),
            Sort::Real | Sort::Int => Ok(Expr::Real(Real(term.0))),
            Sort::Declared(name) => {
                Err(Error::Invalid(format!("a term has the declared sort {name}")))
            }
        }
    }
}

impl TryFrom<Term> for Real {
    type Error = Error;
    fn try_from(term: Term) -> Result<Real, Error> {
        match term.try_into()? {
            Expr::Real(number) => Ok(number),
            Expr::Bool(_) => Err(Error::Invalid("expected a number, not a formula".into())),
        }
    }
}

impl TryFrom<Term> for Bool {
    type Error = Error;
    fn try_from(term: Term) -> Result<Bool, Error> {
        match term.try_into()? {
            Expr::Bool(formula) => Ok(formula),
            Expr::Real(_) => Err(Error::Invalid("expected a formula, not a number".into())),
        }
    }
}

impl Term {
    pub(super) fn located(&self) -> Result<(&Arena, term::Term), Error> {
        Ok((&self.0.arena, self.0.term.clone()?))
    }

    /// Its sort.
    pub fn sort(&self) -> Result<Sort, Error> {
        let (arena, term) = self.located()?;
        let store = arena.lock();
        Ok(store.export_sort(store.terms.sort(term)))
    }

    /// That the two are equal. They must be of one sort, or both numbers.
    pub fn equals(&self, other: &Term) -> Bool {
        let arena = &self.0.arena;
        let equation = |sides: Vec<_>| arena.lock().call("=", &sides).map_err(Error::Invalid);
        Bool(arena.handle(arena.terms([&self.0, &other.0]).and_then(equation)))
    }

    /// The free variables, in the order in which they were made.
    pub fn variables(&self) -> Result<Vec<Term>, Error> {
        let (arena, term) = self.located()?;
        let variables = arena.lock().free_variables(&[term]);
        Ok(variables.into_iter().map(|variable| Term(arena.handle(Ok(variable)))).collect())
    }

    /// Puts the second term of each pair for the first, all at once. An Int may stand for a Real.
    pub fn substitute(&self, pairs: &[(Term, Term)]) -> Result<Term, Error> {
        let (arena, term) = self.located()?;
        let pair = |(old, new): &(Term, Term)| {
            let (from, to) = (arena.term(&old.0)?, arena.term(&new.0)?);
            match (old.sort()?, new.sort()?) {
                (Sort::Real, Sort::Int) => {
                    Ok((from, arena.lock().call("to_real", &[to]).map_err(Error::Invalid)?))
                }
                (wanted, found) if wanted == found => Ok((from, to)),
                _ => Err(Error::Invalid("a term and its substitute differ in sort".into())),
            }
        };
        let images = pairs.iter().map(pair).collect::<Result<Images, _>>()?;
        let image = arena.lock().replace(&[term], images)[&term];
        Ok(Term(arena.handle(Ok(image))))
    }

    /// The exact value, if the term has no variable and nothing else that a model chooses.
    pub fn constant(&self, limits: &Limits) -> Result<Option<Value>, Error> {
        let (arena, term) = self.located()?;
        let ((mut store, roots, _), budget) = (arena.copy(&[term]), &limits.start());
        let (terms, root) = (&mut store.terms, roots[0]);
        if terms.occurs(&roots, |op| matches!(op, Op::Variable(..) | Op::Apply(_))) {
            return Ok(None);
        }
        let mut value = || {
            if terms.sort(root) != term::Sort::Bool {
                let value = Assignment::constant(terms, root, budget)?;
                return value
                    .map(|value| Algebraic::new(&value, budget).map(Value::Real))
                    .transpose();
            }
            for (formula, truth) in [(root, true), (terms.not(root), false)] {
                if let Some(chosen) = Assignment::default().check(terms, &[formula], budget)? {
                    return Ok(chosen.is_empty().then_some(Value::Bool(truth)));
                }
            }
            Ok(None)
        };
        match value() {
            Err(Halt::GaveUp) => Ok(None),
            value => Error::unless_finished(value, budget),
        }
    }
}

impl Bool {
    /// The formula as a typed one is meant: a comparison is false where one of its terms is undefined.
    pub fn where_defined(&self) -> Bool {
        let guarded = |term| {
            let store = &mut self.0.arena.lock();
            let guarded = Domains::of(&mut store.terms, &[term]).guarded[0];
            // Its quantifiers must not share their variables with those of the original.
            store.replace(&[guarded], Images::default())[&guarded]
        };
        Bool(self.0.arena.handle(self.0.term.clone().map(guarded)))
    }
}
