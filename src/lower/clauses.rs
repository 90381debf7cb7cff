//! The target for the engines: clauses over polynomial atoms.

use rustc_hash::FxHashMap;

use super::{Circuit, Definitions, Naming, Operation, Scaled, Signal, Target};
use crate::budget::{Budget, Limited};
use crate::formula::{BoolVar, Problem, Tracer};
use crate::number::{Decided, Relation};
use crate::poly::{Poly, UPoly, Var};
use crate::proof::{Atom, Real, Why};
use crate::real::cell::{Condition, Record, Root};
use crate::real::{Constraint, real_roots};
use crate::term::{Sort, Term};

/// Where the variables of the terms are in the problem.
#[derive(Default)]
pub enum Numbering {
    /// They keep their numbers, and fresh variables come after them.
    #[default]
    Kept,
    /// For a problem that grows: a variable may be declared after a fresh one has taken its number.
    /// After a `pop`, a variable of another sort may get it too.
    Mapped { numbers: FxHashMap<u32, (Var, Sort)>, booleans: FxHashMap<u32, BoolVar> },
}

pub struct Clauses<'a> {
    pub circuit: Circuit,
    /// Whether some term became a free variable.
    pub relaxed: bool,
    numbering: &'a mut Numbering,
    definitions: &'a mut Definitions,
    budget: &'a Budget,
}

impl<'a> Clauses<'a> {
    pub fn adding_to(
        problem: Problem,
        numbering: &'a mut Numbering,
        definitions: &'a mut Definitions,
        budget: &'a Budget,
    ) -> Self {
        let circuit = Circuit::new(problem);
        Clauses { circuit, relaxed: false, numbering, definitions, budget }
    }

    /// A variable to stand for something. In a proof, equal things must have the same one.
    fn fresh(&mut self, meaning: impl FnOnce(Tracer) -> Real) -> Var {
        let fresh = self.circuit.problem.fresh_real();
        let tracer = self.circuit.problem.tracer();
        tracer.map_or(fresh, |tracer| tracer.proof.define_real(fresh, meaning(tracer)))
    }
}

impl Target for Clauses<'_> {
    type Formula = Signal;

    fn naming(&self) -> Naming {
        if self.circuit.problem.proof.is_some() { Naming::AsTheChecker } else { Naming::Freely }
    }

    fn truth(&self, value: bool) -> Signal {
        Signal::Constant(value)
    }

    fn boolean(&mut self, index: u32) -> Signal {
        let var = match self.numbering {
            Numbering::Kept => BoolVar(index),
            Numbering::Mapped { booleans, .. } => {
                *booleans.entry(index).or_insert_with(|| self.circuit.problem.atoms.fresh())
            }
        };
        Signal::Lit(var.lit(true))
    }

    fn compare(&mut self, poly: Poly, relation: Relation) -> Signal {
        self.circuit.compare(poly, relation)
    }

    fn and(&mut self, parts: Vec<Signal>) -> Limited<Signal> {
        Ok(self.circuit.and(parts))
    }

    fn ite(&mut self, condition: Signal, [then, otherwise]: [Signal; 2]) -> Signal {
        self.circuit.ite(condition, then, otherwise)
    }

    /// Only a quantifier in positive position gets here, and its variables are just more free ones.
    fn exists(&mut self, _: Term, body: Signal) -> Signal {
        body
    }

    fn variable(&mut self, sort: Sort, index: u32) -> Limited<Var> {
        let problem = &mut self.circuit.problem;
        let var = match self.numbering {
            Numbering::Kept => Var(index),
            Numbering::Mapped { numbers, .. } => match numbers.get(&index) {
                Some(&(var, known)) if known == sort => var,
                _ => numbers.entry(index).insert_entry((problem.fresh_real(), sort)).get().0,
            },
        };
        if sort == Sort::Int {
            problem.declare_whole(var);
        }
        Ok(var)
    }

    fn root(&mut self, _: Term, poly: &UPoly, index: usize) -> Limited<Scaled> {
        let root = real_roots(poly, self.budget)?[index].simplified(self.budget)?;
        if let Some(value) = root.as_rational().filter(|_| self.naming() == Naming::Freely) {
            return Ok(Scaled::constant(value));
        }
        let var = self.fresh(|_| Real::Algebraic(poly.clone(), index));
        let units = Constraint::pinning(var, &root, self.budget)?;
        if let Some(proof) = &self.circuit.problem.proof {
            let (poly, root) = (Poly::from_univariate(var, poly).into(), Some(Root { var, index }));
            let is_root =
                proof.literal(Atom::Condition(Condition { poly, relation: Relation::Eq, root }));
            let definition = proof.state([is_root], Why::Definition);
            for unit in units.iter().map(|unit| proof.constraint(unit)) {
                let lemma = proof.state([!is_root, unit], Why::Cell(Record::on_a_line(var).into()));
                proof.resolve([unit], [definition, lemma].map(Some));
            }
        }
        units.into_iter().for_each(|unit| self.circuit.problem.add_clause([Decided::When(unit)]));
        Ok(Scaled::var(var))
    }

    fn cases(&mut self, _: Term, cases: Vec<(Signal, Scaled)>) -> Var {
        let name = self.fresh(|tracer| match &cases[..] {
            [(_, value)] => Real::Name(value.fraction()),
            [(Signal::Lit(condition), then), (_, otherwise)] => {
                Real::Ite(tracer.literal(*condition), then.fraction(), otherwise.fraction())
            }
            _ => unreachable!("the checker gives each `ite` its own variable"),
        });
        let integers = &self.circuit.problem.integers;
        let is_whole =
            |value: &Scaled| value.denominator.is_one() && integers.make_whole(&value.poly);
        // A problem over the reals is not made one with integers by a choice between numerals.
        if !integers.is_empty() && cases.iter().all(|case| is_whole(&case.1)) {
            self.circuit.problem.declare_whole(name);
        }
        for (condition, value) in cases {
            let equation = self.compare(Scaled::var(name).difference(&value), Relation::Eq);
            self.circuit.require_by(&[!condition, equation], Why::Definition);
        }
        name
    }

    fn define(&mut self, _: Term, operation: Operation) -> Limited<Var> {
        self.relaxed |= matches!(operation, Operation::Power { .. });
        Ok(self.definitions.define(operation, &mut self.circuit.problem))
    }

    fn relax(&mut self, is_square: bool) -> Limited<Var> {
        let free = self.circuit.problem.fresh_real();
        let is_not_negative = self.compare(Poly::var(free), Relation::Ge);
        self.circuit.require_by(&[Signal::Constant(!is_square), is_not_negative], Why::Definition);
        self.relaxed = true;
        Ok(free)
    }
}
