//! A seeded simulation of a whole session: all engines on one context, in slices of any length,
//! with everything that may happen between two slices.

use std::sync::Arc;

use clap::ValueEnum;
use fastrand::Rng;

use super::parts::Part;
use super::tests::rows_for_parts;
use super::*;
use crate::engine::{Engine, Exchange, Shared};
use crate::formula::Lit;
use crate::formula::testing::{Shape, band_through, planted_problem, random_constraint};
use crate::number::Rational;
use crate::poly::Var;
use crate::poly::testing::{for_seeds, random_poly};
use crate::real::Sample;
use crate::settings::{EngineKind, ExplanationKind, ModuleKind, Settings};

/// The most slices and ticks for one check.
const SLICES: usize = 1500;
const TICKS: u64 = 80_000;

fn any<T: ValueEnum>(rng: &mut Rng) -> T {
    T::value_variants()[rng.usize(..T::value_variants().len())].clone()
}

fn sometimes<T: ValueEnum>(rng: &mut Rng) -> Option<T> {
    rng.bool().then(|| any(rng))
}

fn random_settings(rng: &mut Rng) -> Settings {
    let last = if rng.u32(..8) == 0 { any(rng) } else { ExplanationKind::Cell };
    let modules = vec![any(rng), if rng.u32(..4) == 0 { any(rng) } else { ModuleKind::Cad }];
    Settings {
        explanations: Some(vec![any(rng), last]),
        modules: rng.bool().then_some(modules),
        projection: sometimes(rng),
        var_order: sometimes(rng),
        sat_core: sometimes(rng),
        squarefree: rng.bool(),
        preprocess: rng.bool(),
        seed: rng.u64(..4),
        ..Settings::default()
    }
}

struct Session<'a> {
    rng: &'a mut Rng,
    budget: &'a Budget,
    cx: Context,
    /// Its clauses are the stack of assertions. Atoms and reals stay after a `pop`, unused.
    problem: Problem,
    /// Clauses to assert, which all hold in the model.
    supply: Vec<Vec<Lit>>,
    booleans: [Lit; 3],
    model: Model,
    /// How many engines have said unsat, and sat.
    answers: [usize; 2],
}

