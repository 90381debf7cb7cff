//! The steps of a certificate: one log that all parts of a check write to, and its writer.
//!
//! A clause is known by its literals alone. So nothing that stores or passes on a clause has to
//! carry a number with it, be it a SAT core, the exchange or a thread. A clause that is cited and
//! was never logged is taken for a lemma that holds for all reals. It gets its derivation after the
//! search, and only if the refutation needs it.

mod bounds;
mod enclosure;
mod instances;
mod step;
mod trim;
mod write;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use bounds::bounds_of;
pub use enclosure::Enclosure;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
pub use step::{
    Argument, Atom, Fraction, Gate, Instance, Literal, Product, Real, Solved, StepId, Variable,
    Why, Witness,
};
pub use trim::{Certificate, Gap};
pub use write::{Origin, Origins, Source};

use crate::index::{Digest, Index};
use crate::number::{Decided, Relation};
use crate::poly::{Poly, Var};
use crate::real::Constraint;
use crate::real::cell::{Condition, Root};

/// Gives each distinct polynomial a number.
#[derive(Default)]
struct Numbers {
    by_value: FxHashMap<Arc<Poly>, usize>,
    /// This spares hashing a long polynomial. It is kept alive, so no other gets its address.
    by_address: FxHashMap<usize, (Arc<Poly>, usize)>,
}

impl Numbers {
    fn of(&mut self, poly: &Arc<Poly>) -> usize {
        let known = self.by_address.entry(Arc::as_ptr(poly).addr()).or_insert_with(|| {
            let next = self.by_value.len();
            (poly.clone(), *self.by_value.entry(poly.clone()).or_insert(next))
        });
        known.1
    }
}

/// The literal of each atom so far. The common kinds are found with no hashing.
#[derive(Default)]
struct Literals {
    booleans: Vec<Option<Literal>>,
    /// Three for each polynomial's number.
    signs: Vec<Option<Literal>>,
    roots: FxHashMap<(usize, Root), Option<Literal>>,
}

fn slot(table: &mut Vec<Option<Literal>>, at: usize) -> &mut Option<Literal> {
    table.resize(table.len().max(at + 1), None);
    &mut table[at]
}

/// Sorted, with no literal twice.
type Clause = SmallVec<[Literal; 4]>;

struct Step {
    clause: Clause,
    why: Why,
}

#[derive(Default)]
struct Log {
    polys: Numbers,
    atoms: Vec<Atom>,
    literals: Literals,
    gates: FxHashMap<u32, Gate>,
    reals: FxHashMap<Var, Real>,
    defined: FxHashMap<Real, Var>,
    whole: FxHashSet<Var>,
    instances: Vec<Instance>,
    /// For each variable that an instance has made: the instance's index, and the original.
    copies: FxHashMap<Variable, (usize, Variable)>,
    steps: Vec<Step>,
    /// The latest step of each clause that may be cited.
    known: Index<StepId>,
}

impl Log {
    /// The step cannot be cited.
    fn push(&mut self, clause: Clause, why: Why) -> StepId {
        self.steps.push(Step { clause, why });
        StepId(self.steps.len() as u32 - 1)
    }

    fn add(&mut self, clause: Clause, why: Why) -> StepId {
        let is_same = |id: StepId| self.steps[id.0 as usize].clause == clause;
        self.known.replace(Digest::of(&*clause), StepId(self.steps.len() as u32), is_same);
        self.push(clause, why)
    }

    fn find(&self, clause: &[Literal]) -> Option<StepId> {
        self.known.find(Digest::of(clause), |id| *self.steps[id.0 as usize].clause == *clause)
    }
}

fn normalized(clause: impl IntoIterator<Item = Literal>) -> Clause {
    let mut clause = Clause::from_iter(clause);
    clause.sort_unstable();
    clause.dedup();
    clause
}

/// A handle on the log of one check.
#[derive(Clone, Default)]
pub struct Proof {
    log: Arc<Mutex<Log>>,
    /// The negations of what this handle assumes. They join every clause that it derives.
    context: Arc<[Literal]>,
    /// The lengths of the contexts of the handles that it comes from, whose clauses it may cite too.
    enclosing: Vec<usize>,
}

impl std::fmt::Debug for Proof {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Proof")
    }
}

impl Proof {
    fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A handle on the same log, for a part of the search that has these as units.
    pub fn assuming(&self, units: impl IntoIterator<Item = Literal>) -> Proof {
        let context = self.context.iter().copied().chain(units.into_iter().map(|unit| !unit));
        let own = Some(self.context.len()).filter(|&length| length > 0);
        let enclosing = self.enclosing.iter().copied().chain(own).collect();
        Proof { log: self.log.clone(), context: context.collect(), enclosing }
    }

