//! Root classification and root isolation, for polynomials in infix notation.

use std::collections::BTreeMap;

use num_rational::BigRational;

use super::algebraic::import;
use super::{Algebraic, Error, Limits};
use crate::analysis::classify::{self, Task};
use crate::analysis::system::{self, Cases};
use crate::budget::{Budget, Limited};
use crate::poly::Var;
use crate::real::Sample;
use crate::real::crc::Span;
use crate::smtlib::conditions;
use crate::typed::{read_name, read_polynomials};

/// The result of [`classify`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Classification {
    /// An SMT-LIB formula over the parameters. Where it holds, exactly one class's condition does.
    pub assumes: String,
    /// The classes that some parameters realise.
    pub classes: Vec<RootClass>,
}

/// One way in which a polynomial can have roots on an interval.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RootClass {
    /// One for each distinct root, ascending.
    pub multiplicities: Vec<u32>,
    /// An SMT-LIB formula over the parameters.
    pub condition: String,
    /// Values of the parameters that give this class.
    pub witness: BTreeMap<String, Algebraic>,
}

/// One result of [`roots`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// By the name of the variable.
    pub values: BTreeMap<String, Algebraic>,
    /// Known for one polynomial in one variable.
    pub multiplicity: Option<u32>,
    /// The irrational values that are short in radicals, such as `(1 + sqrt(5))/2`.
    pub closed_forms: BTreeMap<String, String>,
}

pub(super) fn named(
    point: &Sample,
    names: &[String],
    budget: &Budget,
) -> Limited<BTreeMap<String, Algebraic>> {
    point
        .iter()
        .map(|(var, value)| Ok((names[var.index()].clone(), Algebraic::new(value, budget)?)))
        .collect()
}

/// Classifies the roots in `variable` of a polynomial such as `x^3 + a*x + b` on the open interval
/// from `low` to `high`, where `None` is an infinite end. All other names are parameters.
pub fn classify(
    polynomial: &str,
    variable: &str,
    low: Option<&BigRational>,
    high: Option<&BigRational>,
    limits: &Limits,
) -> Result<Classification, Error> {
    let budget = &limits.start();
    let absent = || Error::Invalid(format!("the polynomial does not contain '{variable}'"));
    let given = [read_name(variable).ok_or_else(absent)?];
    let read = read_polynomials(&[polynomial], &given).map_err(Error::of_polynomial)?;
    let span = Span([low.map(import).transpose()?, high.map(import).transpose()?]);
    if matches!(&span.0, [Some(low), Some(high)] if low >= high) {
        return Err(Error::Invalid("the lower end must be below the upper one".into()));
    } else if !read.polys[0].contains(Var(0)) {
        return Err(absent());
    }
    let task =
        Task { poly: &read.polys[0], var: Var(0), span: &span, prune: true, progress: &|_| {} };
    let result = classify::classify(&task, budget).and_then(|found| {
        let class = |class: &classify::Class| {
            Ok(RootClass {
                multiplicities: class.multiplicities.clone(),
                condition: conditions::of_class(&found, class, &read.names, budget)?,
                witness: named(class.witness.as_ref().expect("pruned"), &read.names, budget)?,
            })
        };
        let classes = found.classes.iter().map(class).collect::<Limited<_>>()?;
        Ok(Classification { assumes: conditions::initial(&found, &read.names), classes })
    });
    Error::unless_finished(result, budget)
}

/// All real solutions of polynomials or equations such as `x^2 + y^2 = 4`, in lexicographic order.
/// [`solutions`](super::solutions) takes side conditions, quotients and radicals too.
///
/// ```
/// let found = realsat::roots(&["x^2 + y^2 = 4", "x*y = 1"], &Default::default())?;
/// assert_eq!(found.len(), 4);
/// assert_eq!(format!("{:.4}", found[3].values["x"]), "1.9318?");
/// # Ok::<(), realsat::Error>(())
/// ```
pub fn roots(polynomials: &[&str], limits: &Limits) -> Result<Vec<Solution>, Error> {
    let budget = &limits.start();
    let read = read_polynomials(polynomials, &[]).map_err(Error::of_polynomial)?;
    solve(&Cases::of_equations(&read.polys, read.names.len()), &read.names, budget)
}

pub(super) fn solve(
    cases: &Cases,
    names: &[String],
    budget: &Budget,
) -> Result<Vec<Solution>, Error> {
    if names.is_empty() {
        return Err(Error::Invalid("the polynomials have no variable".into()));
    }
    let found = Error::unless_finished(system::solve(cases, budget), budget)?;
    let found = found.map_err(|_| Error::InfinitelyManySolutions)?;
    let forms = Error::unless_finished(system::closed_forms(&found, budget), budget)?;
    let solution = |(found, forms): (&system::Solution, Vec<Option<String>>)| {
        let forms = names.iter().zip(forms).filter_map(|(name, form)| Some((name.clone(), form?)));
        let values = named(&found.point, names, budget)?;
        Ok(Solution { values, multiplicity: found.multiplicity, closed_forms: forms.collect() })
    };
    Error::unless_finished(found.iter().zip(forms).map(solution).collect(), budget)
}
