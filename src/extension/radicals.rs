//! Radicals: vⁿ = a, and v ≥ 0 if n is even. An even root of a negative number is some value that
//! depends on that number alone.

use super::congruence::{Application, Congruence, Specification};
use super::{Environment, Extension, Lemma};
use crate::budget::Limited;
use crate::lower::{Definition, Operation, Scaled};
use crate::number::{Decided, Integer, Relation};
use crate::poly::{Monomial, Poly};
use crate::real::Constraint;
use crate::term::{Assignment, Partial};

#[derive(Default)]
pub struct Radicals(Congruence);

pub fn specification(definition: &Definition) -> Option<Specification> {
    let &Definition { value, operation: Operation::Radical { degree, ref radicand } } = definition
    else {
        return None;
    };
    let power = Scaled::from(Poly::term(Monomial::power(value, degree), Integer::ONE));
    let mut otherwise = vec![Constraint::new(power.difference(radicand), Relation::Eq)];
    let mut is_chosen = Decided::Never;
    if degree % 2 == 0 {
        otherwise.push(Constraint::new(Poly::var(value), Relation::Ge));
        is_chosen = Constraint::new(radicand.poly.clone(), Relation::Lt);
    }
    let (function, arguments) = (Partial::Root(degree), vec![radicand.clone()]);
    Some(Specification {
        application: Application { function, arguments, value, is_chosen },
        otherwise,
    })
}

impl Extension for Radicals {
    fn axioms(&mut self, definition: &Definition, _: &mut Environment) -> Limited<Vec<Lemma>> {
        Ok(specification(definition).map_or_else(Vec::new, |radical| self.0.add(radical)))
    }

    fn refine(&mut self, model: &mut Assignment, env: &mut Environment) -> Limited<Vec<Lemma>> {
        self.0.refine(model, env.budget)
    }
}
