//! Names for the terms that are no polynomials: an `ite`, a quotient, a root.
//!
//! A name is bound together with the innermost variable that it depends on.

use std::collections::BTreeSet;

use super::{Choices, Outcomes, Translator};
use crate::extension::{Application, Specification};
use crate::lower::Scaled;
use crate::number::{Decided, Relation};
use crate::poly::{Poly, Var};
use crate::quantified::formula::Formula;
use crate::term::Term;

pub struct Name {
    /// The term's value meets it, and it always has a solution.
    definition: Formula,
    /// Whether it has just one.
    is_function: bool,
    /// The bound variables that its term depends on. The definition cannot tell: that of `x/0` is
    /// `true`, and yet the value may differ for each `x`.
    varies_with: Vec<Var>,
}

impl Translator<'_> {
    pub(super) fn name(
        &mut self,
        term: Term,
        var: Var,
        definition: Formula,
        is_function: bool,
    ) -> Var {
        let varies_with = self.varies_with.get(&term).cloned().unwrap_or_default();
        self.inner.extend((!varies_with.is_empty()).then_some(var));
        self.names.insert(var, Name { definition, is_function, varies_with });
        var
    }

    pub(super) fn equal(&mut self, a: &Scaled, b: &Scaled) -> Formula {
        self.formulas.compare(a.difference(b), Relation::Eq)
    }

    pub(super) fn name_application(&mut self, term: Term, specification: Specification) -> Var {
        let Application { function, arguments, value, is_chosen } = &specification.application;
        let regular = specification.otherwise.into_iter().map(|part| self.formulas.decided(part));
        let regular = Vec::from_iter(regular);
        let (regular, name) = (self.formulas.and(regular), Scaled::var(*value));
        if *is_chosen == Decided::Never {
            return self.name(term, *value, regular, true);
        }
        debug_assert_eq!(arguments.len(), 1);
        self.partial.push((term, *function));
        let mut chosen = self.formulas.compare(Poly::var(*value), Relation::Eq);
        match self.choices {
            Choices::Only(other) if *other != term => {}
            Choices::Table(entries) => {
                for entry in entries.iter().rev().filter(|entry| entry.function == *function) {
                    let is_listed = self.equal(&arguments[0], &Scaled::var(entry.argument));
                    let listed = self.equal(&name, &Scaled::var(entry.value));
                    chosen = self.either(Outcomes::exactly(is_listed), listed, chosen);
                }
            }
            // No name outside the quantifiers can follow this argument, so any value is allowed.
            _ if arguments[0].poly.variables().iter().any(|var| self.inner.contains(var)) => {
                chosen = Formula::TRUE;
            }
            _ => {
                let choice = self.choice(&specification.application);
                chosen = self.equal(&name, &Scaled::var(choice));
            }
        }
        let is_chosen = Outcomes::exactly(self.formulas.decided(is_chosen.clone()));
        let definition = self.either(is_chosen, chosen, regular);
        self.name(term, *value, definition, chosen != Formula::TRUE)
    }

    /// A name for the chosen value, which is that of the earlier applications at equal arguments.
    fn choice(&mut self, of: &Application) -> Var {
        let (value, mut congruences) = (self.formulas.fresh(), Vec::new());
        let choice = Application { value, is_chosen: Decided::Always, ..of.clone() };
        for earlier in self.applications.iter().filter(|earlier| earlier.function == of.function) {
            if earlier.arguments == of.arguments {
                return earlier.value;
            }
            let clause = earlier.congruence(&choice).clause.into_iter();
            let clause = Vec::from_iter(clause.map(|member| self.formulas.decided(member)));
            congruences.push(self.formulas.or(clause));
        }
        self.applications.push(choice);
        let definition = self.formulas.and(congruences);
        self.names.insert(value, Name { definition, is_function: false, varies_with: Vec::new() });
        value
    }

    /// The names in a formula, and those in their definitions.
    fn needed(&self, formula: Formula) -> BTreeSet<Var> {
        let (mut found, mut pending) = (BTreeSet::new(), vec![formula]);
        while let Some(formula) = pending.pop() {
            for var in self.formulas.free(formula) {
                pending.extend(
                    self.names.get(var).filter(|_| found.insert(*var)).map(|name| name.definition),
                );
            }
        }
        found
    }

    /// Those of the needed names that depend on the variables.
    fn dependent(&self, formula: Formula, vars: &[Var]) -> Vec<Var> {
        let varies = |name: &Var| self.names[name].varies_with.iter().any(|v| vars.contains(v));
        self.needed(formula).into_iter().filter(varies).collect()
    }

    /// `∃ vars, names. definitions ∧ body`
    fn bind(&mut self, vars: &[Var], names: &[Var], body: Formula) -> Formula {
        let definitions = names.iter().map(|name| self.names[name].definition);
        let body = self.formulas.and(definitions.chain([body]));
        self.formulas.exists(&[vars, names].concat(), body)
    }

    pub(super) fn quantify(&mut self, vars: &[Var], body: Outcomes) -> Outcomes {
        let names = self.dependent(body.holds, vars);
        let holds = self.bind(vars, &names, body.holds);
        if body.is_exact && names.iter().all(|name| self.names[name].is_function) {
            return Outcomes::exactly(holds);
        }
        // Each point must fail under some choice, and not under all.
        let names = self.dependent(body.fails, vars);
        let fails = self.bind(&[], &names, body.fails);
        Outcomes { holds, fails: self.formulas.forall(vars, fails), is_exact: false }
    }

    /// Binds the names that depend on no bound variable.
    pub(super) fn close(&mut self, formula: Formula) -> Formula {
        self.bind(&[], &Vec::from_iter(self.needed(formula)), formula)
    }
}
