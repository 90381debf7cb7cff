//! **Solving**, a part of the rule Root witness. An equation of degree 1 or 2 has a root wherever its
//! leading coefficient is not zero and its discriminant is not negative. That needs no cell.

use super::definition::Definitions;
use crate::checker::algebra::{Poly, Sign, Var};
use crate::checker::fault::{Checked, Meter, invalid};
use crate::checker::logic::Lit;

/// A literal that some value of `var` makes false, whatever the polynomial's other variables are:
/// there is a root, and `var` is none. Of a quadratic's two roots, that one counts at which the
/// slope does not have the `excluded` sign.
pub fn is_unsolved(
    poly: &Poly,
    var: Var,
    excluded: Option<Sign>,
    definitions: &mut Definitions,
    meter: &Meter,
) -> Checked<Lit> {
    let logic = &mut definitions.logic;
    let mut facts = vec![logic.has_sign(poly.clone(), Sign::Equal)];
    let mut guards = match (&poly.coefficients(var)[..], excluded) {
        ([_, a], None) => vec![!logic.has_sign(a.clone(), Sign::Equal)],
        ([c, b, a], Some(sign @ (Sign::Less | Sign::Greater))) => {
            let mut discriminant = b.mul(b, meter)?;
            discriminant.add_multiple(&a.mul(c, meter)?, &(-4).into());
            facts.push(!logic.has_sign(poly.derivative(var), sign));
            vec![!logic.has_sign(a.clone(), Sign::Equal), !logic.has_sign(discriminant, Sign::Less)]
        }
        _ => return invalid("only degree 1, or degree 2 with a sign, can be solved"),
    };
    guards.push(!definitions.and(facts));
    Ok(definitions.and(guards))
}
