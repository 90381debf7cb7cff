//! **Factors.** The certificate claims that a polynomial, a discriminant or a principal
//! subresultant coefficient `R` is a constant other than 0 times a product `F`. The cell rule reads
//! these claims.
//!
//! That is so exactly if `R ≠ 0` and `R(a)·F(b) − R(b)·F(a)` is the zero polynomial. A polynomial
//! that is not zero seldom vanishes at a random point modulo a random prime (Schwartz, "Fast
//! probabilistic algorithms for verification of polynomial identities", 1980). `docs/certificates.md`
//! derives that a false claim passes with a probability below 2⁻⁸⁴.
//!
//! `R` is evaluated as a determinant of Sylvester's kind. That is a polynomial in the coefficients,
//! so it is right even where a leading coefficient vanishes.

use rustc_hash::FxHashMap;

use crate::checker::algebra::{Field, Poly, Var};
use crate::checker::fault::{Checked, Meter, require, within_limit};
use crate::checker::logic::{Logic, PolyId};

const TRIALS: usize = 3;
/// The limit on the [`size`] of `R` and `F` together, on which the probability rests.
const MAX_SIZE: u64 = 1 << 30;
const MAX_ROWS: usize = 2048;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Subject {
    Poly(PolyId),
    Discriminant(PolyId, Var),
    /// The polynomials are in ascending order. Index 0 is the resultant.
    Subresultant {
        pair: [PolyId; 2],
        var: Var,
        index: u32,
    },
}

impl Subject {
    pub fn subresultant(p: PolyId, q: PolyId, var: Var, index: u32) -> Subject {
        Subject::Subresultant { pair: [p.min(q), p.max(q)], var, index }
    }
}

#[derive(Clone)]
pub enum Factors {
    Zero,
    Product(Vec<(PolyId, u32)>),
}

/// The claims that have passed. A later one about the same subject replaces the earlier one.
#[derive(Default)]
pub struct Claims(FxHashMap<Subject, Factors>);

impl Claims {
    pub fn get(&self, subject: Subject) -> Option<Factors> {
        match (self.0.get(&subject), subject) {
            (None, Subject::Poly(poly)) => Some(Factors::Product(vec![(poly, 1)])),
            (known, _) => known.cloned(),
        }
    }

    pub fn add(
        &mut self,
        of: Subject,
        factors: Factors,
        logic: &Logic,
        meter: &Meter,
    ) -> Checked<()> {
        let (mut claimed, is_zero) = match &factors {
            Factors::Zero => (Vec::new(), true),
            Factors::Product(powers) => {
                (powers.iter().map(|&(f, n)| (&logic[f], n)).collect(), false)
            }
        };
        let (slope, leading);
        let matrix = match of {
            Subject::Poly(poly) => Sylvester::of(&logic[poly]),
            Subject::Subresultant { pair: [p, q], var, index } => {
                Sylvester::new(&logic[p], &logic[q], var, index as usize)?
            }
            // The resultant with the derivative is the discriminant times the leading coefficient.
            Subject::Discriminant(poly, var) => {
                (slope, leading) =
                    (logic[poly].derivative(var), logic[poly].coefficients(var).pop());
                claimed.extend(leading.iter().map(|leading| (leading, 1)));
                Sylvester::new(&logic[poly], &slope, var, 0)?
            }
        };
        let sizes =
            claimed.iter().map(|&(factor, power)| size(factor).saturating_mul(power.into()));
        within_limit(
            sizes.fold(matrix.size, u64::saturating_add) <= MAX_SIZE,
            "the claim is too large",
        )?;
        let polys = Vec::from_iter(claimed.iter().map(|power| power.0).chain(matrix.entries()));
        let vars = FxHashMap::from_iter(polys.iter().flat_map(|poly| poly.degrees()));
        let mut is_always_zero = true;
        for _ in 0..TRIALS {
            let field = Field::random()?;
            let at_random_point = || {
                meter.spend(10_000 + polys.iter().map(|poly| 4 * poly.words()).sum::<usize>())?;
                let point = vars.keys().map(|&var| Ok((var, field.random_element()?)));
                let point = point.collect::<Checked<FxHashMap<_, _>>>()?;
                let value = |poly: &Poly| field.evaluate(poly, |var| point[&var]);
                let powers = claimed.iter().map(|&(factor, n)| field.pow(value(factor), n.into()));
                let product = powers.fold(1, |product, power| field.mul(product, power));
                Ok([field.determinant(matrix.rows(value), meter)?, product])
            };
            let ([r_a, f_a], [r_b, f_b]) = (at_random_point()?, at_random_point()?);
            require(field.mul(r_a, f_b) == field.mul(r_b, f_a), "the factors are wrong")?;
            is_always_zero &= r_a == 0;
        }
        require(is_always_zero == is_zero, "the factors are wrong: only one side is zero")?;
        self.0.insert(of, factors);
        Ok(())
    }
}

/// At least the total degree plus the binary logarithm of the sum of the coefficients' magnitudes.
/// That of a product is at most the sum of its factors'.
fn size(poly: &Poly) -> u64 {
    let degrees = poly.degrees().into_values().map(u64::from);
    degrees.sum::<u64>() + poly.bits() as u64 + u64::from(poly.terms().len().max(1).ilog2()) + 2
}

/// A square matrix whose rows are shifted copies of the coefficients of polynomials.
struct Sylvester {
    /// The coefficients from the leading one down, and the number of copies.
    bands: Vec<(Vec<Poly>, usize)>,
    /// A bound on the size of the determinant: the sum over the rows.
    size: u64,
}

impl Sylvester {
    fn of(poly: &Poly) -> Sylvester {
        Sylvester { bands: vec![(vec![poly.clone()], 1)], size: size(poly) }
    }

    fn new(p: &Poly, q: &Poly, var: Var, index: usize) -> Checked<Sylvester> {
        let [m, n] = [p, q].map(|poly| poly.degree(var) as usize);
        within_limit(m + n <= MAX_ROWS, "the degrees are too large")?;
        require(!q.is_zero() && index < m.min(n).max(1), "there is no such subresultant")?;
        let band =
            |poly: &Poly, copies| (poly.coefficients(var).into_iter().rev().collect(), copies);
        Ok(Sylvester {
            bands: vec![band(p, n - index), band(q, m - index)],
            size: size(p) * n as u64 + size(q) * m as u64,
        })
    }

    fn entries(&self) -> impl Iterator<Item = &Poly> {
        self.bands.iter().flat_map(|band| &band.0)
    }

    fn rows(&self, value: impl Fn(&Poly) -> u64) -> Vec<Vec<u64>> {
        let (order, mut rows) = (self.bands.iter().map(|band| band.1).sum(), Vec::new());
        for (coefficients, copies) in &self.bands {
            let values = Vec::from_iter(coefficients.iter().map(&value));
            for shift in 0..*copies {
                let mut row = [&vec![0; shift], &values[..]].concat();
                row.resize(order, 0);
                rows.push(row);
            }
        }
        rows
    }
}
