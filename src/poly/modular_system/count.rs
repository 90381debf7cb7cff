//! The proof that a system has no more solutions than those that were found.
//!
//! A count modulo one prime is no such proof: a solution is lost where the prime divides a
//! denominator, and so is a whole curve that lies at infinity modulo the prime. But a prime at which
//! nothing is lost gives an upper bound for the number of solutions, with their multiplicities. And
//! the primes that lose something have a product of at most the height of the variety, which the
//! arithmetic Bézout inequality bounds (Bost, Gillet and Soulé, "Heights of projective varieties and
//! positive Green forms", 1994; Krick, Pardo and Sombra, "Sharp estimates for the arithmetic
//! Nullstellensatz", 2001). So the same count modulo enough primes is a proof. It needs only the
//! leading monomials, which a replay of F4 gives with no reduction to zero.
//!
//! In detail, with h for the Faltings height, which is never negative: a component W that is lost
//! modulo p lies at infinity there, so its intersection with that hyperplane has a component over
//! p, and Σ log p ≤ h(W) over all such primes. And cutting W by f of degree d leaves a height of at
//! most d·h(W) + deg W·log‖f‖₂, since |f| ≤ ‖f‖₂ on the unit sphere. A component takes at most n
//! cuts, starting from ℙⁿ.

use super::f4::{Basis, Powers, Sparse};
use super::quotient::{Multiplication, staircase};
use super::{MAX_FAILURES, Representation, System};
use crate::budget::{Budget, Limited};
use crate::number::Integer;
use crate::poly::field::Field;
use crate::poly::reconstruct::Lifting;
use crate::poly::{Ideal, Poly};
use crate::sort::StableSort;

/// The number of complex zeros with their multiplicities, unless they are too many.
fn zeros(ideal: &Ideal, budget: &Budget) -> Limited<Option<usize>> {
    let heads = Vec::from_iter(ideal.heads().map(|head| Powers::new(head.iter().copied())));
    Ok(staircase(&heads, ideal.vars(), budget)?.map(|stairs| stairs.len()))
}

impl System {
    /// Whether the points, which are distinct solutions, are all. The basis is complete, and leaves
    /// a quotient of this dimension.
    pub(super) fn has_no_more(
        &self,
        found: &Representation,
        basis: &Basis,
        dimension: usize,
        budget: &Budget,
    ) -> Limited<bool> {
        let count = found.modulus.degree();
        let repeats = if count < dimension { self.repeats(&found.form, budget)? } else { 0 };
        Ok(count + repeats == dimension && self.has_at_most(dimension, basis, budget)?)
    }

    /// Whether the solutions, with their multiplicities, are at most those that the basis counts.
    fn has_at_most(&self, dimension: usize, basis: &Basis, budget: &Budget) -> Limited<bool> {
        let degrees = self.polys.iter().map(|poly| poly.total_degree() as usize);
        let bezout = degrees.fold(1, usize::saturating_mul);
        if self.polys.len() == self.vars && dimension > 0 && dimension == bezout {
            // Bézout's bound is reached, so nothing lies at infinity modulo the first prime.
            return Ok(true);
        }
        let (mut field, mut missing, mut failures) = (Field::medium(), self.height_bound(), 0);
        // A Gröbner basis over ℚ is the cheaper count for many equations with few solutions.
        let before = budget.spent();
        self.replay(basis, field, budget)?;
        let ticks = (budget.spent() - before) as f64 * missing / f64::from(field.prime.ilog2());
        let rational = || zeros(&Ideal::new(&self.polys, self.vars, budget)?, budget);
        if let Some(count) = budget.attempt((ticks / 8.0).min(1e18) as u64, rational)? {
            return Ok(count.is_some_and(|count| count <= dimension));
        }
        while missing >= 0.0 && failures < MAX_FAILURES {
            match self.replay(basis, field, budget)? {
                Some(_) => missing -= f64::from(field.prime.ilog2()),
                None => failures += 1,
            }
            field = field.next();
        }
        Ok(missing < 0.0)
    }

