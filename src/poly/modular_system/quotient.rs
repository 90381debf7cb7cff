//! Linear algebra in the quotient of the polynomial ring by a zero-dimensional ideal, over a prime
//! field. One linear functional on the powers of a form gives its minimal polynomial (Wiedemann,
//! 1986) and the coordinates (Bostan, Salvy and Schost, "Fast algorithms for zero-dimensional
//! polynomial systems using duality", 2003).

use std::collections::BTreeSet;

use super::f4::{Basis, Powers, Sparse};
use super::matrix::{Matrix, Pool};
use crate::budget::{Budget, Limited};
use crate::poly::field::{Field, PRODUCTS_PER_TICK, STEPS_PER_TICK, trimmed};

/// Larger quotients are not tried: the work is cubic in the dimension, for each of many primes.
const MAX_DIMENSION: usize = 2048;

fn variable(var: usize, vars: usize) -> Powers {
    Powers::new((0..vars).map(|other| u32::from(other == var)))
}

/// The monomials that no head divides, ascending, unless they are too many or infinitely many.
pub fn staircase(heads: &[Powers], vars: usize, budget: &Budget) -> Limited<Option<Vec<Powers>>> {
    let is_power = |head: &Powers, var: usize| head.exponents().nth(var) == Some(head.degree());
    if !(0..vars).all(|var| heads.iter().any(|head| is_power(head, var))) {
        return Ok(None);
    }
    let (mut found, mut pending) = (Vec::new(), BTreeSet::from([Powers::new(vec![0; vars])]));
    while let Some(powers) = pending.pop_first() {
        budget.spend(20 + heads.len())?;
        if !heads.iter().any(|head| head.divides(&powers)) {
            pending.extend((0..vars).map(|var| powers.mul(&variable(var, vars))));
            found.push(powers);
        }
        if found.len() > MAX_DIMENSION {
            return Ok(None);
        }
    }
    Ok(Some(found))
}

/// Multiplication by a linear form, as far as it is the same for all primes.
pub struct Multiplication {
    /// By variable.
    pub form: Vec<u64>,
    dimension: usize,
    matrix: Matrix,
    /// The indices in the staircase of the terms of each normal form: first for the form times each
    /// monomial of the staircase, and then for each variable.
    supports: Vec<Vec<u32>>,
}

/// Multiplication by the form modulo one prime.
pub struct Table<'a> {
    field: Field,
    shape: &'a Multiplication,
    /// The coefficients of the normal forms.
    rows: Pool,
}

/// What the powers of the form show.
pub struct Spectrum {
    /// The minimal polynomial of the form, or by bad luck a divisor. Monic.
    pub minimal: Vec<u64>,
    /// Its squarefree part.
    pub modulus: Vec<u64>,
    /// The value of the functional on each variable times each power.
    moments: Vec<Vec<u64>>,
    /// And on the powers alone.
    sequence: Vec<u64>,
}

impl Multiplication {
    /// For a staircase that is not empty, and a form that is not zero.
    pub fn new(
        basis: &mut Basis,
        stairs: &[Powers],
        form: Vec<u64>,
        field: Field,
        budget: &Budget,
    ) -> Limited<Multiplication> {
        let vars = form.len();
        let terms = form.iter().enumerate().rev().filter(|term| *term.1 != 0);
        let terms = Vec::from_iter(terms.map(|(var, &c)| (variable(var, vars), field.element(c))));
        let times_form = |step: &Powers| terms.iter().map(|(var, c)| (var.mul(step), *c)).collect();
        let mut polys: Vec<Sparse> = stairs.iter().map(times_form).collect();
        polys.extend((0..vars).map(|var| vec![(variable(var, vars), field.one)]));
        let (forms, matrix) = basis.normal_forms(polys, budget)?;
        let index = |term: &(Powers, u64)| stairs.binary_search(&term.0).expect("a normal form");
        let supports = forms.iter().map(|poly| poly.iter().map(|t| index(t) as u32).collect());
        Ok(Multiplication { form, dimension: stairs.len(), matrix, supports: supports.collect() })
    }

    /// From the pool of the basis modulo a prime. `None` if the prime disagrees with the first.
    pub fn table(
        &self,
        field: Field,
        mut pool: Pool,
        budget: &Budget,
    ) -> Limited<Option<Table<'_>>> {
        let form = self.form.iter().rev().filter(|&&c| c != 0).map(|&c| field.element(c));
        pool.extend(std::iter::repeat_n(form.collect(), self.dimension));
        pool.extend(std::iter::repeat_n(vec![field.one], self.form.len()));
        let count = pool.len();
        let agrees = self.matrix.replay(field, &mut pool, budget)?;
        Ok(agrees.then(|| Table { field, shape: self, rows: pool.split_off(count) }))
    }
}

