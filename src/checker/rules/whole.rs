//! **Whole.** A polynomial with integer coefficients in whole variables is an integer. So the
//! hypotheses cannot all hold if they confine one between two neighbouring integers.
//!
//! With the identities, this gives branches, and Gomory's and Chvátal's cuts (Chvátal, "Edmonds
//! polytopes and a hierarchy of combinatorial problems", 1973).

use dashu_int::IBig;
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::definition::{Definitions, Term};
use crate::checker::algebra::{Monomial, Poly, Sign};
use crate::checker::fault::{Checked, Meter, invalid};
use crate::checker::logic::Hypotheses;

pub fn check(given: &Hypotheses, definitions: &Definitions, meter: &Meter) -> Checked<()> {
    // For each whole polynomial: the least and the greatest integer that it may still be.
    let mut ranges = FxHashMap::<Poly, (Option<IBig>, Option<IBig>)>::default();
    for (&poly, signs) in &given.signs {
        // The hypothesis is about `factor·whole + constant`, where the factor is positive.
        let mut whole = definitions.logic[poly].clone();
        meter.spend(20 * whole.words())?;
        let constant = whole.terms().find(|term| *term.0 == Monomial::default());
        let constant = constant.map_or(IBig::ZERO, |term| term.1.clone());
        whole.add_term(Monomial::default(), -&constant);
        let root = RBig::from_parts_signed(-constant, whole.cancel(&IBig::ZERO));
        if !definitions.is_whole(&Term::new(whole.clone(), IBig::ONE)) {
            continue;
        }
        let (least, greatest) = ranges.entry(whole).or_default();
        let is_closed = signs.allows(Sign::Equal);
        if !signs.allows(Sign::Less) {
            let end = if is_closed { root.ceil() } else { root.floor() + 1 };
            *least = least.take().into_iter().chain([end]).max();
        }
        if !signs.allows(Sign::Greater) {
            let end = if is_closed { root.floor() } else { root.ceil() - 1 };
            *greatest = greatest.take().into_iter().chain([end]).min();
        }
        if matches!((&*least, &*greatest), (Some(least), Some(greatest)) if least > greatest) {
            return Ok(());
        }
    }
    invalid("the hypotheses leave an integer to each whole polynomial")
}
