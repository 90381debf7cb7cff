//! The choices behind a cell, for a certificate. A checker works out the obligations by itself.

use std::sync::Arc;

use super::{Builder, Condition};
use crate::budget::Limited;
use crate::poly::{Poly, PolyId, Var};
use crate::real::Algebraic;
use crate::real::projection::{Invariant, Subject};
use crate::sort::StableSort;

pub struct Record {
    /// What the operator asks of discriminants and resultants.
    pub invariant: Invariant,
    pub claims: Vec<Claim>,
    /// From the bottom up.
    pub levels: Vec<Level>,
    /// The variable that has no value left, unless the cell is an implicant.
    pub var: Option<Var>,
    pub equation: Option<Arc<Poly>>,
}

/// The factors of a polynomial, or `None` if it is zero.
pub struct Claim {
    pub subject: Subject<Arc<Poly>>,
    pub factors: Option<Vec<(Arc<Poly>, u32)>>,
}

pub struct Level {
    pub var: Var,
    pub value: Algebraic,
    pub shape: Shape<Arc<Poly>>,
    /// The factors that keep their signs by this level.
    pub kept: Vec<Arc<Poly>>,
}

/// The polynomials whose roots bound a level.
#[derive(Clone, Copy)]
pub enum Shape<P> {
    Section(P),
    Sector { lower: Option<P>, upper: Option<P> },
}

impl Record {
    /// For premises that have no other variable.
    pub fn on_a_line(var: Var) -> Record {
        Record {
            invariant: Invariant::Order,
            claims: Vec::new(),
            levels: Vec::new(),
            var: Some(var),
            equation: None,
        }
    }
}

/// What a construction jots down on its way.
#[derive(Default)]
pub(super) struct Notes {
    /// The polynomials that it has factored, each with where it comes from.
    pub factored: Vec<(Subject<PolyId>, PolyId)>,
    pub shapes: Vec<(Var, Shape<PolyId>)>,
    pub kept: Vec<(Var, PolyId)>,
    /// Its place among the premises.
    pub equation: Option<usize>,
}

impl Builder<'_> {
    pub(super) fn note(&mut self, jot: impl FnOnce(&mut Notes)) {
        self.notes.as_mut().map_or((), jot)
    }

    /// It has a level for each variable of the premises but the `last`.
    pub(super) fn record(
        &mut self,
        premises: &[Condition],
        last: Option<Var>,
    ) -> Limited<Option<Box<Record>>> {
        let Some(notes) = self.notes.take() else { return Ok(None) };
        let mut claims = Vec::new();
        for (subject, whole) in notes.factored {
            let powers = self.cache.powers(whole, self.budget)?.into_iter();
            let poly = |id| self.cache.store.get(id).clone();
            let factors =
                (!poly(whole).is_zero()).then(|| powers.map(|(f, n)| (poly(f), n)).collect());
            claims.push(Claim { subject: subject.map(poly), factors });
        }
        let mut vars = Vec::from_iter(premises.iter().flat_map(|p| p.poly.variables()));
        vars.retain(|&var| Some(var) != last);
        vars.stable_sort_by_key(|&var| ((self.options.rank)(var), var));
        vars.dedup();
        let poly = |id| self.cache.store.get(id).clone();
        let level = |var| Level {
            var,
            value: self.options.sample.value(var).clone(),
            shape: match notes.shapes.iter().find(|entry| entry.0 == var).map(|entry| entry.1) {
                Some(Shape::Section(root)) => Shape::Section(poly(root)),
                Some(Shape::Sector { lower, upper }) => {
                    Shape::Sector { lower: lower.map(poly), upper: upper.map(poly) }
                }
                None => Shape::Sector { lower: None, upper: None },
            },
            kept: notes
                .kept
                .iter()
                .filter(|entry| entry.0 == var)
                .map(|entry| poly(entry.1))
                .collect(),
        };
        Ok(Some(Box::new(Record {
            invariant: Invariant::of_resultants(self.options.projection),
            claims,
            levels: vars.into_iter().map(level).collect(),
            var: last,
            equation: notes.equation.map(|at| premises[at].poly.clone()),
        })))
    }
}
