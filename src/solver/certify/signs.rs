//! The signs that polynomials can have under some units, and what identities add to that.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Limited};
use crate::number::{Decided, Integer, Relation, Sign};
use crate::poly::Poly;
use crate::proof::{Product, Proof, StepId, Why, bounds_of};
use crate::real::Constraint;
use crate::real::contract::Ranges;
use crate::sort::StableSort;

/// The work allowed for factoring what no unit speaks of.
const FACTOR_TICKS: u64 = 20_000_000;

/// A set of signs.
type Signs = Decided<Relation>;

fn allows(signs: Signs, sign: Sign) -> bool {
    match signs {
        Decided::Always => true,
        Decided::Never => false,
        Decided::When(relation) => relation.holds(sign),
    }
}

fn only(sign: Sign) -> Signs {
    Decided::When(Relation::of_sign(sign))
}

/// The signs that some pair from two sets can give.
fn image(a: Signs, b: Signs, can_give: impl Fn(Sign, Sign, Sign) -> bool) -> Signs {
    let each = |signs| Sign::ALL.into_iter().filter(move |&sign| allows(signs, sign));
    Relation::allowing(|z| each(a).any(|x| each(b).any(|y| can_give(x, y, z))))
}

pub fn product(coefficient: impl Into<Integer>, powers: &[(&Poly, u32)]) -> Product {
    let powers = powers.iter().map(|&(poly, power)| (Arc::new(poly.clone()), power));
    Product { coefficient: coefficient.into(), powers: powers.collect() }
}

/// Each lemma that it logs is a unit once the units and the earlier lemmas are, and the last is false.
pub struct Knowledge<'a> {
    proof: &'a Proof,
    budget: &'a Budget,
    /// The normalized polynomials, oldest first, and the units about each.
    polys: Vec<Arc<Poly>>,
    units: FxHashMap<Arc<Poly>, Vec<Constraint>>,
    lemmas: Vec<StepId>,
}

impl<'a> Knowledge<'a> {
    pub fn new(proof: &'a Proof, units: &[Constraint], budget: &'a Budget) -> Self {
        let (polys, lemmas) = Default::default();
        let mut knowledge = Knowledge { proof, budget, polys, units: FxHashMap::default(), lemmas };
        units.iter().for_each(|unit| knowledge.assume(unit.clone()));
        knowledge
    }

    pub fn polys(&self) -> Vec<Arc<Poly>> {
        self.polys.clone()
    }

    pub fn assume(&mut self, unit: Constraint) {
        let units = self.units.entry(unit.poly.clone()).or_default();
        self.polys.extend(units.is_empty().then(|| unit.poly.clone()));
        units.push(unit);
    }

    /// Logs the empty clause, once a refutation has returned true.
    pub fn conclude(self) {
        self.proof.resolve([], self.lemmas.into_iter().map(Some));
    }

    fn about(&self, poly: &Poly) -> &[Constraint] {
        let units = self.units.get(poly).or_else(|| self.units.get(&poly.clone().normalized()));
        units.map_or(&[], Vec::as_slice)
    }

    pub fn signs(&self, poly: &Poly) -> Signs {
        if poly.is_constant() {
            return only(poly.leading_sign());
        }
        let units = self.about(poly);
        Relation::allowing(|sign| {
            units.iter().all(|u| u.relation.holds(sign * poly.leading_sign()))
        })
    }

    fn signs_of_product(&self, Product { coefficient, powers }: &Product) -> Signs {
        powers.iter().fold(only(coefficient.sign()), |all, (poly, power)| {
            image(all, self.signs(poly), |x, y, z| x * y.pow(*power) == z)
        })
    }

    /// For a sum that is the zero polynomial: whether the signs forbid that. It is logged if so.
    pub fn refutes(&mut self, sum: Vec<Product>) -> bool {
        let signs = sum.iter().fold(only(Sign::Zero), |all, product| {
            let can_give = |x: Sign, y: Sign, z| {
                x * y == Sign::Negative || z == if x.is_zero() { y } else { x }
            };
            image(all, self.signs_of_product(product), can_give)
        });
        if allows(signs, Sign::Zero) {
            return false;
        }
        let factors = sum.iter().flat_map(|product| &product.powers);
        let used = factors.flat_map(|power| self.about(&power.0));
        let clause = Vec::from_iter(used.map(|unit| !self.proof.constraint(unit)));
        self.lemmas.push(self.proof.state(clause, Why::Identity(sum)));
        true
    }

