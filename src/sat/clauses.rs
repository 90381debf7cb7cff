//! Clauses of three or more literals, side by side in one vector.

use crate::formula::Lit;

/// The place of a clause in the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClauseRef(u32);

impl ClauseRef {
    /// Marks the watch of a binary clause, which is stored nowhere else.
    pub const BINARY: ClauseRef = ClauseRef(u32::MAX);
}

/// Each clause is its length, its glue, its credit and then its literals. The three numbers are
/// stored as literal codes, so that the literals can be lent out as a slice.
#[derive(Default)]
pub struct Clauses {
    arena: Vec<Lit>,
}

const HEADER: usize = 3;

impl Clauses {
    /// A glue of 0 marks a clause that is never deleted.
    pub fn add(&mut self, lits: &[Lit], glue: usize) -> ClauseRef {
        let clause = ClauseRef(self.arena.len() as u32);
        self.arena.extend([lits.len(), glue, 1].map(Lit::from_code));
        self.arena.extend(lits);
        clause
    }

    #[inline]
    pub fn lits(&self, ClauseRef(at): ClauseRef) -> &[Lit] {
        &self.arena[at as usize + HEADER..][..self.arena[at as usize].code()]
    }

    #[inline]
    pub fn lits_mut(&mut self, ClauseRef(at): ClauseRef) -> &mut [Lit] {
        let length = self.arena[at as usize].code();
        &mut self.arena[at as usize + HEADER..][..length]
    }

    /// The number of decision levels among its literals when it was learned.
    pub fn glue(&self, ClauseRef(at): ClauseRef) -> usize {
        self.arena[at as usize + 1].code()
    }

    /// The number of reductions that it is sure to survive.
    pub fn credit(&self, ClauseRef(at): ClauseRef) -> usize {
        self.arena[at as usize + 2].code()
    }

    pub fn set_credit(&mut self, ClauseRef(at): ClauseRef, credit: usize) {
        self.arena[at as usize + 2] = Lit::from_code(credit);
    }

    pub fn iter(&self) -> impl Iterator<Item = ClauseRef> {
        let within = |at: usize| (at < self.arena.len()).then_some(ClauseRef(at as u32));
        std::iter::successors(within(0), move |&c| {
            within(c.0 as usize + HEADER + self.lits(c).len())
        })
    }
}
