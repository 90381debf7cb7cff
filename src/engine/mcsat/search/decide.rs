//! The next decision, and the value that a real variable gets.

use super::Search;
use crate::budget::{Budget, Limited};
use crate::engine::mcsat::atoms::Meaning;
use crate::formula::{BoolVar, Lit};
use crate::number::{Integer, Rational};
use crate::poly::{Poly, Var};
use crate::real::{Algebraic, Constraint, RealSet};
use crate::sat::{Core, Step};

/// A longer value is not used again, or else values feed on each other and grow without end.
const MAX_KEPT_BITS: usize = 128;

impl Search {
    pub fn decide(&mut self, core: &mut Core, budget: &Budget) -> Limited<Step> {
        if self.emptied.is_some() {
            // No explanation of the chain applies.
            return Ok(Step::GiveUp);
        }
        debug_assert!(self.head == core.trail().len());
        debug_assert!(self.evaluated.is_empty() && self.units.is_empty());
        if core.level() == 0 && !self.incoming.is_empty() {
            self.import(core);
            return Ok(Step::Continue);
        }
        if let Some(lit) = self.order.take_split().filter(|&lit| core.value(lit).is_none()) {
            return Ok(Step::Decide(lit));
        }
        while let Some(var) = self.order.take_point() {
            if !self.values.is_committed(var)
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
        match self.order.first_open(&self.values) {
            Some(var) => self.decide_real(var, core, budget),
            None => Ok(Step::Sat),
        }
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
    fn decide_real(&mut self, var: Var, core: &mut Core, budget: &Budget) -> Limited<Step> {
        let mut narrowed = None::<RealSet>;
        let step = loop {
            let feasible = narrowed.as_ref().unwrap_or(self.feasible.set(var));
            let mut value = self.choose(var, feasible, budget)?;
            if self.integers.contains(var)
                && let (floor, false) = value.floor(budget)?
            {
                match feasible.simplest_whole(budget)? {
                    Some(whole) => value = Rational::from(whole).into(),
                    None => return Ok(self.branch(var, floor, core)),
                }
            }
            self.try_out(var, value, core, budget)?;
            let violated = self.violated(core, budget);
            let Ok(None) = violated else {
                self.withdraw();
                let clause = violated?.expect("a violated clause");
                let mut excluded = RealSet::everything();
                for &lit in &clause {
                    let refuted = self.atoms.solutions(!lit, var, &self.values, budget)?;
                    excluded = excluded.intersection(&refuted, budget)?;
                }
                let feasible = narrowed.take().unwrap_or_else(|| self.feasible.set(var).clone());
                let rest = feasible.intersection(&excluded.complement(), budget)?;
                if !narrowed.insert(rest).is_empty() {
                    continue;
                }
                let mut choice = clause[0];
                for &lit in &clause {
                    if self.is_possible(lit, budget)? {
                        choice = lit;
                        break;
                    }
                }
                break choice;
            };
            break self.order.proxy(var).lit(true);
        };
        Ok(Step::Decide(step))
    }

    /// Cuts a gap between two integers out of a feasible set that has no whole member (Jovanović,
    /// "Solving nonlinear integer arithmetic with MCSAT"). Each side is then refuted as usual.
    fn branch(&mut self, var: Var, floor: Integer, core: &mut Core) -> Step {
        let nearer = usize::from(floor.is_negative());
        let sides = Constraint::branches(&Poly::var(var), floor)
            .map(|side| self.literal(&side.expect("it has a variable").into(), core));
        debug_assert!(sides.iter().all(|&side| core.value(side) != Some(true)));
        core.add_lemma(sides.into());
        if sides.iter().all(|&side| core.value(side).is_none()) {
            return Step::Decide(sides[nearer]);
        }
        Step::Continue
    }

    /// Puts a value in the sample, and evaluates the unassigned atoms that it completes: all or,
    /// if interrupted, none.
    pub(super) fn try_out(
        &mut self,
        var: Var,
        value: Algebraic,
        core: &Core,
        budget: &Budget,
    ) -> Limited<()> {
        debug_assert!(self.evaluated.is_empty());
        self.values.try_out(var, value);
        let is_open = |atom: BoolVar| core.value(atom.lit(true)).is_none();
        let done =
            self.atoms.evaluate_completed(var, is_open, &self.values, &mut self.evaluated, budget);
        done.inspect_err(|_| self.withdraw())
    }

    /// Takes back the value that is being tried, if any.
    pub(super) fn withdraw(&mut self) {
        self.values.withdraw();
        self.evaluated.clear();
    }

    /// The unassigned literals of a clause that the tried value makes false. The clauses of older
    /// atoms come first, since those are the input's, and simpler.
    ///
    /// Unit propagation reads the same watch lists next, so these reads cost little.
    fn violated(&mut self, core: &Core, budget: &Budget) -> Limited<Option<Vec<Lit>>> {
        let (is_falsified, mut ticks) = (&mut self.is_falsified, 0);
        is_falsified.resize(2 * core.vars(), false);
        self.evaluated.iter().for_each(|&lit| is_falsified[(!lit).code()] = true);
        let violated = self.evaluated.iter().rev().find_map(|&lit| {
            let clause = core.falsified_clause(!lit, |other| is_falsified[other.code()]);
            ticks += 2 + core.watch_count(!lit) / 4;
            let others = clause?.iter().filter(|&&other| other != !lit);
            let open = others.copied().filter(|&other| core.value(other).is_none());
            Some(open.chain([!lit]).collect())
        });
        self.evaluated.iter().for_each(|&lit| is_falsified[(!lit).code()] = false);
        budget.spend(ticks).map(|()| violated)
    }

    /// The last value while it is feasible, since what was learned and cached is about that one.
    fn choose(&self, var: Var, feasible: &RealSet, budget: &Budget) -> Limited<Algebraic> {
        budget.spend(15)?;
        if self.prefers_zero && feasible.contains(&Algebraic::ZERO, budget)? {
            return Ok(Algebraic::ZERO);
        }
        if let Some(last) = self.values.preferred(var)
            && (last.as_rational().is_some_and(|r| r.bits() < MAX_KEPT_BITS)
                || feasible.as_point(budget)?.is_some())
            && feasible.contains(last, budget)?
        {
            return Ok(last.clone());
        }
        Ok(feasible.simplest(budget)?.expect("the set is not empty"))
    }
}