    /// Whether `refute` succeeds under one more unit. Its negation is then known. What `refute`
    /// learns on the way must not rest on that unit.
    pub fn rules_out(
        &mut self,
        unit: &Constraint,
        refute: impl FnOnce(&mut Self) -> Limited<bool>,
    ) -> Limited<bool> {
        self.assume(unit.clone());
        let is_refuted = refute(self)?;
        let units = self.units.get_mut(&unit.poly).expect("just assumed");
        units.remove(units.iter().rposition(|known| known == unit).expect("just assumed"));
        if is_refuted {
            units.push(unit.negated());
        } else if units.is_empty() {
            self.polys.retain(|poly| *poly != unit.poly);
        }
        Ok(is_refuted)
    }

    /// Whether the units leave this polynomial no sign at all.
    pub fn refutes_alone(&mut self, poly: &Poly) -> bool {
        self.signs(poly) == Decided::Never
            && self.refutes(vec![product(1, &[(poly, 1)]), product(-1, &[(poly, 1)])])
    }

    /// Learns what the signs of its factors say of a polynomial.
    pub fn learn(&mut self, poly: &Poly) -> Limited<()> {
        if poly.is_constant() {
            return Ok(());
        }
        let factors = self.factors(poly)?;
        if let Decided::When(relation) = self.signs_of_product(&factors)
            && image(self.signs(poly), Decided::When(relation), |x, y, z| x == y && y == z)
                != self.signs(poly)
        {
            let denied =
                Constraint::new(poly.clone(), relation.negated()).expect("it is not constant");
            self.rules_out(&denied, |this| {
                Ok(this.refutes(vec![factors, product(-1, &[(poly, 1)])]))
            })?;
        }
        Ok(())
    }

    /// A product that is `poly`, of other known polynomials as far as that goes.
    fn factors(&mut self, poly: &Poly) -> Limited<Product> {
        let (own, degree) = (poly.clone().normalized(), poly.total_degree());
        let mut divisors = self.polys();
        divisors.retain(|divisor| **divisor != own && divisor.total_degree() < degree);
        divisors.stable_sort_by_key(|divisor| std::cmp::Reverse(divisor.total_degree()));
        let (mut rest, mut powers) = (poly.clone(), vec![0; divisors.len()]);
        // Each is taken once before any is taken twice, so that `x²y` is found to be `x·xy`.
        for most in [1, u32::MAX] {
            for (divisor, power) in divisors.iter().zip(&mut powers) {
                while *power < most
                    && let Some(quotient) = rest.exact_div(divisor, self.budget)?
                {
                    (rest, *power) = (quotient, *power + 1);
                }
            }
        }
        let mut powers =
            Vec::from_iter(divisors.into_iter().zip(powers).filter(|power| power.1 > 0));
        let is_zero = powers.iter().any(|power| self.signs(&power.0) == only(Sign::Zero));
        if !is_zero
            && let Some(found) = self.budget.attempt(FACTOR_TICKS, || rest.factor(self.budget))?
        {
            powers
                .extend(found.factors.into_iter().map(|(factor, power)| (Arc::new(factor), power)));
            rest = Poly::constant(rest.integer_content() * Integer::from(found.sign as i32));
            for (factor, _) in &powers {
                self.learn_if_nonzero(factor)?;
            }
        }
        powers.extend((!rest.is_constant()).then(|| (Arc::new(rest.clone()), 1)));
        Ok(Product {
            coefficient: if rest.is_constant() { rest.constant_term() } else { Integer::ONE },
            powers,
        })
    }

    /// A factor is not zero if the bounds say so, or if a multiple of it is not.
    fn learn_if_nonzero(&mut self, factor: &Poly) -> Limited<()> {
        if !allows(self.signs(factor), Sign::Zero)
            && self.signs(factor) != Decided::When(Relation::Ne)
        {
            return Ok(());
        }
        let units = self.units.values().flatten();
        if let Some(ranges) = Ranges::stated(units.cloned())
            && let Some(sign) = ranges.strict_sign(factor, self.budget)?
        {
            let unit = Constraint::new(factor.clone(), Relation::of_sign(sign))
                .expect("it is not constant");
            // An end of the box may come from an equation, so the lemma has the units themselves.
            let ends = bounds_of(factor, &ranges);
            let bounds = ends.iter().flat_map(|end| self.about(&end.poly));
            let clause = bounds
                .map(|bound| !self.proof.constraint(bound))
                .chain([self.proof.constraint(&unit)]);
            self.lemmas.push(self.proof.state(Vec::from_iter(clause), Why::Box));
            self.assume(unit);
        }
        for multiple in self.polys() {
            if allows(self.signs(factor), Sign::Zero)
                && !allows(self.signs(&multiple), Sign::Zero)
                && let Some(rest) = multiple.exact_div(factor, self.budget)?
            {
                let zero =
                    Constraint::new(factor.clone(), Relation::Eq).expect("it is not constant");
                let sum =
                    vec![product(1, &[(factor, 1), (&rest, 1)]), product(-1, &[(&multiple, 1)])];
                self.rules_out(&zero, |this| Ok(this.refutes(sum)))?;
            }
        }
        Ok(())
    }
}
