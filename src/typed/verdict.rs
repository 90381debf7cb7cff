//! A verdict on a claim, in words.

use super::print::{Markup, print_as};
use crate::analysis::prove::{Conclusion, Coordinate, Identity, Verdict};
use crate::term::{Term, Terms};

pub struct Report<'a> {
    pub verdict: &'a Verdict,
    pub terms: &'a Terms,
    /// Spells a variable.
    pub name: &'a dyn Fn(Term) -> String,
    pub markup: Markup,
    /// Whether the question was for a model, so that the claim is its negation.
    pub is_for_a_model: bool,
    /// The sentence that tells how to get a certificate.
    pub certificate: &'a str,
}

impl Report<'_> {
    pub fn answer(&self) -> &'static str {
        let words = if self.is_for_a_model { ["unsat", "sat"] } else { ["true", "false"] };
        match self.verdict {
            Verdict::True { .. } => words[0],
            Verdict::False { .. } => words[1],
            Verdict::Unknown(_) => "unknown",
        }
    }

    /// The answer is on a line of its own.
    pub fn text(&self) -> String {
        let mut lines = vec![self.answer().to_string()];
        match self.verdict {
            Verdict::True { identities, method, .. } if identities.is_empty() => {
                let method = method
                    .as_ref()
                    .map_or(String::new(), |name| format!(" by the method '{name}'"));
                lines.push(format!(
                    "Decided exactly{method}; no short identity was found. {}",
                    self.certificate
                ));
            }
            Verdict::True { identities, conditions, .. } => {
                identities.iter().for_each(|identity| lines.extend(self.identity(identity)));
                if !conditions.is_empty() {
                    let conditions = self.list(conditions);
                    lines.push(format!("This covers the points with {conditions}. The solver has covered any others."));
                }
            }
            Verdict::False { point, is_only_undefined } => {
                let equation = |each: &Coordinate| {
                    self.math(format!("{} = {}", self.bare(each.variable), self.value(each)))
                };
                lines.extend(
                    (!point.is_empty())
                        .then(|| Vec::from_iter(point.iter().map(equation)).join(", ")),
                );
                if *is_only_undefined && !self.is_for_a_model {
                    lines.push("A term is undefined there. The claim holds wherever all its terms are defined.".into());
                }
            }
            Verdict::Unknown(reason) => lines.push(reason.name().into()),
        }
        lines.join(if self.markup == Markup::Latex { "\n\n" } else { "\n" })
    }

    pub fn bare(&self, term: Term) -> String {
        print_as(self.markup, self.terms, term, self.name)
    }

    pub fn value(&self, coordinate: &Coordinate) -> String {
        let dots = if self.markup == Markup::Latex { "\\ldots\\ " } else { "?" };
        let decimal = coordinate.decimal.as_ref().map(|digits| digits.replace('?', dots));
        let closed_form = coordinate.closed_form.clone().filter(|_| self.markup == Markup::Typed);
        match (decimal, closed_form.or_else(|| coordinate.exact.map(|exact| self.bare(exact)))) {
            (Some(decimal), Some(exact)) => format!("{decimal} ({exact})"),
            (decimal, exact) => decimal.or(exact).expect("a value is exact or enclosed"),
        }
    }

    fn math(&self, text: String) -> String {
        if self.markup == Markup::Latex { format!("${text}$") } else { text }
    }

    fn list(&self, terms: &[Term]) -> String {
        Vec::from_iter(terms.iter().map(|&term| self.math(self.bare(term)))).join(", ")
    }

    fn identity(&self, identity: &Identity) -> Vec<String> {
        let Identity { case, left, right, facts, conclusion } = identity;
        let mut lines =
            Vec::from_iter((!case.is_empty()).then(|| format!("If {}:", self.list(case))));
        let equation = format!("{} = {}", self.bare(*left), self.bare(*right));
        lines.push(if self.markup == Markup::Latex {
            format!("\\[ {equation} \\]")
        } else {
            equation
        });
        let since =
            if facts.is_empty() { String::new() } else { format!(", since {}", self.list(facts)) };
        lines.push(match conclusion {
            Conclusion::Equal => "Both sides multiply out to the same.".into(),
            Conclusion::NotNegative => format!("The right side is not negative{since}."),
            Conclusion::Positive => format!("The right side is positive{since}."),
            Conclusion::Impossible => {
                format!("The right side is positive{since}, so this cannot be.")
            }
        });
        lines
    }
}
