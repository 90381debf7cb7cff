//! All solutions of formulas, and their number by the values of parameters.

use std::collections::BTreeMap;

use super::polynomials::{named, solve};
use super::{Algebraic, Bool, Error, Limits, Real, Solution};
use crate::analysis::parametric;
use crate::analysis::system::Cases;
use crate::budget::Budget;
use crate::smtlib::conditions;
use crate::sort::StableSort;
use crate::term::Domains;

/// The result of [`classify_system`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SystemClassification {
    /// An SMT-LIB formula over the parameters, which fails on a set of measure zero at most. Where it
    /// holds, exactly one class's condition does.
    pub assumes: String,
    /// By ascending count.
    pub classes: Vec<SolutionClass>,
}

/// The parameters for which a system has one number of real solutions.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SolutionClass {
    /// `None` for infinitely many.
    pub count: Option<usize>,
    /// An SMT-LIB formula over the parameters.
    pub condition: String,
    /// Values of the parameters that give this count.
    pub witness: BTreeMap<String, Algebraic>,
}

/// The formulas as cases, and the names of their variables, with those of `last` at the end.
fn cases(formulas: &[Bool], last: &[Real], budget: &Budget) -> Result<(Cases, Vec<String>), Error> {
    let invalid = |message: &str| Error::Invalid(message.into());
    let arena = &formulas.first().ok_or_else(|| invalid("there is no formula"))?.0.arena;
    let originals = arena.terms(formulas.iter().map(|formula| &formula.0))?;
    let last = arena.terms(last.iter().map(|variable| &variable.0))?;
    let (mut store, copies, images) = arena.copy(&originals);
    let last = Vec::from_iter(last.iter().map(|term| images.get(term).copied()));
    if let Some(obstacle) = Cases::obstacle(&store.terms, &copies) {
        return Err(Error::Invalid(format!("a system cannot have {obstacle}")));
    }
    let variables = store.variable_names(&copies).into_iter();
    let mut variables = Vec::from_iter(variables.map(|(term, name)| (name, term)));
    variables.sort();
    if variables.is_empty() {
        return Err(invalid("the system has no variable"));
    } else if variables.windows(2).any(|pair| pair[0].0 == pair[1].0) {
        return Err(invalid("two variables of the system have one name"));
    } else if !last.iter().all(|term| variables.iter().any(|entry| Some(entry.1) == *term)) {
        return Err(invalid("each unknown must be a variable of the system"));
    }
    variables.stable_sort_by_key(|entry| last.contains(&Some(entry.1)));
    let (names, terms): (_, Vec<_>) = variables.into_iter().unzip();
    let guarded = Domains::of(&mut store.terms, &copies).guarded;
    Ok((Error::unless_finished(Cases::new(&store.terms, &guarded, &terms, budget), budget)?, names))
}

/// All real solutions of formulas without quantifiers, in lexicographic order. They may have side
/// conditions, quotients, radicals and algebraic numbers. A comparison is false where one of its
/// terms is undefined.
///
/// ```
/// let x = realsat::Context::new().real("x");
/// let golden = [(&x - 1).equals(1 / &x), x.gt(0)];
/// let found = realsat::solutions(&golden, &Default::default())?;
/// assert_eq!(found[0].closed_forms["x"], "(1 + sqrt(5))/2");
/// # Ok::<(), realsat::Error>(())
/// ```
pub fn solutions(formulas: &[Bool], limits: &Limits) -> Result<Vec<Solution>, Error> {
    let budget = &limits.start();
    let (cases, names) = cases(formulas, &[], budget)?;
    solve(&cases, &names, budget)
}

/// How the number of real solutions in the unknowns depends on the other variables. The formulas are
/// as for [`solutions`].
pub fn classify_system(
    formulas: &[Bool],
    unknowns: &[Real],
    limits: &Limits,
) -> Result<SystemClassification, Error> {
    let budget = &limits.start();
    let (cases, names) = cases(formulas, unknowns, budget)?;
    let distinct = formulas[0].0.arena.terms(unknowns.iter().map(|unknown| &unknown.0))?;
    let parameters = names.len() - std::collections::BTreeSet::from_iter(distinct).len();
    let found = Error::unless_finished(parametric::classify(&cases, parameters, budget), budget)?;
    let found = found.map_err(|refusal| Error::Invalid(refusal.to_string()))?;
    let class = |class: &parametric::Class| {
        let condition = conditions::of_cases(&class.condition, &names, budget)?;
        let witness = named(&class.witness, &names, budget)?;
        Ok(SolutionClass { count: class.count, condition, witness })
    };
    let classes = Error::unless_finished(found.classes.iter().map(class).collect(), budget)?;
    let assumes = conditions::of_cases(&[found.assumes], &names, budget);
    Ok(SystemClassification { assumes: Error::unless_finished(assumes, budget)?, classes })
}
