//! The problem in floating point, where a search can move fast. Nothing here decides anything.
//!
//! A Boolean variable is one more coordinate, true where it is positive.

use rustc_hash::FxHashMap;

use crate::formula::{BoolVar, Lit, Problem};
use crate::number::{Rational, Relation};
use crate::poly::Var;

/// What a coordinate stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Axis {
    Real(Var),
    Boolean(BoolVar),
}

/// A polynomial, divided by a power of two near its largest coefficient.
pub struct Function {
    /// Each coefficient with the end of its factors. A power is a repeated factor.
    terms: Vec<(f64, usize)>,
    factors: Vec<usize>,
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

impl Function {
    fn terms(&self) -> impl Iterator<Item = (f64, &[usize])> {
        let mut start = 0;
        self.terms.iter().map(move |&(coefficient, end)| {
            (coefficient, &self.factors[std::mem::replace(&mut start, end)..end])
        })
    }

    pub fn ticks(&self) -> usize {
        1 + self.factors.len() / 5
    }

    pub fn value(&self, point: &[f64]) -> f64 {
        self.terms()
            .map(|(coefficient, factors)| {
                factors.iter().fold(coefficient, |all, &axis| all * point[axis])
            })
            .sum()
    }

    pub fn add_gradient(&self, point: &[f64], weight: f64, gradient: &mut [f64]) {
        for (coefficient, factors) in self.terms() {
            for (at, &axis) in factors.iter().enumerate() {
                let others = factors[..at].iter().chain(&factors[at + 1..]);
                gradient[axis] +=
                    others.fold(weight * coefficient, |all, &other| all * point[other]);
            }
        }
    }

    /// Its coefficients along one axis through the point, from the constant one up.
    pub fn line(&self, point: &[f64], axis: usize) -> smallvec::SmallVec<[f64; 4]> {
        let mut line = smallvec::smallvec![0.0; 2];
        for (coefficient, factors) in self.terms() {
            let step = |(degree, all): (usize, f64), &other: &usize| {
                if other == axis { (degree + 1, all) } else { (degree, all * point[other]) }
            };
            let (degree, value) = factors.iter().fold((0, coefficient), step);
            line.resize(line.len().max(degree + 1), 0.0);
            line[degree] += value;
        }
        line
    }
}

impl Literal {
    /// How far a value is from satisfying the literal with a margin, signed like the value.
    pub fn excess(&self, value: f64, margin: f64) -> f64 {
        match self.relation {
            Relation::Eq => value,
            Relation::Ne => value - margin.max(value.abs()).copysign(value),
            Relation::Lt | Relation::Le => (value + margin).max(0.0),
            Relation::Gt | Relation::Ge => (value - margin).min(0.0),
        }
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
        let (mut terms, mut factors) = (Vec::new(), Vec::new());
        if let Some(atom) = problem.atoms.atom(var) {
            let varying = atom.poly.terms().iter().filter(|term| !term.0.is_one());
            let scale = &crate::number::Integer::ONE
                << varying.map(|term| term.1.bits() - 1).max().unwrap_or(0);
            for (monomial, coefficient) in atom.poly.terms() {
                factors.extend(monomial.powers().iter().flat_map(|&(real, n)| {
                    std::iter::repeat_n(axis(Axis::Real(real)), n as usize)
                }));
                terms.push((
                    Rational::new(coefficient.clone(), scale.clone()).to_f64(),
                    factors.len(),
                ));
            }
        } else {
            (terms, factors) = (vec![(1.0, 1)], vec![axis(Axis::Boolean(var))]);
        }
        let mut axes = factors.clone();
        axes.sort_unstable();
        axes.dedup();
        self.dependents.resize(self.axes.len(), Vec::new());
        axes.iter().for_each(|&axis| self.dependents[axis].push(self.functions.len()));
        self.functions.push(Function { terms, factors, axes, clauses: Vec::new() });
        self.ticks += self.functions[self.functions.len() - 1].ticks();
        self.functions.len() - 1
    }

    pub fn values(&self, point: &[f64]) -> Vec<f64> {
        self.functions.iter().map(|function| function.value(point)).collect()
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
