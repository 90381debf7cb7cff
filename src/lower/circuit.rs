//! Boolean gates, and their clauses in the polarities that occur (Plaisted and Greenbaum).

use std::ops::Not;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Limited};
use crate::formula::{BoolVar, Lit, Problem};
use crate::number::{Decided, Relation};
use crate::poly::Poly;
use crate::proof::{self, Why};
use crate::real::Constraint;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Signal {
    Constant(bool),
    Lit(Lit),
}

impl Not for Signal {
    type Output = Signal;
    fn not(self) -> Signal {
        match self {
            Signal::Constant(value) => Signal::Constant(!value),
            Signal::Lit(lit) => Signal::Lit(!lit),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Gate {
    And(Vec<Lit>),
    Ite([Lit; 3]),
}

#[derive(Default)]
pub struct Circuit {
    pub problem: Problem,
    outputs: FxHashMap<Gate, BoolVar>,
    /// By variable: how many inputs of gates and required clauses it feeds.
    uses: Vec<u32>,
    /// Disjunctions, each perhaps with a guard: one more literal, which is no gate's output.
    required: Vec<(Option<Lit>, Vec<Lit>)>,
}

impl Circuit {
    pub fn new(problem: Problem) -> Circuit {
        Circuit { problem, ..Circuit::default() }
    }

    pub fn compare(&mut self, poly: Poly, relation: Relation) -> Signal {
        match Constraint::new(poly, relation) {
            Decided::Always => Signal::Constant(true),
            Decided::Never => Signal::Constant(false),
            Decided::When(constraint) => Signal::Lit(self.problem.atoms.literal(constraint)),
        }
    }

    pub fn and(&mut self, inputs: Vec<Signal>) -> Signal {
        let Some(mut lits) = literals(&inputs, false) else { return Signal::Constant(false) };
        lits.sort_unstable();
        lits.dedup();
        match lits[..] {
            [] => Signal::Constant(true),
            [only] => Signal::Lit(only),
            _ if lits.windows(2).any(|pair| pair[0] == !pair[1]) => Signal::Constant(false),
            _ => self.output(Gate::And(lits)),
        }
    }

    pub fn ite(&mut self, condition: Signal, then: Signal, otherwise: Signal) -> Signal {
        match (condition, then, otherwise) {
            _ if then == otherwise => then,
            (Signal::Constant(value), ..) => {
                if value {
                    then
                } else {
                    otherwise
                }
            }
            (Signal::Lit(c), Signal::Lit(t), Signal::Lit(e)) => self.output(Gate::Ite([c, t, e])),
            (_, Signal::Constant(true), _) => !self.and(vec![!condition, !otherwise]),
            (_, Signal::Constant(false), _) => self.and(vec![!condition, otherwise]),
            _ => self.ite(!condition, otherwise, then),
        }
    }

    /// Each with its output.
    pub fn gates(&self) -> impl Iterator<Item = (&Gate, BoolVar)> {
        self.outputs.iter().map(|(gate, &output)| (gate, output))
    }

    /// Requires a disjunction.
    pub fn require(&mut self, signals: &[Signal]) {
        self.require_unless(None, signals);
    }

    /// Requires a disjunction unless the guard holds, which then joins each of its clauses.
    pub fn require_unless(&mut self, guard: Option<Lit>, signals: &[Signal]) {
        if let Some(clause) = literals(signals, true) {
            self.note_uses(&clause);
            self.required.push((guard, clause));
        }
    }

    /// The same, for a reason that the proof is told.
    pub fn require_by(&mut self, signals: &[Signal], why: Why) {
        if let Some((tracer, clause)) =
            self.problem.tracer().and_then(|tracer| Some((tracer, literals(signals, true)?)))
        {
            tracer.state(clause, why);
        }
        self.require(signals);
    }

    fn note_uses(&mut self, lits: &[Lit]) {
        self.uses.resize(self.problem.atoms.count(), 0);
        lits.iter().for_each(|lit| self.uses[lit.var().index()] += 1);
    }

    fn output(&mut self, gate: Gate) -> Signal {
        let var = self.outputs.get(&gate).copied().unwrap_or_else(|| {
            let var = self.problem.atoms.fresh();
            match &gate {
                Gate::And(lits) => self.note_uses(lits),
                &Gate::Ite([c, t, e]) => self.note_uses(&[c, c, t, e]),
            }
            if let Some(tracer) = self.problem.tracer() {
                let named = match &gate {
                    Gate::And(lits) => {
                        proof::Gate::And(lits.iter().map(|&lit| tracer.literal(lit)).collect())
                    }
                    Gate::Ite(lits) => proof::Gate::Ite(lits.map(|lit| tracer.literal(lit))),
                };
                tracer.proof.define_gate(var.0, named);
            }
            self.outputs.insert(gate, var);
            var
        });
        Signal::Lit(var.lit(true))
    }

    /// A gate that feeds one place only is written into that place, where that makes no clause
    /// longer than binary ones. Any other gate gets a definition.
    pub fn into_clauses(mut self, budget: &Budget) -> Limited<Problem> {
        let mut gates = vec![None; self.problem.atoms.count()];
        self.outputs.iter().for_each(|(gate, var)| gates[var.index()] = Some(gate));
        let mut defined = vec![false; 2 * gates.len()];
        let mut asserted = defined.clone();
        // Each entry is a disjunction and its guard, which for a definition negates what it defines.
        let mut pending = std::mem::take(&mut self.required);
        pending.reverse();
        while let Some((guard, mut lits)) = pending.pop() {
            budget.spend(10 + 3 * lits.len())?;
            let tracer = self.problem.tracer();
            let entry = tracer.and_then(|tracer| tracer.cite(lits.iter().copied().chain(guard)));
            let definition = |lit: Lit, consequence: &[Lit]| {
                tracer.map(|tracer| {
                    tracer.state(consequence.iter().copied().chain([!lit]), Why::Definition)
                })
            };
            if let [lit] = lits[..]
                && let Some(gate) = gates[lit.var().index()]
                && (guard.is_none() || self.uses[lit.var().index()] == 1)
            {
                if guard.is_some() || !std::mem::replace(&mut asserted[lit.code()], true) {
                    for lits in gate.consequences(lit).into_iter().rev() {
                        if let Some(tracer) = tracer {
                            tracer.resolve(
                                lits.iter().copied().chain(guard),
                                [entry, definition(lit, &lits)],
                            );
                        }
                        pending.push((guard, lits));
                    }
                }
                continue;
            }
            let (mut clause, mut opened) = (Vec::from_iter(guard), Vec::new());
            while let Some(lit) = lits.pop() {
                match gates[lit.var().index()] {
                    Some(Gate::And(inputs))
                        if !lit.is_positive() && self.uses[lit.var().index()] == 1 =>
                    {
                        lits.extend(inputs.iter().map(|&input| !input));
                        opened.extend(definition(lit, &lits[lits.len() - inputs.len()..]));
                        continue;
                    }
                    Some(gate) if !std::mem::replace(&mut defined[lit.code()], true) => {
                        for lits in gate.consequences(lit) {
                            definition(lit, &lits);
                            pending.push((Some(!lit), lits));
                        }
                    }
                    _ => {}
                }
                clause.push(lit);
            }
            clause.sort_unstable();
            clause.dedup();
            if let Some(tracer) = tracer.filter(|_| !opened.is_empty()) {
                tracer.resolve(
                    clause.iter().copied(),
                    opened.into_iter().rev().map(Some).chain([entry]),
                );
            }
            self.problem.clauses.push(clause);
        }
        Ok(self.problem)
    }
}

/// The literals among some signals, or `None` if one is the `absorbing` constant.
fn literals(signals: &[Signal], absorbing: bool) -> Option<Vec<Lit>> {
    let lits = signals
        .iter()
        .filter_map(|&signal| if let Signal::Lit(lit) = signal { Some(lit) } else { None });
    (!signals.contains(&Signal::Constant(absorbing))).then(|| lits.collect())
}

impl Gate {
    pub fn inputs(&self) -> &[Lit] {
        match self {
            Gate::And(inputs) => inputs,
            Gate::Ite(inputs) => inputs,
        }
    }

    /// The disjunctions whose conjunction a literal of the gate's output means.
    pub fn consequences(&self, output: Lit) -> Vec<Vec<Lit>> {
        match (self, output.is_positive()) {
            (Gate::And(inputs), true) => inputs.iter().map(|&input| vec![input]).collect(),
            (Gate::And(inputs), false) => vec![inputs.iter().map(|&input| !input).collect()],
            (&Gate::Ite([c, t, e]), true) => vec![vec![!c, t], vec![c, e]],
            (&Gate::Ite([c, t, e]), false) => vec![vec![!c, !t], vec![c, !e]],
        }
    }
}
