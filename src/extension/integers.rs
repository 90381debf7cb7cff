//! Integers: the floor, Euclidean division, and branches on values that are not whole.

use super::congruence::{Application, Congruence, Specification};
use super::{Environment, Extension, Lemma, compare};
use crate::budget::Limited;
use crate::lower::{Definition, Operation, Scaled};
use crate::number::{Decided, Relation};
use crate::poly::{Poly, Var};
use crate::proof::Why;
use crate::real::Constraint;
use crate::term::{Assignment, Partial};

#[derive(Default)]
pub struct Integers(Congruence);

impl Integers {
    /// Takes note of a result that is a matter of choice where the divisor is zero.
    fn by_zero(
        &mut self,
        function: Partial,
        value: Var,
        [dividend, divisor]: [&Scaled; 2],
        otherwise: Vec<Decided<Constraint>>,
    ) -> Vec<Lemma> {
        let is_chosen = Constraint::new(divisor.poly.clone(), Relation::Eq);
        let arguments = vec![dividend.clone()];
        let application = Application { function, arguments, value, is_chosen };
        self.0.add(Specification { application, otherwise })
    }
}

impl Extension for Integers {
    fn axioms(&mut self, definition: &Definition, _: &mut Environment) -> Limited<Vec<Lemma>> {
        let (value, zero) = (Scaled::var(definition.value), Scaled::from(Poly::zero()));
        let (mut lemmas, clauses) = match &definition.operation {
            Operation::Floor(argument) => {
                let next = Scaled::from(&value.poly + &Poly::one());
                let bounds = [(&value, Relation::Le), (&next, Relation::Gt)];
                (Vec::new(), bounds.map(|(end, side)| vec![compare(end, side, argument)]).into())
            }
            Operation::IntDiv { dividend, divisor } => match divisor.as_constant() {
                Some(constant) if !constant.is_zero() => {
                    let remainder = dividend.minus(&divisor.times(definition.value));
                    let limit = Scaled::constant(&constant.abs());
                    let bounds = [(Relation::Ge, &zero), (Relation::Lt, &limit)];
                    let bounds = bounds.map(|(side, end)| vec![compare(&remainder, side, end)]);
                    (Vec::new(), bounds.into())
                }
                // The remainder's axioms define both.
                _ => {
                    let arguments = [dividend, divisor];
                    (self.by_zero(Partial::IntDiv, definition.value, arguments, vec![]), vec![])
                }
            },
            Operation::Mod { dividend, divisor, quotient } => {
                let remainder = dividend.minus(&divisor.times(*quotient));
                let otherwise = vec![
                    compare(&value, Relation::Eq, &remainder),
                    compare(&value, Relation::Ge, &zero),
                ];
                let is_below = |end: &Scaled| {
                    vec![compare(end, Relation::Le, &zero), compare(&value, Relation::Lt, end)]
                };
                (
                    self.by_zero(Partial::Mod, definition.value, [dividend, divisor], otherwise),
                    vec![is_below(divisor), is_below(&zero.minus(divisor))],
                )
            }
            _ => return Ok(Vec::new()),
        };
        lemmas.extend(clauses.into_iter().map(|clause| Lemma { clause, why: Why::Definition }));
        Ok(lemmas)
    }

    /// The engines that know of integers give whole values. For any other, this is branch and bound.
    fn refine(&mut self, model: &mut Assignment, env: &mut Environment) -> Limited<Vec<Lemma>> {
        let mut branches = Vec::new();
        for (var, value) in model.reals.iter() {
            if env.problem.integers.contains(var)
                && let (floor, false) = value.floor(env.budget)?
            {
                let clause = Constraint::branches(&Poly::var(var), floor).into();
                branches.push(Lemma { clause, why: Why::Whole });
            }
        }
        if branches.is_empty() { self.0.refine(model, env.budget) } else { Ok(branches) }
    }
}
