//! **Identity.** If a sum of products is the zero polynomial, its factors cannot have signs that
//! keep it from being zero. This is the easy half of the Positivstellensatz (Stengle, "A
//! Nullstellensatz and a Positivstellensatz in semialgebraic geometry", 1974). Farkas' lemma, sums
//! of squares and multiples of equations are special cases.

use dashu_int::IBig;

use crate::checker::algebra::{Poly, Sign, Signs};
use crate::checker::fault::{Checked, Meter, require};
use crate::checker::logic::{Hypotheses, Logic};

pub struct Product<'a> {
    pub coefficient: IBig,
    pub powers: Vec<(&'a Poly, u32)>,
}

pub fn check(sum: &[Product], given: &Hypotheses, logic: &Logic, meter: &Meter) -> Checked<()> {
    let (mut total, mut signs) = (Poly::default(), Signs::only(Sign::Equal));
    for Product { coefficient, powers } in sum {
        let mut product = Poly::constant(1);
        let mut own = Signs::only(coefficient.cmp(&IBig::ZERO));
        for &(factor, exponent) in powers {
            product = product.mul(&factor.pow(exponent, meter)?, meter)?;
            own = own.times(given.signs_of(factor, logic).pow(exponent));
        }
        total.add_multiple(&product, coefficient);
        signs = signs.plus(own);
    }
    require(total.is_zero(), "the sum is not the zero polynomial")?;
    require(!signs.allows(Sign::Equal), "the signs of the factors allow a sum of zero")
}
