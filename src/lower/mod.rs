//! From terms to clauses over polynomial atoms.
//!
//! A variable of the terms keeps its number in the problem. Fresh variables name what is not a
//! polynomial: an `ite`, a quotient, a root, an algebraic constant, or a factor too large to
//! multiply out.

mod circuit;
mod expand;
mod incremental;
mod partial;

pub use circuit::{Circuit, Signal};
pub use expand::Scaled;
use incremental::Places;
pub use incremental::{IncrementalEncoding, Selector};
use partial::Application;
use rustc_hash::FxHashMap;

use crate::budget::{Budget, Limited};
use crate::formula::{Lit, Problem};
use crate::poly::Var;
use crate::proof::{Proof, Why};
use crate::term::{Op, Sort, Subterms, Term, Terms};

/// The levels of a nest of `ite` that each get a variable. All levels above them share one.
const NAMED_LEVELS: u8 = 32;

/// How many terms the large polynomials of all subterms may have together.
const ROOM: usize = 3_000_000;

#[derive(Default)]
pub struct Encoding {
    pub problem: Problem,
    /// Whether some term was too large and became a free variable. A model may then be spurious.
    pub relaxed: bool,
    applications: Vec<Application>,
}

enum Meaning {
    Bool(Signal),
    Real(Box<Scaled>),
    /// Only its one parent reads it, and works it out in place: a sum or negation in a sum, or a
    /// branch in a deep nest of `ite`.
    Inlined,
    /// A real that all its parents have read.
    Spent,
}

struct Encoder<'a> {
    terms: &'a Terms,
    subterms: Subterms,
    /// `None` if the variables of the terms keep their numbers.
    places: Option<&'a mut Places>,
    /// By place among the subterms.
    meanings: Vec<Meaning>,
    /// By place: how often it is yet to be read.
    readers: Vec<u32>,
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
    /// An encoder for a new problem, in which the variables of the terms come first.
    fn new(
        terms: &'a Terms,
        hard: &[Term],
        soft: &[Term],
        proof: Option<Proof>,
        budget: &'a Budget,
    ) -> Limited<Self> {
        let mut problem =
            Problem { reals: terms.variable_count(Sort::Real), proof, ..Problem::default() };
        (0..terms.variable_count(Sort::Bool)).for_each(|_| _ = problem.atoms.fresh());
        Encoder::adding_to(problem, None, terms, hard, soft, budget)
    }

    /// Gives each subterm its meaning, and requires the hard terms.
    fn adding_to(
        problem: Problem,
        places: Option<&'a mut Places>,
        terms: &'a Terms,
        hard: &[Term],
        soft: &[Term],
        budget: &'a Budget,
    ) -> Limited<Self> {
        // The checker must arrive at the same atoms, so it could not follow names given for room.
        let room = problem.proof.is_none().then_some(ROOM);
        let mut encoder = Encoder {
            terms,
            places,
            subterms: terms.subterms_within(&[hard, soft].concat(), budget)?,
            meanings: Vec::new(),
            readers: Vec::new(),
            room,
            degrees: FxHashMap::default(),
            circuit: Circuit::new(problem),
            relaxed: false,
            applications: Vec::new(),
            budget,
        };
        for (place, is_inlined) in encoder.count_readers()?.into_iter().enumerate() {
            let term = encoder.subterms.order[place];
            budget.spend(10 + 2 * terms.node(term).args.len())?;
            let meaning = match terms.sort(term) {
                Sort::Bool => Meaning::Bool(encoder.boolean(term)?),
                Sort::Real if is_inlined => Meaning::Inlined,
                Sort::Real => Meaning::Real(encoder.real(term)?.into()),
            };
            // A sum and an `ite` see to their own, and a radicand may be looked at again.
            if matches!(terms.node(term).op, Op::Compare(_) | Op::Mul | Op::Div | Op::Pow(_)) {
                terms.node(term).args.iter().for_each(|&arg| encoder.note_read(arg));
            }
            encoder.meanings.push(meaning);
        }
        for (place, &term) in hard.iter().enumerate() {
            budget.spend(5)?;
            encoder.circuit.require_by(&[encoder.signal(term)], Why::Formula(place));
        }
        Ok(encoder)
    }

    fn finish(self) -> Limited<Encoding> {
        let Encoder { circuit, relaxed, applications, budget, subterms, meanings, .. } = self;
        drop((subterms, meanings));
        Ok(Encoding { problem: circuit.into_clauses(budget)?, relaxed, applications })
    }

    /// Counts the readers, and returns by place whether a real subterm is [`Meaning::Inlined`]. A
    /// chain of nested sums then takes linear time, where expanding each link would take quadratic
    /// time. A long table of cases takes one variable, and not a chain of equations.
    fn count_readers(&mut self) -> Limited<Vec<bool>> {
        let is_sum = |term| matches!(self.terms.node(term).op, Op::Add | Op::Negate);
        let count = self.subterms.order.len();
        // By place: how many `ite` are nested there, as far as that matters.
        let (mut is_inlined, mut levels) = (vec![false; count], vec![0u8; count]);
        self.readers = vec![0; count];
        for (parent, &term) in self.subterms.order.iter().enumerate() {
            let node = self.terms.node(term);
            self.budget.spend(1)?;
            // The checker gives each `ite` its own variable.
            let is_choice = node.op == Op::Ite && self.room.is_some();
            for &arg in node.args.iter().filter(|&&arg| self.terms.sort(arg) == Sort::Real) {
                let place = self.subterms.place(arg);
                self.readers[place] += 1;
                is_inlined[place] = self.readers[place] == 1
                    && (is_sum(term) && is_sum(arg) || is_choice && levels[place] > NAMED_LEVELS);
                if is_choice {
                    levels[parent] = levels[parent].max(levels[place].saturating_add(1));
                }
            }
        }
        Ok(is_inlined)
    }

    /// Frees a real's polynomial after its last reader.
    fn note_read(&mut self, term: Term) {
        let place = self.subterms.place(term);
        self.readers[place] -= 1;
        if self.readers[place] == 0 {
            self.meanings[place] = Meaning::Spent;
        }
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
            Op::Variable(_, index) => Signal::Lit(self.boolean_variable(index).lit(true)),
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
