//! Which real variable comes next.

use super::Strategy;
use super::atoms::{Atoms, Meaning};
use super::values::Values;
use crate::formula::{BoolVar, Lit};
use crate::poly::Var;
use crate::real::lifting_order;
use crate::sat::Core;

/// The order of the real variables.
///
/// Each has a Boolean proxy in the core. Under a dynamic order the proxies compete with the
/// Boolean variables by activity. Under a static one the pure Booleans come first, and an atom is
/// decided only when look-ahead asks for it, as in NLSAT.
pub struct Order {
    dynamic: bool,
    may_change: bool,
    rng: fastrand::Rng,
    /// By real variable. One that occurs in no clause has none, and never gets a value.
    proxies: Vec<Option<BoolVar>>,
    /// The static order, and how many of its variables have values.
    sequence: Vec<Var>,
    position: usize,
    /// Variables whose feasible set has been a point.
    points: Vec<Var>,
    /// The last learned clause has several literals that one value made false, so it forces none.
    /// Deciding this one keeps that value from coming back.
    split: Option<Lit>,
}

impl Order {
    pub fn new(strategy: &Strategy, core: &mut Core, atoms: &mut Atoms) -> Order {
        let dynamic = strategy.is_dynamic();
        let polys = atoms.groups().iter().map(|group| &*group.poly);
        let mut sequence =
            strategy.sequence.clone().unwrap_or_else(|| lifting_order(polys, strategy.order));
        let mut rng = fastrand::Rng::with_seed(strategy.seed);
        if strategy.seed != 0 && dynamic {
            rng.shuffle(&mut sequence);
        }
        let used = core.vars_in_use();
        for var in (0..core.vars()).map(BoolVar::new) {
            core.set_decidable(var, used[var.index()] && (dynamic || atoms.atom(var).is_none()));
        }
        let mut proxies = vec![None; atoms.occurrences.len()];
        for (rank, &var) in sequence.iter().enumerate() {
            let proxy = core.new_var();
            atoms.set_meaning(proxy, Meaning::Real(var));
            core.set_decidable(proxy, dynamic);
            core.bump(proxy, 0.01 / (1 + rank) as f64);
            proxies[var.index()] = Some(proxy);
        }
        Order {
            dynamic,
            may_change: dynamic || !strategy.is_order_fixed,
            rng,
            proxies,
            sequence,
            position: 0,
            points: Vec::new(),
            split: None,
        }
    }

    /// Takes note of a variable of a clause that has come late. A dynamic order turns to it soon,
    /// since a new conflict must involve the new clauses. A static one puts a new variable last.
    pub fn admit(&mut self, var: Var, core: &mut Core, atoms: &mut Atoms) {
        if !self.has(var) {
            let proxy = core.new_var();
            atoms.set_meaning(proxy, Meaning::Real(var));
            core.set_decidable(proxy, self.dynamic);
            self.proxies.resize(atoms.occurrences.len(), None);
            self.proxies[var.index()] = Some(proxy);
            self.sequence.push(var);
        }
        core.bump(self.proxy(var), 1.0);
    }

    /// Whether the search gives this variable a value.
    pub fn has(&self, var: Var) -> bool {
        self.proxies.get(var.index()).is_some_and(Option::is_some)
    }

    pub fn proxy(&self, var: Var) -> BoolVar {
        self.proxies[var.index()].expect("an atom has only variables of the input's clauses")
    }

    pub fn take_split(&mut self) -> Option<Lit> {
        self.split.take()
    }

    /// A variable whose feasible set has been a point, the latest first.
    pub fn take_point(&mut self) -> Option<Var> {
        self.points.pop()
    }

    /// The first variable of the static order that has no value.
    pub fn first_open(&mut self, values: &Values) -> Option<Var> {
        while values.is_committed(*self.sequence.get(self.position)?) {
            self.position += 1;
        }
        Some(self.sequence[self.position])
    }

    pub fn is_dynamic(&self) -> bool {
        self.dynamic
    }

    pub fn may_change(&self) -> bool {
        self.may_change
    }

    pub fn shuffle(&mut self, core: &mut Core) {
        self.rng.shuffle(&mut self.sequence);
        if self.dynamic {
            core.forget_activities();
            self.sequence
                .iter()
                .zip(1..)
                .for_each(|(var, rank)| core.bump(self.proxy(*var), 1.0 / f64::from(rank)));
        }
    }

    pub fn note_point(&mut self, var: Var) {
        if self.dynamic {
            self.points.push(var);
        }
    }

    pub fn note_unassigned(&mut self) {
        self.position = 0;
    }

    pub fn note_restart(&mut self) {
        self.split = None;
    }

    /// Bumps the real variables of a conflict's atoms, more so where their degree is high.
    pub fn note_conflict(
        &mut self,
        core: &mut Core,
        atoms: &Atoms,
        clause: &[Lit],
        involved: &[BoolVar],
    ) {
        let is_undecided = matches!(*clause, [first, second, ..] if core.level_of(first.var()) == core.level_of(second.var()));
        self.split = is_undecided.then(|| clause[0]);
        for atom in involved.iter().filter_map(|&var| atoms.atom(var)).filter(|_| self.dynamic) {
            for &(var, degree) in &atoms.group(atom.group).degrees {
                core.bump(self.proxy(var), degree.into());
            }
        }
    }
}
