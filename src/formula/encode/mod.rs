//! From terms to clauses over polynomial atoms.
//!
//! A variable of the terms keeps its number in the problem. Fresh variables name what is not a
//! polynomial: an `ite`, a quotient, a root, an algebraic constant, or a factor too large to
//! multiply out.

mod circuit;
mod expand;
mod partial;

pub use circuit::{Circuit, Signal};
pub use expand::Scaled;
use partial::Application;
use rustc_hash::FxHashMap;

use super::{BoolVar, Lit, Op, Problem, Sort, Subterms, Term, Terms};
use crate::budget::{Budget, Limited};
use crate::poly::Var;
use crate::proof::{Proof, Why};

/// How many terms the large polynomials of all subterms may have together.
const ROOM: usize = 3_000_000;

pub struct Encoding {
    pub problem: Problem,
    /// Whether some term was too large and became a free variable. A model may then be spurious.
    pub relaxed: bool,
    applications: Vec<Application>,
}

enum Meaning {
    Bool(Signal),
    Real(Scaled),
    /// A sum or negation that only its one parent sum reads, and adds up in place.
    Summand,
}

struct Encoder<'a> {
    terms: &'a Terms,
    subterms: Subterms,
    /// By place among the subterms.
    meanings: Vec<Meaning>,
    /// What is left of [`ROOM`], if sums and operands may be named to save it.
    room: Option<usize>,
    /// For each name of a polynomial, the degree that it hides.
    degrees: FxHashMap<Var, u32>,
    circuit: Circuit,
    relaxed: bool,
    applications: Vec<Application>,
    budget: &'a Budget,
}

impl Encoding {
    /// Clauses for the conjunction of `hard` and `soft`. Each soft term holds under the problem's
    /// assumption in the same place.
    pub fn new(terms: &Terms, hard: &[Term], soft: &[Term], budget: &Budget) -> Limited<Encoding> {
        let mut encoder = Encoder::new(terms, hard, soft, None, budget)?;
        for &term in soft {
            let selector = encoder.circuit.problem.atoms.fresh().lit(true);
            encoder.circuit.problem.assumptions.push(selector);
            encoder.circuit.require(&[Signal::Lit(!selector), encoder.signal(term)]);
        }
        encoder.finish()
    }

    /// Clauses for a conjunction, with their derivation in the proof.
    pub fn traced(
        terms: &Terms,
        hard: &[Term],
        proof: Proof,
        budget: &Budget,
    ) -> Limited<Encoding> {
        Encoder::new(terms, hard, &[], Some(proof), budget)?.finish()
    }

    /// Clauses for the models in which no even root of a negative number matters.
    pub fn with_real_roots(terms: &Terms, hard: &[Term], budget: &Budget) -> Limited<Encoding> {
        let mut encoder = Encoder::new(terms, hard, &[], None, budget)?;
        let determined = encoder.determined()?;
        for &term in hard {
            encoder.circuit.require(&[determined[encoder.subterms.place(term)]]);
        }
        encoder.finish()
    }

    /// Clauses, and the literal of each comparison and Boolean variable that has one. Every model of
    /// the assertions extends to one of the clauses in which these literals agree with their terms.
    pub fn with_atoms(
        terms: &Terms,
        assertions: &[Term],
        budget: &Budget,
    ) -> Limited<(Problem, Vec<(Term, Lit)>)> {
        let encoder = Encoder::new(terms, assertions, &[], None, budget)?;
        let meanings = encoder.subterms.order.iter().zip(&encoder.meanings);
        let atoms = meanings.filter_map(|(&term, meaning)| match (&terms.node(term).op, meaning) {
            (Op::Compare(_) | Op::Variable(..), &Meaning::Bool(Signal::Lit(lit))) => {
                Some((term, lit))
            }
            _ => None,
        });
        let atoms = atoms.collect();
        Ok((encoder.circuit.into_clauses(budget)?, atoms))
    }
}

