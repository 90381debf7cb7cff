//! Functions whose values a model chooses, by Ackermann's reduction on demand.
//!
//! Each application is a variable. The clauses that give equal arguments equal values are quadratic
//! in number, so one is added only when a model breaks it.

use std::collections::BTreeMap;

use super::Lemma;
use crate::budget::{Budget, Limited};
use crate::lower::Scaled;
use crate::number::{Decided, Relation};
use crate::poly::{Poly, Var};
use crate::proof::Why;
use crate::real::{Algebraic, Constraint};
use crate::term::{Assignment, Partial, Table};

/// Where `is_chosen` holds, `value` is what the model chooses for the function at the arguments.
#[derive(Clone)]
pub struct Application {
    pub function: Partial,
    pub arguments: Vec<Scaled>,
    pub value: Var,
    pub is_chosen: Decided<Constraint>,
}

pub struct Specification {
    pub application: Application,
    /// What holds of the value wherever it is not chosen.
    pub otherwise: Vec<Decided<Constraint>>,
}

#[derive(Default)]
pub struct Congruence(Vec<Application>);

impl Congruence {
    /// Returns the axioms of the application.
    pub fn add(&mut self, Specification { application, otherwise }: Specification) -> Vec<Lemma> {
        let axiom = |constraint| Lemma {
            clause: vec![application.is_chosen.clone(), constraint],
            why: Why::Definition,
        };
        let axioms = otherwise.into_iter().map(axiom).collect();
        self.0.extend(Some(application).filter(|new| new.is_chosen != Decided::Never));
        axioms
    }

    /// As [`super::Extension::refine`].
    pub fn refine(&self, model: &mut Assignment, budget: &Budget) -> Limited<Vec<Lemma>> {
        // For each function: its table, and the application that gave each entry.
        let mut tables = BTreeMap::<Partial, (Table, Vec<&Application>)>::new();
        let mut lemmas = Vec::new();
        for application in &self.0 {
            if let Decided::When(condition) = &application.is_chosen
                && !condition.holds_at(&model.reals, budget)?
            {
                continue;
            }
            let arguments = application.arguments.iter().map(|a| a.value_at(&model.reals, budget));
            let arguments = arguments.collect::<Limited<Vec<_>>>()?;
            let value = model.reals.get(application.value).unwrap_or(&Algebraic::ZERO);
            let (table, sources) = tables.entry(application.function).or_default();
            let index = table.insert(arguments, value.clone(), budget)?;
            match sources.get(index) {
                None => sources.push(application),
                Some(earlier) if table.entries()[index].1.compare(value, budget)?.is_ne() => {
                    lemmas.push(earlier.congruence(application));
                }
                Some(_) => {}
            }
        }
        model.tables.extend(tables.into_iter().map(|(function, (table, _))| (function, table)));
        Ok(lemmas)
    }
}

impl Application {
    /// That the two have equal values if both are chosen, and their arguments are equal.
    pub fn congruence(&self, other: &Application) -> Lemma {
        debug_assert_eq!(self.function, other.function);
        let pairs = self.arguments.iter().zip(&other.arguments);
        let mut clause = vec![self.is_chosen.negated(), other.is_chosen.negated()];
        clause.extend(pairs.map(|(a, b)| Constraint::new(a.difference(b), Relation::Ne)));
        clause.push(Constraint::new(Poly::var(self.value) - Poly::var(other.value), Relation::Eq));
        Lemma { clause, why: Why::Congruence(self.value, other.value) }
    }
}
