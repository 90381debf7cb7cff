//! The assertion stack: those of the last check, how long each has stood, and how each is encoded.
//!
//! An assertion starts under a selector, so that what is learned from it goes when it does. That
//! has a price at every restart and in every learned clause. So one that has stood for a while
//! becomes a fact. If a fact is popped after all, the encoding is lost, and from then on an
//! assertion must stand twice as long. Of `n` checks, at most `log n` lose it that way.

use rustc_hash::FxHashMap;

use crate::extension::Selector;
use crate::term::{Identity, Term, Terms};

#[derive(Clone, Copy)]
pub enum Standing {
    Unencoded,
    Selected(Selector),
    Fact,
}

#[derive(Clone, Copy)]
struct Entry {
    term: Term,
    identity: Identity,
    /// The first of the unbroken run of checks that it is in.
    since: u64,
    standing: Standing,
}

#[derive(Default)]
pub struct Stack {
    entries: Vec<Entry>,
    /// The number of the current check.
    check: u64,
    /// How often a fact has been popped.
    losses: u32,
}

#[derive(Default)]
pub struct Change {
    pub added: Vec<Term>,
    /// The selectors of assertions that have gone.
    pub popped: Vec<Selector>,
    pub has_lost_a_fact: bool,
}

impl Stack {
    /// Moves on to the next check. The assertions may come in any order, and more than once.
    pub fn follow(&mut self, terms: &Terms, assertions: &[Term]) -> Change {
        self.check += 1;
        let pairs = self.entries.iter().zip(assertions);
        let same = pairs.take_while(|pair| pair.0.identity == terms.identity(*pair.1)).count();
        let rest = self.entries.split_off(same);
        let mut indices: FxHashMap<_, Vec<_>> = FxHashMap::default();
        (0..rest.len()).rev().for_each(|at| indices.entry(rest[at].identity).or_default().push(at));
        let (mut change, mut stays) = (Change::default(), vec![false; rest.len()]);
        for &term in &assertions[same..] {
            let identity = terms.identity(term);
            if let Some(at) = indices.get_mut(&identity).and_then(Vec::pop) {
                stays[at] = true;
                self.entries.push(rest[at]);
            } else {
                change.added.push(term);
                let standing = Standing::Unencoded;
                self.entries.push(Entry { term, identity, since: self.check, standing });
            }
        }
        for (gone, _) in rest.iter().zip(stays).filter(|pair| !pair.1) {
            match gone.standing {
                Standing::Unencoded => {}
                Standing::Selected(selector) => change.popped.push(selector),
                Standing::Fact => change.has_lost_a_fact = true,
            }
        }
        self.losses += u32::from(change.has_lost_a_fact);
        change
    }

    /// Whether the last check had any of the current assertions.
    pub fn has_old_assertions(&self) -> bool {
        self.entries.iter().any(|entry| entry.since < self.check)
    }

    fn is_settled(&self, entry: &Entry) -> bool {
        (self.check - entry.since).checked_shr(self.losses).is_some_and(|spans| spans > 0)
    }

    /// What is yet to be encoded as facts, and what under selectors.
    pub fn unencoded(&self) -> (Vec<Term>, Vec<Term>) {
        let (mut hard, mut soft) = (Vec::new(), Vec::new());
        for entry in self.entries.iter().filter(|e| matches!(e.standing, Standing::Unencoded)) {
            if self.is_settled(entry) { &mut hard } else { &mut soft }.push(entry.term);
        }
        (hard, soft)
    }

    /// What [`Self::unencoded`] has listed is encoded now, with these selectors. Returns the older
    /// selectors that must hold for good from now on.
    pub fn note_encoding(&mut self, selectors: Vec<Selector>) -> Vec<Selector> {
        let (mut selectors, mut hardened) = (selectors.into_iter(), Vec::new());
        for at in 0..self.entries.len() {
            let entry = &self.entries[at];
            self.entries[at].standing = match (entry.standing, self.is_settled(entry)) {
                (Standing::Unencoded, false) => {
                    Standing::Selected(selectors.next().expect("one for each soft term"))
                }
                (Standing::Selected(selector), true) => {
                    hardened.push(selector);
                    Standing::Fact
                }
                (Standing::Unencoded, true) => Standing::Fact,
                (unchanged @ (Standing::Selected(_) | Standing::Fact), _) => unchanged,
            };
        }
        debug_assert!(selectors.next().is_none());
        hardened
    }

    pub fn forget_encoding(&mut self) {
        self.entries.iter_mut().for_each(|entry| entry.standing = Standing::Unencoded);
    }

    pub fn standings(&self) -> impl Iterator<Item = (Identity, Standing)> {
        self.entries.iter().map(|entry| (entry.identity, entry.standing))
    }

    pub fn selectors(&self) -> impl Iterator<Item = Selector> {
        self.entries.iter().filter_map(|entry| match entry.standing {
            Standing::Selected(selector) => Some(selector),
            Standing::Unencoded | Standing::Fact => None,
        })
    }
}
