//! The structural features that the schedule looks at. No name or order enters into them.

use crate::formula::Problem;
use crate::number::{Relation, Sign};

#[derive(Debug, Default)]
pub struct Features {
    pub reals: usize,
    pub degree: u32,
    /// The highest power of a single variable.
    pub power: u32,
    /// The most terms in one polynomial.
    pub terms: usize,
    /// Equations that are whole clauses.
    pub equations: usize,
    /// Whether every variable is stated to be at least 0.
    pub is_non_negative: bool,
    /// Whether every clause is a single literal.
    pub is_conjunction: bool,
}

impl Features {
    pub fn of(problem: &Problem) -> Features {
        let (reals, bounds) = (problem.used_reals(), problem.stated_bounds().unwrap_or_default());
        let mut features = Features {
            reals: reals.len(),
            terms: problem
                .used_atoms()
                .iter()
                .map(|(_, atom)| atom.poly.terms().len())
                .max()
                .unwrap_or(0),
            equations: problem.units().filter(|unit| unit.1.relation == Relation::Eq).count(),
            is_non_negative: reals.iter().all(|&var| !bounds.get(var).allows(Sign::Negative)),
            is_conjunction: problem.clauses.iter().all(|clause| clause.len() == 1),
            ..Features::default()
        };
        for (monomial, _) in
            problem.used_atoms().into_iter().flat_map(|(_, atom)| atom.poly.terms())
        {
            features.degree = features.degree.max(monomial.total_degree());
            features.power =
                monomial.powers().iter().fold(features.power, |all, power| all.max(power.1));
        }
        features
    }
}
