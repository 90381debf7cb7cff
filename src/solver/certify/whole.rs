//! Lemmas that rest on integers. The engines round bounds without saying so, and so does this.

use crate::number::Decided;
use crate::proof::{Proof, Why};
use crate::real::{Constraint, Integers};

/// `None` if rounding changes nothing. Otherwise it has logged the new units that it returns, or the
/// empty clause.
pub fn round(proof: &Proof, units: &[Constraint]) -> Option<Option<Vec<Constraint>>> {
    let mut integers = Integers::default();
    let vars = units.iter().flat_map(|unit| unit.poly.variables());
    vars.filter(|&var| proof.is_whole(var)).for_each(|var| integers.insert(var));
    let mut rounded = Vec::new();
    for unit in units {
        let infer = |clause: &[_]| proof.infer(clause, std::slice::from_ref(unit), Why::Whole);
        match integers.tightened(unit) {
            None | Some(Decided::Always) => rounded.push(unit.clone()),
            Some(Decided::When(tight)) => {
                infer(&[proof.constraint(&tight)]);
                rounded.push(tight);
            }
            Some(Decided::Never) => {
                infer(&[]);
                return Some(None);
            }
        }
    }
    (rounded != units).then_some(Some(rounded))
}
