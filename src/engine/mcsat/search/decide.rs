//! The next decision, and the value that a real variable gets.

use smallvec::SmallVec;

use super::Search;
use crate::budget::{Budget, Limited};
use crate::engine::mcsat::atoms::Meaning;
use crate::formula::Lit;
use crate::number::{Integer, Rational};
use crate::poly::{Poly, Var};
use crate::real::{Algebraic, Constraint, RealSet};
use crate::sat::{Core, Step};

/// A longer value is not used again, or else values feed on each other and grow without end.
const MAX_KEPT_BITS: usize = 128;

type Clause = SmallVec<[Lit; 4]>;

impl Search {
    pub fn decide(&mut self, core: &mut Core, budget: &Budget) -> Limited<Step> {
        if self.emptied.is_some() {
            // No explanation of the chain applies.
            return Ok(Step::GiveUp);
        }
        debug_assert!(self.head == core.trail().len());
        debug_assert!(self.complete.is_empty() && self.units.is_empty());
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
        let clauses = self.univariate_clauses(var, core, budget)?;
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
            self.values.try_out(var, value);
            let violated = self.violated(&clauses, budget);
            let Ok(None) = violated else {
                self.values.withdraw();
                let clause = violated?.expect("a violated clause");
                let mut excluded = RealSet::everything();
                for &lit in clause {
                    let refuted = self.atoms.solutions(!lit, var, &self.values, budget)?;
                    excluded = excluded.intersection(&refuted, budget)?;
                }
                let feasible = narrowed.take().unwrap_or_else(|| self.feasible.set(var).clone());
                let rest = feasible.intersection(&excluded.complement(), budget)?;
                if !narrowed.insert(rest).is_empty() {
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

    /// The unassigned literals of each open clause in which they all have only `var` left.
    fn univariate_clauses(&self, var: Var, core: &Core, budget: &Budget) -> Limited<Vec<Clause>> {
        let is_unit = |lit: Lit| {
            self.atoms
                .atom(lit.var())
                .is_some_and(|a| self.atoms.unit_var(a, &self.values) == Some(var))
        };
        let groups =
            self.atoms.occurrences[var.index()].iter().filter(|&&id| self.atoms.open(id) == 1);
        let (mut clauses, mut ticks) = (Vec::new(), self.atoms.occurrences[var.index()].len() / 2);
        for &(atom, own) in groups.flat_map(|&id| &self.atoms.group(id).atoms) {
            if core.value(atom.lit(true)).is_some() || !own.speaks_of(var) {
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
        clauses: &'a [Clause],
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
