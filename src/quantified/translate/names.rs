//! Names for the terms that are no polynomials: an `ite`, a quotient, a root.
//!
//! A name is bound together with the innermost variable that it depends on.

use std::collections::BTreeSet;

use super::real::Scaled;
use super::{Choices, Outcomes, Translator};
use crate::number::Relation;
use crate::poly::{Poly, Var};
use crate::quantified::formula::Formula;
use crate::term::{Partial, Term};

pub struct Name {
    /// The term's value meets it, and it always has a solution.
    definition: Formula,
    /// Whether it has just one.
    is_function: bool,
    /// The bound variables that its term depends on. The definition cannot tell: that of `x/0` is
    /// `true`, and yet the value may differ for each `x`.
    varies_with: Vec<Var>,
}

/// A chosen function at an argument with no bound variable, where one name can hold its value.
pub struct Application {
    function: Partial,
    argument: Scaled,
    value: Var,
}

impl Translator<'_> {
    pub(super) fn define(
        &mut self,
        (term, var): (Term, Var),
        definition: Formula,
        is_function: bool,
    ) -> Scaled {
        let varies_with = self.varies_with[self.subterms.place(term)].clone();
        self.inner.extend((!varies_with.is_empty()).then_some(var));
        self.names.insert(var, Name { definition, is_function, varies_with });
        Scaled::var(var)
    }

    pub(super) fn equal(&mut self, a: &Scaled, b: &Scaled) -> Formula {
        self.formulas.compare(a.difference(b), Relation::Eq)
    }

    /// Names a term that is `regular`, except that in the case `open` it is the chosen function of
    /// the argument.
    pub(super) fn define_partial(
        &mut self,
        (term, function): (Term, Partial),
        var: Var,
        argument: &Scaled,
        open: Formula,
        regular: Formula,
    ) -> Scaled {
        if open == Formula::FALSE {
            return self.define((term, var), regular, true);
        }
        self.partial.push((term, function));
        let name = Scaled::var(var);
        let mut chosen = self.formulas.compare(Poly::var(var), Relation::Eq);
        match self.choices {
            Choices::Only(other) if *other != term => {}
            Choices::Table(entries) => {
                for entry in entries.iter().rev().filter(|entry| entry.function == function) {
                    let is_listed = self.equal(argument, &Scaled::var(entry.argument));
                    let listed = self.equal(&name, &Scaled::var(entry.value));
                    chosen = self.cases(Outcomes::exactly(is_listed), listed, chosen);
                }
            }
            // No name outside the quantifiers can follow this argument, so any value is allowed.
            _ if argument.poly.variables().iter().any(|var| self.inner.contains(var)) => {
                chosen = Formula::TRUE;
            }
            _ => {
                let value = self.application(function, argument);
                chosen = self.equal(&name, &value);
            }
        }
        let definition = self.cases(Outcomes::exactly(open), chosen, regular);
        self.define((term, var), definition, chosen != Formula::TRUE)
    }

    /// A name for the chosen value, which is that of the earlier applications at equal arguments.
    fn application(&mut self, function: Partial, argument: &Scaled) -> Scaled {
        let (value, mut congruences) = (self.formulas.fresh(), Vec::new());
        for earlier in self.applications.iter().filter(|earlier| earlier.function == function) {
            if earlier.argument == *argument {
                return Scaled::var(earlier.value);
            }
            let differ = self.formulas.compare(earlier.argument.difference(argument), Relation::Ne);
            let agree =
                self.formulas.compare(Poly::var(earlier.value) - Poly::var(value), Relation::Eq);
            congruences.push(self.formulas.or([differ, agree]));
        }
        self.applications.push(Application { function, argument: argument.clone(), value });
        let definition = self.formulas.and(congruences);
        self.names.insert(value, Name { definition, is_function: false, varies_with: Vec::new() });
        Scaled::var(value)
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

    pub(super) fn exists(&mut self, vars: Vec<Var>, body: Outcomes) -> Outcomes {
        let names = self.dependent(body.holds, &vars);
        let holds = self.bind(&vars, &names, body.holds);
        if body.is_exact && names.iter().all(|name| self.names[name].is_function) {
            return Outcomes::exactly(holds);
        }
        // Each point must fail under some choice, and not under all.
        let names = self.dependent(body.fails, &vars);
        let fails = self.bind(&[], &names, body.fails);
        Outcomes { holds, fails: self.formulas.forall(&vars, fails), is_exact: false }
    }

    /// Binds the names that depend on no bound variable.
    pub(super) fn close(&mut self, formula: Formula) -> Formula {
        self.bind(&[], &Vec::from_iter(self.needed(formula)), formula)
    }
}
