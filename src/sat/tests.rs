//! The core against varisat.

use fastrand::Rng;
use varisat::ExtendFormula;

use super::*;
use crate::budget::{Budget, Limited};
use crate::poly::testing::for_seeds;

fn random_lits(rng: &mut Rng, vars: u32, count: usize) -> Vec<Lit> {
    (0..count).map(|_| BoolVar(rng.u32(..vars)).lit(rng.bool())).collect()
}

fn varisat_accepts(clauses: &[Vec<Lit>], units: &[Lit]) -> bool {
    let mut solver = varisat::Solver::new();
    for clause in clauses.iter().map(Vec::as_slice).chain(units.chunks(1)) {
        let convert = |lit: &Lit| varisat::Lit::from_index(lit.var().index(), lit.is_positive());
        solver.add_clause(&clause.iter().map(convert).collect::<Vec<_>>());
    }
    solver.solve().unwrap()
}

/// Holds clauses that the core does not know, and lets them out through every hook.
struct Hidden {
    clauses: Vec<Vec<Lit>>,
    reasons: Vec<Vec<Lit>>,
}

impl Theory for Hidden {
    fn propagate(&mut self, core: &mut Core, _: &Budget) -> Limited<()> {
        for clause in self.clauses.iter().step_by(2) {
            let (open, reason): (Vec<_>, _) =
                clause.iter().partition(|&&l| core.value(l) != Some(false));
            match open[..] {
                [] => core.raise_conflict(reason),
                [lit] if core.value(lit).is_none() => {
                    self.reasons[lit.var().index()] = reason;
                    core.imply(lit);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn explain(&mut self, lit: Lit, clause: &mut Vec<Lit>) {
        clause.extend(&self.reasons[lit.var().index()]);
    }

    fn decide(&mut self, core: &mut Core, _: &Budget) -> Limited<Step> {
        if let Some(lit) = core.next_decision() {
            return Ok(Step::Decide(lit));
        }
        let mut step = Step::Sat;
        for clause in &self.clauses {
            if clause.iter().all(|&lit| core.value(lit) == Some(false)) {
                core.add_lemma(clause.clone());
                step = Step::Continue;
            }
        }
        Ok(step)
    }
}

#[test]
fn answers_models_and_failed_assumptions_agree_with_varisat() {
    let mut conflicts = 0;
    for_seeds(120, |rng, budget| {
        let vars = if rng.u32(..12) == 0 { 170 } else { rng.u32(3..60) };
        let clauses: Vec<_> = (0..vars * 21 / 5).map(|_| random_lits(rng, vars, 3)).collect();
        let (hidden, known) = clauses.split_at(rng.usize(..12));
        let mut theory = Hidden { clauses: hidden.to_vec(), reasons: vec![vec![]; vars as usize] };
        let mut core = Core::new(vars as usize, Restarts::Alternating);
        known.iter().for_each(|clause| core.add_clause(clause.clone()));
        for count in [4, 2, 0] {
            let assumptions = random_lits(rng, vars, count);
            let answer = loop {
                if let Some(answer) =
                    budget.attempt(500, || core.solve(&assumptions, &mut theory, budget))?
                {
                    break answer;
                }
            };
            if let Answer::Unsat(failed) = answer {
                assert!(failed.iter().all(|lit| assumptions.contains(lit)));
                assert!(!varisat_accepts(&clauses, &failed));
            } else {
                let holds = |lit: &Lit| core.value(*lit) == Some(true);
                assert!(
                    assumptions.iter().all(holds) && clauses.iter().all(|c| c.iter().any(holds))
                );
            }
        }
        conflicts = conflicts.max(core.conflicts());
        Ok(())
    });
    assert!(conflicts > 2000, "some case must reach reductions and the stable phase");
}
