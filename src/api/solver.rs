//! The public solver: names, a stack of assertions, checks and their results.

use std::collections::BTreeMap;
use std::fmt;

use num_rational::BigRational;

use super::arena::Handle;
use super::model::evaluate;
use super::optimise::import_gap;
use super::workspace::Workspace;
use super::{Algebraic, Answer, Bool, Certificate, Context, Error, Goal, Limits, Methods, Model};
use super::{Optimum, Priority, Real, Value};
use crate::budget::Budget;
use crate::optimise::{self, Optima, Task, Tolerance};
use crate::quantified;
use crate::settings::Settings;
use crate::solver::{self, Question};
use crate::term::{Assignment, Sort, Term};

/// Decides formulas over the reals. Each solver may run on its own thread.
///
/// What one check has learned about polynomials speeds up later ones. Terms and names last as long
/// as the solver does: [`pop`](Self::pop) takes back assertions only.
pub struct Solver {
    arena: Workspace,
    inner: solver::Solver,
    limits: Limits,
    assertions: Vec<Term>,
    goals: Vec<optimise::Goal>,
    priority: Priority,
    tolerance: Tolerance,
    /// For each open level, the numbers of assertions and of goals below it.
    levels: Vec<(usize, usize)>,
    /// The last answer with its assumptions, for as long as the assertions stay as they were.
    checked: Option<(Answer, Vec<Term>)>,
    /// Those of the last check, if it had goals and a model. They count while it does.
    optima: Option<Optima>,
}

impl Default for Solver {
    fn default() -> Solver {
        Solver::new()
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver").field("assertions", &self.assertions.len()).finish_non_exhaustive()
    }
}

impl Solver {
    /// A solver with no assertions, no limits, and a context of its own.
    pub fn new() -> Solver {
        Solver::on(Workspace::private())
    }

    /// A solver for the terms of a context. Its checks hold up neither that context's other solvers
    /// nor the building of terms.
    pub fn with_context(context: &Context) -> Solver {
        Solver::on(Workspace::sharing(&context.0))
    }

    fn on(arena: Workspace) -> Solver {
        Solver {
            arena,
            inner: solver::Solver::new(Settings::default()),
            limits: Limits::default(),
            assertions: Vec::new(),
            goals: Vec::new(),
            priority: Priority::default(),
            tolerance: Tolerance::default(),
            levels: Vec::new(),
            checked: None,
            optima: None,
        }
    }

    /// The context of its terms.
    pub fn context(&self) -> Context {
        Context(self.arena.context().clone())
    }

    /// Chooses how later checks search. What earlier ones have learned and answered is forgotten.
    pub fn set_methods(&mut self, methods: &Methods) {
        self.inner = solver::Solver::new(methods.settings.clone());
        self.checked = None;
    }

    /// Limits each later check, and each search for a value or a core.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// The real variable with this name, new if need be. Fails if the name means something else.
    pub fn real(&self, name: &str) -> Result<Real, Error> {
        self.constant(name, Sort::Real).map(Real)
    }

    /// The Boolean variable with this name, new if need be. Fails if the name means something else.
    pub fn bool(&self, name: &str) -> Result<Bool, Error> {
        self.constant(name, Sort::Bool).map(Bool)
    }

    /// A number as a term.
    pub fn number(&self, value: &BigRational) -> Real {
        self.context().number(value)
    }

    /// `true` or `false` as a formula.
    pub fn truth(&self, value: bool) -> Bool {
        self.context().truth(value)
    }

    /// Reads an SMT-LIB term such as `(* x (+ y 1))`, over the names known so far.
    pub fn parse_real(&self, text: &str) -> Result<Real, Error> {
        self.parse(text, Sort::Real).map(Real)
    }

    /// Reads an SMT-LIB formula such as `(< (* x x) 2)`, over the names known so far.
    pub fn parse_bool(&self, text: &str) -> Result<Bool, Error> {
        self.parse(text, Sort::Bool).map(Bool)
    }

    /// Takes in the declarations and definitions of an SMT-LIB script, and returns the formulas that
    /// it asserts, without asserting them. Options and queries are passed over; `push`, `pop`,
    /// resets and `check-sat-assuming` are errors.
    pub fn parse_script(&self, text: &str) -> Result<Vec<Bool>, Error> {
        let context = self.arena.context();
        let terms = context.lock().read_assertions(text).map_err(Error::of_script)?;
        Ok(terms.into_iter().map(|term| Bool(context.handle(Ok(term)))).collect())
    }

    /// Adds a formula to the top level of the stack.
    pub fn assert(&mut self, formula: &Bool) -> Result<(), Error> {
        self.assertions.push(self.arena.term(&formula.0)?);
        self.checked = None;
        Ok(())
    }

