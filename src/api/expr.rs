//! Terms of either sort, for programs that take terms apart or build them at run time.

use super::arena::Handle;
use super::{Bool, Error, Limits, Real, Term, Value, View};

/// A term of either sort. `==` tells whether two were built alike.
#[derive(Clone, Debug)]
pub enum Expr {
    /// A term of sort Real or Int.
    Real(Real),
    /// A formula.
    Bool(Bool),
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
    pub(super) fn handle(&self) -> &Handle {
        let (Expr::Real(Real(handle)) | Expr::Bool(Bool(handle))) = self;
        handle
    }

    /// The top of the term. Fails if an argument or a bound variable is of a declared sort.
    pub fn view(&self) -> Result<View, Error> {
        let exprs =
            |terms: Vec<Term>| terms.into_iter().map(Expr::try_from).collect::<Result<_, _>>();
        Ok(match Term::from(self.clone()).view()? {
            View::Value(value) => View::Value(value),
            View::Variable(name) => View::Variable(name),
            View::Apply(function, arguments) => View::Apply(function, exprs(arguments)?),
            View::Call(function, arguments) => View::Call(function, exprs(arguments)?),
            View::Exists(bound, body) | View::WithPatterns(bound, body, _) => {
                View::Exists(exprs(bound)?, body)
            }
        })
    }

    /// The free variables that are of no declared sort, in the order in which they were made.
    pub fn variables(&self) -> Result<Vec<Expr>, Error> {
        Ok(Term::from(self.clone()).variables()?.into_iter().flat_map(Expr::try_from).collect())
    }

    /// Puts the second term of each pair for the first, all at once.
    pub fn substitute(&self, pairs: &[(Expr, Expr)]) -> Result<Expr, Error> {
        let pairs =
            Vec::from_iter(pairs.iter().cloned().map(|(old, new)| (old.into(), new.into())));
        Term::from(self.clone()).substitute(&pairs)?.try_into()
    }

    /// The exact value, if the term has no variable and nothing else that a model chooses.
    pub fn constant(&self, limits: &Limits) -> Result<Option<Value>, Error> {
        Term::from(self.clone()).constant(limits)
    }
}
