//! One cylindrical cell around a sample, built level by level.
//!
//! Nalbach, Ábrahám, Specht, Brown, Davenport and England, "Levelwise construction of a single
//! cylindrical algebraic cell". At each level the sample lies on a root or between two. Only those
//! bounds must keep their place among the other roots, so a level takes a linear number of
//! resultants where a full decomposition takes a quadratic one.

mod bound;
mod cache;
mod implicant;
mod level;
mod project;
mod record;
mod sections;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use cache::CellCache;
pub use implicant::{implicant, implicant_recording};
use record::Notes;
pub use record::{Claim, Level, Record, Shape};
pub use sections::sections;

use super::projection::{Invariant, Subject};
use super::{Constraint, Sample};
use crate::budget::{Budget, Halt, Limited};
use crate::number::Relation;
use crate::poly::{Poly, PolyId, Var};
use crate::settings::Projection;

/// A comparison of a polynomial with zero, or of a variable with one of its roots.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Condition {
    pub poly: Arc<Poly>,
    pub relation: Relation,
    pub root: Option<Root>,
}

/// The real root in `var` with this index, counted from 0. A condition on a root that does not
/// exist is false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Root {
    pub var: Var,
    pub index: usize,
}

impl Condition {
    pub fn as_constraint(&self) -> Option<Constraint> {
        self.root.is_none().then(|| Constraint { poly: self.poly.clone(), relation: self.relation })
    }

    pub fn holds_at(&self, sample: &Sample, budget: &Budget) -> Limited<bool> {
        let Some(Root { var, index }) = self.root else {
            return Ok(self.relation.holds(sample.sign(&self.poly, budget)?));
        };
        let roots = sample.roots(&self.poly, var, budget)?.unwrap_or_default();
        let Some(root) = roots.get(index) else { return Ok(false) };
        Ok(self.relation.holds(sample.value(var).compare(root, budget)?.into()))
    }
}

impl From<Constraint> for Condition {
    fn from(Constraint { poly, relation }: Constraint) -> Condition {
        Condition { poly, relation, root: None }
    }
}

/// Conditions that leave no value for `var` over the sample.
pub struct Covering {
    pub var: Var,
    /// A condition on a root also stands for its complement: only its polynomial matters.
    pub premises: Vec<Condition>,
    /// The pairs of premises whose excluded intervals meet in a cover of the line.
    pub neighbours: Vec<(usize, usize)>,
}

/// How to build a cell.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub sample: &'a Sample,
    /// A variable's place in the order in which the sample was chosen.
    pub rank: &'a dyn Fn(Var) -> u32,
    pub projection: Projection,
    /// A bound of this degree or more is replaced by a rational one inside the cell.
    pub linear_from_degree: u32,
}

/// Why a construction stops early.
enum Abort {
    Halted(Halt),
    /// Two polynomials had a common factor. The cache knows it now, so the next try goes further.
    Split,
}

impl From<Halt> for Abort {
    fn from(halt: Halt) -> Abort {
        Abort::Halted(halt)
    }
}

struct Builder<'a> {
    options: Options<'a>,
    cache: &'a mut CellCache,
    budget: &'a Budget,
    /// The factors still to be made invariant, by the rank of their top variable.
    required: BTreeMap<(u32, Var), BTreeMap<PolyId, Invariant>>,
    /// These two serve the assertions: the factors whose roots are known to be continuous, and the
    /// last level whose factors have been taken off the list.
    delineated: Vec<PolyId>,
    lowest_built: Option<(u32, Var)>,
    cell: Cell,
    /// Kept only for a [`Record`].
    notes: Option<Notes>,
}

#[derive(Default)]
pub struct Cell {
    /// All true at the sample.
    pub conditions: Vec<Condition>,
    /// Whether a rational bound took the place of a root.
    pub approximated: bool,
    /// The levels at which the cell is a root of a polynomial, and not an interval.
    sections: Vec<(Var, PolyId)>,
    /// From [`enclose_recording`].
    pub record: Option<Box<Record>>,
}

/// A set around the sample over all of which the premises leave no value.
pub fn enclose(
    covering: &Covering,
    options: Options,
    cache: &mut CellCache,
    budget: &Budget,
) -> Limited<Cell> {
    build(options, cache, budget, |builder| builder.enclose(covering))
}