    /// Adds a goal to the top level of the stack, and returns the index of its objective among the
    /// [`optima`](Self::optima). A check then answers [`Answer::Sat`] once it has found them all.
    /// If a limit ends it first, the answer is unknown, and the model is the best so far.
    ///
    /// ```
    /// use realsat::{Answer, Goal, Optimum, Solver};
    ///
    /// let mut solver = Solver::new();
    /// let (x, y) = (solver.real("x")?, solver.real("y")?);
    /// solver.assert(&(x.pow(2) + y.pow(2)).le(1))?;
    /// let sum = solver.add_goal(&Goal::Maximize(&x + &y))?;
    /// assert_eq!(solver.check(), Answer::Sat);
    /// let Optimum::Attained(value) = &solver.optima()?[sum] else { panic!() };
    /// assert_eq!(format!("{value:.5}"), "1.41421?");
    /// assert_eq!(solver.value(&x)?, solver.value(&y)?);
    /// # Ok::<(), realsat::Error>(())
    /// ```
    pub fn add_goal(&mut self, goal: &Goal) -> Result<usize, Error> {
        self.goals.push(goal.import(|handle| self.arena.term(handle))?);
        self.checked = None;
        let is_its = |indices: &Vec<usize>| indices.last() == Some(&(self.goals.len() - 1));
        Ok(optimise::grouped(&self.goals).iter().position(is_its).expect("each goal has one"))
    }

    /// Lets later checks stop once the bounds on an optimum differ by at most this share of the
    /// larger. They then give [`Optimum::WithinGap`]. `None`, the default, sets no such gap.
    pub fn set_gap(&mut self, share: Option<BigRational>) -> Result<(), Error> {
        (self.tolerance.relative, self.checked) = (import_gap(share)?, None);
        Ok(())
    }

    /// The same for the difference itself. Either gap suffices.
    pub fn set_absolute_gap(&mut self, width: Option<BigRational>) -> Result<(), Error> {
        (self.tolerance.absolute, self.checked) = (import_gap(width)?, None);
        Ok(())
    }

    /// Chooses how later checks weigh several objectives.
    pub fn set_priority(&mut self, priority: Priority) {
        if std::mem::replace(&mut self.priority, priority) != priority {
            self.checked = None;
        }
    }

    /// What the last check has found for each objective. Nothing is known of one that comes after
    /// an optimum that is not attained, unless they are independent.
    pub fn optima(&self) -> Result<Vec<Optimum>, Error> {
        let unchecked =
            || Error::Invalid("there are no optima: these goals have not been checked".into());
        self.checked.as_ref().ok_or_else(unchecked)?;
        let unknown = vec![optimise::Optimum::UNKNOWN; optimise::grouped(&self.goals).len()];
        let (optima, budget) =
            (self.optima.as_ref().map_or(&unknown, |found| &found.optima), &Budget::unlimited());
        optima.iter().map(|optimum| Optimum::export(optimum, budget)).collect()
    }

    /// The last check's best model for each objective, or none if it found no model. They differ
    /// only if the objectives are independent, and [`model`](Self::model) is the first.
    pub fn best_models(&self) -> Vec<Model> {
        let found = self.optima.as_ref().filter(|_| self.checked.is_some());
        let witnesses = found.into_iter().flat_map(|found| &found.witnesses);
        witnesses.map(|witness| self.model_of(&witness.model)).collect()
    }

    /// Opens a level.
    pub fn push(&mut self) {
        self.levels.push((self.assertions.len(), self.goals.len()));
    }

    /// Takes back the assertions and goals since the matching [`push`](Self::push). Fails if there is none.
    pub fn pop(&mut self) -> Result<(), Error> {
        let kept = self.levels.pop().ok_or(Error::Invalid("there is no level to pop".into()))?;
        self.assertions.truncate(kept.0);
        self.goals.truncate(kept.1);
        self.checked = None;
        Ok(())
    }

    /// Decides whether the assertions can all hold.
    pub fn check(&mut self) -> Answer {
        self.decide(Vec::new())
    }

    /// Decides whether the assertions and these formulas can all hold.
    pub fn check_assuming(&mut self, assumptions: &[Bool]) -> Result<Answer, Error> {
        let terms = assumptions.iter().map(|formula| self.arena.term(&formula.0));
        Ok(self.decide(terms.collect::<Result<_, _>>()?))
    }

    /// The exact value of a term in the model, after [`Answer::Sat`].
    pub fn value(&self, term: &Real) -> Result<Algebraic, Error> {
        match evaluate(&self.arena, self.assignment(), &term.0, &self.limits)? {
            Value::Real(value) => Ok(value),
            Value::Bool(_) => unreachable!("a real term"),
        }
    }

    /// Whether a formula is true in the model, after [`Answer::Sat`].
    pub fn holds(&self, formula: &Bool) -> Result<bool, Error> {
        Ok(evaluate(&self.arena, self.assignment(), &formula.0, &self.limits)? == Value::Bool(true))
    }

