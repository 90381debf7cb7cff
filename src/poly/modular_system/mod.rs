//! The complex solutions of a system as a rational univariate representation (Rouillier): the
//! coordinates are fractions in the roots of one polynomial.
//!
//! It is computed modulo primes and lifted to ℚ, so it only suggests points. [`Representation::is_exact`]
//! proves it: substituting shows that each point is a solution, and a count that none is missing.

mod f4;
mod quotient;
#[cfg(test)]
mod tests;

use f4::{Basis, Powers, Sparse, Trace};
use quotient::{Generated, generated, staircase};

use super::field::Field;
use super::number_field::homogenised;
use super::reconstruct::Lifting;
use super::{Ideal, Poly, UPoly, Var};
use crate::budget::{Budget, Limited};
use crate::number::Integer;

/// The attempt ends at this number of primes that disagree with the first.
const MAX_FAILURES: usize = 3;

/// One point for each root `t` of `modulus`: `xᵢ = numerators[i](t) / modulus′(t)`.
pub struct Representation {
    /// Squarefree.
    pub modulus: UPoly,
    pub numerators: Vec<UPoly>,
    /// The coefficients of a linear form whose value at each point is its root.
    form: Vec<u64>,
}

impl Representation {
    /// Whether its points are provably the complex solutions of the system.
    pub fn is_exact(&self, system: &[Poly], budget: &Budget) -> Limited<bool> {
        Ok(self.solves(system, budget)? && self.has_full_count(system, budget)?)
    }

    /// Whether the points are solutions, and distinct, since the form takes each back to its root.
    fn solves(&self, system: &[Poly], budget: &Budget) -> Limited<bool> {
        let (slope, modulus) = (self.modulus.derivative(), self.modulus.clone().primitive());
        let root = UPoly::new(vec![Integer::ZERO, Integer::ONE]).mul(&slope, budget)?;
        let terms = self.numerators.iter().zip(&self.form).map(|(p, &c)| p.scale(&c.into()));
        let mut errors = vec![terms.fold(-root, |sum, term| sum + term)];
        for poly in system {
            let numerator = |var: Var| &self.numerators[var.index()];
            errors.push(homogenised(poly, numerator, &slope, poly.total_degree(), budget)?);
        }
        errors.iter().try_fold(true, |all, e| Ok(all && e.exact_div(&modulus, budget)?.is_some()))
    }

    fn has_full_count(&self, system: &[Poly], budget: &Budget) -> Limited<bool> {
        let (count, vars) = (self.modulus.degree(), self.numerators.len());
        // Bézout: finitely many solutions are at most the product of the degrees. Where that bound
        // is not reached, a Gröbner basis over ℚ counts them, with their multiplicities.
        let degrees = system.iter().map(|poly| poly.total_degree() as usize);
        if system.len() == vars
            && count > 0
            && count == degrees.fold(1, usize::saturating_mul)
            && has_no_zero_at_infinity(system, vars, budget)?
        {
            return Ok(true);
        }
        let ideal = Ideal::new(system, vars, budget)?;
        let heads = Vec::from_iter(ideal.heads().map(|head| Powers::new(head.iter().copied())));
        Ok(staircase(&heads, vars, budget)?.is_some_and(|stairs| stairs.len() == count))
    }
}

/// If so, the solutions are finitely many, as a curve of them would reach infinity. A common zero
/// of the leading forms over ℚ̄ would leave one modulo every prime, so one prime can show this.
fn has_no_zero_at_infinity(system: &[Poly], vars: usize, budget: &Budget) -> Limited<bool> {
    let leading_form = |poly: &Poly| {
        let mut form = image(poly, vars, Field::LARGE);
        let degree = poly.total_degree();
        form.retain(|term| term.0.degree() == degree);
        form
    };
    let mut basis = Basis::new(Field::LARGE);
    basis.extend(&Vec::from_iter(system.iter().map(leading_form)), budget)?;
    basis.complete(&mut Trace::default(), budget)?;
    Ok(staircase(&Vec::from_iter(basis.heads().cloned()), vars, budget)?.is_some())
}

fn image(poly: &Poly, vars: usize, field: Field) -> Sparse {
    let terms = poly.terms().iter().map(|(monomial, c)| {
        (Powers::new((0..vars).map(|var| monomial.degree(Var::new(var)))), field.of_integer(c))
    });
    terms.collect()
}

