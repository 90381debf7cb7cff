//! Which variable comes next, and which value it gets.

use super::Strategy;
use super::atoms::{Atoms, Meaning};
use super::search::Search;
use crate::budget::{Budget, Limited};
use crate::formula::{BoolVar, Lit};
use crate::poly::Var;
use crate::real::{Algebraic, RealSet, lifting_order};
use crate::sat::{Core, Step};

/// A longer value is not used again, or else values feed on each other and grow without end.
const MAX_KEPT_BITS: usize = 128;

/// The order of the real variables.
///
/// Each has a Boolean proxy in the core. Under a dynamic order the proxies compete with the
/// Boolean variables by activity. Under a static one the pure Booleans come first, and an atom is
/// decided only when look-ahead asks for it, as in NLSAT.
pub struct Order {
    dynamic: bool,
    may_change: bool,
    rng: fastrand::Rng,
    /// By real variable.
    proxies: Vec<BoolVar>,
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
        let mut sequence = lifting_order(polys, strategy.order);
        let mut rng = fastrand::Rng::with_seed(strategy.seed);
        if strategy.seed != 0 && dynamic {
            rng.shuffle(&mut sequence);
        }
        let used = core.vars_in_use();
        for var in (0..core.vars()).map(BoolVar::new) {
            core.set_decidable(var, used[var.index()] && (dynamic || atoms.atom(var).is_none()));
        }
        let mut proxies = vec![BoolVar(0); atoms.occurrences.len()];
        for (rank, &var) in sequence.iter().enumerate() {
            let proxy = core.new_var();
            atoms.set_meaning(proxy, Meaning::Real(var));
            core.set_decidable(proxy, dynamic);
            core.bump(proxy, 0.01 / (1 + rank) as f64);
            proxies[var.index()] = proxy;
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

    pub fn may_change(&self) -> bool {
        self.may_change
    }

    pub fn shuffle(&mut self, core: &mut Core) {
        self.rng.shuffle(&mut self.sequence);
        if self.dynamic {
            core.forget_activities();
            self.sequence.iter().zip(1..).for_each(|(var, rank)| {
                core.bump(self.proxies[var.index()], 1.0 / f64::from(rank))
            });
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
                core.bump(self.proxies[var.index()], degree.into());
            }
        }
    }
}

impl Search {
    pub(super) fn decide(&mut self, core: &mut Core, budget: &Budget) -> Limited<Step> {
        if let Some(lit) = self.order.split.take().filter(|&lit| core.value(lit).is_none()) {
            return Ok(Step::Decide(lit));
        }
        while let Some(var) = self.order.points.pop() {
            if !self.values.is_assigned(var)
                && self
                    .feasible
                    .set(var)
                    .as_point(budget)?
                    .is_some_and(|p| p.as_rational().is_some())
            {
                return self.decide_real(var, core, budget);
            }
        }
        if let Some(lit) = core.next_decision() {
            return match self.atoms.meaning(lit.var()) {
                Meaning::Real(var) => self.decide_real(var, core, budget),
                _ => Ok(Step::Decide(if self.is_possible(lit, budget)? { lit } else { !lit })),
            };
        }
        while let Some(&var) = self.order.sequence.get(self.order.position) {
            if !self.values.is_assigned(var) {
                return self.decide_real(var, core, budget);
            }
            self.order.position += 1;
        }
        Ok(Step::Sat)
    }

    /// False if the literal would empty a feasible set at once.
    fn is_possible(&mut self, lit: Lit, budget: &Budget) -> Limited<bool> {
        let unit =
            self.atoms.atom(lit.var()).and_then(|atom| self.atoms.unit_var(atom, &self.values));
        let Some(var) = unit else { return Ok(true) };
        let allowed = self.atoms.solutions(lit, var, &self.values, budget)?;
        Ok(!allowed.intersection(self.feasible.set(var), budget)?.is_empty())
    }

