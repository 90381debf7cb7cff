//! Terms that belong to no solver.

use std::fmt;

use num_bigint::BigInt;
use num_rational::BigRational;

use super::arena::{Arena, Images, Store};
use super::{Algebraic, Bool, Error, Expr, Goal, Limits, Real, Term};
use crate::optimise;
use crate::smtlib::{self, Symbol};
use crate::term::{Op, Sort};
use crate::typed::{self, Kind, Request};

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

    /// The variable of sort Int with this name, new if need be.
    pub fn int(&self, name: &str) -> Real {
        Real(self.variable(name, &super::Sort::Int).0)
    }

    /// The variable with this name and sort, new if need be.
    pub fn variable(&self, name: &str, sort: &super::Sort) -> Term {
        let store = &mut self.0.lock();
        let sort = store.import_sort(sort);
        Term(self.0.handle(Ok(store.variable(name, sort))))
    }

    /// A whole number as a term of sort Int.
    pub fn integer(&self, value: &BigInt) -> Real {
        Real(self.0.handle(Ok(self.0.lock().terms.integer(value))))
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

    /// Applies a function that the SMT-LIB reader knows, such as `+`, `distinct`, `ite`, `abs`, `^`,
    /// `mod`, `to_int`, `sin` or `real.pi`.
    pub fn apply(&self, function: &str, arguments: &[Expr]) -> Result<Expr, Error> {
        self.apply_to(function, &Vec::from_iter(arguments.iter().cloned().map(Term::from)))?
            .try_into()
    }

    /// The same for terms of any sort.
    pub fn apply_to(&self, function: &str, arguments: &[Term]) -> Result<Term, Error> {
        let arguments = self.0.terms(arguments.iter().map(|argument| &argument.0))?;
        let term = self.0.lock().call(function, &arguments).map_err(Error::Invalid)?;
        Ok(Term(self.0.handle(Ok(term))))
    }

    /// Reads typed formulas such as `a + 1/a >= 2`, whose variables are real but for the `integers`.
    /// [`Bool::where_defined`] adds that no divisor is 0. In an error, each text counts as a line.
    pub fn read_formulas(&self, texts: &[&str], integers: &[String]) -> Result<Vec<Bool>, Error> {
        let (mut store, mut images) = (Store::default(), Images::default());
        let texts = &Vec::from_iter(texts.iter().map(|&text| (Kind::Formula, text)));
        let reading = typed::read(&mut store, &Request { texts, integers, ..Request::default() });
        let formulas = reading.map_err(Error::of_polynomial)?.unguarded.into_iter();
        Ok(formulas.map(|term| Bool(self.0.adopt(&mut store, term, &mut images))).collect())
    }

    /// The formulas that an SMT-LIB script asserts. A constant that it declares is the variable of
    /// that name here, and its definitions end with it. It may use the `given` names undeclared.
    pub fn read_script(&self, text: &str, given: &[(&str, Expr)]) -> Result<Vec<Bool>, Error> {
        self.read_within(text, &widened(given), &[], false, &Limits::default())
            .map(|problem| problem.0)
    }

    /// As [`read_script`](Self::read_script), for a script that may have objectives too.
    pub fn read_problem(
        &self,
        text: &str,
        given: &[(&str, Expr)],
    ) -> Result<(Vec<Bool>, Vec<Goal>), Error> {
        self.read_within(text, &widened(given), &[], true, &Limits::default())
    }

    /// Either of those two, under limits. The script may use the `functions` undeclared too, and the
    /// sorts of all that is given.
    pub fn read_within(
        &self,
        text: &str,
        given: &[(&str, Term)],
        functions: &[super::Function],
        may_have_goals: bool,
        limits: &Limits,
    ) -> Result<(Vec<Bool>, Vec<Goal>), Error> {
        let originals = self.0.terms(given.iter().map(|pair| &pair.1.0))?;
        let (mut script, mut images) = (Store::default(), Images::default());
        functions.iter().for_each(|function| _ = script.import_function(function));
        for ((name, term), original) in given.iter().zip(originals) {
            let sort = script.import_sort(&term.sort()?);
            let stand_in = script.terms.variable(sort);
            script.symbols.terms.insert(name, Symbol::Label(stand_in));
            images.insert(stand_in, original);
        }
        let budget = &limits.start();
        let read = script.read_statements(text, may_have_goals, budget);
        Error::unless_finished(budget.poll(), budget)?;
        let (asserted, goals) = read.map_err(Error::of_script)?;
        let stated = asserted.iter().copied().chain(goals.iter().map(optimise::Goal::term));
        let parts = script.parts(&Vec::from_iter(stated), &images);
        self.0.lock().build(&parts, &mut images);
        let handle = |term| self.0.handle(Ok(images[&term]));
        let goals = goals.into_iter().map(|goal| Goal::export(goal, handle)).collect();
        Ok((asserted.into_iter().map(|term| Bool(handle(term))).collect(), goals))
    }

    /// An SMT-LIB script that declares the variables of these formulas, asserts them, and checks.
    pub fn write_script(&self, formulas: &[Bool]) -> Result<String, Error> {
        self.write_problem(formulas, &[])
    }

    /// As [`write_script`](Self::write_script), with objectives before the check.
    pub fn write_problem(&self, formulas: &[Bool], goals: &[Goal]) -> Result<String, Error> {
        let goals = goals.iter().map(|goal| goal.import(|handle| self.0.term(handle)));
        let goals = goals.collect::<Result<Vec<_>, _>>()?;
        let mut stated = self.0.terms(formulas.iter().map(|formula| &formula.0))?;
        stated.extend(goals.iter().map(optimise::Goal::term));
        let (script, mut terms, _) = self.0.copy(&stated);
        let copies = goals.into_iter().zip(terms.split_off(formulas.len()));
        let (goals, mut text) =
            (Vec::from_iter(copies.map(|(goal, term)| goal.with_term(term))), Vec::new());
        smtlib::write_problem(&script, &terms, &goals, &mut text).expect("memory takes any write");
        Ok(String::from_utf8(text).expect("names are text"))
    }
}

fn widened<'a>(given: &[(&'a str, Expr)]) -> Vec<(&'a str, Term)> {
    given.iter().map(|(name, term)| (*name, term.clone().into())).collect()
}
