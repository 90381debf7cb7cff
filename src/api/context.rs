//! Terms that belong to no solver.

use std::fmt;
use std::sync::Arc;

use num_rational::BigRational;

use super::arena::{Arena, Images, Store};
use super::{Algebraic, Bool, Error, Expr, Real};
use crate::formula::{Op, Sort};
use crate::smtlib::{self, Symbol};

/// Makes terms that several solvers can use: see [`Solver::with_context`](super::Solver::with_context).
///
/// Clones are the same context, and may go to other threads. Its memory is freed with its last
/// clone, term and solver.
///
/// ```
/// use realsat::{Answer, Context, Solver};
///
/// let context = Context::new();
/// let x = context.real("x");
/// let [mut one, mut other] = [(); 2].map(|()| Solver::with_context(&context));
/// one.assert(&x.pow(2).lt(1))?;
/// other.assert(&x.pow(2).lt(0))?;
/// assert_eq!((one.check(), other.check()), (Answer::Sat, Answer::Unsat));
/// # Ok::<(), realsat::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Context(pub(super) Arena);

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").finish_non_exhaustive()
    }
}

impl Context {
    /// A context with no terms.
    pub fn new() -> Context {
        Context::default()
    }

    /// The real variable with this name, new if need be. A Boolean one may have the same name.
    pub fn real(&self, name: &str) -> Real {
        Real(self.0.handle(Ok(self.0.lock().variable(name, Sort::Real))))
    }

    /// The Boolean variable with this name, new if need be.
    pub fn bool(&self, name: &str) -> Bool {
        Bool(self.0.handle(Ok(self.0.lock().variable(name, Sort::Bool))))
    }

    /// A number as a term.
    pub fn number(&self, value: &BigRational) -> Real {
        Real::number(&self.0, value)
    }

    /// An exact value, such as one of a model, as a term.
    pub fn algebraic(&self, value: &Algebraic) -> Real {
        Real(self.0.apply(value.to_op(), &[]))
    }

    /// `true` or `false` as a formula.
    pub fn truth(&self, value: bool) -> Bool {
        Bool(self.0.apply(Op::Truth(value), &[]))
    }

    /// Applies a function that the SMT-LIB reader knows, such as `+`, `distinct`, `ite`, `abs` or `^`.
    pub fn apply(&self, function: &str, arguments: &[Expr]) -> Result<Expr, Error> {
        let arguments = self.0.terms(arguments.iter().map(Expr::handle))?;
        let store = &mut self.0.lock();
        let term = store.call(function, &arguments).map_err(Error::Invalid)?;
        Ok(Expr::new(&self.0, store, term))
    }

    /// The formulas that an SMT-LIB script asserts. A constant that it declares is the variable of
    /// that name here, and its definitions end with it. It may use the `given` names undeclared.
    pub fn read_script(&self, text: &str, given: &[(&str, Expr)]) -> Result<Vec<Bool>, Error> {
        let originals = self.0.terms(given.iter().map(|pair| pair.1.handle()))?;
        let (mut script, mut images) = (Store::default(), Images::default());
        for (&(name, _), original) in given.iter().zip(originals) {
            let stand_in = script.terms.variable(self.0.lock().terms.sort(original));
            script.symbols.terms.insert(name, Symbol::Defined(Arc::new([]), stand_in));
            images.insert(stand_in, original);
        }
        let asserted = script.read_assertions(text).map_err(Error::of_script)?;
        let parts = script.parts(&asserted, &images);
        self.0.lock().build(&parts, &mut images);
        Ok(asserted.iter().map(|term| Bool(self.0.handle(Ok(images[term])))).collect())
    }

    /// An SMT-LIB script that declares the variables of these formulas, asserts them, and checks.
    pub fn write_script(&self, formulas: &[Bool]) -> Result<String, Error> {
        let (script, terms) = self.0.extract(&self.0.terms(formulas.iter().map(|f| &f.0))?);
        let mut text = Vec::new();
        smtlib::write(&script, &terms, &mut text).expect("writing to memory cannot fail");
        Ok(String::from_utf8(text).expect("names are text"))
    }
}
