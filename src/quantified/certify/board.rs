//! The formulas as the checker's gates, with a Boolean variable for each `exists`.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::target::{Branch, Opaque};
use crate::budget::{Budget, Halt, Limited};
use crate::formula::{BoolVar, Lit, Problem, Tracer};
use crate::lower::{Clauses, Definitions, Gate, Lowering, Numbering, Signal};
use crate::poly::Var;
use crate::proof::{self, Atom, Literal, Proof, StepId, Variable, Why};
use crate::term::{Op, Sort, Term, Terms};

/// The body of an `exists`, or a case of the formulas.
#[derive(Default)]
pub struct Block {
    /// How a certificate knows the `exists`, if the script has it.
    pub name: Option<Variable>,
    pub conjuncts: Vec<Lit>,
    pub bound: Vec<Var>,
    /// The variables whose definitions rest on what it binds, ascending.
    pub defined: Vec<Var>,
    pub free: BTreeSet<Var>,
    pub free_booleans: BTreeSet<BoolVar>,
    /// Its gates, atoms and quantifiers, without what is inside those.
    pub nodes: Vec<BoolVar>,
}

pub struct Board {
    /// All atoms, and no clause.
    pub problem: Problem,
    pub gates: FxHashMap<BoolVar, Gate>,
    pub definitions: BTreeMap<Var, Vec<Branch>>,
    /// By the variable of their `exists`, so an inner one comes first.
    pub blocks: BTreeMap<BoolVar, Block>,
    /// The literals that are to be refuted, and the steps that give them.
    pub formulas: Vec<(Lit, Option<StepId>)>,
    arguments: BTreeMap<Var, Vec<Var>>,
    /// The count of the terms' Boolean variables, which are the first.
    booleans: usize,
    /// The count of all Boolean variables, with the gates that the players have defined.
    count: Cell<u32>,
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
        let [reals, booleans] = [Sort::Real, Sort::Bool].map(|sort| terms.variable_count(sort));
        let mut problem = Problem { reals, proof: Some(proof.clone()), ..Problem::default() };
        (0..booleans).for_each(|_| _ = problem.atoms.fresh());
        let (mut numbering, mut operations) = (Numbering::Kept, Definitions::default());
        let clauses = Clauses::adding_to(problem, &mut numbering, &mut operations, budget);
        let (quantifiers, definitions, arguments) = Default::default();
        let target = Opaque { clauses, quantifiers, definitions, arguments };
        let lowering = Lowering::run(terms, formulas, target, budget)?;
        let signals = Vec::from_iter(formulas.iter().map(|&formula| lowering.formula(formula)));
        let Opaque { clauses: Clauses { circuit, .. }, quantifiers, definitions, arguments } =
            lowering.target;
        let gates = circuit.gates().map(|(gate, output)| (output, gate.clone())).collect();
        let mut problem = circuit.problem;
        // The only clauses so far are the units that pin algebraic numbers.
        let pins = std::mem::take(&mut problem.clauses).into_iter().flatten();
        let tracer = problem.tracer().expect("it has a proof");
        let mut formulas = Vec::from_iter(pins.map(|lit| (lit, tracer.cite([lit]))));
        for (index, signal) in signals.into_iter().enumerate() {
            match signal {
                Signal::Lit(lit) => {
                    formulas.push((lit, Some(tracer.state([lit], Why::Formula(index)))));
                }
                Signal::Constant(false) => _ = tracer.state([], Why::Formula(index)),
                Signal::Constant(true) => {}
            }
        }
        let (blocks, count) = (BTreeMap::new(), Cell::new(problem.atoms.count() as u32));
        let mut board =
            Board { problem, gates, definitions, blocks, formulas, arguments, booleans, count };
        for (term, output, body) in quantifiers {
            let bound =
                terms.node(term).args[1..].iter().map(|&bound| match terms.node(bound).op {
                    Op::Variable(Sort::Bool, index) => Variable::Boolean(index),
                    Op::Variable(_, index) => Variable::Real(Var(index)),
                    _ => unreachable!("variables are bound"),
                });
            let bound = FxHashSet::from_iter(bound);
            let block = board.block(vec![body], |variable| bound.contains(&variable), budget)?;
            let name =
                (Some(term) != claim).then(|| crate::solver::first_variable(terms, term, proof));
            board.blocks.insert(output, Block { name, ..block });
        }
        // A witness could not be chosen before the players of such a guard had answered.
        let guards = Vec::from_iter(board.definitions.values().flatten().filter_map(|b| b.guard));
        if board.has_quantifier(&guards, budget)? {
            return Err(Halt::GaveUp);
        }
        Ok(board)
    }

    pub fn tracer(&self) -> Tracer<'_> {
        self.problem.tracer().expect("it has a proof")
    }

    /// A new gate in the proof.
    pub fn and(&self, inputs: Vec<Literal>) -> Literal {
        let (index, proof) = (self.count.replace(self.count.get() + 1), self.tracer().proof);
        proof.define_gate(index, proof::Gate::And(inputs));
        proof.literal(Atom::Boolean(index))
    }

    /// A problem with no clause, and the gate that its next fresh variable stands for.
    pub fn problem_with_switch(&self, conjuncts: &[Lit]) -> (Problem, Literal) {
        let mut problem = self.problem.clone();
        (problem.atoms.count()..self.count.get() as usize).for_each(|_| _ = problem.atoms.fresh());
        (problem, self.and(conjuncts.iter().map(|&lit| self.tracer().literal(lit)).collect()))
    }

    pub fn block(
        &self,
        conjuncts: Vec<Lit>,
        binds: impl Fn(Variable) -> bool,
        budget: &Budget,
    ) -> Limited<Block> {
        let mut block = Block { conjuncts, ..Block::default() };
        let mut roots = block.conjuncts.clone();
        let mut variables = self.variables(&roots, budget)?;
        // From the highest down, since a definition brings in the variables that it rests on.
        for &var in self.definitions.keys().rev() {
            budget.spend(5)?;
            if variables.contains(&Variable::Real(var)) && self.rests_on(var, &binds, budget)? {
                let literals = self.literals_of(var);
                variables.extend(self.variables(&literals, budget)?);
                roots.extend(literals);
                block.defined.push(var);
            }
        }
        block.defined.reverse();
        for variable in variables {
            match variable {
                Variable::Real(var) if block.defined.binary_search(&var).is_ok() => {}
                Variable::Real(var) if binds(variable) => block.bound.push(var),
                Variable::Real(var) => _ = block.free.insert(var),
                Variable::Boolean(_) if binds(variable) => {}
                Variable::Boolean(index) => _ = block.free_booleans.insert(BoolVar(index)),
            }
        }
        block.bound.sort_unstable();
        block.nodes = self.nodes_below(&roots, false, budget)?;
        Ok(block)
    }

    /// The guards and facts of a definition.
    fn literals_of(&self, var: Var) -> Vec<Lit> {
        let branches = self.definitions.get(&var).into_iter().flatten();
        branches.flat_map(|branch| branch.guard.iter().chain(&branch.facts)).copied().collect()
    }

    /// Whether a variable is one of some, or is defined by them.
    fn rests_on(
        &self,
        var: Var,
        is_one: &impl Fn(Variable) -> bool,
        budget: &Budget,
    ) -> Limited<bool> {
        let (mut pending, mut seen) = (vec![Variable::Real(var)], FxHashSet::default());
        while let Some(variable) = pending.pop() {
            if is_one(variable) {
                return Ok(true);
            } else if let Variable::Real(var) = variable
                && seen.insert(var)
            {
                pending.extend(self.variables(&self.literals_of(var), budget)?);
                let arguments = self.arguments.get(&var).into_iter().flatten();
                pending.extend(arguments.copied().map(Variable::Real));
            }
        }
        Ok(false)
    }

    /// Those that are free in some literals.
    fn variables(&self, roots: &[Lit], budget: &Budget) -> Limited<FxHashSet<Variable>> {
        let mut all = FxHashSet::default();
        for node in self.nodes_below(roots, false, budget)? {
            if let Some(atom) = self.problem.atoms.atom(node) {
                all.extend(atom.poly.variables().into_iter().map(Variable::Real));
            } else if let Some(inner) = self.blocks.get(&node) {
                all.extend(inner.free.iter().copied().map(Variable::Real));
                all.extend(inner.free_booleans.iter().map(|var| Variable::Boolean(var.0)));
            } else if node.index() < self.booleans {
                all.insert(Variable::Boolean(node.0));
            }
        }
        Ok(all)
    }

    pub fn has_quantifier(&self, roots: &[Lit], budget: &Budget) -> Limited<bool> {
        let nodes = self.nodes_below(roots, false, budget)?;
        Ok(nodes.iter().any(|node| self.blocks.contains_key(node)))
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
                let inner = self.blocks.get(&node).filter(|_| enters_quantifiers);
                pending.extend(inner.into_iter().flat_map(|inner| &inner.conjuncts));
            }
        }
        Ok(nodes)
    }

    /// The disjunctions that a literal implies by definition. A true `exists` has its body.
    pub fn consequences(&self, lit: Lit) -> Vec<Vec<Lit>> {
        match (self.gates.get(&lit.var()), self.blocks.get(&lit.var())) {
            (Some(gate), _) => gate.consequences(lit),
            (_, Some(block)) if lit.is_positive() => vec![block.conjuncts.clone()],
            _ => Vec::new(),
        }
    }
}
