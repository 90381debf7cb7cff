//! The last step of a cell: on the line over the sample each point makes some hypothesis false, and
//! that stays so over the whole cell.
//!
//! Only intervals that follow each other in the cover must keep their overlap (Ábrahám, Davenport,
//! England and Kremer, "Deciding the consistency of non-linear real arithmetic constraints with a
//! conflict driven search using cylindrical algebraic coverings", 2021).

use std::rc::Rc;

use super::Region;
use crate::checker::algebra::{Poly, Root, Sign, Signs, Stack, Var};
use crate::checker::fault::{Checked, invalid, require};
use crate::checker::logic::{Hypothesis, PolyId};
use crate::checker::rules::factors::{Factors, Subject};

/// A hypothesis about the last variable.
struct Premise {
    given: Hypothesis,
    /// The sign of the factors that do not vary along the line. It is the same over the whole cell.
    rest: Signs,
    /// Empty if the polynomial vanishes on the whole line.
    factors: Vec<Factor>,
}

struct Factor {
    poly: PolyId,
    power: u32,
    stack: Rc<Stack>,
    /// Which regions its roots are, in the line as the roots of all premises cut it.
    regions: Vec<usize>,
}

impl Premise {
    fn holds_in(&self, region: usize) -> bool {
        if let Some(root) = self.given.atom.root {
            let mut roots = Vec::from_iter(self.factors.iter().flat_map(|factor| &factor.regions));
            roots.sort_unstable();
            roots.dedup();
            return self.given.holds(roots.get(root.index).map(|root| region.cmp(root)));
        }
        let sign = self.factors.iter().fold(self.rest, |product, factor| {
            let own = factor.regions.binary_search(&region).map_or_else(|i| 2 * i, |i| 2 * i + 1);
            product.times(Signs::only(factor.stack.sign(own)).pow(factor.power))
        });
        !sign.and(Signs::such_that(|sign| self.given.holds(Some(sign)))).is_empty()
    }
}

/// A longest run of regions in which a premise is false.
struct Gap<'a> {
    premise: &'a Premise,
    first: usize,
    last: usize,
}

