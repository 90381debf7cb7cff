//! The solver against the checker: each refutation passes, and no forgery does.

use clap::ValueEnum;
use fastrand::Rng;

use super::*;
use crate::budget::{Budget, Limited};
use crate::formula::Problem;
use crate::formula::testing::{Shape, degenerate_problem, random_problem};
use crate::poly::testing::for_seeds;
use crate::settings::{EngineKind, ExplanationKind, ModuleKind};
use crate::smtlib::{Script, print};
use crate::solver::{Answer, Solver};

/// The work for one formula. Those that take more are passed over.
const TICKS: u64 = 1_000_000;

fn any<T: ValueEnum>(rng: &mut Rng) -> T {
    T::value_variants()[rng.usize(..T::value_variants().len())].clone()
}

fn declarations(reals: usize) -> String {
    String::from_iter((1..=reals).map(|at| format!("(declare-const x{at} Real)\n")))
}

fn script_of(problem: &Problem) -> String {
    let assertion = |clause: &Vec<_>| {
        let members = clause
            .iter()
            .filter_map(|&lit| problem.atoms.constraint(lit))
            .map(|c| print::comparison(&c.poly, c.relation, |var| format!("x{}", var.index() + 1)));
        format!("(assert {})\n", print::joined("or", members.collect(), "false"))
    };
    let assertions = String::from_iter(problem.clauses.iter().map(assertion));
    format!("{}{assertions}(check-sat)\n", declarations(problem.reals))
}

fn answer(text: &str, settings: &Settings, budget: &Budget) -> Limited<Option<Answer>> {
    let mut script = Script::default();
    let assertions = script.read_assertions(text).expect(text);
    let mut solver = Solver::new(settings.clone());
    budget.attempt(TICKS, || Ok(solver.check(&script.terms, &assertions, budget)))
}

/// A random formula under random methods, if they refute it.
fn refuted(rng: &mut Rng, budget: &Budget) -> Limited<Option<Certificate>> {
    let problem = if rng.bool() {
        degenerate_problem(rng, budget)?.0
    } else {
        let (vars, degree) = (rng.u32(2..4), rng.u32(1..4));
        random_problem(rng, Shape { vars, degree, clauses: 7, width: 2 }, budget)?
    };
    let engines = [EngineKind::Auto, EngineKind::Mcsat, EngineKind::Mcsat, EngineKind::Modules];
    let settings = Settings {
        engine: engines[rng.usize(..4)],
        explanations: Some(vec![any(rng), ExplanationKind::Cell]),
        modules: rng.bool().then(|| vec![any(rng), ModuleKind::Cad]),
        projection: Some(any(rng)),
        sat_core: Some(any(rng)),
        preprocess: rng.u32(..4) == 0,
        ..Settings::default()
    };
    let script = script_of(&problem);
    if answer(&script, &settings, budget)? != Some(Answer::Unsat) {
        return Ok(None);
    }
    Ok(Some(Certificate::of(script.clone(), settings, &Limits::default()).expect(&script)))
}

#[test]
fn every_method_gives_a_valid_certificate() {
    let mut cells = 0;
    for_seeds(1200, |rng, budget| {
        let Some(certificate) = refuted(rng, budget)? else { return Ok(()) };
        if let Err(error) = certificate.check(&Limits::default()) {
            panic!("{error}\n{}{}", certificate.script, certificate.proof);
        }
        cells += certificate.proof.matches(" by cell ").count();
        Ok(())
    });
    assert!(cells > 300, "{cells}");
}

/// Drops a word, or replaces it by one that may well stand there.
fn mutate(line: &str, rng: &mut Rng) -> String {
    let mut words = Vec::from_iter(line.split(' ').map(String::from));
    let at = rng.usize(1.min(words.len() - 1)..words.len());
    let (head, number) = words[at].split_at(words[at].trim_end_matches(char::is_numeric).len());
    words[at] = match (head, number.parse::<u32>(), rng.u32(..4)) {
        (_, _, 0) => String::new(),
        ("<" | "=" | ">", ..) => ["<", "=", ">"][rng.usize(..3)].into(),
        ("above" | "below" | "on", ..) => ["above", "below", "on"][rng.usize(..3)].into(),
        ("mccallum" | "collins", ..) => ["mccallum", "collins"][rng.usize(..2)].into(),
        ("b" | "", _, 1) => format!("-{head}{number}"),
        ("-b" | "-", _, 1) => words[at][1..].into(),
        (_, Ok(number), _) => format!("{head}{}", rng.u32(number.saturating_sub(2)..=number + 2)),
        _ => String::new(),
    };
    words.retain(|word| !word.is_empty());
    words.join(" ")
}

