//! The formulas as the checker's gates, with a Boolean variable for each `exists`.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{Budget, Halt, Limited};
use crate::formula::{BoolVar, Lit, Problem, Tracer};
use crate::lower::{Clauses, Definitions, Gate, Lowering, Naming, Numbering, Operation, Scaled};
use crate::lower::{Signal, Target};
use crate::number::Relation;
use crate::poly::{Poly, UPoly, Var};
use crate::proof::{self, Proof, Variable, Why};
use crate::term::{Op, Sort, Term, Terms};

/// A body, or the conjunction of the formulas.
pub struct Block {
    /// How a certificate knows the `exists`, if the script has it.
    pub name: Option<Variable>,
    pub conjuncts: Vec<Lit>,
    pub bound: Vec<Var>,
    pub free: BTreeSet<Var>,
    /// Its gates, atoms and quantifiers, without what is inside those. Inputs come first.
    pub nodes: Vec<BoolVar>,
}

pub struct Board {
    /// All atoms, and the clauses of the formulas.
    pub problem: Problem,
    pub gates: FxHashMap<BoolVar, Gate>,
    /// By the variable of their `exists`.
    pub blocks: FxHashMap<Option<BoolVar>, Block>,
}

impl Board {
    pub fn new(
        terms: &Terms,
        formulas: &[Term],
        claim: Option<Term>,
        proof: &Proof,
        budget: &Budget,
    ) -> Limited<Board> {
        if terms.theory(formulas).is_some() {
            return Err(Halt::GaveUp);
        }
        let (reals, proof) = (terms.variable_count(Sort::Real), Some(proof.clone()));
        let mut problem = Problem { reals, proof, ..Problem::default() };
        (0..terms.variable_count(Sort::Bool)).for_each(|_| _ = problem.atoms.fresh());
        let (mut numbering, mut definitions) = (Numbering::Kept, Definitions::default());
        let clauses = Clauses::adding_to(problem, &mut numbering, &mut definitions, budget);
        let target = Opaque { clauses, quantifiers: Vec::new(), has_definition: false };
        let lowering = Lowering::run(terms, formulas, target, budget)?;
        let signals = Vec::from_iter(formulas.iter().map(|&formula| lowering.formula(formula)));
        let Opaque { clauses: Clauses { mut circuit, .. }, quantifiers, has_definition } =
            lowering.target;
        if has_definition {
            return Err(Halt::GaveUp);
        }
        let mut conjuncts = Vec::new();
        for (index, &signal) in signals.iter().enumerate() {
            circuit.require_by(&[signal], Why::Formula(index));
            conjuncts.extend(if let Signal::Lit(lit) = signal { Some(lit) } else { None });
        }
        let gates = circuit.gates().map(|(gate, output)| (output, gate.clone())).collect();
        let problem = circuit.into_clauses(budget)?;
        let mut board = Board { problem, gates, blocks: FxHashMap::default() };
        for (term, output, body) in quantifiers {
            let (mut bound, mut booleans) = (Vec::new(), Vec::new());
            for &variable in &terms.node(term).args[1..] {
                match terms.node(variable).op {
                    Op::Variable(Sort::Bool, index) => booleans.push(BoolVar(index)),
                    Op::Variable(_, index) => bound.push(Var(index)),
                    _ => unreachable!("variables are bound"),
                }
            }
            let name = (Some(term) != claim)
                .then(|| crate::solver::first_variable(terms, term, board.tracer().proof));
            let block = board.block(name, vec![body], bound, budget)?;
            // MCSAT can be given values for outer reals alone.
            let is_outer = |node: &BoolVar| {
                node.index() < terms.variable_count(Sort::Bool) && !booleans.contains(node)
            };
            if block.nodes.iter().any(is_outer) {
                return Err(Halt::GaveUp);
            }
            board.blocks.insert(Some(output), block);
        }
        let mut all = board.block(None, conjuncts, Vec::new(), budget)?;
        all.free.extend(board.problem.used_atoms().iter().flat_map(|atom| atom.1.poly.variables()));
        all.bound = std::mem::take(&mut all.free).into_iter().collect();
        board.blocks.insert(None, all);
        Ok(board)
    }

