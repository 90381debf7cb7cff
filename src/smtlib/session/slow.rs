//! Why a check was slow, in the names that the script has given.

use super::Session;
use crate::solver::Question;
use crate::term::Term;

/// The most characters that are quoted of an assertion without a name.
const QUOTED: usize = 48;

impl Session<'_> {
    /// `formulas` are the assertions and then the assumptions.
    pub(super) fn diagnose(&mut self, formulas: &[Term]) {
        let script = &self.script;
        let variable_name = |variable| script.symbols.constant_name(variable);
        let assertion_name = |index: usize| match script.assertions.get(index) {
            None => format!("assumption {}", index + 1 - script.assertions.len()),
            Some(assertion) => match &assertion.name {
                Some(name) => name.to_string(),
                None => {
                    let words = Vec::from_iter(assertion.source.split_whitespace().take(QUOTED));
                    let text = words.join(" ");
                    let end = text.char_indices().nth(QUOTED).map_or(text.len(), |entry| entry.0);
                    let dots = if end < text.len() { "..." } else { "" };
                    format!("assertion {}, {}{dots}", index + 1, &text[..end])
                }
            },
        };
        self.solver.diagnose(&Question {
            terms: &script.terms,
            assertions: formulas,
            variable_name: &variable_name,
            assertion_name: &assertion_name,
            has_objective: !script.goals.is_empty(),
        });
    }
}
