//! Uninterpreted functions, of which all that is known is that they are functions.

use std::collections::BTreeSet;

use super::congruence::{Application, Congruence, Specification};
use super::{Environment, Extension, Lemma};
use crate::budget::Limited;
use crate::lower::{Definition, Operation};
use crate::number::{Decided, Rational};
use crate::term::{Assignment, Partial, Sort, Table};

#[derive(Default)]
pub struct Functions {
    congruence: Congruence,
    /// Those of sort Bool. An application is true if its variable is positive.
    predicates: BTreeSet<Partial>,
}

impl Extension for Functions {
    fn axioms(&mut self, definition: &Definition, _: &mut Environment) -> Limited<Vec<Lemma>> {
        let Operation::Apply { function, arguments, sort } = &definition.operation else {
            return Ok(Vec::new());
        };
        let application = Application {
            function: Partial::Declared(*function),
            arguments: arguments.clone(),
            value: definition.value,
            is_chosen: Decided::Always,
        };
        self.predicates.extend((*sort == Sort::Bool).then_some(application.function));
        Ok(self.congruence.add(Specification { application, otherwise: Vec::new() }))
    }

    fn refine(&mut self, model: &mut Assignment, env: &mut Environment) -> Limited<Vec<Lemma>> {
        let lemmas = self.congruence.refine(model, env.budget)?;
        for (_, table) in model.tables.iter_mut().filter(|pair| self.predicates.contains(pair.0)) {
            let mut truths = Table::default();
            for (arguments, value) in table.entries() {
                let truth = value.compare_rational(&Rational::ZERO, env.budget)?.is_gt();
                let truth = Rational::from(i32::from(truth)).into();
                truths.insert(arguments.clone(), truth, env.budget)?;
            }
            *table = truths;
        }
        Ok(lemmas)
    }
}