    /// A bound in bits on the sum of the Faltings heights of the components of the variety:
    /// `∏ dᵢ · (h(ℙⁿ) + Σ log‖fᵢ‖₂ / dᵢ)`, with `h(ℙⁿ) = ½ Σₖ (1 + … + 1/k)` for `k ≤ n`. Of more than
    /// `n` equations it takes the `n` highest degrees, each with the largest norm.
    pub(super) fn height_bound(&self) -> f64 {
        let log_norm = |poly: &Poly| {
            let squares = poly.terms().iter().fold(Integer::ZERO, |sum, (_, c)| sum + c * c);
            squares.bits() as f64 / 2.0
        };
        let sizes = self.polys.iter().map(|poly| (poly.total_degree().max(1), log_norm(poly)));
        let mut sizes = Vec::from_iter(sizes);
        if sizes.len() > self.vars {
            let largest = sizes.iter().map(|size| size.1).fold(0.0, f64::max);
            sizes.stable_sort_by_key(|size| std::cmp::Reverse(size.0));
            sizes = sizes[..self.vars].iter().map(|size| (size.0, largest)).collect();
        }
        let space: f64 = (1..=self.vars).map(|k| (self.vars + 1 - k) as f64 / k as f64).sum();
        let own: f64 = sizes.iter().map(|&(degree, norm)| norm / f64::from(degree)).sum();
        let bezout: f64 = sizes.iter().map(|size| f64::from(size.0)).product();
        // The last factor is far more than rounding can have taken.
        bezout * (space / 2.0 * std::f64::consts::LOG2_E + own) * 1.0001
    }

    /// A lower bound on how much the multiplicities of the solutions exceed 1 in all. Any ideal that
    /// contains the system gives one, and that of the multiple solutions alone is small.
    fn repeats(&self, form: &[u64], budget: &Budget) -> Limited<usize> {
        let (mut field, mut known) = (Field::medium(), None::<(Vec<Vec<Powers>>, Lifting)>);
        let (supports, numerators) = loop {
            let Some(members) = self.multiple_part(form, field, budget)? else { return Ok(0) };
            let (supports, images): (Vec<Vec<_>>, Vec<Vec<_>>) =
                members.into_iter().map(|member| member.into_iter().unzip()).unzip();
            let lifting = match &mut known {
                Some((first, _)) if *first != supports => return Ok(0),
                Some((_, lifting)) => {
                    lifting.add(field, &images.concat());
                    lifting
                }
                none => {
                    &mut none.insert((supports.clone(), Lifting::new(field, &images.concat()))).1
                }
            };
            if let Some(numerators) = lifting.numerators(budget)? {
                break (supports, numerators);
            }
            field = field.next();
        };
        let mut numerators = numerators.into_iter();
        let members = Vec::from_iter(supports.iter().map(|support| {
            Poly::from_terms(support.iter().map(Powers::monomial).zip(&mut numerators))
        }));
        let ideal = Ideal::new(&members, self.vars, budget)?.with(&self.polys, budget)?;
        let Some(all) = zeros(&ideal, budget)? else { return Ok(0) };
        Ok(zeros(&ideal.radical(budget)?.0, budget)?.map_or(0, |distinct| all - distinct))
    }

    /// The reduced Gröbner basis, modulo a prime, of the system without its simple solutions.
    fn multiple_part(
        &self,
        form: &[u64],
        field: Field,
        budget: &Budget,
    ) -> Limited<Option<Vec<Sparse>>> {
        let mut basis = self.basis(field, budget)?;
        basis.complete(budget)?;
        let stairs = staircase(&basis.heads(), self.vars, budget)?;
        let Some(stairs) = stairs.filter(|stairs| !stairs.is_empty()) else { return Ok(None) };
        let multiplication =
            Multiplication::new(&mut basis, &stairs, form.to_vec(), field, budget)?;
        let pool = self.replay(&basis, field, budget)?.expect("a prime agrees with itself");
        let table = multiplication.table(field, pool, budget)?.expect("a prime agrees with itself");
        let spectrum = table.spectrum(budget)?;
        let repeated = field.div_rem(spectrum.minimal, &spectrum.modulus).0;
        let once = field.gcd(spectrum.modulus, repeated.clone(), budget)?;
        let separator = table.evaluate(&field.poly_mul(&repeated, &once), &stairs, budget)?;
        basis.extend(Vec::from_iter((!separator.is_empty()).then_some(separator)), budget)?;
        basis.complete(budget)?;
        let mut heads = basis.heads();
        heads.stable_sort();
        let negated = heads.iter().map(|head| vec![(head.clone(), field.sub(0, field.one))]);
        let (tails, _) = basis.normal_forms(negated.collect(), budget)?;
        let member = |(head, tail): (Powers, Sparse)| [vec![(head, field.one)], tail].concat();
        Ok(Some(heads.into_iter().zip(tails).map(member).collect()))
    }
}
