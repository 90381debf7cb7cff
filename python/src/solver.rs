//! Solvers, their methods and their models.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, TryLockError};

use pyo3::prelude::*;
use realsat::num_rational::BigRational;
use realsat::{Answer, Error, Priority};

use crate::errors::{InternalError, exception};
use crate::goals::{Found, Stated, found, goal};
use crate::limits::Limits;
use crate::terms::{Context, Signature, Term, formulas, signature, sort, terms};
use crate::values::Value;

#[pyclass(frozen, module = "realsat._native")]
pub struct Methods(pub realsat::Methods);

#[pymethods]
impl Methods {
    #[new]
    fn new(flags: BTreeMap<String, String>) -> PyResult<Methods> {
        let add = |all: realsat::Methods, (name, value): (&String, &String)| all.with(name, value);
        flags.iter().try_fold(Default::default(), add).map(Methods).map_err(exception)
    }
}

#[pyclass(frozen, module = "realsat._native")]
pub struct Solver(Mutex<realsat::Solver>);

impl Solver {
    /// It never waits, since the caller may hold the GIL.
    fn lock(&self) -> Result<MutexGuard<'_, realsat::Solver>, Error> {
        self.0.try_lock().map_err(|error| {
            Error::Invalid(match error {
                TryLockError::WouldBlock => "another thread is using this solver".into(),
                TryLockError::Poisoned(_) => "a bug has broken this solver; make a new one".into(),
            })
        })
    }

    fn with<T>(&self, job: impl FnOnce(&mut realsat::Solver) -> Result<T, Error>) -> PyResult<T> {
        self.lock().and_then(|mut solver| job(&mut solver)).map_err(exception)
    }

    fn run<T: Send>(
        &self,
        py: Python<'_>,
        limits: &Limits,
        job: impl FnOnce(&mut realsat::Solver) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        limits.run(py, |limits| {
            let solver = &mut self.lock()?;
            solver.set_limits(limits.clone());
            job(solver)
        })
    }
}

/// The answer, and the reason if it is unknown.
fn spelled(answer: Answer) -> (&'static str, &'static str) {
    match answer {
        Answer::Sat => ("sat", ""),
        Answer::Unsat => ("unsat", ""),
        Answer::Unknown(reason) => ("unknown", reason.name()),
    }
}

#[pymethods]
impl Solver {
    #[new]
    fn new(context: &Context) -> Solver {
        Solver(Mutex::new(realsat::Solver::with_context(&context.0)))
    }

    fn set_methods(&self, methods: &Methods) -> PyResult<()> {
        self.lock().map_err(exception)?.set_methods(&methods.0);
        Ok(())
    }

    fn add(&self, formula: &Term) -> PyResult<()> {
        let formula = formula.formula()?;
        self.with(|solver| solver.assert(&formula))
    }

    fn add_goal(&self, stated: Stated) -> PyResult<usize> {
        let goal = goal(stated)?;
        self.with(|solver| solver.add_goal(&goal))
    }

    fn set_priority(&self, is_box: bool) -> PyResult<()> {
        let priority = if is_box { Priority::Independent } else { Priority::Lexicographic };
        self.lock().map_err(exception)?.set_priority(priority);
        Ok(())
    }

    fn set_gaps(
        &self,
        relative: Option<BigRational>,
        absolute: Option<BigRational>,
    ) -> PyResult<()> {
        self.with(|solver| {
            solver.set_gap(relative).and_then(|()| solver.set_absolute_gap(absolute))
        })
    }

    fn optima(&self) -> PyResult<Vec<Found>> {
        self.with(|solver| Ok(solver.optima()?.into_iter().map(found).collect()))
    }

    fn best_models(&self) -> PyResult<Vec<Model>> {
        self.with(|solver| Ok(solver.best_models().into_iter().map(Model).collect()))
    }

    fn push(&self) -> PyResult<()> {
        self.lock().map_err(exception)?.push();
        Ok(())
    }

    fn pop(&self) -> PyResult<()> {
        self.with(realsat::Solver::pop)
    }

    fn check(
        &self,
        py: Python<'_>,
        assumptions: Vec<Term>,
        limits: &Limits,
    ) -> PyResult<(&str, &str)> {
        let assumptions = formulas(&assumptions)?;
        self.run(py, limits, |solver| solver.check_assuming(&assumptions).map(spelled))
    }

    fn model(&self) -> PyResult<Model> {
        self.with(|solver| solver.model().map(Model))
    }

    fn unsat_core(&self, py: Python<'_>, limits: &Limits) -> PyResult<Vec<Term>> {
        self.run(py, limits, realsat::Solver::unsat_core).map(terms)
    }

    /// The script and its proof.
    fn certificate(&self, py: Python<'_>, limits: &Limits) -> PyResult<(String, String)> {
        let certificate = self.run(py, limits, realsat::Solver::certificate)?;
        Ok((certificate.script().into(), certificate.proof().into()))
    }

    fn statistics(&self) -> PyResult<BTreeMap<String, String>> {
        self.with(|solver| Ok(solver.statistics()))
    }
}

#[pyclass(frozen, module = "realsat._native")]
pub struct Model(realsat::Model);

#[pymethods]
impl Model {
    fn variables(&self, py: Python<'_>) -> Vec<Term> {
        // It waits while another thread checks with the model's solver.
        terms(py.detach(|| self.0.constants()))
    }

    fn estimate(
        &self,
        py: Python<'_>,
        term: &Term,
        bits: u32,
        limits: &Limits,
    ) -> PyResult<Estimate> {
        Ok(match limits.run(py, |limits| self.0.estimate(&term.0, bits, limits))? {
            realsat::Estimate::Exact(value) => Estimate::Exact(value.into()),
            realsat::Estimate::Between(low, high) => Estimate::Between((low, high)),
            realsat::Estimate::Element(element) => Estimate::Element(Term(element)),
            other => return Err(InternalError::new_err(format!("an unknown value: {other:?}"))),
        })
    }

    fn universe(&self, py: Python<'_>, sort_name: &str, limits: &Limits) -> PyResult<Vec<Term>> {
        limits.run(py, |limits| self.0.universe(&sort(sort_name), limits)).map(terms)
    }

    fn tables(&self, py: Python<'_>, limits: &Limits) -> PyResult<Vec<Table>> {
        let table = |table: realsat::Table| {
            let rows = table.entries.into_iter().chain([(table.parameters, table.otherwise)]);
            let rows = rows.map(|(arguments, value)| terms([arguments, vec![value]].concat()));
            (signature(table.function), table.is_declared, rows.collect())
        };
        Ok(limits.run(py, |limits| self.0.tables(limits))?.into_iter().map(table).collect())
    }
}

#[derive(IntoPyObject)]
enum Estimate {
    Exact(Value),
    Between((BigRational, BigRational)),
    Element(Term),
}

/// The function, whether it is declared, and rows of arguments and a value. The last row has parameters.
type Table = (Signature, bool, Vec<Vec<Term>>);

#[pyfunction]
pub fn check_certificate(
    py: Python<'_>,
    script: String,
    proof: String,
    limits: &Limits,
) -> PyResult<Vec<String>> {
    limits.run(py, |limits| realsat::Certificate::new(script, proof).check(limits))
}