    pub fn tracer(&self) -> Tracer<'_> {
        self.problem.tracer().expect("it has a proof")
    }

    fn block(
        &self,
        name: Option<Variable>,
        conjuncts: Vec<Lit>,
        bound: Vec<Var>,
        budget: &Budget,
    ) -> Limited<Block> {
        let mut nodes = self.nodes_below(&conjuncts, false, budget)?;
        nodes.sort_unstable();
        let mut free = BTreeSet::new();
        for &node in &nodes {
            free.extend(
                self.problem.atoms.atom(node).into_iter().flat_map(|atom| atom.poly.variables()),
            );
            free.extend(self.blocks.get(&Some(node)).into_iter().flat_map(|inner| &inner.free));
        }
        bound.iter().for_each(|var| _ = free.remove(var));
        Ok(Block { name, conjuncts, bound, free, nodes })
    }

    pub fn nodes_below(
        &self,
        roots: &[Lit],
        enters_quantifiers: bool,
        budget: &Budget,
    ) -> Limited<Vec<BoolVar>> {
        let (mut pending, mut seen, mut nodes) = (roots.to_vec(), FxHashSet::default(), Vec::new());
        while let Some(node) = pending.pop().map(Lit::var) {
            budget.spend(20)?;
            if seen.insert(node) {
                nodes.push(node);
                pending.extend(self.gates.get(&node).into_iter().flat_map(Gate::inputs));
                let inner = self.blocks.get(&Some(node)).filter(|_| enters_quantifiers);
                pending.extend(inner.into_iter().flat_map(|inner| &inner.conjuncts));
            }
        }
        Ok(nodes)
    }
}

/// As [`Clauses`], but for the quantifiers.
struct Opaque<'a> {
    clauses: Clauses<'a>,
    /// Each with its variable and its body, the inner ones first.
    quantifiers: Vec<(Term, BoolVar, Lit)>,
    /// A witness cannot be chosen under a variable that is defined by it.
    has_definition: bool,
}

impl Target for Opaque<'_> {
    type Formula = Signal;

    fn naming(&self) -> Naming {
        self.clauses.naming()
    }

    fn truth(&self, value: bool) -> Signal {
        self.clauses.truth(value)
    }

    fn boolean(&mut self, index: u32) -> Signal {
        self.clauses.boolean(index)
    }

    fn compare(&mut self, poly: Poly, relation: Relation) -> Signal {
        self.clauses.compare(poly, relation)
    }

    fn and(&mut self, parts: Vec<Signal>) -> Limited<Signal> {
        self.clauses.and(parts)
    }

    fn ite(&mut self, condition: Signal, branches: [Signal; 2]) -> Signal {
        self.clauses.ite(condition, branches)
    }

    /// To the checker, the variable is one more name of the body.
    fn exists(&mut self, term: Term, body: Signal) -> Signal {
        let Signal::Lit(body) = body else { return body };
        let problem = &mut self.clauses.circuit.problem;
        let (output, tracer) = (problem.atoms.fresh(), problem.tracer().expect("it has a proof"));
        tracer.proof.define_gate(output.0, proof::Gate::And(vec![tracer.literal(body)]));
        self.quantifiers.push((term, output, body));
        Signal::Lit(output.lit(true))
    }

    fn variable(&mut self, sort: Sort, index: u32) -> Limited<Var> {
        self.clauses.variable(sort, index)
    }

    fn root(&mut self, term: Term, poly: &UPoly, index: usize) -> Limited<Scaled> {
        self.clauses.root(term, poly, index)
    }

    fn cases(&mut self, term: Term, cases: Vec<(Signal, Scaled)>) -> Var {
        self.has_definition = true;
        self.clauses.cases(term, cases)
    }

    fn define(&mut self, _: Term, _: Operation) -> Limited<Var> {
        Err(Halt::GaveUp)
    }

    fn relax(&mut self, _: bool) -> Limited<Var> {
        Err(Halt::GaveUp)
    }
}
