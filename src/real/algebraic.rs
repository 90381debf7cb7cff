//! Real algebraic numbers.
//!
//! A root starts with any squarefree polynomial, since most roots are only ever compared. It gets
//! its minimal polynomial when it is asked for one, and may then turn out to be rational. Clones
//! share what refinement and factoring have found. A coordinate of a solution of a system is an
//! [`Element`] of the field of one root, and becomes a root of its own only when it must.

use std::cmp::Ordering;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::element::Element;
use super::real_roots;
use super::refine::Isolation;
use crate::budget::{Budget, Limited};
use crate::number::{FloatInterval, Interval, Rational, Sign};
use crate::poly::UPoly;

#[derive(Clone)]
pub struct Algebraic(Repr);

#[derive(Clone)]
enum Repr {
    Rational(Rational),
    Root(Arc<Mutex<Isolation>>),
    Element(Arc<Element>),
}

fn lock(root: &Mutex<Isolation>) -> MutexGuard<'_, Isolation> {
    root.lock().unwrap_or_else(PoisonError::into_inner)
}

fn changes_sign(poly: &UPoly, interval: &Interval) -> bool {
    poly.value_at_dyadic(&interval.low).sign() != poly.value_at_dyadic(&interval.high).sign()
}

impl Algebraic {
    pub const ZERO: Algebraic = Algebraic(Repr::Rational(Rational::ZERO));

    pub(super) fn isolated(poly: Arc<UPoly>, interval: Interval, minimal: bool) -> Algebraic {
        Algebraic(Repr::Root(Arc::new(Mutex::new(Isolation::new(poly, interval, minimal)))))
    }

    pub(super) fn of_element(element: Element) -> Algebraic {
        Algebraic(Repr::Element(Arc::new(element)))
    }

    pub(super) fn as_element(&self) -> Option<&Element> {
        match &self.0 {
            Repr::Element(element) => Some(element),
            Repr::Rational(_) | Repr::Root(_) => None,
        }
    }

    /// The value, if it is known to be rational. After [`Self::simplified`], `None` means irrational.
    #[inline]
    pub fn as_rational(&self) -> Option<&Rational> {
        match &self.0 {
            Repr::Rational(value) => Some(value),
            Repr::Root(_) | Repr::Element(_) => None,
        }
    }

    /// The same number, as a rational if it is one, and otherwise with its minimal polynomial.
    pub fn simplified(&self, budget: &Budget) -> Limited<Algebraic> {
        if matches!(self.0, Repr::Root(_))
            && let [b, a] = self.minimal_polynomial(budget)?.coefficients()
        {
            return Ok(Rational::new(-b, a.clone()).into());
        }
        Ok(self.clone())
    }

    /// Irreducible, with coprime coefficients and a positive leading one.
    pub fn minimal_polynomial(&self, budget: &Budget) -> Limited<Arc<UPoly>> {
        let mut root = match &self.0 {
            Repr::Rational(value) => return Ok(Arc::new(UPoly::with_root(value))),
            Repr::Element(element) => return element.root(budget)?.minimal_polynomial(budget),
            Repr::Root(root) => lock(root),
        };
        if root.interval.low == root.interval.high {
            return Ok(Arc::new(UPoly::with_root(&root.interval.low.to_rational())));
        }
        if !root.minimal {
            let mut factors = root.poly.irreducible_factors(budget)?.into_iter();
            let own = factors.find(|factor| changes_sign(factor, &root.interval));
            *root = Isolation::new(
                Arc::new(own.expect("one factor has the root")),
                root.interval.clone(),
                true,
            );
        }
        Ok(root.poly.clone())
    }

    /// At least the degree of its minimal polynomial. For an element of another number's field, it is
    /// that of the field, which costs nothing.
    pub fn degree_bound(&self, budget: &Budget) -> Limited<usize> {
        let root = self.as_element().map_or(self, |element| &element.generator);
        Ok(root.minimal_polynomial(budget)?.degree())
    }

    /// Its place among the real roots of its minimal polynomial, from 0.
    pub fn root_index(&self, budget: &Budget) -> Limited<usize> {
        let mut below = 0;
        for root in real_roots(&*self.minimal_polynomial(budget)?, budget)? {
            below += usize::from(root.compare(self, budget)?.is_lt());
        }
        Ok(below)
    }

