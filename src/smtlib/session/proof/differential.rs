//! The solver's reader against the checker's: wherever the checker accepts, it has the same
//! assertions. The fuzz target `readers` and a seeded test share this comparison.

use super::super::{Config, Session};
use crate::budget::Budget;
use crate::proof::{Proof, Source};
use crate::quantified::needs_a_universal;
use crate::smtlib::{Script, decode_all};
use crate::solver::{Answer, IncrementalChecker};

/// The work for the certificate of one assertion, and for one verdict.
const TICKS: u64 = 1_000_000;
/// The verdict on a certificate whose steps are all right, and refute nothing.
const UNFINISHED: &str = "the empty clause is missing";

impl Script {
    /// Panics if the two readers differ on the last command, or on what is asserted there. Returns
    /// the number of assertions that both have turned into the same literal.
    pub fn compare_readers(text: &[u8]) -> usize {
        // A script may send its output to any file.
        if decode_all(text).is_ok_and(|text| text.contains("-channel")) {
            return 0;
        }
        let (mut watcher, budget) = (|_| {}, &Budget::unlimited());
        let presets = vec![(":timeout".into(), "20".into())];
        let mut session = Session::new(Config { presets, ..Config::default() }, &mut watcher);
        session.run(&mut &text[..], &mut std::io::sink()).expect("neither end can fail");
        let (mut checker, last) = (IncrementalChecker::default(), session.provenance.command);
        checker.append(text);
        let mut objection = |check: usize, steps: &str| {
            let certificate = format!("(certificate 1 check {check}\n{steps})");
            let verdict = budget.slice(TICKS, || checker.check(certificate.as_bytes(), budget));
            verdict.ok().map(|verdict| verdict.err().unwrap_or(UNFINISHED.into()))
        };
        let mut compared = 0;
        if objection(last, "").is_some_and(|reason| reason.ends_with(UNFINISHED)) {
            assert_eq!(session.provenance.check, last, "only the checker reads a check");
            for command in 1..last {
                let is_true = format!("b1 and\nc1 b1 by assertion {command}\n");
                let Some(reason) = objection(last, &is_true) else { break };
                let index = session.provenance.assertions.iter().position(|&own| own == command);
                let is_read = reason.ends_with(UNFINISHED) || reason.ends_with("another literal");
                assert!(index.is_some() || !is_read, "only the checker has assertion {command}");
                assert!(index.is_none() || !reason.contains("in force"), "{command}: {reason}");
                let steps = index.filter(|_| is_read).and_then(|index| session.statement(index));
                if let Some(reason) = steps.and_then(|steps| objection(last, &steps)) {
                    assert!(!reason.ends_with("another literal"), "assertion {command} differs");
                    compared += usize::from(reason.ends_with(UNFINISHED));
                }
            }
        }
        let beyond = objection(last + 1, "").unwrap_or_default();
        assert!(!beyond.ends_with(UNFINISHED), "only the checker reads on after command {last}");
        compared
    }
}

impl Session<'_> {
    /// The lines that state an assertion, out of a refutation of it and its negation.
    fn statement(&mut self, index: usize) -> Option<String> {
        let (term, budget) = (self.script.assertions[index].term, &Budget::unlimited());
        let formulas = [term, self.script.terms.not(term)];
        let (proof, terms) = (Proof::default(), &self.script.terms);
        if needs_a_universal(terms, &formulas) {
            return None;
        }
        let refute = || {
            let answer = self.solver.check_into(Some(&proof), terms, &formulas, budget);
            (answer == Answer::Unsat).then(|| self.solver.certificate(proof, budget).ok())?
        };
        let certificate = budget.slice(TICKS, refute)?;
        let command = self.provenance.assertions[index];
        let sources = [Source::Assertion { command }, Source::Bound { number: 1 }];
        let text = self.provenance.write(&certificate, &self.script, &sources, &[], budget).ok()?;
        let text = String::from_utf8(text).ok()?;
        let names = text.lines().filter(|line| line.starts_with(['x', 'p', 'b']));
        let names = String::from_iter(names.map(|line| format!("{line}\n")));
        let stated = text.lines().find(|line| line.contains(" by assertion "))?;
        Some(format!("{names}c1 {}\n", stated.split_once(' ')?.1))
    }
}

#[test]
fn a_mutated_script_is_read_alike_or_refused() {
    let words = |text: &'static str| Vec::from_iter(text.split_inclusive([' ', '(', ')', '\n']));
    let seeds = include_str!("commands.smt2");
    let (commands, mut tokens) = (Vec::from_iter(seeds.lines()), words(seeds));
    tokens.extend(["\u{A0}", "\u{FEFF}", "\u{2003}", "\r", ";", "|", "\"", ":", "−", "\0"]);
    let mut compared = 0;
    for seed in 0..2000 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let mut parts = words(commands[0]);
        for _ in 0..rng.usize(3..14) {
            parts.extend(words(commands[rng.usize(1..commands.len())]));
        }
        for _ in 0..rng.usize(..3) {
            let (index, token) = (rng.usize(..parts.len()), tokens[rng.usize(..tokens.len())]);
            match rng.u8(..4) {
                0 => parts.insert(index, token),
                1 => parts[index] = parts[index].trim_end(),
                2 => parts[index] = token,
                _ => _ = parts.remove(index),
            }
        }
        let text = parts.concat() + "\n(check-sat)";
        let bytes = match rng.u8(..8) {
            0 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            1 => text.chars().map(|c| c as u8).collect(),
            _ => text.clone().into_bytes(),
        };
        let outcome = std::panic::catch_unwind(|| Script::compare_readers(&bytes));
        compared += outcome.unwrap_or_else(|_| panic!("seed {seed}: {text}"));
    }
    assert!(compared > 600, "{compared}");
}
