//! **Resolution.** A clause follows from others if, once its literals are false, unit propagation
//! makes one of the others false. The certificate lists them in the order in which they propagate
//! (Cruz-Filipe, Heule, Hunt, Kaufmann and Schneider-Kamp, "Efficient certified RAT
//! verification", 2017, without the RAT part: only consequences are allowed).

use rustc_hash::FxHashSet;

use crate::checker::fault::{Checked, Meter, invalid};
use crate::checker::logic::Clause;

pub fn check(clause: &Clause, reasons: &[&Clause], meter: &Meter) -> Checked<()> {
    let mut is_false = FxHashSet::from_iter(clause.lits().iter().copied());
    for (at, reason) in reasons.iter().enumerate() {
        meter.spend(4 * reason.lits().len())?;
        let mut open = reason.lits().iter().filter(|lit| !is_false.contains(lit));
        match (open.next(), open.next()) {
            (None, _) => return Ok(()),
            (Some(&forced), None) => is_false.insert(!forced),
            _ => return invalid(format!("reason {} has two literals that are not false", at + 1)),
        };
    }
    invalid("the reasons lead to no conflict")
}