    /// An enclosure from what is known, at no cost.
    pub fn enclosure(&self) -> FloatInterval {
        match &self.0 {
            Repr::Rational(value) => value.into(),
            Repr::Root(root) => lock(root).enclosure,
            Repr::Element(element) => element.enclosure(),
        }
    }

    /// An enclosure whose ends share at least about `bits` significant bits.
    pub fn interval(&self, bits: usize, budget: &Budget) -> Limited<Interval> {
        match &self.0 {
            Repr::Rational(value) => Ok(Interval::of_rational(value, bits)),
            Repr::Element(element) => element.interval(bits, budget),
            Repr::Root(root) => {
                let mut root = lock(root);
                root.refine(bits, budget)?;
                Ok(root.interval.clone())
            }
        }
    }

    /// Rational bounds at most `2^−bits` apart; twice the number itself if it is known rational.
    pub fn bounds(&self, bits: usize, budget: &Budget) -> Limited<[Rational; 2]> {
        match self.as_rational() {
            Some(value) => Ok([value.clone(), value.clone()]),
            None => {
                self.interval(bits, budget).map(|i| [i.low.to_rational(), i.high.to_rational()])
            }
        }
    }

    /// An approximation.
    pub fn to_f64(&self, budget: &Budget) -> Limited<f64> {
        Ok(self.interval(60, budget)?.low.to_f64())
    }

    /// Cut off after `digits` places, and more if the first ones are zero. A final
    /// `?` shows that digits were cut off.
    pub fn to_decimal(&self, digits: usize, budget: &Budget) -> Limited<String> {
        let value = self.simplified(budget)?;
        let negative = value.sign(budget)? == Sign::Negative;
        let size = value.interval(8, budget)?.low.magnitude().abs();
        let leading_zeros =
            if value.enclosure().high.abs() < 1.0 { size as usize * 3 / 10 } else { 0 };
        let places = digits + leading_zeros;
        let scale = Rational::from(crate::number::Integer::from(10).pow(places as u32));
        let mut bits = 4 * places + size as usize;
        let (scaled, exact) = loop {
            let [low, high] = value.bounds(bits, budget)?.map(|end| end.abs() * &scale);
            if low.floor() == high.floor() {
                break (low.floor(), low == high && low.is_integer());
            }
            bits *= 2;
        };
        let text = format!("{:0>1$}", scaled.to_string(), places + 1);
        let (whole, fraction) = text.split_at(text.len() - places);
        let fraction = if exact {
            format!("{:0<1}", fraction.trim_end_matches('0'))
        } else {
            format!("{fraction}?")
        };
        Ok(format!("{}{whole}.{fraction}", if negative { "-" } else { "" }))
    }

    pub fn sign(&self, budget: &Budget) -> Limited<Sign> {
        self.compare_rational(&Rational::ZERO, budget).map(Sign::from)
    }

    pub fn compare_rational(&self, other: &Rational, budget: &Budget) -> Limited<Ordering> {
        let root = match &self.0 {
            Repr::Rational(value) => return Ok(value.cmp(other)),
            Repr::Element(_) => return self.compare_unequal(&other.clone().into(), budget),
            Repr::Root(root) => lock(root),
        };
        budget.spend(4)?;
        if let Some(ordering) = separation(root.enclosure, other.into()) {
            return Ok(ordering);
        }
        budget.spend(20 + root.poly.evaluation_ticks(other.bits()))?;
        let [low, high] =
            [&root.interval.low, &root.interval.high].map(|end| end.to_rational().cmp(other));
        Ok(match (low, high) {
            _ if low == high => low,
            (Ordering::Equal, _) => Ordering::Greater,
            (_, Ordering::Equal) => Ordering::Less,
            _ => (root.poly.sign_at(other) * root.sign_below).cmp(&Sign::Zero),
        })
    }