impl<'a> Encoder<'a> {
    /// Gives each subterm its meaning, and requires the hard terms.
    fn new(
        terms: &'a Terms,
        hard: &[Term],
        soft: &[Term],
        proof: Option<Proof>,
        budget: &'a Budget,
    ) -> Limited<Self> {
        // The checker must arrive at the same atoms, so it could not follow names given for room.
        let room = proof.is_none().then_some(ROOM);
        let mut problem =
            Problem { reals: terms.variable_count(Sort::Real), proof, ..Problem::default() };
        (0..terms.variable_count(Sort::Bool)).for_each(|_| _ = problem.atoms.fresh());
        let mut encoder = Encoder {
            terms,
            subterms: terms.subterms(&[hard, soft].concat()),
            meanings: Vec::new(),
            room,
            degrees: FxHashMap::default(),
            circuit: Circuit::new(problem),
            relaxed: false,
            applications: Vec::new(),
            budget,
        };
        let summands = encoder.summands(hard.iter().chain(soft));
        for (place, is_summand) in summands.into_iter().enumerate() {
            let term = encoder.subterms.order[place];
            budget.spend(10 + 2 * terms.node(term).args.len())?;
            let meaning = match terms.sort(term) {
                Sort::Bool => Meaning::Bool(encoder.boolean(term)?),
                Sort::Real if is_summand => Meaning::Summand,
                Sort::Real => Meaning::Real(encoder.real(term)?),
            };
            encoder.meanings.push(meaning);
        }
        for (place, &term) in hard.iter().enumerate() {
            encoder.circuit.require_by(&[encoder.signal(term)], Why::Formula(place));
        }
        Ok(encoder)
    }

    fn finish(self) -> Limited<Encoding> {
        let Encoder { circuit, relaxed, applications, budget, .. } = self;
        Ok(Encoding { problem: circuit.into_clauses(budget)?, relaxed, applications })
    }

    /// By place: whether the subterm is a [`Meaning::Summand`]. A chain of nested sums then takes
    /// linear time, where expanding each link would take quadratic time.
    fn summands<'t>(&self, roots: impl Iterator<Item = &'t Term>) -> Vec<bool> {
        let is_sum = |term| matches!(self.terms.node(term).op, Op::Add | Op::Negate);
        let mut uses = vec![0u32; self.subterms.order.len()];
        roots.for_each(|&root| uses[self.subterms.place(root)] = 2);
        for &term in &self.subterms.order {
            for &arg in &self.terms.node(term).args {
                uses[self.subterms.place(arg)] += if is_sum(term) && is_sum(arg) { 1 } else { 2 };
            }
        }
        uses.into_iter().map(|count| count == 1).collect()
    }

    fn signal(&self, term: Term) -> Signal {
        match self.meanings[self.subterms.place(term)] {
            Meaning::Bool(signal) => signal,
            _ => unreachable!("sorts are checked"),
        }
    }

    fn boolean(&mut self, term: Term) -> Limited<Signal> {
        let node = self.terms.node(term);
        let arg = |at: usize| self.signal(node.args[at]);
        let all = || node.args.iter().map(|&arg| self.signal(arg));
        Ok(match node.op {
            Op::Truth(value) => Signal::Constant(value),
            Op::Variable(_, index) => Signal::Lit(BoolVar(index).lit(true)),
            Op::Not => !arg(0),
            Op::Exists => arg(0),
            Op::And => self.circuit.and(all().collect()),
            Op::Or => !self.circuit.and(all().map(|signal| !signal).collect()),
            Op::Iff => self.circuit.ite(arg(0), arg(1), !arg(1)),
            Op::Ite => self.circuit.ite(arg(0), arg(1), arg(2)),
            Op::Compare(relation) => {
                let difference = self.scaled(node.args[0]).difference(self.scaled(node.args[1]));
                self.budget.spend(30 + 10 * difference.terms().len())?;
                self.circuit.compare(difference, relation)
            }
            _ => unreachable!("sorts are checked"),
        })
    }
}
