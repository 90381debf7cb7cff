//! The jobs that need no solver.

use std::collections::BTreeMap;

use pyo3::prelude::*;
use realsat::num_rational::BigRational;

use crate::limits::Limits;
use crate::solver::Methods;
use crate::terms::{Term, formulas};
use crate::values::Value;

type Point = BTreeMap<String, Value>;

fn point(values: BTreeMap<String, realsat::Algebraic>) -> Point {
    values.into_iter().map(|(name, value)| (name, value.into())).collect()
}

/// A solution, its multiplicity and its closed forms.
type Solution = (Point, Option<u32>, BTreeMap<String, String>);

#[pyfunction]
pub fn solutions(py: Python<'_>, system: Vec<Term>, limits: &Limits) -> PyResult<Vec<Solution>> {
    let system = formulas(&system)?;
    let found = limits.run(py, |limits| realsat::solutions(&system, limits))?;
    Ok(found.into_iter().map(|it| (point(it.values), it.multiplicity, it.closed_forms)).collect())
}

/// The count of the solutions, the condition and the witness.
type SolutionClass = (Option<usize>, String, Point);

/// What is assumed, and the classes.
#[pyfunction]
pub fn classify_system(
    py: Python<'_>,
    system: Vec<Term>,
    unknowns: Vec<Term>,
    limits: &Limits,
) -> PyResult<(String, Vec<SolutionClass>)> {
    let system = formulas(&system)?;
    let found = limits.run(py, |limits| {
        let unknowns = unknowns.into_iter().map(|unknown| unknown.0.try_into());
        realsat::classify_system(&system, &unknowns.collect::<Result<Vec<_>, _>>()?, limits)
    })?;
    let classes = found.classes.into_iter().map(|c| (c.count, c.condition, point(c.witness)));
    Ok((found.assumes, classes.collect()))
}

/// The multiplicities, the condition and the witness.
type Class = (Vec<u32>, String, Point);

/// What is assumed, and the classes.
#[pyfunction]
pub fn classify(
    py: Python<'_>,
    polynomial: &str,
    variable: &str,
    low: Option<BigRational>,
    high: Option<BigRational>,
    limits: &Limits,
) -> PyResult<(String, Vec<Class>)> {
    let (low, high) = (low.as_ref(), high.as_ref());
    let found =
        limits.run(py, |limits| realsat::classify(polynomial, variable, low, high, limits))?;
    let classes = found.classes.into_iter();
    Ok((
        found.assumes,
        classes.map(|c| (c.multiplicities, c.condition, point(c.witness))).collect(),
    ))
}

/// The variables, the polynomials, the numbers of cells and the picture.
type Decomposition = (Vec<String>, Vec<Vec<String>>, Vec<u64>, Option<String>);

#[pyfunction]
pub fn decompose(
    py: Python<'_>,
    formula: &Term,
    methods: &Methods,
    limits: &Limits,
) -> PyResult<Decomposition> {
    let formula = formula.formula()?;
    let found = limits.run(py, |limits| realsat::decompose(&formula, &methods.0, limits))?;
    Ok((found.variables, found.polynomials, found.cells, found.svg))
}

#[pyfunction]
pub fn eliminate(
    py: Python<'_>,
    formula: &Term,
    assumptions: Vec<Term>,
    methods: &Methods,
    limits: &Limits,
) -> PyResult<Term> {
    let (formula, assumptions) = (formula.formula()?, formulas(&assumptions)?);
    let result =
        limits.run(py, |limits| formula.eliminate_with(&assumptions, &methods.0, limits))?;
    Ok(Term(result.into()))
}

/// Whether the claim holds, the counterexample, the identities, the text and the LaTeX.
type Verdict = (Option<bool>, Vec<(Term, Term)>, Vec<(Term, Term)>, String, String);

#[pyfunction]
pub fn prove(
    py: Python<'_>,
    claim: &Term,
    assumptions: Vec<Term>,
    methods: &Methods,
    limits: &Limits,
) -> PyResult<Verdict> {
    let (claim, assumptions) = (claim.formula()?, formulas(&assumptions)?);
    let found = limits.run(py, |limits| claim.prove(&assumptions, &methods.0, limits))?;
    let point =
        found.counterexample.into_iter().map(|(variable, value)| (Term(variable), Term(value)));
    let identities =
        found.identities.into_iter().map(|(left, right)| (Term(left.into()), Term(right.into())));
    Ok((found.holds, point.collect(), identities.collect(), found.text, found.latex))
}