    pub fn compare(&self, other: &Algebraic, budget: &Budget) -> Limited<Ordering> {
        let (a, b) = match (&self.0, &other.0) {
            (_, Repr::Rational(value)) => return self.compare_rational(value, budget),
            (Repr::Rational(value), _) => {
                return Ok(other.compare_rational(value, budget)?.reverse());
            }
            (Repr::Root(a), Repr::Root(b)) if Arc::ptr_eq(a, b) => return Ok(Ordering::Equal),
            (Repr::Root(a), Repr::Root(b)) => (a, b),
            (Repr::Element(a), _) => return self.compare_element(a, other, budget),
            (_, Repr::Element(b)) => return Ok(other.compare_element(b, self, budget)?.reverse()),
        };
        budget.spend(3)?;
        if let Some(ordering) = separation(self.enclosure(), other.enclosure()) {
            return Ok(ordering);
        }
        let mut bits = 6;
        loop {
            let (x, y) = (self.interval(bits, budget)?, other.interval(bits, budget)?);
            if x.low == x.high {
                return Ok(other.compare_rational(&x.low.to_rational(), budget)?.reverse());
            } else if y.low == y.high {
                return self.compare_rational(&y.low.to_rational(), budget);
            } else if x.high <= y.low {
                return Ok(Ordering::Less);
            } else if y.high <= x.low {
                return Ok(Ordering::Greater);
            }
            if bits == 24 {
                // Equal numbers are a common root in the overlap, whose ends are no such roots.
                let [p, q] = [a, b].map(|root| lock(root).poly.clone());
                let common = if p == q { p } else { Arc::new(p.gcd(&q, budget)?) };
                if changes_sign(
                    &common,
                    &Interval { low: x.low.max(y.low), high: x.high.min(y.high) },
                ) {
                    return Ok(Ordering::Equal);
                }
            }
            bits *= 4;
        }
    }

    /// Compares this number, which is `element`, with an irrational or unsimplified one.
    fn compare_element(
        &self,
        element: &Element,
        other: &Algebraic,
        budget: &Budget,
    ) -> Limited<Ordering> {
        match other.as_element().filter(|peer| peer.generator.is_same(&element.generator)) {
            Some(peer) if peer.fraction.equals(&element.fraction) => Ok(Ordering::Equal),
            Some(_) => self.compare_unequal(other, budget),
            None => match self.compare_enclosures(other, 53, budget)? {
                Some(ordering) => Ok(ordering),
                None => element.root(budget)?.compare(other, budget),
            },
        }
    }

    /// It ends only if the numbers differ.
    fn compare_unequal(&self, other: &Algebraic, budget: &Budget) -> Limited<Ordering> {
        let mut bits = 53;
        loop {
            if let Some(ordering) = self.compare_enclosures(other, bits, budget)? {
                return Ok(ordering);
            }
            bits *= 2;
        }
    }

    /// The order, if enclosures to this number of bits show it.
    pub fn compare_enclosures(
        &self,
        other: &Algebraic,
        bits: usize,
        budget: &Budget,
    ) -> Limited<Option<Ordering>> {
        budget.spend(20)?;
        let (x, y) = (self.interval(bits, budget)?, other.interval(bits, budget)?);
        Ok((x.high < y.low)
            .then_some(Ordering::Less)
            .or((y.high < x.low).then_some(Ordering::Greater)))
    }

    /// The simplest rational strictly between `low < high`. `None` is an infinite end.
    pub fn simplest_between(
        low: Option<&Algebraic>,
        high: Option<&Algebraic>,
        budget: &Budget,
    ) -> Limited<Rational> {
        // The simplest rational of a wider interval is the answer as soon as it lies inside.
        let mut outer: [Option<Rational>; 2] = [None, None];
        let mut bits = 2;
        loop {
            for (side, end) in [low, high].into_iter().enumerate() {
                let Some(end) = end else { continue };
                let bound = std::mem::take(&mut end.bounds(bits, budget)?[side]);
                if outer[side].as_ref().is_none_or(|old| (bound > *old) == (side == 0)) {
                    outer[side] = Some(bound);
                }
            }
            let candidate = Rational::simplest_between(outer[0].as_ref(), outer[1].as_ref());
            budget.spend(20 + 4 * candidate.bits())?;
            let compare = |end: Option<&Algebraic>| {
                end.map(|e| e.compare_rational(&candidate, budget)).transpose()
            };
            if compare(low)?.is_some_and(Ordering::is_ge) {
                outer[0] = Some(candidate);
            } else if compare(high)?.is_some_and(Ordering::is_le) {
                outer[1] = Some(candidate);
            } else {
                return Ok(candidate);
            }
            bits = 2 * bits + 4;
        }
    }

