//! The hypotheses bound some variables, the axes. Each other variable is a function of those, by
//! its definition or by an equation among the hypotheses. The hypotheses cannot all hold if one
//! allows its polynomial no sign that its Taylor model has.

use std::collections::BTreeSet;

use dashu_int::IBig;
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::model::{Model, Space};
use crate::checker::algebra::{Poly, Sign, Signs, Var};
use crate::checker::fault::{Checked, Fault, Meter, invalid, require};
use crate::checker::logic::Hypotheses;
use crate::checker::rules::boxes::as_bound;
use crate::checker::rules::definition::{Definitions, Real, Term};

/// Pairs of what is added to the stated order, and the precision. Each is tried if the last fails.
const ATTEMPTS: [(usize, usize); 3] = [(0, 48), (0, 192), (1, 1200)];

pub struct Claim<'a> {
    pub refuted: &'a Poly,
    pub order: usize,
    pub axes: Vec<Var>,
    /// Variables with the equations that give them, each from the axes and the earlier ones.
    pub solved: Vec<(Var, &'a Poly)>,
}

pub fn check(
    claim: &Claim,
    given: &Hypotheses,
    definitions: &Definitions,
    meter: &Meter,
) -> Checked<()> {
    let mut outcome = Ok(());
    for (extra, bits) in ATTEMPTS {
        let space = Space::new(claim.axes.len(), claim.order.saturating_add(extra), bits, meter)?;
        outcome = Models { space, definitions, known: FxHashMap::default() }.refute(claim, given);
        if !matches!(outcome, Err(Fault::Invalid(_))) {
            break;
        }
    }
    outcome
}

struct Models<'a> {
    space: Space<'a>,
    definitions: &'a Definitions,
    /// By a product of powers, of which a variable is the shortest.
    known: FxHashMap<Vec<Var>, Model>,
}

impl Models<'_> {
    fn refute(mut self, claim: &Claim, given: &Hypotheses) -> Checked<()> {
        let logic = &self.definitions.logic;
        let bounds =
            given.signs.iter().filter_map(|(&id, &signs)| Some((as_bound(&logic[id])?, signs)));
        let bounds = Vec::from_iter(bounds);
        for (axis, &var) in claim.axes.iter().enumerate() {
            let ends = |excluded: Sign| {
                let own = bounds.iter().filter(move |b| b.0.0 == var && !b.1.allows(excluded));
                own.map(|((_, end), _)| end)
            };
            let (Some(low), Some(high)) = (ends(Sign::Less).max(), ends(Sign::Greater).min())
            else {
                return invalid("an axis is not bounded");
            };
            self.known.insert(vec![var], self.space.coordinate(axis, low, high));
        }
        for &(var, equation) in &claim.solved {
            let is_equation = given.signs_of(equation, logic) == Signs::only(Sign::Equal);
            require(is_equation, "no hypothesis is this equation")?;
            let parts = equation.coefficients(var);
            let Some(slope) = parts.get(1).and_then(Poly::as_constant).filter(|_| parts.len() == 2)
            else {
                return invalid("the equation does not give the variable");
            };
            let rest = self.enclose(&parts[0])?;
            let value =
                self.space.scaled(&rest, &RBig::from_parts_signed(IBig::NEG_ONE, slope.clone()));
            self.known.entry(vec![var]).or_insert(value);
        }
        let found = self.enclose(claim.refuted)?;
        let possible = self.space.signs(&found).and(given.signs_of(claim.refuted, logic));
        require(possible.is_empty(), "the Taylor model does not refute the hypothesis")
    }

    /// With the definitions that it rests on. A variable is younger than those of its definition.
    fn enclose(&mut self, poly: &Poly) -> Checked<Model> {
        let (mut needed, mut pending) =
            (BTreeSet::new(), Vec::from_iter(poly.degrees().into_keys()));
        while let Some(var) = pending.pop() {
            if !self.known.contains_key(&[var][..]) && needed.insert(var) {
                let arguments = match self.definitions.meaning(var) {
                    Some(Real::Name(a) | Real::Radical(_, a) | Real::Elementary(_, a)) => vec![a],
                    Some(Real::Quotient(a, b)) => vec![a, b],
                    _ => vec![],
                };
                pending.extend(arguments.iter().flat_map(|a| a.poly().degrees().into_keys()));
            }
        }
        for var in needed {
            let model = match self.definitions.meaning(var) {
                Some(Real::Name(a)) => self.term(a)?,
                Some(Real::Pi) => self.space.pi()?,
                Some(&Real::Radical(degree, ref a)) => {
                    self.term(a).and_then(|a| self.space.root(degree, &a))?
                }
                Some(&Real::Elementary(kind, ref a)) => {
                    self.term(a).and_then(|a| self.space.apply(kind, &a))?
                }
                Some(Real::Quotient(a, b)) => {
                    let (a, b) = (self.term(a)?, self.term(b)?);
                    self.space.quotient(&a, &b)?
                }
                _ => return invalid("a variable is no function of the axes"),
            };
            self.known.insert(vec![var], model);
        }
        self.polynomial(poly)
    }

    fn term(&mut self, term: &Term) -> Checked<Model> {
        let multiple = self.polynomial(term.poly())?;
        Ok(self
            .space
            .scaled(&multiple, &RBig::from_parts_signed(IBig::ONE, term.denominator().clone())))
    }

    /// Each monomial is multiplied out from the left, and each partial product is kept.
    fn polynomial(&mut self, poly: &Poly) -> Checked<Model> {
        let mut sum = self.space.constant(&RBig::ZERO);
        self.known.entry(Vec::new()).or_insert_with(|| self.space.constant(&RBig::ONE));
        for (monomial, coefficient) in poly.terms() {
            let factors = monomial.powers().flat_map(|(var, count)| vec![var; count as usize]);
            let factors = Vec::from_iter(factors);
            within_degree(factors.len())?;
            for length in 2..=factors.len() {
                if !self.known.contains_key(&factors[..length]) {
                    let (start, last) = factors[..length].split_at(length - 1);
                    let product = self.space.product(&self.known[last], &self.known[start])?;
                    self.known.insert(factors[..length].to_vec(), product);
                }
            }
            sum = self.space.plus(sum, coefficient, &self.known[&factors]);
        }
        Ok(sum)
    }
}

fn within_degree(degree: usize) -> Checked<()> {
    crate::checker::fault::within_limit(
        degree <= 1_000,
        "the degree is too high for a Taylor model",
    )
}
