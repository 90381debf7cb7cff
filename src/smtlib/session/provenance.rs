//! Which command did what, since that is how a certificate refers to the script.

use rustc_hash::FxHashMap;

use super::Checked;
use crate::budget::Budget;
use crate::poly::Var;
use crate::proof::{Certificate, Gap, Origin, Origins, Source};
use crate::smtlib::Script;
use crate::term::{Op, Sort};

/// The commands that made the variables, or the functions, of one numbering.
#[derive(Default)]
struct Declarations {
    count: usize,
    /// For each command that made some: the first of them, and the command.
    firsts: Vec<(usize, usize)>,
}

impl Declarations {
    fn note(&mut self, count: usize, command: usize) {
        if count < self.count {
            self.firsts.truncate(self.firsts.partition_point(|entry| entry.0 < count));
        } else if count > self.count && self.firsts.last().is_none_or(|last| last.1 != command) {
            self.firsts.push((self.count, command));
        }
        self.count = count;
    }

    fn origin(&self, index: u32) -> Option<Origin> {
        let index = Some(index as usize).filter(|&index| index < self.count)?;
        let &(first, command) =
            self.firsts[..self.firsts.partition_point(|entry| entry.0 <= index)].last()?;
        Some(Origin { command, index: index - first, is_of_version_1: false, name: None })
    }
}

#[derive(Default)]
pub struct Provenance {
    /// The number of commands so far, the current one included.
    pub command: usize,
    booleans: Declarations,
    numbers: Declarations,
    functions: Declarations,
    /// By assertion on the stack.
    pub assertions: Vec<usize>,
    /// By goal on the stack.
    goals: Vec<usize>,
    /// The command of the last check.
    pub check: usize,
    /// While a certificate of something else than `unsat` is written: its claim.
    pub claim: Option<String>,
}

impl Provenance {
    pub fn begin_command(&mut self) {
        self.command += 1;
    }

    /// Puts what is new in the script down to the current command.
    pub fn note(&mut self, script: &Script) {
        self.assertions.resize(script.assertions.len(), self.command);
        self.goals.resize(script.goals.len(), self.command);
        self.booleans.note(script.terms.variable_count(Sort::Bool), self.command);
        self.numbers.note(script.terms.variable_count(Sort::Real), self.command);
        self.functions.note(script.terms.function_count(), self.command);
    }

    pub fn command_of_goal(&self, goal: usize) -> usize {
        self.goals[goal]
    }

    pub fn note_check(&mut self, script: &Script) {
        self.note(script);
        self.check = self.command;
    }

    /// Where the formulas of a check stand in the script.
    pub fn sources(&self, checked: &Checked) -> Vec<Source> {
        if self.claim.is_some() {
            return vec![Source::Claim];
        }
        let assertions = self.assertions.iter().map(|&command| Source::Assertion { command });
        let assumptions =
            (1..=checked.assumptions.len()).map(|number| Source::Assumption { number });
        let bounds = (1..=checked.bounds.len()).map(|number| Source::Bound { number });
        assertions.chain(assumptions).chain(bounds).collect()
    }

    pub fn write(
        &self,
        certificate: &Certificate,
        script: &Script,
        formulas: &[Source],
        bounds: &[String],
        budget: &Budget,
    ) -> Result<Vec<u8>, Gap> {
        let names =
            script.symbols.constants().map(|(name, term)| (&script.terms.node(term).op, name));
        let names = FxHashMap::from_iter(names);
        let variable = |declarations: &Declarations, index: u32, sort: Sort| {
            let name = names.get(&Op::Variable(sort, index)).map(|name| name.to_string());
            let is_of_version_1 = matches!(sort, Sort::Bool | Sort::Real);
            Some(Origin { name, is_of_version_1, ..declarations.origin(index)? })
        };
        let number = |Var(index)| {
            self.numbers.origin(index)?;
            variable(&self.numbers, index, script.terms.sort(script.terms.numeric_variable(index)))
        };
        let origins = Origins {
            check: self.check,
            formulas,
            bounds,
            claim: self.claim.as_deref(),
            real: &number,
            function: &|index| self.functions.origin(index),
            boolean: &|index| variable(&self.booleans, index, Sort::Bool),
        };
        let mut text = Vec::new();
        certificate
            .write(&origins, &mut text, budget)
            .expect("memory takes any write")
            .map(|()| text)
    }
}