/// The search for a [`Representation`]. It keeps what it has when it is interrupted.
pub struct Representer {
    system: Vec<Poly>,
    vars: usize,
    field: Field,
    /// Modulo the current prime, once the system is in it.
    basis: Option<Basis>,
    /// Whether nilpotent elements have been added to `basis`. The trace is not of those steps.
    is_enlarged: bool,
    trace: Trace,
    /// The coefficients of the linear form whose values are the roots. The first prime settles it.
    form: Vec<u64>,
    lifting: Option<Lifting>,
    failures: usize,
}

impl Representer {
    /// For a system in the variables `0..vars`, of which there is at least one.
    pub fn new(system: Vec<Poly>, vars: usize) -> Representer {
        Representer {
            system,
            vars,
            field: Field::LARGE,
            basis: None,
            is_enlarged: false,
            trace: Trace::default(),
            form: (0..vars).map(|var| u64::from(var == 0)).collect(),
            lifting: None,
            failures: 0,
        }
    }

    /// `None` if the complex solutions seem to be infinitely many or too many, or if the primes
    /// were unlucky.
    pub fn run(&mut self, budget: &Budget) -> Limited<Option<Representation>> {
        while self.failures < MAX_FAILURES {
            if let Some(lifting) = &self.lifting
                && let Some(lifted) = lifting.numerators(budget)?
            {
                let mut polys = lifted.chunks(lifted.len() / (self.vars + 1));
                let mut next = || UPoly::new(polys.next().expect("equal parts").to_vec());
                let (modulus, numerators) = (next(), (0..self.vars).map(|_| next()).collect());
                let is_squarefree = modulus.degree() == 0
                    || modulus.gcd(&modulus.derivative(), budget)?.degree() == 0;
                let form = self.form.clone();
                return Ok(is_squarefree.then_some(Representation { modulus, numerators, form }));
            }
            match (self.images(budget)?, &mut self.lifting) {
                (None, None) => return Ok(None),
                (Some(images), None) => self.lifting = Some(Lifting::new(self.field, &images)),
                (Some(images), Some(lifting)) if images.len() == lifting.len() => {
                    lifting.add(self.field, &images)
                }
                _ => self.failures += 1,
            }
            (self.field, self.basis, self.is_enlarged) = (self.field.next_large(), None, false);
        }
        Ok(None)
    }

    /// The monic modulus and the numerators modulo the current prime, padded to one length.
    fn images(&mut self, budget: &Budget) -> Limited<Option<Vec<u64>>> {
        let (field, vars) = (self.field, self.vars);
        // Forms to look for nilpotent elements with, where the settled one has shown none.
        let mut form = self.form.clone();
        loop {
            let basis = match &mut self.basis {
                Some(basis) => basis,
                none => {
                    let mut basis = Basis::new(field);
                    let system = self.system.iter().map(|poly| image(poly, vars, field));
                    basis.extend(&Vec::from_iter(system), budget)?;
                    none.insert(basis)
                }
            };
            let mut unused = Trace::default();
            basis.complete(if self.is_enlarged { &mut unused } else { &mut self.trace }, budget)?;
            let heads = Vec::from_iter(basis.heads().cloned());
            let Some(stairs) = staircase(&heads, vars, budget)? else { return Ok(None) };
            if stairs.is_empty() {
                return Ok(Some([field.one].into_iter().chain(vec![0; vars]).collect()));
            }
            let Generated { minimal, coordinates, nilpotent } =
                generated(basis, &stairs, &form, field, budget)?;
            if let Some(nilpotent) = nilpotent {
                self.is_enlarged = true;
                basis.extend(&[nilpotent], budget)?;
                form.clone_from(&self.form);
            } else if let Some(missed) = coordinates.iter().position(Option::is_none) {
                // Nearly every combination generates more. Small ones keep the numbers short.
                form[missed] += 1 + form.iter().sum::<u64>() / 4;
                if form[missed] > 1 << 32 {
                    return Ok(None);
                } else if self.lifting.is_none() {
                    self.form.clone_from(&form);
                }
            } else if form != self.form {
                return Ok(None);
            } else {
                budget.spend(vars * minimal.len().pow(2) / 4)?;
                let (slope, mut images) = (field.derivative(&minimal), minimal.clone());
                for coordinate in coordinates.into_iter().flatten() {
                    images.extend(field.div_rem(field.poly_mul(&coordinate, &slope), &minimal).1);
                    images.resize((images.len() + 1).next_multiple_of(minimal.len()), 0);
                }
                return Ok(Some(images));
            }
        }
    }
}
