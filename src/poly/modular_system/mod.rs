//! The complex solutions of a system as a rational univariate representation (Rouillier, 1999): the
//! coordinates are fractions in the roots of one polynomial.
//!
//! It is computed modulo primes and lifted to ℚ, so it only suggests points. [`Representer::proves`]
//! proves it: substituting shows that each point is a solution, and a count that none is missing.

mod count;
mod f4;
mod matrix;
mod quotient;
#[cfg(test)]
mod tests;

use f4::{Basis, MAX_DEGREE, Powers, Sparse};
use matrix::Pool;
use quotient::{Multiplication, Spectrum, staircase};

use super::field::Field;
use super::reconstruct::Lifting;
use super::{FieldPoint, Poly, UPoly, Var};
use crate::budget::{Budget, Halt, Limited};
use crate::number::Integer;
use crate::sort::StableSort;

/// The attempt ends at this number of primes that disagree with the first.
const MAX_FAILURES: usize = 3;

/// One point for each root `t` of `modulus`: `xᵢ = numerators[i](t) / modulus′(t)`.
pub struct Representation {
    /// Squarefree.
    pub modulus: UPoly,
    /// The irreducible factors of the modulus.
    pub factors: Vec<UPoly>,
    pub numerators: Vec<UPoly>,
    /// The coefficients of a linear form whose value at each point is its root.
    form: Vec<u64>,
}

impl Representation {
    /// Whether the points are solutions, and distinct, since the form takes each back to its root.
    fn solves(&self, system: &[Poly], budget: &Budget) -> Limited<bool> {
        let (slope, modulus) = (self.modulus.derivative(), self.modulus.clone().primitive());
        let root = UPoly::new(vec![Integer::ZERO, Integer::ONE]).mul(&slope, budget)?;
        let terms = self.numerators.iter().zip(&self.form).map(|(p, &c)| p.scale(&c.into()));
        if terms.fold(-root, |sum, term| sum + term).exact_div(&modulus, budget)?.is_none() {
            return Ok(false);
        }
        self.factors.iter().try_fold(true, |all, modulus| {
            let numerators = (0..).map(Var).zip(&self.numerators).collect();
            let point = FieldPoint { modulus, numerators, denominator: &slope };
            Ok(all && point.is_zero_of(system, budget)?)
        })
    }
}

/// Nonzero polynomials in the variables `0..vars`, of which there is at least one.
struct System {
    polys: Vec<Poly>,
    vars: usize,
    /// The terms of each, in the order of the Gröbner basis.
    terms: Vec<Vec<(Powers, Integer)>>,
}

impl System {
    fn basis(&self, field: Field, budget: &Budget) -> Limited<Basis> {
        let term = |(powers, c): &(Powers, Integer)| (powers.clone(), field.of_integer(c));
        let images = self.terms.iter().map(|poly| Sparse::from_iter(poly.iter().map(term)));
        let mut basis = Basis::new(field);
        basis.extend(images.collect(), budget)?;
        Ok(basis)
    }

    /// The pool of a basis modulo another prime, unless the two disagree.
    fn replay(&self, basis: &Basis, field: Field, budget: &Budget) -> Limited<Option<Pool>> {
        budget.spend(1000 + 2 * self.terms.iter().map(Vec::len).sum::<usize>())?;
        let images = self.terms.iter().map(|p| p.iter().map(|t| field.of_integer(&t.1)).collect());
        basis.replay(field, images.collect(), budget)
    }
}

/// The search for a [`Representation`]. It keeps what it has when it is interrupted.
pub struct Representer {
    system: System,
    /// Modulo the first prime, once the system is in it.
    basis: Option<Basis>,
    /// The number of solutions modulo that prime, with their multiplicities, once it is known.
    dimension: usize,
    images: Option<Images>,
}

/// The representation modulo the primes so far.
struct Images {
    multiplication: Multiplication,
    lifting: Lifting,
    /// The last one that has been tried.
    field: Field,
    failures: usize,
}

impl Representer {
    /// For a system in the variables `0..vars`, of which there is at least one.
    pub fn new(mut polys: Vec<Poly>, vars: usize) -> Representer {
        polys.retain(|poly| !poly.is_zero());
        let terms = polys.iter().map(|poly| {
            let terms = poly.terms().iter().map(|(m, c)| (Powers::of(m, vars), c.clone()));
            let mut terms = Vec::from_iter(terms);
            terms.stable_sort_by(|a, b| b.cmp(a));
            terms
        });
        let system = System { terms: terms.collect(), polys, vars };
        Representer { system, basis: None, dimension: 0, images: None }
    }