    /// The simplest rationals below, between and above ascending points.
    pub fn separators(points: &[Algebraic], budget: &Budget) -> Limited<Vec<Rational>> {
        let between = |i: usize| Self::simplest_between(points[..i].last(), points.get(i), budget);
        (0..=points.len()).map(between).collect()
    }

    /// The simplest number in one of the regions into which ascending `points` cut the line. Region
    /// `2i` is the gap below point `i`, and region `2i + 1` is that point.
    pub fn of_region(points: &[Algebraic], region: usize, budget: &Budget) -> Limited<Algebraic> {
        let (below, above) = points.split_at(region / 2);
        if region % 2 == 1 {
            return above[0].simplified(budget);
        }
        Ok(Self::simplest_between(below.last(), above.first(), budget)?.into())
    }

    /// A cheap test that implies equality.
    pub fn is_same(&self, other: &Algebraic) -> bool {
        match (&self.0, &other.0) {
            (Repr::Rational(a), Repr::Rational(b)) => a == b,
            (Repr::Root(a), Repr::Root(b)) => Arc::ptr_eq(a, b),
            (Repr::Element(a), Repr::Element(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }

    /// Binary search in an ascending list: `Ok` with its place, or `Err` with where it would go.
    pub fn search(&self, sorted: &[Algebraic], budget: &Budget) -> Limited<Result<usize, usize>> {
        let (mut low, mut high) = (0, sorted.len());
        while low < high {
            let middle = low.midpoint(high);
            match sorted[middle].compare(self, budget)? {
                Ordering::Less => low = middle + 1,
                Ordering::Equal => return Ok(Ok(middle)),
                Ordering::Greater => high = middle,
            }
        }
        Ok(Err(low))
    }
}

fn separation(a: FloatInterval, b: FloatInterval) -> Option<Ordering> {
    (a.high < b.low).then_some(Ordering::Less).or((b.high < a.low).then_some(Ordering::Greater))
}

impl From<Rational> for Algebraic {
    fn from(value: Rational) -> Algebraic {
        Algebraic(Repr::Rational(value))
    }
}

impl fmt::Debug for Algebraic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Rational(value) => write!(f, "{value}"),
            Repr::Element(element) => {
                write!(f, "{:?} at the {:?}", element.fraction, element.generator)
            }
            Repr::Root(root) => {
                let root = lock(root);
                write!(
                    f,
                    "root of {:?} in [{}, {}]",
                    root.poly, root.enclosure.low, root.enclosure.high
                )
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::{for_seeds, poly, random_upoly};

    #[test]
    fn a_root_equals_itself_under_another_polynomial_and_nothing_else() {
        for_seeds(100, |rng, budget| {
            let [common, a, b] = [3, 2, 4].map(|degree| random_upoly(rng, degree, 20));
            let shared = real_roots(&common, budget)?.len();
            let mut equal = 0;
            for x in real_roots(&a.mul(&common, budget)?, budget)? {
                for y in real_roots(&b.mul(&common, budget)?, budget)? {
                    let ordering = x.compare(&y, budget)?;
                    let gap = x.to_f64(budget)? - y.to_f64(budget)?;
                    assert!(gap.abs() < 1e-9 || Some(ordering) == gap.partial_cmp(&0.0));
                    equal += usize::from(ordering.is_eq());
                }
            }
            assert_eq!(equal, shared);
            Ok(())
        });
    }

    #[test]
    fn the_simplest_rational_between_roots() -> Limited<()> {
        let budget = Budget::unlimited();
        let roots = real_roots(&poly("x^4 - 5 x^2 + 6").to_univariate(), &budget)?;
        let between =
            |i: usize| Algebraic::simplest_between(roots.get(i), roots.get(i + 1), &budget);
        assert_eq!(
            [between(0)?, between(1)?, between(3)?],
            [Rational::new(-3, 2), 0.into(), 2.into()]
        );
        assert_eq!(*roots[2].minimal_polynomial(&budget)?, poly("x^2 - 2").to_univariate());
        assert_eq!(roots[2].root_index(&budget)?, 1);
        Ok(())
    }
}