/// The same, with what a checker needs to see that it is so.
pub fn enclose_recording(
    covering: &Covering,
    options: Options,
    cache: &mut CellCache,
    budget: &Budget,
) -> Limited<Cell> {
    build(options, cache, budget, |builder| {
        Builder { notes: Some(Notes::default()), ..builder }.enclose(covering)
    })
}

/// Repeats a construction until no two of its polynomials turn out to share a factor.
fn build(
    options: Options,
    cache: &mut CellCache,
    budget: &Budget,
    construct: impl Fn(Builder) -> Result<Cell, Abort>,
) -> Limited<Cell> {
    loop {
        let (required, delineated, lowest_built, cell, notes) = Default::default();
        let builder =
            Builder { options, cache, budget, required, delineated, lowest_built, cell, notes };
        match construct(builder) {
            Ok(cell) => return Ok(cell),
            Err(Abort::Halted(halt)) => return Err(halt),
            Err(Abort::Split) => {}
        }
    }
}

impl Builder<'_> {
    fn enclose(mut self, covering: &Covering) -> Result<Cell, Abort> {
        self.keep_covering(covering)?;
        self.build_levels()?;
        Ok(Cell { record: self.record(&covering.premises, Some(covering.var))?, ..self.cell })
    }

    fn build_levels(&mut self) -> Result<(), Abort> {
        while let Some(&level) = self.required.keys().next_back() {
            self.build_level(level)?;
        }
        Ok(())
    }

    /// Requires what keeps the excluded intervals a cover of the line.
    fn keep_covering(
        &mut self,
        Covering { var, premises, neighbours }: &Covering,
    ) -> Result<(), Abort> {
        let mut factors = Vec::new();
        for premise in premises {
            debug_assert!(premise.root.is_none_or(|root| root.var == *var));
            factors.push(self.varying_factors(premise, *var)?);
        }
        let is_equation = |&i: &usize| {
            premises[i].relation == Relation::Eq
                && premises[i].root.is_none()
                && !factors[i].is_empty()
        };
        let equation =
            (0..premises.len()).filter(is_equation).min_by_key(|&i| premises[i].poly.degree(*var));
        self.note(|notes| notes.equation = equation);
        // Under an equation only its roots matter, and the others' signs there (McCallum, 1999).
        let mut pairs = match equation {
            Some(i) => (0..premises.len()).filter(|&j| j != i).map(|j| (i, j)).collect(),
            None => neighbours.clone(),
        };
        for (i, premise) in premises.iter().enumerate() {
            if equation.is_none_or(|equation| equation == i) || premise.root.is_some() {
                factors[i].iter().try_for_each(|&factor| self.delineate(factor, *var))?;
                pairs.extend((equation != Some(i)).then_some((i, i)));
            }
        }
        for (i, j) in pairs {
            // Where an end of one interval meets another interval, both ends must be continuous.
            debug_assert!(equation == Some(i) || factors[j].iter().all(|&q| self.is_delineated(q)));
            for &p in &factors[i] {
                factors[j].iter().try_for_each(|&q| self.keep_apart(p, q, *var))?;
            }
        }
        Ok(())
    }

    /// The factors of a premise that vary along the line. The signs of the others become
    /// conditions as they are, since nothing above them rests on connectedness.
    fn varying_factors(&mut self, premise: &Condition, var: Var) -> Limited<Vec<PolyId>> {
        let id = self.cache.store.intern(premise.poly.clone());
        self.note(|notes| notes.factored.push((Subject::Poly(id), id)));
        let factors = self.cache.factors(id, self.budget)?;
        for &factor in &factors {
            if self.roots(factor, var)?.is_none() {
                let coefficients = self.cache.store.get(factor).coefficients(var);
                coefficients.into_iter().try_for_each(|c| self.add_sign_of(c))?;
                return Ok(Vec::new());
            }
        }
        let (varying, constant): (Vec<_>, _) =
            factors.into_iter().partition(|&f| self.cache.store.degree(f, var) > 0);
        for factor in constant {
            self.add_sign_of(Poly::clone(self.cache.store.get(factor)))?;
        }
        Ok(varying)
    }
}
