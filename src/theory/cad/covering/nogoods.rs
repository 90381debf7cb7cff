//! What a covering search knows: regions in which some of the constraints cannot all hold.

use crate::poly::Var;
use crate::real::Constraint;
use crate::real::cell::Condition;
use crate::sort::StableSort;
use crate::theory::ConstraintId;

/// No solution of the origins satisfies all the conditions. That stays true whatever is held.
#[derive(Default)]
pub struct Nogood {
    pub conditions: Vec<Condition>,
    /// Ascending.
    pub origins: Vec<ConstraintId>,
}

impl Nogood {
    pub fn absorb(
        &mut self,
        conditions: impl Iterator<Item = Condition>,
        origins: &[ConstraintId],
    ) {
        for condition in conditions {
            if !self.conditions.contains(&condition) {
                self.conditions.push(condition);
            }
        }
        self.origins.extend(origins);
        self.origins.stable_sort();
        self.origins.dedup();
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct NogoodId(usize);

pub struct Entry {
    pub nogood: Nogood,
    /// Whether it is the negation of its only origin.
    pub is_input: bool,
    /// Its variables, each with its degree.
    pub degrees: Vec<(Var, u32)>,
    /// The last of them in the order. It is on this one's line that the nogood excludes values.
    pub top: Var,
    /// How many nogoods had been learned when it last took part in a cover.
    pub last_use: u64,
    pub is_suspect: bool,
}

#[derive(Default)]
pub struct Nogoods {
    entries: Vec<Entry>,
    /// By variable: the entries that have it on top, and those that have it further down.
    on_line: Vec<Vec<NogoodId>>,
    above: Vec<Vec<NogoodId>>,
    /// By constraint.
    inputs: Vec<Option<NogoodId>>,
    is_held: Vec<bool>,
}

impl std::ops::Index<NogoodId> for Nogoods {
    type Output = Entry;
    fn index(&self, id: NogoodId) -> &Entry {
        &self.entries[id.0]
    }
}

impl std::ops::IndexMut<NogoodId> for Nogoods {
    fn index_mut(&mut self, id: NogoodId) -> &mut Entry {
        &mut self.entries[id.0]
    }
}

impl Nogoods {
    pub fn ids(&self) -> impl Iterator<Item = NogoodId> + use<> {
        (0..self.entries.len()).map(NogoodId)
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn on_line(&self, var: Var) -> &[NogoodId] {
        &self.on_line[var.index()]
    }

    pub fn above(&self, var: Var) -> &[NogoodId] {
        &self.above[var.index()]
    }

    /// Whether all its origins are held.
    pub fn is_active(&self, id: NogoodId) -> bool {
        self[id].nogood.origins.iter().all(|origin| self.is_held[origin.index()])
    }

    /// Returns the constraint's own nogood. If that is new, `rank` is asked about its variables.
    pub fn hold(
        &mut self,
        id: ConstraintId,
        constraint: &Constraint,
        rank: impl FnMut(Var) -> u32,
    ) -> NogoodId {
        if self.inputs.len() <= id.index() {
            self.inputs.resize(id.index() + 1, None);
            self.is_held.resize(id.index() + 1, false);
        }
        self.is_held[id.index()] = true;
        self.inputs[id.index()].unwrap_or_else(|| {
            let nogood =
                Nogood { conditions: vec![constraint.negated().into()], origins: vec![id] };
            self.insert(Entry { is_input: true, ..Entry::new(nogood, 0, rank) })
        })
    }

    pub fn release(&mut self, id: ConstraintId) {
        self.is_held[id.index()] = false;
    }

    pub fn insert(&mut self, entry: Entry) -> NogoodId {
        let id = NogoodId(self.entries.len());
        for &(var, _) in &entry.degrees {
            if self.above.len() <= var.index() {
                self.above.resize(var.index() + 1, Vec::new());
                self.on_line.resize(var.index() + 1, Vec::new());
            }
            let lists = if var == entry.top { &mut self.on_line } else { &mut self.above };
            lists[var.index()].push(id);
        }
        if entry.is_input {
            self.inputs[entry.nogood.origins[0].index()] = Some(id);
        }
        self.entries.push(entry);
        id
    }

    /// Files the entries under a new order, and voids their ids. Of those that are no held
    /// constraints, it keeps the ones that were used at `since` or later. Returns its ticks.
    pub fn refile(&mut self, rank: impl Fn(Var) -> u32, since: u64) -> usize {
        self.on_line.iter_mut().chain(&mut self.above).for_each(Vec::clear);
        self.inputs.fill(None);
        let mut ticks = self.above.len() / 4;
        for entry in std::mem::take(&mut self.entries) {
            ticks += 3 + entry.degrees.len();
            let is_needed = entry.is_input && self.is_held[entry.nogood.origins[0].index()];
            // A condition on a root can cut no line but that of its own variable.
            let fits = |condition: &Condition| {
                condition.root.is_none_or(|root| {
                    condition.poly.variables().into_iter().all(|var| rank(var) <= rank(root.var))
                })
            };
            if is_needed || (entry.last_use >= since && entry.nogood.conditions.iter().all(fits)) {
                self.insert(Entry { top: top(&entry.degrees, &rank), ..entry });
            }
        }
        ticks
    }
}

impl Entry {
    pub fn new(nogood: Nogood, last_use: u64, rank: impl FnMut(Var) -> u32) -> Entry {
        let mut degrees = Vec::from_iter(nogood.conditions.iter().flat_map(|c| c.poly.degrees()));
        degrees.stable_sort_by(|a, b| b.cmp(a));
        degrees.dedup_by_key(|entry| entry.0);
        let top = top(&degrees, rank);
        Entry { nogood, is_input: false, degrees, top, last_use, is_suspect: false }
    }
}

fn top(degrees: &[(Var, u32)], mut rank: impl FnMut(Var) -> u32) -> Var {
    let ranked = degrees.iter().map(|&(var, _)| (rank(var), var));
    ranked.max().expect("a condition has a variable").1
}