impl Region<'_> {
    pub(super) fn check_cover(&mut self, var: Var, equation: Option<PolyId>) -> Checked<()> {
        let mut premises = Vec::new();
        for &given in &self.cx.given.all {
            let is_about_var = given.atom.root.is_none_or(|root| root.var == var);
            if is_about_var && self.cx.logic[given.atom.poly].degree(var) > 0 {
                premises.push(self.premise(given, var)?);
            }
        }
        let regions = self.place_roots(&mut premises)?;
        let Some(equation) = equation else { return self.check_chain(&premises, regions, var) };
        let is_equation = |premise: &&Premise| {
            let Hypothesis { atom, truth } = premise.given;
            atom.poly == equation && atom.root.is_none() && atom.sign.is_eq() && truth
        };
        match premises.iter().find(is_equation) {
            Some(equation) if !equation.factors.is_empty() => {
                self.check_roots(equation, &premises, var)
            }
            _ => invalid("the equation is no hypothesis, or vanishes on the whole line"),
        }
    }

    /// The sign of a polynomial in the lower variables, if a hypothesis or the cell fixes it.
    fn fixed_sign(&self, poly: &Poly) -> Checked<Option<Sign>> {
        let sign = self.sample.sign(poly)?;
        let is_given = self.cx.given.signs_of(poly, self.cx.logic) == Signs::only(sign);
        Ok((is_given || self.stays_zero(poly).is_some()).then_some(sign))
    }

    fn premise(&mut self, given: Hypothesis, var: Var) -> Checked<Premise> {
        let Some(Factors::Product(powers)) = self.cx.claims.get(Subject::Poly(given.atom.poly))
        else {
            return invalid("a premise is claimed to be zero");
        };
        // Normalized polynomials have positive leading coefficients, so their ratio is positive.
        let mut premise = Premise { given, rest: Signs::only(Sign::Greater), factors: Vec::new() };
        let mut is_fixed = true;
        for (poly, power) in powers {
            let (stack, factor) = (self.stack(poly, var)?, &self.cx.logic[poly]);
            if stack.degree.is_none() {
                let signs = factor.coefficients(var).into_iter().map(|c| self.fixed_sign(&c));
                if !signs.collect::<Checked<Vec<_>>>()?.contains(&None) {
                    return Ok(Premise {
                        given,
                        rest: Signs::only(Sign::Equal),
                        factors: Vec::new(),
                    });
                }
                is_fixed = false;
            } else if factor.degree(var) == 0 {
                is_fixed &= self.fixed_sign(factor)?.is_some();
                premise.rest = premise.rest.times(Signs::only(stack.sign(0)).pow(power));
            } else {
                premise.factors.push(Factor { poly, power, stack, regions: Vec::new() });
            }
        }
        require(is_fixed, "a factor that is constant on the line may change over the cell")?;
        Ok(premise)
    }

    /// Puts all roots in order, and returns the number of regions.
    fn place_roots(&self, premises: &mut [Premise]) -> Checked<usize> {
        // Each distinct root, with the factors that have it.
        let (mut roots, mut owners) = (Vec::<Rc<Root>>::new(), Vec::<Vec<usize>>::new());
        let mut factors =
            Vec::from_iter(premises.iter_mut().flat_map(|premise| &mut premise.factors));
        for (place, factor) in factors.iter().enumerate() {
            for root in &factor.stack.roots {
                let region = self.sample.region(root, &roots)?;
                if region % 2 == 0 {
                    roots.insert(region / 2, root.clone());
                    owners.insert(region / 2, Vec::new());
                }
                owners[region / 2].push(place);
            }
        }
        for (index, owners) in owners.into_iter().enumerate() {
            owners.into_iter().for_each(|place| factors[place].regions.push(2 * index + 1));
        }
        Ok(2 * roots.len() + 1)
    }

    fn are_delineable(&self, premise: &Premise, var: Var) -> Checked<bool> {
        premise.factors.iter().try_fold(true, |all, f| Ok(all && self.is_delineable(f.poly, var)?))
    }

    /// For premises whose factors are delineable.
    fn keep_all_order(&mut self, a: &Premise, b: &Premise, var: Var) -> Checked<bool> {
        let mut pairs = a.factors.iter().flat_map(|f| b.factors.iter().map(|g| (f.poly, g.poly)));
        pairs.try_fold(true, |all, (p, q)| Ok(all && self.keep_order(p, q, var)?))
    }

    /// Whether the premise has the same regions, with the same truth, over the whole cell.
    fn is_steady(&mut self, premise: &Premise, var: Var) -> Checked<bool> {
        Ok(self.are_delineable(premise, var)? && self.keep_all_order(premise, premise, var)?)
    }

    /// Each root of the equation makes a premise false, and goes on doing so.
    fn check_roots(&mut self, equation: &Premise, premises: &[Premise], var: Var) -> Checked<()> {
        require(self.are_delineable(equation, var)?, "the equation is not shown to be delineable")?;
        for factor in &equation.factors {
            for &region in &factor.regions {
                let mut is_excluded = false;
                for premise in premises.iter().filter(|premise| !premise.holds_in(region)) {
                    let mut stays =
                        premise.given.atom.root.is_none() || self.is_steady(premise, var)?;
                    for other in &premise.factors {
                        stays &= self.keeps_sign_on(factor.poly, other.poly, var)?;
                    }
                    is_excluded |= stays;
                }
                require(is_excluded, "a root of the equation is not excluded over the whole cell")?;
            }
        }
        Ok(())
    }

    /// Gaps reach from one end of the line to the other, each keeping its overlap with the next.
    fn check_chain(&mut self, premises: &[Premise], regions: usize, var: Var) -> Checked<()> {
        let mut gaps = Vec::<Gap>::new();
        for premise in premises {
            require(self.is_steady(premise, var)?, "a premise is not shown to be delineable")?;
            self.cx.meter.spend(100 * regions)?;
            for region in (0..regions).filter(|&region| !premise.holds_in(region)) {
                match gaps.last_mut() {
                    Some(gap) if std::ptr::eq(gap.premise, premise) && gap.last + 1 == region => {
                        gap.last = region
                    }
                    _ => gaps.push(Gap { premise, first: region, last: region }),
                }
            }
        }
        gaps.sort_by_key(|gap| gap.last);
        let mut reached = Vec::<Gap>::new();
        for gap in gaps {
            let mut is_reached = gap.first == 0;
            for before in reached.iter().rev().take_while(|before| gap.first <= before.last + 1) {
                is_reached = is_reached || self.keep_all_order(before.premise, gap.premise, var)?;
            }
            reached.extend(is_reached.then_some(gap));
        }
        let is_covered = reached.last().is_some_and(|gap| gap.last + 1 == regions);
        require(is_covered, "the premises do not cover the line over the whole cell")
    }
}
