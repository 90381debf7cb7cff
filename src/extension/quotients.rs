//! Quotients: v·b = a, unless b = 0. Then v is some value that depends on a alone.

use super::congruence::{Application, Congruence, Specification};
use super::{Environment, Extension, Lemma};
use crate::budget::Limited;
use crate::lower::{Definition, Operation};
use crate::number::Relation;
use crate::real::Constraint;
use crate::term::{Assignment, Partial};

#[derive(Default)]
pub struct Quotients(Congruence);

pub fn specification(definition: &Definition) -> Option<Specification> {
    let &Definition { value, operation: Operation::Quotient { ref dividend, ref divisor } } =
        definition
    else {
        return None;
    };
    Some(Specification {
        application: Application {
            function: Partial::Division,
            arguments: vec![dividend.clone()],
            value,
            is_chosen: Constraint::new(divisor.poly.clone(), Relation::Eq),
        },
        otherwise: vec![Constraint::new(divisor.times(value).difference(dividend), Relation::Eq)],
    })
}

impl Extension for Quotients {
    fn axioms(&mut self, definition: &Definition, _: &mut Environment) -> Limited<Vec<Lemma>> {
        Ok(specification(definition).map_or_else(Vec::new, |quotient| self.0.add(quotient)))
    }

    fn refine(&mut self, model: &mut Assignment, env: &mut Environment) -> Limited<Vec<Lemma>> {
        self.0.refine(model, env.budget)
    }
}
