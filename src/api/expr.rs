//! Terms of either sort, for programs that take terms apart or build them at run time.

use super::arena::{Arena, Handle, Images, Label, Store};
use super::{Algebraic, Bool, Error, Limits, Real, Value};
use crate::budget::Budget;
use crate::number::{Rational, Relation};
use crate::real::real_roots;
use crate::term::{Assignment, Op, Sort, Term};

/// A term of either sort. `==` tells whether two were built alike.
#[derive(Clone, Debug)]
pub enum Expr {
    /// A real term.
    Real(Real),
    /// A formula.
    Bool(Bool),
}

/// The top of a term. Shorthand is gone: `a - b` is `a + (-b)`, `p => q` is `(not p) or q`, and
/// `forall` is `not exists not`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum View {
    /// A number or a truth value.
    Value(Value),
    /// A variable, by its name.
    Variable(String),
    /// What [`Context::apply`](super::Context::apply) takes to build this term.
    Apply(&'static str, Vec<Expr>),
    /// A body that holds for some values of the variables. These are new at each call, and differ
    /// from all others, whatever their names.
    Exists(Vec<Expr>, Bool),
}

impl From<Real> for Expr {
    fn from(term: Real) -> Expr {
        Expr::Real(term)
    }
}

impl From<Bool> for Expr {
    fn from(formula: Bool) -> Expr {
        Expr::Bool(formula)
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Expr) -> bool {
        self.handle() == other.handle()
    }
}

impl Eq for Expr {}

impl std::hash::Hash for Expr {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.handle().hash(state);
    }
}

impl Expr {
    pub(super) fn new(arena: &Arena, store: &Store, term: Term) -> Expr {
        Expr::of_sort(store.terms.sort(term), arena.handle(Ok(term)))
    }

    pub(super) fn of_sort(sort: Sort, handle: Handle) -> Expr {
        match sort {
            Sort::Real | Sort::Int | Sort::Declared(_) => Expr::Real(Real(handle)),
            Sort::Bool => Expr::Bool(Bool(handle)),
        }
    }

    pub(super) fn handle(&self) -> &Handle {
        let (Expr::Real(Real(handle)) | Expr::Bool(Bool(handle))) = self;
        handle
    }

    fn located(&self) -> Result<(&Arena, Term), Error> {
        Ok((&self.handle().arena, self.handle().term.clone()?))
    }

    /// The top of the term.
    pub fn view(&self) -> Result<View, Error> {
        let (arena, term) = self.located()?;
        let store = &mut *arena.lock();
        let mut node = store.terms.node(term).clone();
        // The reader makes this of `(^ t (/ 1 n))`.
        if node.op == Op::Pow(1) && matches!(store.terms.node(node.args[0]).op, Op::NthRoot(_)) {
            node = store.terms.node(node.args[0]).clone();
        }
        let function = match &node.op {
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
                let (Label::Name(name) | Label::Hint(name)) =
                    store.label(term).expect("it has one");
                return Ok(View::Variable(name.to_string()));
            }
            Op::Exists => {
                let (variables, body) = store.renamed(&node.args[1..], node.args[0]);
                let variables = variables.into_iter().map(|term| Expr::new(arena, store, term));
                return Ok(View::Exists(variables.collect(), Bool(arena.handle(Ok(body)))));
            }
            &Op::Pow(exponent) => {
                node.args.push(store.terms.number(i64::from(exponent)));
                "^"
            }
            &Op::NthRoot(degree) => {
                node.args.push(store.terms.number(Rational::new(1, i64::from(degree))));
                "^"
            }
            Op::Not => "not",
            Op::And => "and",
            Op::Or => "or",
            Op::Ite => "ite",
            Op::Iff | Op::Compare(Relation::Eq) => "=",
            Op::Compare(Relation::Ne) => "distinct",
            Op::Compare(Relation::Lt) => "<",
            Op::Compare(Relation::Le) => "<=",
            Op::Compare(Relation::Gt) => ">",
            Op::Compare(Relation::Ge) => ">=",
            Op::Add => "+",
            Op::Negate => "-",
            Op::Mul => "*",
            Op::Div => "/",
            Op::ToReal => "to_real",
            Op::Floor => "to_int",
            Op::IntDiv => "div",
            Op::Mod => "mod",
            Op::Power => "^",
            Op::Pi => "real.pi",
            Op::Elementary(function) => function.name(),
            Op::Apply(_) => unreachable!("no reader makes one"),
        };
        Ok(View::Apply(function, node.args.iter().map(|&a| Expr::new(arena, store, a)).collect()))
    }

    /// The free variables, in the order in which they were made.
    pub fn variables(&self) -> Result<Vec<Expr>, Error> {
        let (arena, term) = self.located()?;
        let store = &mut arena.lock();
        let variables = store.free_variables(&[term]);
        Ok(variables.into_iter().map(|term| Expr::new(arena, store, term)).collect())
    }

    /// Puts the second term of each pair for the first, all at once.
    pub fn substitute(&self, pairs: &[(Expr, Expr)]) -> Result<Expr, Error> {
        let (arena, term) = self.located()?;
        let pair = |(old, new): &(Expr, Expr)| {
            if std::mem::discriminant(old) != std::mem::discriminant(new) {
                return Err(Error::Invalid("a term and its substitute differ in sort".into()));
            }
            Ok((arena.term(old.handle())?, arena.term(new.handle())?))
        };
        let images = pairs.iter().map(pair).collect::<Result<Images, _>>()?;
        let store = &mut arena.lock();
        let term = store.replace(term, images);
        Ok(Expr::new(arena, store, term))
    }

    /// The value, if the term has no variable, division by zero or even root of a negative number.
    pub fn constant(&self, limits: &Limits) -> Result<Option<Value>, Error> {
        let (arena, term) = self.located()?;
        let ((mut store, roots), budget) = (arena.extract(&[term]), &limits.start());
        let is_formula = store.terms.sort(roots[0]) == Sort::Bool;
        let [one, zero] = [1, 0].map(|value| store.terms.number(value));
        let real =
            if is_formula { store.terms.apply(Op::Ite, &[roots[0], one, zero]) } else { roots[0] };
        let value =
            Assignment::constant(&store.terms, real, budget).and_then(|value| match value {
                Some(value) if is_formula => {
                    Ok(Some(Value::Bool(value.as_rational() == Some(&Rational::ONE))))
                }
                Some(value) => Ok(Some(Value::Real(Algebraic::new(&value, budget)?))),
                None => Ok(None),
            });
        Error::unless_finished(value, budget)
    }
}

impl Bool {
    /// That this formula holds for some values of the variables.
    pub fn exists(&self, variables: &[Expr]) -> Bool {
        let arena = &self.0.arena;
        let bind = || {
            let (body, mut variables) =
                (arena.term(&self.0)?, arena.terms(variables.iter().map(Expr::handle))?);
            let store = &mut arena.lock();
            if variables.iter().any(|&term| store.label(term).is_none()) {
                return Err(Error::Invalid("only variables can be quantified".into()));
            } else if variables.is_empty() {
                return Ok(body);
            }
            let mut seen = rustc_hash::FxHashSet::default();
            variables.retain(|&variable| seen.insert(variable));
            let (variables, body) = store.renamed(&variables, body);
            Ok(store.terms.apply(Op::Exists, &[&[body], &variables[..]].concat()))
        };
        Bool(arena.handle(bind()))
    }

    /// That this formula holds for all values of the variables.
    pub fn forall(&self, variables: &[Expr]) -> Bool {
        !(!self).exists(variables)
    }
}