/// The script that denies a lemma, and its refutation by that lemma. `before` has the names and
/// claims. `None` if they are malformed, or if the lemma has an atom that SMT-LIB cannot spell.
fn forgery(reals: usize, before: &[String], lemma: &str) -> Option<Certificate> {
    let words = |name: &str| {
        let line = before.iter().find(|line| line.split(' ').next() == Some(name))?;
        Some(Vec::from_iter(line.split(';').next()?.split_whitespace().skip(1)))
    };
    let polynomial = |name: &str| {
        let mut text = String::from("(+ 0 (* 0");
        for word in words(name)?.into_iter().skip(1) {
            let (base, exponent) = word.split_once('^').unwrap_or((word, "1"));
            text += &match (word.starts_with('x'), words(base).as_deref()) {
                (false, _) => format!(") (* 1 {word}"),
                (true, Some(["variable", command, "0"])) => {
                    command.parse().ok().filter(|at| (1..=reals).contains(at))?;
                    format!(" (^ x{command} {exponent})")
                }
                (true, _) => return None,
            };
        }
        Some(text + "))")
    };
    let (clause, rule) = lemma.split_once(" by ")?;
    let (mut script, mut steps, mut count) = (declarations(reals), String::new(), 0);
    for literal in clause.split(' ').skip(1) {
        let name = literal.trim_start_matches('-');
        let ["sign", poly, relation @ ("<" | "=" | ">")] = words(name)?[..] else { return None };
        let atom = format!("({relation} {} 0)", polynomial(poly)?);
        let (formula, denied) = match literal.starts_with('-') {
            true => (atom, name.into()),
            false => (format!("(not {atom})"), format!("-{name}")),
        };
        count += 1;
        script += &format!("(assert {formula})\n");
        steps += &format!("c{count} {denied} by assertion {}\n", reals + count);
    }
    let literals = clause.split_once(' ')?.1;
    let all = String::from_iter((1..=count + 1).map(|at| format!(" c{at}")));
    let (before, check) = (before.join("\n"), reals + count + 1);
    steps += &format!("c{} {literals} by {rule}\nc{} by resolution{all}", count + 1, count + 2);
    let proof = format!("(certificate 1 check {check}\n{before}\n{steps}\n)");
    Some(Certificate::new(script + "(check-sat)", proof))
}

/// Each lemma of a real certificate is changed a little, and the input is changed to match. So the
/// forgery reaches the lemma's rule, which alone stands between it and a wrong answer.
#[test]
fn no_mutant_is_accepted_for_a_formula_with_a_model() {
    let (mut accepted, mut with_models) = (0, 0);
    for_seeds(400, |rng, budget| {
        let Some(Certificate { script, proof }) = refuted(rng, budget)? else { return Ok(()) };
        let (reals, mut before) = (script.matches("declare-const").count(), Vec::new());
        for line in proof.lines().skip(1).take(200) {
            if !line.starts_with('c') {
                before.push(line.to_string());
            }
            let rules = [" by cell", " by identity", " by box", " by bernstein"];
            for _ in (0..8).filter(|_| rules.iter().any(|rule| line.contains(rule))) {
                let (mut before, mut lemma) = (before.clone(), line.to_string());
                for _ in 0..rng.usize(1..3) {
                    let at = before.len() - 1 - rng.usize(..before.len().min(8));
                    let victim = if rng.bool() { &mut lemma } else { &mut before[at] };
                    *victim = mutate(victim, rng);
                }
                let Some(mutant) = forgery(reals, &before, &lemma) else { continue };
                if Script::default().read_assertions(&mutant.script).is_err() {
                    continue;
                }
                let is_accepted = mutant.check(&Limits::default()).is_ok();
                let is_sat =
                    answer(&mutant.script, &Settings::default(), budget)? == Some(Answer::Sat);
                assert!(!(is_accepted && is_sat), "{}\n{}", mutant.script, mutant.proof);
                accepted += usize::from(is_accepted);
                with_models += usize::from(is_sat);
            }
        }
        Ok(())
    });
    assert!(accepted > 200 && with_models > 500, "{accepted} and {with_models}");
}

/// Here nothing is made to match, so the reader and the Boolean rules are what is tried.
#[test]
fn no_damaged_certificate_passes_for_a_weakened_script() {
    let mut tried = 0;
    for_seeds(300, |rng, budget| {
        let Some(Certificate { script, proof }) = refuted(rng, budget)? else { return Ok(()) };
        let mut commands = Vec::from_iter(script.lines());
        let at = rng.usize(script.matches("declare-const").count()..commands.len() - 1);
        commands[at] = "(assert true)";
        let script = commands.join("\n");
        if answer(&script, &Settings::default(), budget)? != Some(Answer::Sat) {
            return Ok(());
        }
        for damages in (0..20).map(|round| round % 4) {
            let mut lines = Vec::from_iter(proof.lines().map(String::from));
            for at in Vec::from_iter((0..damages).map(|_| rng.usize(..lines.len()))) {
                lines[at] = mutate(&lines[at], rng);
            }
            let mutant = Certificate::new(&script, lines.join("\n"));
            assert!(mutant.check(&Limits::default()).is_err(), "{script}\n{}", mutant.proof);
            tried += 1;
        }
        Ok(())
    });
    assert!(tried > 300, "{tried}");
}

#[test]
fn the_library_certifies_assumptions_and_only_an_unsat() -> Result<(), Error> {
    let mut solver = crate::Solver::new();
    let x = solver.real("x")?;
    solver.assert(&x.pow(2).lt(2))?;
    solver.check();
    assert!(matches!(solver.certificate(), Err(Error::NoCertificate(_))));
    assert_eq!(solver.check_assuming(&[x.pow(3).gt(3)])?, Answer::Unsat);
    let certificate = solver.certificate()?;
    assert_eq!(certificate.check(&Limits::default())?.len(), 1);
    let other = Certificate::new(certificate.script().replace("3.0", "1.0"), certificate.proof());
    assert!(matches!(other.check(&Limits::default()), Err(Error::InvalidCertificate(_))));
    Ok(())
}
