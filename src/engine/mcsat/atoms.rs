//! The atoms, grouped by polynomial, with what is known of each polynomial under the values.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::values::{Stamp, Values};
use crate::budget::{Budget, Limited};
use crate::formula::{BoolVar, Lit};
use crate::number::{Relation, Sign};
use crate::poly::{Poly, Var};
use crate::real::cell::{Condition, Root};
use crate::real::{RealSet, SignTable};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct GroupId(u32);

/// What a Boolean variable stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Boolean,
    /// Deciding it is deciding the value of this real variable.
    Real(Var),
    Atom(Atom),
}

/// The relation is `<`, `=` or `>`.
#[derive(Clone, Copy, PartialEq)]
pub struct Atom {
    pub group: GroupId,
    pub relation: Relation,
    pub root: Option<Root>,
}

/// A polynomial and its atoms.
pub struct Group {
    pub poly: Arc<Poly>,
    pub degrees: SmallVec<[(Var, u32); 4]>,
    pub atoms: SmallVec<[(BoolVar, Atom); 1]>,
    /// Each cache has the stamp of the values that it was computed from.
    sign: Option<(Stamp, Sign)>,
    table: Option<(Var, Stamp, SignTable)>,
}

impl Group {
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.degrees.iter().map(|entry| entry.0)
    }

    fn table(&mut self, var: Var, values: &Values, budget: &Budget) -> Limited<&SignTable> {
        let stamp = values.stamp(self.vars().filter(|&other| other != var));
        if self.table.as_ref().is_none_or(|table| (table.0, table.1) != (var, stamp)) {
            self.table =
                Some((var, stamp, SignTable::new(&self.poly, var, values.sample(), budget)?));
        }
        Ok(&self.table.as_ref().expect("just filled").2)
    }

    /// The truth of one of its atoms. Its variables are all in the sample.
    fn evaluate(&mut self, atom: Atom, values: &Values, budget: &Budget) -> Limited<bool> {
        let Some(Root { var, index }) = atom.root else {
            return Ok(atom.relation.holds(self.sign(values, budget)?));
        };
        let Some(root) = self.table(var, values, budget)?.roots.get(index) else {
            return Ok(false);
        };
        let value = values.sample().get(var).expect("a value");
        Ok(atom.relation.holds(value.compare(root, budget)?.into()))
    }

    fn sign(&mut self, values: &Values, budget: &Budget) -> Limited<Sign> {
        let stamp = values.stamp(self.vars());
        match self.sign {
            Some((then, sign)) if then == stamp => Ok(sign),
            _ => Ok(self.sign.insert((stamp, values.sample().sign(&self.poly, budget)?)).1),
        }
    }
}

#[derive(Default)]
pub struct Atoms {
    meanings: Vec<Meaning>,
    groups: Vec<Group>,
    /// By group: how many of its variables have no value. Each decision reads and writes many of
    /// these, so they lie side by side.
    open: Vec<u32>,
    ids: FxHashMap<Arc<Poly>, GroupId>,
    /// By real variable: the groups that it occurs in.
    pub occurrences: Vec<Vec<GroupId>>,
}

impl Atoms {
    pub fn new(reals: usize) -> Atoms {
        Atoms { occurrences: vec![Vec::new(); reals], ..Atoms::default() }
    }

    #[inline]
    pub fn meaning(&self, var: BoolVar) -> Meaning {
        self.meanings.get(var.index()).copied().unwrap_or(Meaning::Boolean)
    }

    #[inline]
    pub fn atom(&self, var: BoolVar) -> Option<Atom> {
        if let Meaning::Atom(atom) = self.meaning(var) { Some(atom) } else { None }
    }

    #[inline]
    pub fn group(&self, id: GroupId) -> &Group {
        &self.groups[id.0 as usize]
    }

    #[inline]
    pub fn open(&self, id: GroupId) -> u32 {
        self.open[id.0 as usize]
    }

    /// The variable has got a value. Tells of each group that now has just one without.
    pub fn close(&mut self, var: Var, mut tell: impl FnMut(&Group)) {
        for &id in self.occurrences[var.index()].iter().rev() {
            let open = &mut self.open[id.0 as usize];
            *open -= 1;
            if *open == 1 {
                tell(&self.groups[id.0 as usize]);
            }
        }
    }

    /// The variable has lost its value.
    pub fn reopen(&mut self, var: Var) {
        self.occurrences[var.index()].iter().for_each(|id| self.open[id.0 as usize] += 1);
    }

    #[inline]
    fn group_mut(&mut self, id: GroupId) -> &mut Group {
        &mut self.groups[id.0 as usize]
    }

    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    pub fn set_meaning(&mut self, var: BoolVar, meaning: Meaning) {
        self.meanings.resize(self.meanings.len().max(var.index() + 1), Meaning::Boolean);
        self.meanings[var.index()] = meaning;
    }

