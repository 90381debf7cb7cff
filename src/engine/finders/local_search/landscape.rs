//! The problem in floating point, where a search can move fast. Nothing here decides anything.
//!
//! A Boolean variable is one more coordinate, true where it is positive.

use rustc_hash::FxHashMap;

use crate::engine::numeric::FloatPoly;
use crate::formula::{BoolVar, Lit, Problem};
use crate::number::{Integer, Relation};
use crate::poly::{Poly, Var};

/// What a coordinate stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Axis {
    Real(Var),
    Boolean(BoolVar),
}

/// A polynomial, divided by a power of two near its largest coefficient.
pub struct Function {
    pub poly: FloatPoly,
    pub ticks: usize,
    pub axes: Vec<usize>,
    pub clauses: Vec<usize>,
}

#[derive(Clone, Copy)]
pub struct Literal {
    pub lit: Lit,
    pub function: usize,
    pub relation: Relation,
}

pub struct Landscape {
    pub axes: Vec<Axis>,
    pub functions: Vec<Function>,
    pub clauses: Vec<Vec<Literal>>,
    /// By axis: the functions that depend on it.
    pub dependents: Vec<Vec<usize>>,
    /// The ticks that evaluating everything takes.
    pub ticks: usize,
}

impl Literal {
    /// How far a value is from satisfying the literal with a margin, signed like the value.
    pub fn excess(&self, value: f64, margin: f64) -> f64 {
        self.relation.excess(value, margin)
    }

    /// Allows for rounding errors, in favour of zero.
    pub fn holds(&self, value: f64) -> bool {
        let value = if value.abs() < 1e-11 { 0.0 } else { value };
        value.partial_cmp(&0.0).is_some_and(|ordering| self.relation.holds(ordering.into()))
    }
}

impl Landscape {
    pub fn new(problem: &Problem) -> Landscape {
        let mut this = Landscape {
            axes: Vec::new(),
            functions: Vec::new(),
            clauses: Vec::new(),
            dependents: Vec::new(),
            ticks: 0,
        };
        let (mut axes, mut functions) = (FxHashMap::default(), FxHashMap::default());
        for clause in problem.clauses.iter().map(Vec::as_slice).chain(problem.assumptions.chunks(1))
        {
            let mut literals = Vec::new();
            for &lit in clause {
                let function = *functions
                    .entry(lit.var())
                    .or_insert_with(|| this.add_function(problem, lit.var(), &mut axes));
                let boolean = if lit.is_positive() { Relation::Gt } else { Relation::Le };
                this.functions[function].clauses.push(this.clauses.len());
                literals.push(Literal {
                    lit,
                    function,
                    relation: problem.atoms.constraint(lit).map_or(boolean, |c| c.relation),
                });
            }
            this.ticks += 1 + literals.len() / 2;
            this.clauses.push(literals);
        }
        this
    }

    fn add_function(
        &mut self,
        problem: &Problem,
        var: BoolVar,
        known: &mut FxHashMap<Axis, usize>,
    ) -> usize {
        let mut axis = |axis: Axis| {
            *known.entry(axis).or_insert_with(|| {
                self.axes.push(axis);
                self.axes.len() - 1
            })
        };
        let poly = match problem.atoms.atom(var) {
            Some(atom) => {
                let varying = atom.poly.terms().iter().filter(|term| !term.0.is_one());
                let scale =
                    &Integer::ONE << varying.map(|term| term.1.bits() - 1).max().unwrap_or(0);
                FloatPoly::new(&atom.poly, &scale, |real| axis(Axis::Real(real)))
            }
            None => FloatPoly::new(&Poly::var(Var(0)), &Integer::ONE, |_| axis(Axis::Boolean(var))),
        };
        let mut axes = Vec::from_iter(poly.axes());
        let ticks = 1 + axes.len() / 5;
        axes.sort_unstable();
        axes.dedup();
        self.dependents.resize(self.axes.len(), Vec::new());
        axes.iter().for_each(|&axis| self.dependents[axis].push(self.functions.len()));
        self.functions.push(Function { poly, ticks, axes, clauses: Vec::new() });
        self.ticks += ticks;
        self.functions.len() - 1
    }

    pub fn values(&self, point: &[f64]) -> Vec<f64> {
        self.functions.iter().map(|function| function.poly.value(point)).collect()
    }

    /// The literal of a clause that is nearest to holding, and its excess.
    pub fn nearest<'a>(
        clause: &'a [Literal],
        values: &[f64],
        margin: f64,
    ) -> Option<(&'a Literal, f64)> {
        clause
            .iter()
            .map(|literal| (literal, literal.excess(values[literal.function], margin)))
            .min_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
    }
}