impl Table<'_> {
    pub fn spectrum(&self, budget: &Budget) -> Limited<Spectrum> {
        let (field, dimension) = (self.field, self.shape.dimension);
        let mut rng = fastrand::Rng::with_seed(field.prime);
        // The functional on the monomials of the staircase, each times one power of the form.
        let mut values = Vec::from_iter((0..dimension).map(|_| rng.u64(..field.prime)));
        let (mut sequence, mut moments) = (Vec::new(), vec![Vec::new(); self.shape.form.len()]);
        let products: usize = self.rows.iter().map(|row| 6 + row.len()).sum();
        for power in 0..2 * dimension {
            budget.spend(5 + products / PRODUCTS_PER_TICK)?;
            let at = |row: usize| {
                let terms = self.shape.supports[row].iter().zip(&self.rows[row]);
                field.dot(terms.map(|(&index, &c)| (values[index as usize], c)))
            };
            sequence.push(values[0]);
            if power < dimension {
                moments.iter_mut().zip(dimension..).for_each(|(known, row)| known.push(at(row)));
            }
            values = (0..dimension).map(at).collect();
        }
        budget.spend(2 * dimension * (30 + dimension / STEPS_PER_TICK))?;
        let minimal = berlekamp_massey(&sequence, field);
        let repeated = field.gcd(minimal.clone(), field.derivative(&minimal), budget)?;
        let modulus = field.div_rem(minimal.clone(), &repeated).0;
        Ok(Spectrum { minimal, modulus, moments, sequence })
    }

    /// The normal form of a polynomial in the form, by Horner's scheme.
    pub fn evaluate(&self, poly: &[u64], stairs: &[Powers], budget: &Budget) -> Limited<Sparse> {
        let (field, mut value) = (self.field, vec![0; stairs.len()]);
        for &coefficient in poly.iter().rev() {
            let mut next = vec![0; stairs.len()];
            next[0] = coefficient;
            for ((weight, row), support) in value.iter().zip(&self.rows).zip(&self.shape.supports) {
                budget.spend(1 + row.len() / STEPS_PER_TICK)?;
                for (&index, &c) in support.iter().zip(row) {
                    next[index as usize] = field.add(next[index as usize], field.mul(*weight, c));
                }
            }
            value = next;
        }
        Ok(stairs.iter().cloned().zip(value).rev().filter(|term| term.1 != 0).collect())
    }
}

impl Spectrum {
    /// The modulus and the numerators of the coordinates, padded to one length. They are right if
    /// the minimal polynomial and the modulus have the degrees that they have for a generic form.
    pub fn representation(&self, field: Field, budget: &Budget) -> Limited<Vec<u64>> {
        let (minimal, modulus) = (&self.minimal, &self.modulus);
        if modulus.len() == 1 {
            return Ok(Vec::new());
        }
        budget.spend((3 * self.moments.len() + 8) * minimal.len().pow(2) / STEPS_PER_TICK)?;
        // The generating series of the values is this over the minimal polynomial.
        let numerator = |values: &[u64]| {
            let coefficient =
                |i: usize| field.dot(minimal[i..].iter().zip(values).map(|(&a, &b)| (a, b)));
            trimmed((1..minimal.len()).map(coefficient).collect())
        };
        let times = |a: &[u64], b: &[u64]| field.div_rem(field.poly_mul(a, b), modulus).1;
        let inverse = field.poly_invert(&numerator(&self.sequence), modulus);
        let inverse = inverse.expect("the recurrence is the shortest");
        let (factor, mut images) = (times(&inverse, &field.derivative(modulus)), modulus.clone());
        for moments in &self.moments {
            images.extend(times(&numerator(moments), &factor));
            images.resize((images.len() + 1).next_multiple_of(modulus.len()), 0);
        }
        Ok(images)
    }
}

/// The monic polynomial of the shortest linear recurrence that a sequence obeys (Massey, 1969).
fn berlekamp_massey(sequence: &[u64], field: Field) -> Vec<u64> {
    let (mut current, mut length) = (vec![field.one], 0);
    // The recurrence before the last change of length, over its discrepancy, and the steps since.
    let (mut before, mut gap) = (vec![field.one], 1);
    for at in 0..sequence.len() {
        let terms = current.iter().zip(sequence[..=at].iter().rev());
        let discrepancy = field.dot(terms.map(|(&a, &b)| (a, b)));
        if discrepancy != 0 {
            let old = (2 * length <= at).then(|| current.clone());
            current.resize(current.len().max(gap + before.len()), 0);
            field.add_multiple(&mut current[gap..], field.sub(0, discrepancy), &before);
            if let Some(old) = old {
                (before, gap) = (field.scale(old, field.invert(discrepancy)), 0);
                length = at + 1 - length;
            }
        }
        gap += 1;
    }
    current.resize(length + 1, 0);
    current.reverse();
    current
}