    /// The literal of a condition. `fresh` gives the variable if the atom is new.
    pub fn literal(
        &mut self,
        condition: &Condition,
        values: &Values,
        fresh: impl FnOnce() -> BoolVar,
    ) -> Lit {
        let positive = matches!(condition.relation, Relation::Lt | Relation::Eq | Relation::Gt);
        let relation = if positive { condition.relation } else { condition.relation.negated() };
        let atom =
            Atom { group: self.intern(&condition.poly, values), relation, root: condition.root };
        if let Some(known) = self.group(atom.group).atoms.iter().find(|known| known.1 == atom) {
            return known.0.lit(positive);
        }
        let var = fresh();
        debug_assert!(self.meaning(var) == Meaning::Boolean, "a variable has one meaning");
        self.set_meaning(var, Meaning::Atom(atom));
        self.group_mut(atom.group).atoms.push((var, atom));
        var.lit(positive)
    }

    fn intern(&mut self, poly: &Arc<Poly>, values: &Values) -> GroupId {
        *self.ids.entry(poly.clone()).or_insert_with(|| {
            let (id, degrees) = (GroupId(self.groups.len() as u32), poly.degrees());
            degrees.iter().for_each(|entry| self.occurrences[entry.0.index()].push(id));
            self.open
                .push(degrees.iter().filter(|entry| !values.is_committed(entry.0)).count() as u32);
            self.groups.push(Group {
                poly: poly.clone(),
                degrees: degrees.into(),
                atoms: SmallVec::new(),
                sign: None,
                table: None,
            });
            id
        })
    }

    /// What a true literal says. For a negative root literal that includes "there is no such root".
    pub fn condition(&self, lit: Lit) -> Option<Condition> {
        let Atom { group, relation, root } = self.atom(lit.var())?;
        let relation = if lit.is_positive() { relation } else { relation.negated() };
        Some(Condition { poly: self.group(group).poly.clone(), relation, root })
    }

    /// The atom of a literal, and whether the literal affirms it.
    #[cfg(test)]
    pub fn claim(&self, lit: Lit) -> (Condition, bool) {
        (self.condition(lit.var().lit(true)).expect("an atom"), lit.is_positive())
    }

    /// The one variable of the atom without a value, if the atom can constrain it.
    ///
    /// A root atom speaks only of its own variable. While the order has put another one last, the
    /// atom is a mere Boolean: it is neither evaluated nor used in an explanation, which is sound.
    #[inline]
    pub fn unit_var(&self, atom: Atom, values: &Values) -> Option<Var> {
        let group = (self.open(atom.group) == 1).then(|| self.group(atom.group))?;
        debug_assert_eq!(group.vars().filter(|&var| !values.is_committed(var)).count(), 1);
        group.vars().find(|&var| !values.is_committed(var)).filter(|&var| atom.speaks_of(var))
    }

    /// The values of `var` at which the literal of an atom is true.
    pub fn solutions(
        &mut self,
        lit: Lit,
        var: Var,
        values: &Values,
        budget: &Budget,
    ) -> Limited<RealSet> {
        let atom = self.atom(lit.var()).expect("an atom");
        debug_assert!(atom.speaks_of(var));
        budget.spend(6)?;
        let table = self.group_mut(atom.group).table(var, values, budget)?;
        let set = match atom.root {
            Some(root) => table.beside_root(root.index, atom.relation),
            None => table.solutions(atom.relation),
        };
        Ok(if lit.is_positive() { set } else { set.complement() })
    }

    /// Adds the true literal of each wanted atom that the tried value of `var` completes.
    pub fn evaluate_completed(
        &mut self,
        var: Var,
        is_wanted: impl Fn(BoolVar) -> bool,
        values: &Values,
        lits: &mut Vec<Lit>,
        budget: &Budget,
    ) -> Limited<()> {
        let occurrences = &self.occurrences[var.index()];
        for id in occurrences.iter().rev().filter(|id| self.open[id.0 as usize] == 1) {
            let group = &mut self.groups[id.0 as usize];
            for at in 0..group.atoms.len() {
                let (own, atom) = group.atoms[at];
                if is_wanted(own) && atom.speaks_of(var) {
                    lits.push(own.lit(group.evaluate(atom, values, budget)?));
                }
            }
        }
        budget.spend(occurrences.len() / 2 + 2 * lits.len())
    }

    /// Drops the atoms that are not kept, and returns their Boolean variables for reuse.
    pub fn collect(&mut self, keep: impl Fn(BoolVar) -> bool) -> Vec<BoolVar> {
        let mut freed = Vec::new();
        self.occurrences.iter_mut().for_each(Vec::clear);
        self.ids.clear();
        let open = std::mem::take(&mut self.open);
        for (mut group, open) in std::mem::take(&mut self.groups).into_iter().zip(open) {
            let id = GroupId(self.groups.len() as u32);
            group.atoms.retain(|(var, atom)| {
                atom.group = id;
                self.meanings[var.index()] =
                    if keep(*var) { Meaning::Atom(*atom) } else { Meaning::Boolean };
                freed.extend((!keep(*var)).then_some(*var));
                keep(*var)
            });
            if !group.atoms.is_empty() {
                group.vars().for_each(|var| self.occurrences[var.index()].push(id));
                self.ids.insert(group.poly.clone(), id);
                self.groups.push(group);
                self.open.push(open);
            }
        }
        freed
    }
}

impl Atom {
    /// Whether the atom means something while `var` is the last of its variables.
    #[inline]
    pub fn speaks_of(self, var: Var) -> bool {
        self.root.is_none_or(|root| root.var == var)
    }
}
