//! The lemma loop on varisat: only complete assignments reach the modules.

use std::cell::Cell;
use std::io::{self, Write};
use std::rc::Rc;

use varisat::{ExtendFormula, ProofFormat, Solver};

use super::bridge::{Bridge, Check};
use crate::budget::{Budget, Halt, Limited};
use crate::engine::Outcome;
use crate::formula::{BoolVar, Lit, Model, Problem};
use crate::proof::Atom;
use crate::sat::{Core, Theory};
use crate::theory::Context;

/// The work that one byte of proof stands for.
const TICKS_PER_BYTE: u64 = 5;

/// varisat has no limit on its work. But it stops when its proof cannot be written, and the proof
/// grows with the work. So this is where the proof goes.
struct Meter {
    /// Shared with the loop, which refills it before each call.
    ticks_left: Rc<Cell<u64>>,
    limits: Budget,
}

impl Write for Meter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let ticks = TICKS_PER_BYTE * bytes.len() as u64;
        self.ticks_left.set(self.ticks_left.get().saturating_sub(ticks));
        let may_go_on = self.ticks_left.get() > 0 && self.limits.spend(ticks as usize).is_ok();
        may_go_on.then_some(bytes.len()).ok_or_else(|| io::ErrorKind::TimedOut.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// varisat for one slice of work. Once stopped it cannot go on, and it cannot change threads.
struct Proposer {
    solver: Solver<'static>,
    /// How many of the problem's clauses and of the consequences it has been given.
    given: (usize, usize),
    ticks_left: Rc<Cell<u64>>,
}

#[derive(Default)]
pub struct Lazy {
    /// An assignment that the modules were still checking when the budget ran out.
    pending: Option<Vec<bool>>,
    /// Our own core, while it refutes the clauses again for a proof.
    replay: Option<Box<Core>>,
}

/// Names the atoms, and leaves the search to the core.
struct Names<'a>(&'a Problem);

impl Theory for Names<'_> {
    fn atom(&self, var: BoolVar) -> Option<Atom> {
        self.0.atoms.atom(var).map(|atom| Atom::Condition(atom.clone().into()))
    }
}

fn convert(lits: &[Lit]) -> Vec<varisat::Lit> {
    lits.iter().map(|lit| varisat::Lit::from_index(lit.var().index(), lit.is_positive())).collect()
}

impl Lazy {
    pub fn run(
        &mut self,
        bridge: &mut Bridge,
        assumptions: &[Lit],
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Outcome> {
        let mut proposer = Proposer::new(budget);
        loop {
            bridge.register();
            if self.pending.is_none() {
                match proposer.propose(bridge, assumptions, budget)? {
                    Ok(booleans) => self.pending = Some(booleans),
                    Err(_) if bridge.has_skipped => return Ok(Outcome::GaveUp),
                    Err(failed) => {
                        self.trace_refutation(&bridge.problem, &bridge.consequences, budget)?;
                        return Ok(Outcome::Unsat(failed));
                    }
                }
                cx.stats.add("modules.assignments", 1);
            }
            let booleans = self.pending.as_ref().expect("just proposed");
            let checked =
                bridge.check(|lit| booleans[lit.var().index()] == lit.is_positive(), cx, budget)?;
            let booleans = self.pending.take().expect("just checked");
            match checked {
                Check::Model(reals) => return Ok(Outcome::Sat(Model { reals, booleans })),
                Check::Excluded(clause) => bridge.consequences.push(clause),
                Check::Refined => {}
            }
        }
    }

    /// varisat's own proof is spent on the meter. With all the lemmas at hand, a second search is short.
    fn trace_refutation(
        &mut self,
        problem: &Problem,
        lemmas: &[Vec<Lit>],
        budget: &Budget,
    ) -> Limited<()> {
        if problem.proof.is_none() {
            return Ok(());
        }
        let core = self.replay.get_or_insert_with(|| {
            let mut core = Box::<Core>::default();
            core.trace_into(problem.proof.clone());
            core.reserve_vars(problem.atoms.count());
            problem.clauses.iter().chain(lemmas).for_each(|clause| core.add_clause(clause.clone()));
            core
        });
        core.solve(&problem.assumptions, &mut Names(problem), budget).map(drop)
    }
}

impl Proposer {
    fn new(budget: &Budget) -> Proposer {
        let (mut solver, ticks_left) = (Solver::new(), Rc::<Cell<u64>>::default());
        let limits = Budget::new(budget.limits().clone());
        solver.write_proof(Meter { ticks_left: ticks_left.clone(), limits }, ProofFormat::Varisat);
        Proposer { solver, given: (0, 0), ticks_left }
    }

    /// An assignment that satisfies the clauses, or the assumptions that forbid one.
    fn propose(
        &mut self,
        bridge: &Bridge,
        assumptions: &[Lit],
        budget: &Budget,
    ) -> Limited<Result<Vec<bool>, Vec<Lit>>> {
        budget.spend(100 + 2 * bridge.problem.atoms.count())?;
        let (solver, (clauses, consequences)) = (&mut self.solver, self.given);
        let allowance = budget.remaining();
        self.ticks_left.set(allowance);
        bridge.problem.clauses[clauses..]
            .iter()
            .chain(&bridge.consequences[consequences..])
            .for_each(|clause| solver.add_clause(&convert(clause)));
        solver.assume(&convert(assumptions));
        let result = solver.solve();
        let spent = budget.spend((allowance - self.ticks_left.get()) as usize);
        let Ok(is_sat) = result else { return spent.and(budget.poll()).and(Err(Halt::Exhausted)) };
        let mut booleans = vec![false; bridge.problem.atoms.count()];
        solver
            .model()
            .into_iter()
            .flatten()
            .for_each(|lit| booleans[lit.index()] = lit.is_positive());
        let failed = solver
            .failed_core()
            .into_iter()
            .flatten()
            .map(|lit| BoolVar::new(lit.index()).lit(lit.is_positive()))
            .collect();
        self.given = (bridge.problem.clauses.len(), bridge.consequences.len());
        Ok(if is_sat { Ok(booleans) } else { Err(failed) })
    }
}