impl<'a> Session<'a> {
    fn new(rng: &'a mut Rng, budget: &'a Budget) -> Limited<Session<'a>> {
        let shape = Shape {
            vars: rng.u32(2..6),
            degree: rng.u32(1..4),
            clauses: 12,
            width: rng.usize(1..3),
        };
        let (mut problem, mut model) = planted_problem(rng, shape, budget)?;
        for _ in 0..rng.usize(..16) {
            problem.add_clause([band_through(&model.reals, rng, budget)?]);
        }
        let booleans = [(); 3].map(|()| problem.atoms.fresh().lit(rng.bool()));
        model.booleans = vec![false; problem.atoms.count()];
        booleans.iter().for_each(|lit| model.booleans[lit.var().index()] = lit.is_positive());
        let mut supply = std::mem::take(&mut problem.clauses);
        for clause in &mut supply {
            clause.extend(rng.choice(booleans).filter(|_| rng.u32(..4) == 0).map(|lit| !lit));
        }
        let mut cx = Context { settings: random_settings(rng), ..Context::default() };
        cx.audit.prober = Some(rng.fork());
        Ok(Session { rng, budget, cx, problem, supply, booleans, model, answers: [0; 2] })
    }

    /// Pops some assertions and pushes others. A few of those may exclude the model, or all models.
    fn pop_and_push(&mut self) {
        let (rng, problem) = (&mut *self.rng, &mut self.problem);
        problem.clauses.truncate(rng.usize(..=problem.clauses.len()));
        for _ in 0..rng.usize(2..14) {
            problem.clauses.extend(rng.choice(&self.supply).cloned());
        }
        for _ in 0..rng.usize(..6).saturating_sub(3) {
            let poly = random_poly(rng, problem.reals as u32, 2, 3, 1);
            let unit = random_constraint(rng, poly).map(|c| vec![problem.atoms.literal(c)]);
            problem.clauses.extend(unit);
        }
        problem.assumptions = self.booleans.into_iter().filter(|_| rng.bool()).collect();
    }

    /// Each value is the model's, a small one, or missing.
    fn hint(&mut self) -> Sample {
        let mut hint = Sample::default();
        for (var, value) in self.model.reals.iter() {
            match self.rng.u32(..5) {
                0 => {}
                1..3 => hint.set(var, value.clone()),
                _ => hint.set(var, Rational::from(self.rng.i32(-2..3))),
            }
        }
        hint.set(Var::new(self.problem.reals), Rational::ONE);
        hint
    }

    /// What other engines, other parts of the problem and the memory limit do between two slices.
    fn disturb(&mut self, engine: &mut Option<Box<dyn Engine>>, hints_in_100: u32) {
        if self.rng.u32(..100) < hints_in_100 {
            self.cx.hint = Some(self.hint());
        }
        match self.rng.u32(..300) {
            0..3 => self.cx.audit.stall = true,
            3 => self.cx.empty_store(),
            4 => self.cx.cells = Default::default(),
            5 => *engine = None,
            _ => {}
        }
    }

    /// Runs every engine to its own end, so that each reads what the others have learned.
    fn check(&mut self) -> Limited<()> {
        let (problem, budget) = (Arc::new(self.problem.clone()), self.budget);
        let witness = problem.is_satisfied_by(&self.model, budget)?.then(|| self.model.clone());
        let mut known = witness.as_ref().map(|_| true);
        let exchange = Part::new(self.problem.clone(), &mut self.cx).exchange;
        let mut running = Vec::from_iter(rows_for_parts().map(|(row, build)| (row, build, None)));
        // A flood of hints would hide what a single one does.
        let hints_in_100 = [3, 8, 20][self.rng.usize(..3)];
        let (longest, end) = (self.rng.u32(8..16), budget.spent() + TICKS);
        for _ in 0..SLICES {
            // MCSAT's two rows come first, and get most slices.
            let among = if self.rng.bool() { running.len() } else { running.len().min(2) };
            if among == 0 || budget.spent() > end {
                break;
            }
            let at = self.rng.usize(..among);
            let (row, build, engine) = &mut running[at];
            self.disturb(engine, hints_in_100);
            // A model finder learns clauses of a problem of its own.
            let is_complete = row.kind == EngineKind::Mcsat || row.varies_order || row.uses_store;
            self.cx.audit.witness = witness.clone().filter(|_| is_complete);
            let engine = engine
                .get_or_insert_with(|| build(problem.clone(), &self.cx.settings, exchange.clone()));
            // Only a very short slice is likely to end between two steps that spend little.
            let bits = if self.rng.bool() { 2 } else { self.rng.u32(..=longest) };
            let ticks = self.rng.u64(1..=1 << bits);
            if let Some(outcome) = budget.attempt(ticks, || engine.run(&mut self.cx, budget))? {
                self.compare(running.remove(at).0.name, outcome, &mut known)?;
            }
        }
        // Preprocessing keeps only some model, so the witness says nothing of its clauses.
        self.cx.audit.witness = None;
        let whole = || solve(self.problem.clone(), &mut self.cx, budget);
        if let Some(outcome) = budget.attempt(self.rng.u64(1..TICKS / 2), whole)? {
            self.compare("the portfolio", outcome, &mut known)?;
        }
        self.check_shared(exchange, witness.is_some())
    }

    /// `known` is whether the problem is sat, by the witness or an earlier answer.
    fn compare(&mut self, name: &str, outcome: Outcome, known: &mut Option<bool>) -> Limited<()> {
        let problem = &self.problem;
        let is_sat = match outcome {
            Outcome::GaveUp => return Ok(()),
            Outcome::Unsat(_) => false,
            Outcome::Sat(model) => {
                assert!(problem.is_satisfied_by(&model, self.budget)?, "{name}: {problem:?}");
                true
            }
        };
        assert_eq!(*known.get_or_insert(is_sat), is_sat, "{name}: {problem:?}");
        self.answers[usize::from(is_sat)] += 1;
        Ok(())
    }

    /// An exchanged clause holds in each model of the problem, and a kept lemma everywhere.
    fn check_shared(&mut self, mut exchange: Exchange, is_witness: bool) -> Limited<()> {
        let (elsewhere, model, budget) = (self.hint(), &self.model, self.budget);
        for clause in exchange.trade(&mut Vec::new()).iter().filter(|_| is_witness) {
            let holds = |shared: &Shared| match shared {
                Shared::Boolean(lit) => model.boolean(lit.var()) == lit.is_positive(),
                Shared::Constraint(c) => c.holds_at(&model.reals, budget) == Ok(true),
            };
            assert!(clause.iter().any(holds), "an exchanged clause excludes {model:?}");
        }
        for lemma in self.cx.lemmas.all() {
            for point in [&model.reals, &elsewhere] {
                let holds = lemma.iter().any(|c| c.holds_at(point, budget) == Ok(true));
                assert!(holds, "{lemma:?} fails at {point:?}");
            }
        }
        Ok(())
    }
}

#[test]
fn hunt_for_false_clauses_between_slices() {
    let (mut unsat, mut sat, mut clauses, mut reused) = (0, 0, 0, 0);
    for_seeds(400, |rng, budget| {
        let mut session = Session::new(rng, budget)?;
        for _ in 0..4 {
            session.pop_and_push();
            session.check()?;
        }
        (unsat, sat) = (unsat + session.answers[0], sat + session.answers[1]);
        clauses += session.cx.audit.clauses;
        reused += session.cx.stats.count("check.lemmas-reused");
        Ok(())
    });
    println!("{unsat} unsat, {sat} sat, {clauses} learned clauses, {reused} lemmas reused");
    assert!(unsat > 100 && sat > 2000 && clauses > 500 && reused > 1000);
}