    /// The literal that says that the atom is true.
    pub fn literal(&self, atom: Atom) -> Literal {
        let log = &mut *self.log();
        let known = match &atom {
            Atom::Boolean(index) => slot(&mut log.literals.booleans, *index as usize),
            Atom::Condition(Condition { poly, relation, root }) => {
                let sign =
                    [Relation::Lt, Relation::Eq, Relation::Gt].iter().position(|r| r == relation);
                let at = 3 * log.polys.of(poly) + sign.expect("an atom has one sign");
                match root {
                    None => slot(&mut log.literals.signs, at),
                    Some(root) => log.literals.roots.entry((at, *root)).or_default(),
                }
            }
        };
        *known.get_or_insert_with(|| {
            log.atoms.push(atom);
            Literal::positive(log.atoms.len() - 1)
        })
    }

    pub fn constraint(&self, constraint: &Constraint) -> Literal {
        match constraint.relation {
            Relation::Lt | Relation::Eq | Relation::Gt => {
                self.literal(Atom::Condition(constraint.clone().into()))
            }
            _ => !self.constraint(&constraint.negated()),
        }
    }

    /// `None` for a disjunction that always holds.
    pub fn disjunction(&self, members: &[Decided<Constraint>]) -> Option<Vec<Literal>> {
        let open = Decided::disjunction(members.iter().cloned())?;
        Some(open.iter().map(|constraint| self.constraint(constraint)).collect())
    }

    pub fn define_gate(&self, index: u32, gate: Gate) {
        self.log().gates.insert(index, gate);
    }

    /// Returns the real that has this meaning already, or else the fresh one.
    pub fn define_real(&self, fresh: Var, meaning: Real) -> Var {
        let log = &mut *self.log();
        *log.defined.entry(meaning).or_insert_with_key(|meaning| {
            log.reals.insert(fresh, meaning.clone());
            fresh
        })
    }

    /// Whether it has the empty clause.
    pub fn is_refutation(&self) -> bool {
        self.log().find(&[]).is_some()
    }

    /// For a variable whose values the checker knows to be integers.
    pub fn declare_whole(&self, var: Var) {
        self.log().whole.insert(var);
    }

    pub fn is_whole(&self, var: Var) -> bool {
        self.log().whole.contains(&var)
    }

    /// Logs a clause that rests on no other.
    pub fn state(&self, clause: impl IntoIterator<Item = Literal>, why: Why) -> StepId {
        debug_assert!(!matches!(why, Why::Resolution(_)));
        let clause = normalized(clause);
        self.log().add(clause, why)
    }

    /// The step of a clause, or `None` if it is a tautology or has an assumed literal.
    pub fn cite(&self, clause: impl IntoIterator<Item = Literal>) -> Option<StepId> {
        let clause = normalized(clause);
        let assumed = (!self.context.is_empty())
            .then(|| normalized(clause.iter().chain(&*self.context).copied()));
        if assumed.as_ref().unwrap_or(&clause).windows(2).any(|pair| pair[0] == !pair[1]) {
            return None;
        }
        let mut log = self.log();
        let within = |&length: &usize| {
            log.find(&normalized(clause.iter().chain(&self.context[..length]).copied()))
        };
        let known = assumed.iter().chain([&clause]).find_map(|key| log.find(key));
        let known = known.or_else(|| self.enclosing.iter().rev().find_map(within));
        Some(known.unwrap_or_else(|| log.add(clause, Why::Valid)))
    }

    /// Logs a clause that follows by unit propagation from some of these steps, in any order.
    pub fn resolve(
        &self,
        clause: impl IntoIterator<Item = Literal>,
        reasons: impl IntoIterator<Item = Option<StepId>>,
    ) -> StepId {
        let clause = normalized(clause.into_iter().chain(self.context.iter().copied()));
        let reasons = reasons.into_iter().flatten().collect();
        self.log().add(clause, Why::Resolution(reasons))
    }

    /// Logs a clause that holds, for this reason, wherever some units do.
    pub fn infer(&self, clause: &[Literal], units: &[Constraint], why: Why) -> StepId {
        debug_assert!(!matches!(why, Why::Resolution(_)));
        let denied = Clause::from_iter(units.iter().map(|unit| !self.constraint(unit)));
        let lemma = normalized(clause.iter().chain(&denied).copied());
        let lemma = self.log().push(lemma, why);
        let reasons = denied.iter().map(|&denied| self.cite([!denied]));
        self.resolve(clause.iter().copied(), reasons.chain([Some(lemma)]))
    }

    /// Once the empty clause is logged under this literal and under its negation: logs it here.
    pub fn join(&self, split: Literal) {
        self.resolve([], [split, !split].map(|side| self.cite([side])));
    }
}
