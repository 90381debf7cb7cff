//! The ground terms, each once up to the laws of arithmetic.
//!
//! Solving a pattern for its variable makes terms such as (t − c) + c. A fingerprint tells that this
//! is t: the term's value modulo a prime, at a pseudo-random point. A collision only loses an instance.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::budget::Budget;
use crate::term::{Function, Op, Sort, Term, Terms};

const PRIME: u64 = (1 << 61) - 1;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Fingerprint(u64);

#[derive(Clone, Copy)]
pub struct Entry {
    pub term: Term,
    pub fingerprint: Fingerprint,
    /// 0 in the assertions, and otherwise the cost of the instance that brought it.
    pub generation: u32,
}

#[derive(Default)]
pub struct Index {
    fingerprints: FxHashMap<Term, Fingerprint>,
    known: FxHashSet<(Fingerprint, Sort)>,
    /// The variables, the applications and their arguments, oldest first.
    entries: Vec<Entry>,
    applications: FxHashMap<Function, Vec<Entry>>,
    /// Those among the entries that are an argument.
    arguments: FxHashSet<Fingerprint>,
}

fn product(a: u64, b: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(PRIME)) as u64
}

fn power(base: u64, exponent: u64) -> u64 {
    (0..64 - exponent.leading_zeros()).rev().fold(1, |power, bit| {
        product(product(power, power), if exponent >> bit & 1 == 1 { base } else { 1 })
    })
}

fn quotient(a: u64, b: u64) -> u64 {
    if b == 1 { a } else { product(a, power(b, PRIME - 2)) }
}

/// The hash is nearly linear, and so is mixed.
fn random(seed: impl Hash) -> u64 {
    fastrand::Rng::with_seed(FxBuildHasher.hash_one(seed)).u64(..PRIME)
}

impl Index {
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn applications(&self, function: Function) -> &[Entry] {
        self.applications.get(&function).map_or(&[], Vec::as_slice)
    }

    pub fn is_argument(&self, entry: &Entry) -> bool {
        self.arguments.contains(&entry.fingerprint)
    }

    /// Takes in the subterms of a formula that have no variable which is bound there.
    pub fn insert(&mut self, terms: &Terms, formula: Term, generation: u32) {
        let order = terms.subterms(&[formula]).order;
        let quantifiers = order.iter().map(|&term| terms.node(term)).filter(|n| n.op == Op::Exists);
        let mut open = FxHashSet::from_iter(quantifiers.flat_map(|node| &node.args[1..]).copied());
        for term in order {
            let node = terms.node(term);
            if open.contains(&term)
                || node.op == Op::Exists
                || node.args.iter().any(|arg| open.contains(arg))
            {
                open.insert(term);
            } else if let Op::Apply(function) = node.op {
                for &argument in &node.args {
                    self.enter(terms, argument, generation);
                    self.arguments.insert(self.fingerprints[&argument]);
                }
                let entry = self.enter(terms, term, generation);
                self.applications.entry(function).or_default().extend(entry);
            } else if let Op::Variable(..) = node.op {
                self.enter(terms, term, generation);
            }
        }
    }

    /// `None` if it is there already.
    fn enter(&mut self, terms: &Terms, term: Term, generation: u32) -> Option<Entry> {
        let entry = Entry { term, fingerprint: self.fingerprint(terms, term), generation };
        self.known.insert((entry.fingerprint, terms.sort(term))).then(|| {
            self.entries.push(entry);
            entry
        })
    }

    pub fn fingerprint(&mut self, terms: &Terms, term: Term) -> Fingerprint {
        if let Some(&known) = self.fingerprints.get(&term) {
            return known;
        }
        let is_new = |term| !self.fingerprints.contains_key(&term);
        let new = terms.subterms_where(&[term], is_new, &Budget::unlimited());
        for term in new.expect("the budget has no end").order {
            if !self.fingerprints.contains_key(&term) {
                self.fingerprints.insert(term, Fingerprint(self.residue(terms, term)));
            }
        }
        self.fingerprints[&term]
    }

    fn residue(&self, terms: &Terms, term: Term) -> u64 {
        let node = terms.node(term);
        let args = Vec::from_iter(node.args.iter().map(|arg| self.fingerprints[arg].0));
        match &node.op {
            Op::Number(value) | Op::IntNumber(value) => {
                quotient(value.numerator().residue(PRIME), value.denominator().residue(PRIME))
            }
            Op::ToReal => args[0],
            Op::Add => args.iter().fold(0, |sum, arg| (sum + arg) % PRIME),
            Op::Negate => (PRIME - args[0]) % PRIME,
            Op::Mul => args.iter().fold(1, |all, &arg| product(all, arg)),
            Op::Div if args[1] != 0 => quotient(args[0], args[1]),
            Op::Pow(exponent) => power(args[0], u64::from(*exponent)),
            op => random((op, args)),
        }
    }
}
