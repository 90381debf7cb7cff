//! The structural features that the rows look at. No name or order enters into them.

use crate::formula::Problem;
use crate::number::{Relation, Sign};

/// Classes by the number of real variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Size {
    /// Up to 10. A whole projection can be tried, and MCSAT needs no help to find a model.
    #[default]
    Tiny,
    /// Up to 30. Once equations are solved, a method that is exponential in the rest has a chance.
    Small,
    /// Up to 300. Dense linear algebra is still cheap.
    Medium,
    Large,
}

#[derive(Debug, Default)]
pub struct Features {
    pub size: Size,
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
    /// The count of whole variables among the reals.
    pub integers: usize,
}

impl Features {
    pub fn is_nonlinear_within(&self, size: Size) -> bool {
        self.degree > 1 && self.size <= size
    }

    /// Whether it is a conjunction of inequalities in many variables that are all non-negative.
    pub fn is_non_negative_system(&self) -> bool {
        self.is_conjunction && self.is_non_negative && self.size > Size::Tiny && self.equations == 0
    }

    /// Whether the equations may leave finitely many points. Among many clauses in many variables,
    /// as many equations are rather dependent.
    pub fn is_system_of_equations(&self) -> bool {
        self.equations >= self.reals && (self.is_conjunction || self.size <= Size::Small)
    }

    pub fn of(problem: &Problem) -> Features {
        let (reals, bounds) = (problem.used_reals(), problem.stated_bounds().unwrap_or_default());
        let mut features = Features {
            size: match reals.len() {
                ..=10 => Size::Tiny,
                11..=30 => Size::Small,
                31..=300 => Size::Medium,
                _ => Size::Large,
            },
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
            integers: reals.iter().filter(|&&var| problem.integers.contains(var)).count(),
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
