//! One level of a cell: the hypotheses keep the variable within its bounds, and within those bounds
//! the level's polynomials are invariant.

use std::rc::Rc;

use super::{Invariant, Level, Region, Shape, Theorems};
use crate::checker::algebra::{Poly, Root, Sign, Signs, Stack, Var};
use crate::checker::fault::{Checked, require};
use crate::checker::logic::PolyId;

/// A polynomial on the sample's line.
struct Curve {
    poly: PolyId,
    stack: Rc<Stack>,
    /// The region of the stack that the sample lies in.
    region: usize,
}

impl Curve {
    fn is_on_root(&self) -> bool {
        self.region % 2 == 1
    }

    /// The index of the root that the sample is on, or of the nearest one on a side of it.
    fn root(&self, side: Sign) -> Option<usize> {
        let region = self.region.checked_add_signed(side as isize)?;
        Some(region / 2).filter(|&index| region % 2 == 1 && index < self.stack.roots.len())
    }
}

/// A root that bounds the cell on one side, or with `Sign::Equal` is the cell.
struct Bound {
    poly: PolyId,
    side: Sign,
    root: Rc<Root>,
}

impl Region<'_> {
    pub(super) fn add_level(&mut self, level: &Level, is_confined: bool) -> Checked<()> {
        let (var, value) = (level.var, self.extend_sample(level.var, &level.value)?);
        let sides = match level.shape {
            Shape::Section(poly) => vec![(Some(poly), Sign::Equal)],
            Shape::Sector { lower, upper } => vec![(lower, Sign::Less), (upper, Sign::Greater)],
        };
        let mut bounds = Vec::new();
        for (poly, side) in sides.into_iter().filter_map(|(poly, side)| Some((poly?, side))) {
            let curve = self.curve(poly, var, &value)?;
            bounds.push(self.bound(&curve, var, side, is_confined)?);
        }
        if let [lower, upper] = &bounds[..] {
            require(self.keep_order(lower.poly, upper.poly, var)?, "the bounds may cross")?;
        }
        let mut nullified = Vec::new();
        for (&poly, number) in level.kept.iter().zip(1..) {
            let curve = self.curve(poly, var, &value)?;
            nullified.extend(curve.stack.degree.is_none().then_some(poly));
            let invariant = match (curve.stack.degree, level.shape) {
                (None, _) => self.on_cylinder(poly, var),
                (_, Shape::Section(section)) => self.on_section(&curve, section, var),
                (_, Shape::Sector { .. }) => self.on_sector(&curve, &bounds, var),
            };
            let invariant =
                invariant.map_err(|fault| fault.at(format_args!("polynomial {number}")))?;
            self.invariants.insert(poly, invariant);
        }
        for poly in nullified {
            if self.theorems == Theorems::McCallum && self.keeps_order_by_derivatives(poly)? {
                self.invariants.insert(poly, Invariant::ZeroOfOneOrder);
            }
        }
        Ok(())
    }

    fn curve(&mut self, poly: PolyId, var: Var, value: &Root) -> Checked<Curve> {
        require(self.cx.logic[poly].degree(var) > 0, "a polynomial lacks the level's variable")?;
        let stack = self.stack(poly, var)?;
        Ok(Curve { poly, region: self.sample.region(value, &stack.roots)?, stack })
    }

    /// For two delineable polynomials: whether their roots keep their order.
    pub(super) fn keep_order(&mut self, p: PolyId, q: PolyId, var: Var) -> Checked<bool> {
        Ok(self.keeps_sign_on(p, q, var)? || self.keeps_sign_on(q, p, var)?)
    }

    /// Sees that the root exists over the whole cell, and that the hypotheses are false in every
    /// region on the wrong side of it.
    fn bound(&mut self, curve: &Curve, var: Var, side: Sign, is_confined: bool) -> Checked<Bound> {
        let (poly, index) = (curve.poly, curve.root(side));
        require(index.is_some(), "the sample does not lie so by a root of its bound")?;
        require(self.is_delineable(poly, var)?, "a bound is not shown to be delineable")?;
        let (index, stack, count) = (index.unwrap_or(0), &curve.stack, curve.stack.roots.len());
        let bound = Bound { poly, side, root: stack.roots[index].clone() };
        if !is_confined {
            return Ok(bound);
        }
        // The degree stays the same, so the terms above it are zero throughout the cell.
        let degree = stack.degree.unwrap_or(0);
        let reductum =
            Poly::from_coefficients(var, &self.cx.logic[poly].coefficients(var)[..=degree])?;
        let [signs, slopes] = [&reductum, &reductum.derivative(var)]
            .map(|poly| self.cx.given.signs_of(poly, self.cx.logic));
        for region in (0..=2 * count).filter(|&region| (2 * index + 1).cmp(&region) != side) {
            // A parabola turns halfway between its roots, or at its double root.
            let slope = match (degree, count, region) {
                (2, 1, _) | (2, 2, 0 | 1 | 3 | 4) => {
                    Signs::only(region.cmp(&count)).times(Signs::only(stack.sign(2 * count)))
                }
                _ => Signs::ALL,
            };
            let by_a_root = self.cx.given.all.iter().any(|given| {
                given
                    .atom
                    .root
                    .filter(|root| given.atom.poly == poly && root.var == var)
                    .is_some_and(|root| {
                        !given
                            .holds((root.index < count).then(|| region.cmp(&(2 * root.index + 1))))
                    })
            });
            require(
                by_a_root || !signs.allows(stack.sign(region)) || slopes.and(slope).is_empty(),
                "the hypotheses allow the variable to leave the cell",
            )?;
        }
        Ok(bound)
    }

    /// For a polynomial that vanishes on the sample's whole line.
    fn on_cylinder(&self, poly: PolyId, var: Var) -> Checked<Invariant> {
        let coefficients = self.cx.logic[poly].coefficients(var);
        let stays_zero = coefficients.iter().all(|c| self.stays_zero(c) == Some(true));
        require(stays_zero, "it vanishes on the line, but its coefficients need not stay zero")?;
        Ok(Invariant::Zero)
    }

    /// A connected section on which a delineable polynomial is zero lies on one of its roots.
    fn on_section(&mut self, curve: &Curve, section: PolyId, var: Var) -> Checked<Invariant> {
        require(
            self.keeps_sign_on(section, curve.poly, var)?,
            "it may change its sign on the section",
        )?;
        Ok(if !curve.is_on_root() {
            Invariant::Nonzero
        } else if self.theorems == Theorems::McCallum && self.is_delineable(curve.poly, var)? {
            Invariant::ZeroOfOneOrder
        } else {
            Invariant::Zero
        })
    }

    /// No root is in the sector over the sample, and none can appear or cross a bound.
    fn on_sector(&mut self, curve: &Curve, bounds: &[Bound], var: Var) -> Checked<Invariant> {
        require(!curve.is_on_root(), "it is zero at the sample, which is in a sector")?;
        require(self.is_delineable(curve.poly, var)?, "it is not shown to be delineable")?;
        for side in [Sign::Less, Sign::Greater] {
            let Some(nearest) = curve.root(side) else { continue };
            let mut is_outside = false;
            if let Some(bound) = bounds.iter().find(|bound| bound.side == side) {
                let order = self.sample.compare(&curve.stack.roots[nearest], &bound.root)?;
                is_outside = order != side.reverse();
                require(self.keep_order(bound.poly, curve.poly, var)?, "it may cross a bound")?;
            }
            require(is_outside, "it has a root inside the sector")?;
        }
        Ok(Invariant::Nonzero)
    }
}
