//! Lemmas about products. Each says that the sign of `a·b` follows from the signs of `a` and `b`.
//!
//! With `a = f` and `b = g` that is a sign or zero lemma for the monomial `f·g`. With `b = g ± h`
//! it compares the magnitudes of `f·g` and `f·h`. With `a = f − f₀` and `b = g − g₀` it is the
//! tangent plane at `(f₀, g₀)`.

use std::collections::BTreeMap;

use crate::budget::{Budget, Limited};
use crate::number::{Decided, Integer, Rational, Relation, Sign};
use crate::poly::{Monomial, Poly};
use crate::real::{Constraint, Integers};
use crate::theory::simplex::Relaxation;

/// The most partners with which a product's magnitude is compared.
const PARTNERS: usize = 4;
/// Tangent points with more bits than this would only slow the simplex down.
const MAX_POINT_BITS: usize = 60;

struct Refiner<'a> {
    relaxation: &'a Relaxation,
    budget: &'a Budget,
    lemmas: Vec<Vec<Constraint>>,
}

/// Lemmas that the relaxation violates, all of the simplest kind that has any.
pub fn violated(
    products: &[Monomial],
    relaxation: &Relaxation,
    integers: &Integers,
    budget: &Budget,
) -> Limited<Vec<Vec<Constraint>>> {
    let mut refiner = Refiner { relaxation, budget, lemmas: Vec::new() };
    let factors: Vec<_> = products.iter().map(halves).collect();
    for [f, g] in &factors {
        refiner.try_product(f, g)?;
    }
    if refiner.lemmas.is_empty() {
        let mut partners: BTreeMap<&Poly, Vec<&Poly>> = BTreeMap::new();
        for (f, g) in factors.iter().flat_map(|[f, g]| [(f, g), (g, f)]) {
            let earlier = partners.entry(f).or_default();
            for &h in earlier.iter().rev().take(PARTNERS) {
                _ = refiner.try_product(f, &(g - h))? || refiner.try_product(f, &(g + h))?;
                if integers.make_whole(g) && integers.make_whole(h) {
                    refiner.multiple(f, &(g - h))?;
                }
            }
            earlier.push(g);
        }
        for [f, g] in &factors {
            refiner.tangent(f, g)?;
            for (f, g) in [(f, g), (g, f)].into_iter().filter(|pair| integers.make_whole(pair.1)) {
                refiner.multiple(f, g)?;
            }
        }
    }
    Ok(refiner.lemmas)
}

/// A square is split evenly, and anything else into its highest variable and the rest.
fn halves(product: &Monomial) -> [Poly; 2] {
    let powers = product.powers();
    let first = match powers.iter().all(|power| power.1.is_multiple_of(2)) {
        true => {
            Monomial::from_descending(powers.iter().map(|&(var, exponent)| (var, exponent / 2)))
        }
        false => Monomial::power(powers[0].0, 1),
    };
    [product.exact_div(&first).expect("a divisor"), first]
        .map(|monomial| Poly::term(monomial, Integer::ONE))
}

impl Refiner<'_> {
    /// A monomial that the relaxation has not met is at 0 there.
    fn value(&self, poly: &Poly) -> Rational {
        let value = |monomial: &Monomial| {
            if monomial.is_one() {
                Rational::ONE
            } else {
                self.relaxation.get(monomial).cloned().unwrap_or_default()
            }
        };
        poly.terms().iter().fold(Rational::ZERO, |sum, (monomial, c)| {
            sum + value(monomial) * Rational::from(c.clone())
        })
    }

    /// Adds the lemmas for `a·b` if its sign is wrong, and returns whether it is.
    fn try_product(&mut self, a: &Poly, b: &Poly) -> Limited<bool> {
        self.budget.spend(100)?;
        let product = a.mul(b, self.budget)?;
        let (s, t, found) =
            (self.value(a).sign(), self.value(b).sign(), self.value(&product).sign());
        if s * t == found {
            return Ok(false);
        }
        let mut lemma = |cases: &[(&Poly, Relation)], conclusion: Relation| {
            let denied = cases
                .iter()
                .map(|&(poly, relation)| Constraint::new(poly.clone(), relation.negated()));
            let concluded = Constraint::new(product.clone(), conclusion);
            self.lemmas.extend(Decided::disjunction(denied.chain([concluded])));
        };
        let weak = |sign: Sign| Relation::of_sign(-sign).negated();
        if a == b && found == Sign::Negative {
            lemma(&[], Relation::Ge);
        } else if found.is_zero() {
            lemma(
                &[(a, Relation::of_sign(s)), (b, Relation::of_sign(t))],
                Relation::of_sign(s * t),
            );
        } else {
            // Both closed quadrants in which the sign that was found is impossible.
            for side in [Sign::Negative, Sign::Positive] {
                lemma(&[(a, weak(side)), (b, weak(-(side * found)))], weak(-found));
            }
        }
        Ok(true)
    }

    /// Compares `f·g` with a multiple of `f`. A whole `g` that is not 0 is at least 1 away from it, so
    /// the first multiple says most.
    fn multiple(&mut self, f: &Poly, g: &Poly) -> Limited<()> {
        let value = self.value(g).floor();
        for factor in [Integer::from(value.sign() as i32), value] {
            if self.try_product(f, &(g - &Poly::constant(factor)))? {
                break;
            }
        }
        Ok(())
    }

    /// Prefers a point with small denominators that still cuts the relaxation off.
    fn tangent(&mut self, f: &Poly, g: &Poly) -> Limited<()> {
        let values = [f, g].map(|factor| self.value(factor));
        let offset = |factor: &Poly, at: &Rational| {
            factor.scale(at.denominator()) - Poly::constant(at.numerator().clone())
        };
        for grid in [Some(1), Some(4), Some(64), None] {
            let round = |value: &Rational| {
                grid.map_or(value.clone(), |n| {
                    Rational::new((value * Rational::from(n) + Rational::new(1, 2)).floor(), n)
                })
            };
            let [a, b] = values.each_ref().map(round);
            if a.bits().max(b.bits()) > MAX_POINT_BITS
                || self.try_product(&offset(f, &a), &offset(g, &b))?
            {
                break;
            }
        }
        Ok(())
    }
}
