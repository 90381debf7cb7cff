//! Lemmas that rest on integers. The engines round bounds without saying so, and so does this.

use crate::number::Decided;
use crate::proof::{Gap, Proof, Why};
use crate::real::{Constraint, Integers};

/// Rounds the units, and has `refute` log the empty clause from what that gives. `None` if rounding
/// changes nothing.
pub fn by_rounding(
    proof: &Proof,
    units: &[Constraint],
    refute: impl FnOnce(&Proof, &[Constraint]) -> Result<(), Gap>,
) -> Option<Result<(), Gap>> {
    let mut integers = Integers::default();
    let vars = units.iter().flat_map(|unit| unit.poly.variables());
    vars.filter(|&var| proof.is_whole(var)).for_each(|var| integers.insert(var));
    let (mut rounded, mut new, mut steps) = (Vec::new(), Vec::new(), Vec::new());
    for unit in units {
        let denied = !proof.constraint(unit);
        match integers.tightened(unit) {
            None | Some(Decided::Always) => rounded.push(unit.clone()),
            Some(Decided::When(tight)) => {
                new.push(proof.constraint(&tight));
                steps.push(Some(proof.state([denied, proof.constraint(&tight)], Why::Whole)));
                rounded.push(tight);
            }
            Some(Decided::Never) => {
                proof.resolve([], [Some(proof.state([denied], Why::Whole))]);
                return Some(Ok(()));
            }
        }
    }
    let refuted =
        (!new.is_empty()).then(|| refute(&proof.assuming(new.iter().copied()), &rounded))?;
    Some(refuted.map(|()| {
        steps.push(proof.cite(new.iter().map(|&literal| !literal)));
        proof.resolve([], steps);
    }))
}
