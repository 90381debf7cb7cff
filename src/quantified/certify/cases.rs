//! The cases of the formulas, which are refuted one by one.
//!
//! That an equivalence fails has two. One of them often has no universal quantifier, and is then
//! open to preprocessing and to every engine.

use rustc_hash::FxHashSet;

use super::board::Board;
use crate::budget::{Budget, Limited};
use crate::formula::Lit;
use crate::lower::Gate;
use crate::proof::{StepId, Why};

const MAX_CASES: usize = 64;

pub struct Cases {
    /// Conjunctions. The first literal of each is false once that case is refuted.
    pub all: Vec<Vec<Lit>>,
    /// They give the conjuncts that all cases share, and that one case holds.
    reasons: Vec<Option<StepId>>,
}

impl Cases {
    /// A conjunct is split if it is the only one with a quantifier.
    pub fn new(board: &Board, budget: &Budget) -> Limited<Cases> {
        let (mut pending, mut reasons): (Vec<_>, Vec<_>) = board.formulas.iter().copied().unzip();
        let (mut seen, mut shared, mut quantified) = (FxHashSet::default(), Vec::new(), Vec::new());
        let mut open = |lit: Lit| {
            for clause in board.gates[&lit.var()].consequences(lit) {
                let clause = clause.into_iter().chain([!lit]);
                reasons.push(Some(board.tracer().state(clause, Why::Definition)));
            }
        };
        while let Some(lit) = pending.pop() {
            match board.gates.get(&lit.var()) {
                _ if !seen.insert(lit) => {}
                Some(Gate::And(inputs)) if lit.is_positive() => {
                    open(lit);
                    pending.extend(inputs);
                }
                _ if board.has_quantifier(&[lit], budget)? => quantified.push(lit),
                _ => shared.push(lit),
            }
        }
        let split = match quantified[..] {
            [lit] => board.gates.get(&lit.var()).map(|gate| (lit, gate)),
            _ => None,
        };
        let own = match split {
            Some((lit, Gate::And(inputs))) if inputs.len() <= MAX_CASES => {
                open(lit);
                inputs.iter().map(|&input| vec![!input]).collect()
            }
            Some((lit, &Gate::Ite([condition, then, otherwise]))) => {
                open(lit);
                let signed = |branch: Lit| if lit.is_positive() { branch } else { !branch };
                vec![vec![condition, signed(then)], vec![!condition, signed(otherwise)]]
            }
            _ => vec![quantified],
        };
        let all = own.into_iter().map(|case| [case, shared.clone()].concat()).collect();
        Ok(Cases { all, reasons })
    }

    /// Logs the empty clause, from a step for each case that denies it.
    pub fn conclude(self, board: &Board, denials: Vec<StepId>) {
        let (tracer, mut reasons) = (board.tracer(), self.reasons);
        for (case, denial) in self.all.iter().zip(denials) {
            let unit = case.first().map(|&first| tracer.literal(!first));
            let own = reasons.iter().copied().chain([Some(denial)]);
            reasons.push(Some(tracer.proof.resolve(unit, Vec::from_iter(own))));
        }
        tracer.proof.resolve([], reasons);
    }
}
