//! **Enclosure.** What the checker knows of exp, log, sin, cos, tan, their inverses and π.
//!
//! `facts.rs` has the identities and the bounds that hold on whole half-lines. All other bounds come
//! from Taylor models in exact integers: `model.rs` has their arithmetic, `series.rs` the remainder
//! terms, and `boxes.rs` applies them to the hypotheses. `docs/certificates-2.md` states each.

mod boxes;
mod facts;
mod model;
mod series;

use dashu_int::IBig;

use super::definition::Definitions;
use crate::checker::fault::{Checked, Meter, invalid, require};
use crate::checker::logic::{Clause, Lit};
use crate::checker::words::Words;
use facts::Facts;

/// Reads the words after `by enclosure`.
pub fn check(
    clause: &Clause,
    words: &mut Words,
    definitions: &mut Definitions,
    meter: &Meter,
) -> Checked<()> {
    let mut facts = Facts { definitions, meter };
    let multiples =
        |words: &mut Words| words.all(|words| Ok((words.number::<i32>()?, words.term()?)));
    let known = match words.word()? {
        "box" => {
            let (refuted, order) = (words.poly()?, words.number()?);
            let axes = words.each('x', Words::real)?;
            let solved = match words.has("solving") {
                true => words.all(|words| Ok((words.real()?, words.poly()?)))?,
                false => Vec::new(),
            };
            let (claim, given) =
                (boxes::Claim { refuted, order, axes, solved }, definitions.logic.denying(clause));
            return boxes::check(&claim, &given, definitions, meter);
        }
        "range" => facts.range(words.real()?)?,
        "monotone" => facts.monotone(words.real()?, words.real()?)?,
        "angles" => facts.angles(words.number::<IBig>()?, &multiples(words)?)?,
        "powers" => facts.powers(&multiples(words)?)?,
        "maclaurin" => facts.maclaurin(words.real()?, words.number()?)?,
        "beyond" => facts.beyond(words.real()?, words.rational()?, words.rational()?)?,
        "taylor" => {
            let (var, centre, radius) = (words.real()?, words.rational()?, words.rational()?);
            facts.taylor(var, centre, radius, words.rational()?, &words.all(Words::rational)?)?
        }
        _ => return invalid("there is no such kind of enclosure"),
    };
    let is_part =
        |fact: &Vec<Lit>| fact.iter().all(|lit| *lit == Lit::FALSE || clause.lits().contains(lit));
    require(known.iter().any(is_part), "the clause is none of those that this gives")
}
