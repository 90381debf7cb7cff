//! Each side condition has a step here that only it refuses, beside a like step that passes.

mod algebra;
mod cells;
mod enclosure;
mod rules;
mod script;
mod version_2;

use super::{Checker, Fault};

fn verdict(script: &str, certificate: &str) -> Result<String, String> {
    let mut checker = Checker::default();
    checker.append(script.as_bytes());
    match checker.check(certificate.as_bytes(), &|| false) {
        Ok(theorems) => Ok(theorems[0].to_string()),
        Err(Fault::Invalid(reason) | Fault::Limit(reason)) => Err(reason),
        Err(Fault::Stopped) => unreachable!("nothing stops it"),
    }
}

/// Writes a certificate from a notation that needs no numbered names.
#[derive(Default)]
struct Writer {
    text: String,
    polys: usize,
    atoms: usize,
    clauses: usize,
}

impl Writer {
    /// From text such as `2 x^2 y - 1`, in the variables `x`, `y`, `z` and `w`.
    fn poly(&mut self, text: &str) -> String {
        self.polys += 1;
        self.text += &format!("p{} =", self.polys);
        for term in text.replace('-', "+-").split('+').filter(|term| !term.trim().is_empty()) {
            let (sign, term) = term.strip_prefix('-').map_or(("", term), |term| ("-", term));
            let one = if term.trim().starts_with(char::is_numeric) { "" } else { "1 " };
            self.text += &format!(" {sign}{one}{}", words(term));
        }
        self.text += "\n";
        format!("p{}", self.polys)
    }

    /// Names each polynomial in braces.
    fn expand(&mut self, text: &str) -> String {
        let parts = text.split(['{', '}']).enumerate();
        words(&String::from_iter(
            parts.map(|(at, part)| if at % 2 == 1 { self.poly(part) } else { part.into() }),
        ))
    }

    /// The literal that denies `x y - 1 >= 0`, or `root x < {x^2 - 2} 0` with or without a `not`.
    fn denial(&mut self, hypothesis: &str) -> String {
        let (is_negated, atom) = match hypothesis.trim().strip_suffix(" 0") {
            Some(comparison) if !comparison.contains("root") => {
                let (poly, relation) = comparison.rsplit_once(' ').unwrap();
                let opposite = [(">=", "<"), ("<=", ">"), ("!=", "=")].into_iter();
                let opposite =
                    opposite.filter(|pair| pair.0 == relation).map(|pair| pair.1).next_back();
                (opposite.is_some(), format!("sign {{{poly}}} {}", opposite.unwrap_or(relation)))
            }
            _ => (hypothesis.contains("not "), hypothesis.replace("not ", "")),
        };
        let atom = self.expand(&atom);
        self.atoms += 1;
        self.text += &format!("b{} {atom}\n", self.atoms);
        format!("{}b{}", if is_negated { "" } else { "-" }, self.atoms)
    }

    /// A line as it is, or `HYPOTHESIS, … : RULE` for the clause that denies the hypotheses.
    fn line(&mut self, line: &str) {
        let line = match line.split_once(':') {
            Some((hypotheses, rule)) => {
                let clause = Vec::from_iter(hypotheses.split(',').map(|one| self.denial(one)));
                self.clauses += 1;
                let rule = self.expand(rule);
                format!("c{} {} by {rule}", self.clauses, clause.join(" "))
            }
            None => self.expand(line),
        };
        self.text += &(line + "\n");
    }
}

/// Gives the four variables their numbered names.
fn words(text: &str) -> String {
    let word = |word: &str| {
        let (base, power) = word.split_at(word.find('^').unwrap_or(word.len()));
        let place = ["x", "y", "z", "w"].iter().position(|&name| name == base);
        place.map_or(word.into(), |place| format!("x{}{power}", place + 1))
    };
    Vec::from_iter(text.split_whitespace().map(word)).join(" ")
}

/// Why the checker refuses these lines, which `;` separates. They lack the empty clause.
fn objection(lines: &str) -> String {
    let mut writer = Writer::default();
    (1..=4).for_each(|at| writer.text += &format!("x{at} variable {at} 0\n"));
    lines.split(';').for_each(|line| writer.line(line));
    let script = ["x", "y", "z", "w"].map(|name| format!("(declare-const {name} Real)")).concat();
    let version = if lines.contains("enclosure") { 2 } else { 1 };
    let certificate = format!("(certificate {version} check 5\n{})", writer.text);
    verdict(&(script + "(check-sat)"), &certificate).unwrap_err()
}

#[track_caller]
fn passes(lines: &str) {
    fails(lines, "the empty clause is missing");
}

#[track_caller]
fn fails(lines: &str, reason: &str) {
    let objection = objection(lines);
    assert!(objection.contains(reason), "{objection}");
}