    /// A copy of the model, after [`Answer::Sat`].
    pub fn model(&self) -> Result<Model, Error> {
        Ok(self.model_of(self.assignment().ok_or(Error::NoModel)?))
    }

    /// The figures of all checks so far, under the names that `--stats` gives them. Times are in
    /// seconds. After a timeout or an interrupt, those that start with `slow.` say where the time went.
    pub fn statistics(&mut self) -> BTreeMap<String, String> {
        self.inner.stats().iter().map(|(key, figure)| (key.into(), figure.to_string())).collect()
    }

    /// Some of the assertions and assumptions that cannot all hold, after [`Answer::Unsat`]. The
    /// core is usually small, but need not be minimal.
    pub fn unsat_core(&mut self) -> Result<Vec<Bool>, Error> {
        let Some((Answer::Unsat, assumptions)) = &self.checked else { return Err(Error::NoCore) };
        let all = [&self.assertions[..], assumptions].concat();
        let core = quantified::core(
            &mut self.inner,
            &mut self.arena.lock().terms,
            &[],
            &all,
            false,
            &self.limits.start(),
        );
        Ok(core.into_iter().map(|index| Bool(self.arena.handle(Ok(all[index])))).collect())
    }

    /// A proof of the last answer, after [`Answer::Unsat`]. The assertions and assumptions are written
    /// as a script and refuted once more, so checks that need no certificate pay nothing for this.
    pub fn certificate(&mut self) -> Result<Certificate, Error> {
        let Some((Answer::Unsat, assumptions)) = &self.checked else {
            let reason = "the last check of these assertions must have answered unsat";
            return Err(Error::NoCertificate(reason.into()));
        };
        let formulas = self.assertions.iter().chain(assumptions);
        let formulas = Vec::from_iter(formulas.map(|&term| Bool(self.arena.handle(Ok(term)))));
        let script = self.context().write_script(&formulas)?;
        Certificate::of(script, self.inner.settings().clone(), &self.limits)
    }

    fn constant(&self, name: &str, sort: Sort) -> Result<Handle, Error> {
        let term = self.arena.context().lock().listed_variable(name, sort);
        let taken = || Error::Invalid(format!("the name '{name}' has another meaning"));
        Ok(self.arena.context().handle(Ok(term.ok_or_else(taken)?)))
    }

    fn parse(&self, text: &str, sort: Sort) -> Result<Handle, Error> {
        let term = self.arena.context().lock().read_term(text, sort).map_err(Error::of_script)?;
        Ok(self.arena.context().handle(Ok(term)))
    }

    fn decide(&mut self, assumptions: Vec<Term>) -> Answer {
        let all = [&self.assertions[..], &assumptions].concat();
        let budget = &self.limits.start();
        let mut store = self.arena.lock();
        let terms = &mut store.terms;
        let (objectives, tolerance) = (&optimise::objectives(&self.goals, terms), &self.tolerance);
        let (priority, progress) = (self.priority, &|_| {});
        let task =
            Task { constraints: &all, objectives, priority, tolerance, start: &[], progress };
        let mut answer = match objectives.is_empty() {
            true => quantified::check(&mut self.inner, None, terms, &all, budget),
            false => optimise::first_model(&mut self.inner, None, terms, &task, budget),
        };
        self.optima = (answer == Answer::Sat && !objectives.is_empty())
            .then(|| optimise::optimise(&mut self.inner, terms, &task, budget));
        answer = self.optima.as_ref().map_or(answer, |found| found.answer);
        if answer.is_overdue() {
            let count = self.assertions.len();
            self.inner.diagnose(&Question {
                terms: &store.terms,
                assertions: &all,
                variable_name: &|variable| store.symbols.constant_name(variable),
                assertion_name: &|index| match index.checked_sub(count) {
                    None => format!("assertion {}", index + 1),
                    Some(index) => format!("assumption {}", index + 1),
                },
                has_objective: !objectives.is_empty(),
            });
        }
        self.checked = Some((answer, assumptions));
        answer
    }

    fn assignment(&self) -> Option<&Assignment> {
        let (answer, _) = self.checked.as_ref()?;
        self.inner.model().filter(|_| *answer == Answer::Sat || self.optima.is_some())
    }

    fn model_of(&self, assignment: &Assignment) -> Model {
        let assumptions = self.checked.iter().flat_map(|checked| &checked.1);
        let formulas = self.assertions.iter().chain(assumptions).copied();
        let formulas = formulas.chain(self.goals.iter().map(optimise::Goal::term)).collect();
        let unspecified = self.inner.unspecified().clone();
        Model { arena: self.arena.clone(), assignment: assignment.clone(), unspecified, formulas }
    }
}