    /// `None` if the complex solutions seem to be infinitely many or too many, or if the primes
    /// were unlucky.
    pub fn run(&mut self, budget: &Budget) -> Limited<Option<Representation>> {
        match self.search(budget) {
            Err(Halt::TooLarge) => Ok(None),
            other => other,
        }
    }

    /// Whether the points that [`Self::run`] has found are provably the complex solutions.
    pub fn proves(&self, found: &Representation, budget: &Budget) -> Limited<bool> {
        let Some(basis) = &self.basis else { return Ok(false) };
        Ok(found.solves(&self.system.polys, budget)?
            && self.system.has_no_more(found, basis, self.dimension, budget)?)
    }

    fn search(&mut self, budget: &Budget) -> Limited<Option<Representation>> {
        let (system, first) = (&self.system, Field::medium());
        let vars = system.vars;
        if system.polys.iter().any(|poly| poly.total_degree() > MAX_DEGREE) {
            return Ok(None);
        }
        let basis = match &mut self.basis {
            Some(basis) => basis,
            none => none.insert(system.basis(first, budget)?),
        };
        let images = match &mut self.images {
            Some(images) => images,
            none => {
                basis.complete(budget)?;
                let Some(stairs) = staircase(&basis.heads(), vars, budget)? else {
                    return Ok(None);
                };
                self.dimension = stairs.len();
                if stairs.is_empty() {
                    let (numerators, form) = (vec![UPoly::default(); vars], vec![0; vars]);
                    let (modulus, factors) = (UPoly::one(), Vec::new());
                    return Ok(Some(Representation { modulus, factors, numerators, form }));
                }
                let (multiplication, spectrum) = separating_form(system, basis, &stairs, budget)?;
                let lifting = Lifting::new(first, &spectrum.representation(first, budget)?);
                none.insert(Images { multiplication, lifting, field: first, failures: 0 })
            }
        };
        while images.failures < MAX_FAILURES {
            if let Some(lifted) = images.lifting.numerators(budget)? {
                let mut polys = lifted.chunks(lifted.len() / (vars + 1));
                let mut next = || UPoly::new(polys.next().expect("equal parts").to_vec());
                let (modulus, numerators) = (next(), (0..vars).map(|_| next()).collect());
                if modulus.gcd(&modulus.derivative(), budget)?.degree() > 0 {
                    return Ok(None);
                }
                let factors = modulus.irreducible_factors(budget)?;
                let form = images.multiplication.form.clone();
                return Ok(Some(Representation { modulus, factors, numerators, form }));
            }
            let field = images.field.next();
            let spectrum = spectrum(system, basis, &images.multiplication, field, budget)?;
            match spectrum.map(|found| found.representation(field, budget)).transpose()? {
                Some(more) if more.len() == images.lifting.len() => {
                    images.lifting.add(field, &more)
                }
                _ => images.failures += 1,
            }
            images.field = field;
        }
        Ok(None)
    }
}

fn spectrum(
    system: &System,
    basis: &Basis,
    multiplication: &Multiplication,
    field: Field,
    budget: &Budget,
) -> Limited<Option<Spectrum>> {
    let Some(pool) = system.replay(basis, field, budget)? else { return Ok(None) };
    multiplication.table(field, pool, budget)?.map(|table| table.spectrum(budget)).transpose()
}

/// A linear form that tells the solutions apart as well as a random one does. Small coefficients keep
/// the numbers short, and the lowest variable alone has the sparsest matrix.
fn separating_form(
    system: &System,
    basis: &mut Basis,
    stairs: &[Powers],
    budget: &Budget,
) -> Limited<(Multiplication, Spectrum)> {
    const GENERIC_BITS: u32 = 40;
    let (field, mut rng) = (Field::medium(), fastrand::Rng::with_seed(0));
    let mut attempt = |bits: u32| {
        let coefficient = |var| if bits == 0 { (var == 0).into() } else { rng.u64(1..=1 << bits) };
        let form = (0..system.vars).map(coefficient).collect();
        let multiplication = Multiplication::new(basis, stairs, form, field, budget)?;
        let found = spectrum(system, basis, &multiplication, field, budget)?;
        Ok((multiplication, found.expect("a prime agrees with itself")))
    };
    let degrees = |found: &Spectrum| [found.minimal.len() - 1, found.modulus.len() - 1];
    let mut best = attempt(0)?;
    if degrees(&best.1) == [stairs.len(); 2] {
        return Ok(best);
    }
    let generic = attempt(GENERIC_BITS)?;
    for bits in (2..GENERIC_BITS).step_by(2) {
        if degrees(&best.1) == degrees(&generic.1) {
            return Ok(best);
        }
        best = attempt(bits)?;
    }
    Ok(generic)
}
