//! Linear algebra in the quotient of the polynomial ring by a zero-dimensional ideal, over a prime
//! field.

use std::collections::BTreeSet;

use super::f4::{Basis, Powers, Sparse};
use crate::budget::{Budget, Limited};
use crate::poly::echelon::Echelon;
use crate::poly::field::{Field, STEPS_PER_TICK};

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

/// The subalgebra that one linear form generates.
pub struct Generated {
    /// Of the form. Monic.
    pub minimal: Vec<u64>,
    /// Each variable as a polynomial in the form, if it is one.
    pub coordinates: Vec<Option<Vec<u64>>>,
    /// The squarefree part of `minimal` at the form, if that is not all of it.
    pub nilpotent: Option<Sparse>,
}

/// Finds the first dependency among the powers of the form, as Krylov's method does.
pub fn generated(
    basis: &Basis,
    stairs: &[Powers],
    form: &[u64],
    field: Field,
    budget: &Budget,
) -> Limited<Generated> {
    let (dimension, vars) = (stairs.len(), form.len());
    let terms = form.iter().enumerate().filter(|term| *term.1 != 0);
    let terms = Vec::from_iter(terms.map(|(var, &c)| (variable(var, vars), field.element(c))));
    let times_form = |step: &Powers| terms.iter().map(|(var, c)| (var.mul(step), *c)).collect();
    let mut polys: Vec<Sparse> = stairs.iter().map(times_form).collect();
    polys.extend((0..vars).map(|var| vec![(variable(var, vars), field.one)]));
    let mut products =
        Vec::from_iter(basis.normal_forms(&polys, budget)?.into_iter().map(|poly| {
            let place = |powers| stairs.binary_search(&powers).expect("a normal form");
            Vec::from_iter(poly.into_iter().map(|(powers, c)| (place(powers), c)))
        }));
    let variables = products.split_off(dimension);
    let combination = |weights: &[u64], rows: &[Vec<(usize, u64)>]| {
        let mut sum = vec![0; dimension];
        for (&weight, row) in weights.iter().zip(rows).filter(|pair| *pair.0 != 0) {
            budget.spend(1 + row.len() / STEPS_PER_TICK)?;
            row.iter().for_each(|&(at, c)| sum[at] = field.add(sum[at], field.mul(weight, c)));
        }
        Ok(sum)
    };

    let (mut echelon, mut powers) = (Echelon::new(field, dimension), vec![vec![field.one]]);
    let minimal = loop {
        let last = &powers[powers.len() - 1];
        match echelon.push(last, budget)? {
            Some(dependency) => break dependency,
            None => powers.push(combination(last, &products)?),
        }
    };
    let coordinate = |row| echelon.express(&combination(&[field.one], &[row])?, budget);
    let coordinates = variables.into_iter().map(coordinate).collect::<Limited<_>>()?;

    let repeated = field.gcd(minimal.clone(), field.derivative(&minimal), budget)?;
    let nilpotent = (repeated.len() > 1).then(|| {
        let mut sum = vec![0; dimension];
        for (weight, power) in field.div_rem(minimal.clone(), &repeated).0.iter().zip(&powers) {
            field.add_multiple(&mut sum, *weight, power);
        }
        stairs.iter().cloned().zip(sum).collect()
    });
    Ok(Generated { minimal, coordinates, nilpotent })
}
