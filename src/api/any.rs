//! Terms of any sort, declared ones included, and how to take them apart.

use super::arena::{Arena, Handle, Images};
use super::{Algebraic, Bool, Error, Expr, Function, Limits, Real, Sort, Value};
use crate::budget::{Budget, Halt};
use crate::number::Rational;
use crate::real::real_roots;
use crate::smtlib::print;
use crate::term::{self, Assignment, Domains, Op};

/// A term of any [`Sort`]. `==` tells whether two were built alike.
///
/// It converts from an [`Expr`], a [`Real`] or a [`Bool`], and with `try_into` back.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Term(pub(super) Handle);

/// The top of a term. Shorthand is gone: `a - b` is `a + (-b)`, `p => q` is `(not p) or q`, and
/// `forall` is `not exists not`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum View<T = Expr> {
    /// A number or a truth value.
    Value(Value),
    /// A variable, by its name.
    Variable(String),
    /// What [`Context::apply`](super::Context::apply) takes to build this term.
    Apply(&'static str, Vec<T>),
    /// A body that holds for some values of the variables. These are new at each call, and differ
    /// from all others, whatever their names.
    Exists(Vec<T>, Bool),
    /// The same with its patterns. Only [`Term::view`] shows those.
    WithPatterns(Vec<T>, Bool, Vec<Vec<T>>),
    /// An application of an uninterpreted function.
    Call(Function, Vec<T>),
}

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
    fn located(&self) -> Result<(&Arena, term::Term), Error> {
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

    /// The top of the term.
    pub fn view(&self) -> Result<View<Term>, Error> {
        let (arena, term) = self.located()?;
        let store = &mut *arena.lock();
        let mut node = store.terms.node(term).clone();
        // The reader makes this of `(^ t (/ 1 n))`.
        if node.op == Op::Pow(1) && matches!(store.terms.node(node.args[0]).op, Op::NthRoot(_)) {
            node = store.terms.node(node.args[0]).clone();
        }
        let wrapped =
            |all: &[term::Term]| Vec::from_iter(all.iter().map(|&t| Term(arena.handle(Ok(t)))));
        match &node.op {
            Op::Truth(value) => return Ok(View::Value(Value::Bool(*value))),
            Op::Number(value) | Op::IntNumber(value) => {
                return Ok(View::Value(Value::Real(Algebraic::rational(value))));
            }
            Op::Root(poly, index) => {
                let budget = &Budget::unlimited();
                let root =
                    real_roots(poly, budget).and_then(|r| Algebraic::new(&r[*index], budget));
                return Ok(View::Value(Value::Real(Error::unless_finished(root, budget)?)));
            }
            Op::Variable(..) => {
                return Ok(View::Variable(
                    store.label(term).expect("it has one").text().to_string(),
                ));
            }
            Op::Exists => {
                let patterns = store.terms.patterns(term).to_vec();
                let images =
                    store.renamed(&node.args[1..], &[&node.args[..1], &patterns.concat()].concat());
                let renamed =
                    |all: &[term::Term]| wrapped(&Vec::from_iter(all.iter().map(|t| images[t])));
                let (bound, body) =
                    (renamed(&node.args[1..]), Bool(arena.handle(Ok(images[&node.args[0]]))));
                return Ok(match patterns.is_empty() {
                    true => View::Exists(bound, body),
                    false => View::WithPatterns(
                        bound,
                        body,
                        patterns.iter().map(|p| renamed(p)).collect(),
                    ),
                });
            }
            &Op::Apply(own) => {
                return Ok(View::Call(store.export_function(own), wrapped(&node.args)));
            }
            &Op::Pow(exponent) => node.args.push(store.terms.number(i64::from(exponent))),
            &Op::NthRoot(degree) => {
                node.args.push(store.terms.number(Rational::new(1, i64::from(degree))));
            }
            _ => {}
        }
        Ok(View::Apply(print::operator(&node.op), wrapped(&node.args)))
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
    /// As [`exists`](Self::exists), for variables of any sort. Where the result is denied, so that it
    /// is an axiom, a pattern lists terms whose instances are to instantiate it.
    pub fn exists_with(&self, variables: &[Term], patterns: &[Vec<Term>]) -> Bool {
        let arena = &self.0.arena;
        let own = |all: &[Term]| arena.terms(all.iter().map(|term| &term.0));
        let bind = || {
            let (body, mut variables) = (arena.term(&self.0)?, own(variables)?);
            let patterns =
                patterns.iter().map(|pattern| own(pattern)).collect::<Result<Vec<_>, _>>()?;
            let store = &mut arena.lock();
            if variables.iter().any(|&term| store.label(term).is_none()) {
                return Err(Error::Invalid("only variables can be quantified".into()));
            } else if variables.is_empty() {
                return Ok(body);
            }
            let mut seen = rustc_hash::FxHashSet::default();
            variables.retain(|&variable| seen.insert(variable));
            let images = store.renamed(&variables, &[vec![body], patterns.concat()].concat());
            let renamed =
                |all: &Vec<term::Term>| Vec::from_iter(all.iter().map(|term| images[term]));
            let quantifier =
                store.terms.apply(Op::Exists, &renamed(&[vec![body], variables].concat()));
            if !patterns.is_empty() {
                store.terms.set_patterns(quantifier, patterns.iter().map(renamed).collect());
            }
            Ok(quantifier)
        };
        Bool(arena.handle(bind()))
    }

    /// As [`forall`](Self::forall), with variables of any sort and patterns.
    pub fn forall_with(&self, variables: &[Term], patterns: &[Vec<Term>]) -> Bool {
        !(!self).exists_with(variables, patterns)
    }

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