    /// Gives `var` a value that also satisfies the clauses which only it can still satisfy (Wang's
    /// look-ahead). If there is none, a literal of such a clause is decided instead.
    fn decide_real(&mut self, var: Var, core: &Core, budget: &Budget) -> Limited<Step> {
        let clauses = self.univariate_clauses(var, core, budget)?;
        let mut feasible = self.feasible.set(var).clone();
        let step = loop {
            self.values.try_out(var, self.choose(var, &feasible, budget)?);
            let violated = self.violated(&clauses, budget);
            let Ok(None) = violated else {
                self.values.sample.unset(var);
                let clause = violated?.expect("a violated clause");
                let mut excluded = RealSet::everything();
                for &lit in clause {
                    let refuted = self.atoms.solutions(!lit, var, &self.values, budget)?;
                    excluded = excluded.intersection(&refuted, budget)?;
                }
                feasible = feasible.intersection(&excluded.complement(), budget)?;
                if !feasible.is_empty() {
                    continue;
                }
                let mut choice = clause[0];
                for &lit in clause {
                    if self.is_possible(lit, budget)? {
                        choice = lit;
                        break;
                    }
                }
                break choice;
            };
            break self.order.proxies[var.index()].lit(true);
        };
        Ok(Step::Decide(step))
    }

    /// The unassigned literals of each open clause in which they all have only `var` left.
    fn univariate_clauses(&self, var: Var, core: &Core, budget: &Budget) -> Limited<Vec<Vec<Lit>>> {
        let is_unit = |lit: Lit| {
            self.atoms
                .atom(lit.var())
                .is_some_and(|a| self.atoms.unit_var(a, &self.values) == Some(var))
        };
        let groups = self.atoms.occurrences[var.index()].iter().map(|&id| self.atoms.group(id));
        let (mut clauses, mut ticks) = (Vec::new(), self.atoms.occurrences[var.index()].len() / 2);
        for &(atom, _) in groups.filter(|group| group.open == 1).flat_map(|group| &group.atoms) {
            if core.value(atom.lit(true)).is_some() || !is_unit(atom.lit(true)) {
                continue;
            }
            for watched in [atom.lit(true), atom.lit(false)] {
                for clause in core.open_clauses(watched) {
                    ticks += 2;
                    // Such a clause has both its watches here; it is taken from the lower one.
                    if clause.iter().take(2).all(|&other| watched <= other)
                        && clause
                            .iter()
                            .all(|&l| core.value(l).map_or_else(|| is_unit(l), |value| !value))
                    {
                        let open = clause
                            .iter()
                            .copied()
                            .filter(|&l| l != watched && core.value(l).is_none());
                        clauses.push(open.chain([watched]).collect());
                    }
                }
            }
        }
        budget.spend(ticks + 8 * clauses.len()).map(|()| clauses)
    }

    fn violated<'a>(
        &mut self,
        clauses: &'a [Vec<Lit>],
        budget: &Budget,
    ) -> Limited<Option<&'a [Lit]>> {
        budget.spend(2 * clauses.len())?;
        'clauses: for clause in clauses {
            for lit in clause {
                let atom = self.atoms.atom(lit.var()).expect("an atom");
                if self.atoms.evaluate(atom, &self.values, budget)? == lit.is_positive() {
                    continue 'clauses;
                }
            }
            return Ok(Some(clause));
        }
        Ok(None)
    }

    /// The last value while it is feasible, since what was learned and cached is about that one.
    fn choose(&self, var: Var, feasible: &RealSet, budget: &Budget) -> Limited<Algebraic> {
        budget.spend(15)?;
        if let Some(last) = self.values.last(var)
            && (last.as_rational().is_some_and(|r| r.bits() < MAX_KEPT_BITS)
                || feasible.as_point(budget)?.is_some())
            && feasible.contains(last, budget)?
        {
            return Ok(last.clone());
        }
        Ok(feasible.simplest(budget)?.expect("the set is not empty"))
    }
}
