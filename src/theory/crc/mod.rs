//! The `crc` module: the short cut for a variable that bounds confine to an interval.
//!
//! An atom in one variable is true throughout its interval, false throughout, or satisfiable. An
//! atom with parameters gives way to the conditions of its classification, if it is the only one
//! with that variable. What is left goes down the chain.

mod cache;
mod ranges;
#[cfg(test)]
mod tests;

use cache::Cache;
use ranges::{Ranges, clip};
use rustc_hash::FxHashMap;

use super::{Backend, Context, Member, Module, Verdict};
use crate::budget::{Budget, Limited};
use crate::number::Range;
use crate::poly::Var;
use crate::real::{Constraint, RealSet, Sample, SignTable};

/// Eliminations within one another. Their numbers of cases multiply.
const MAX_DEPTH: usize = 2;

#[derive(Default)]
pub struct Crc {
    cache: Cache,
}

impl Module for Crc {
    fn needs_few_variables(&self) -> bool {
        true
    }

    fn check(
        &mut self,
        held: &[Member],
        rest: &mut dyn Backend,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict> {
        let constraints = Vec::from_iter(held.iter().map(|member| member.1.clone()));
        let mut check = Check { cache: &mut self.cache, rest, cx, budget };
        Ok(check.decide(&constraints, 0)?.named(held))
    }
}

struct Check<'a> {
    cache: &'a mut Cache,
    rest: &'a mut dyn Backend,
    cx: &'a mut Context,
    budget: &'a Budget,
}

/// An atom that is not known to hold throughout.
struct Open {
    place: usize,
    vars: Vec<Var>,
    /// Whether it has one variable, and a solution in that variable's range.
    satisfiable: bool,
}

impl Check<'_> {
    fn decide(&mut self, all: &[Constraint], depth: usize) -> Limited<Verdict<usize>> {
        self.budget.spend(all.iter().map(|c| 10 + 2 * c.poly.terms().len()).sum())?;
        let ranges = match Ranges::new(all) {
            Ok(ranges) => ranges,
            Err(clash) => return Ok(Verdict::Infeasible(clash)),
        };
        let mut open = Vec::new();
        for &place in &ranges.atoms {
            let (atom, vars) = (&all[place], all[place].poly.variables());
            let mut signs = None;
            if let [var] = vars[..] {
                signs = self.cache.signs(&atom.poly, ranges.of(var), false, self.budget)?;
                if signs.is_none() && ranges.atoms.len() == 1 {
                    // The chain gets the first try at a costly atom, but it must not stay open.
                    match self.rest.solve(all, self.cx, self.budget)? {
                        Verdict::NotMine => {}
                        verdict => return Ok(verdict),
                    }
                    signs = self.cache.signs(&atom.poly, ranges.of(var), true, self.budget)?;
                }
            }
            if signs.is_some_and(|signs| !signs.meets(atom.relation)) {
                self.cx.stats.add("crc.fired", 1);
                return Ok(Verdict::Infeasible(ranges.bounds(vars[0]).chain([place]).collect()));
            }
            if signs.is_none_or(|signs| signs.meets(atom.relation.negated())) {
                open.push(Open { place, vars, satisfiable: signs.is_some() });
            }
        }
        let mut uses = FxHashMap::<Var, usize>::default();
        open.iter().flat_map(|atom| &atom.vars).for_each(|&v| *uses.entry(v).or_default() += 1);
        let (alone, open): (Vec<_>, Vec<_>) =
            open.into_iter().partition(|atom| atom.satisfiable && uses[&atom.vars[0]] == 1);
        let settled = ranges.atoms.len() - open.len();
        if settled > 0 {
            self.cx.stats.add("crc.fired", settled as u64);
        }
        let mut tied: Vec<_> = open.iter().flat_map(|atom| atom.vars.iter().copied()).collect();
        tied.sort_unstable();
        tied.dedup();
        let bounds = tied.iter().flat_map(|&var| ranges.bounds(var));
        let left: Vec<_> = open.iter().map(|atom| atom.place).chain(bounds).collect();

        let mut verdict = left.is_empty().then(|| Verdict::Sat(Sample::default()));
        for atom in open.iter().filter(|atom| depth < MAX_DEPTH && atom.vars.len() > 1) {
            for &var in &atom.vars {
                if verdict.is_none() && uses[&var] == 1 {
                    verdict = self.eliminate(all, &left, atom.place, var, &ranges, depth)?;
                }
            }
        }
        let mut verdict = match verdict {
            Some(verdict) => verdict,
            None if settled == 0 && depth == 0 => Verdict::NotMine,
            None => {
                let constraints: Vec<_> = left.iter().map(|&place| all[place].clone()).collect();
                match self.rest.solve(&constraints, self.cx, self.budget)? {
                    Verdict::Infeasible(core) => {
                        Verdict::Infeasible(core.iter().map(|&i| left[i]).collect())
                    }
                    verdict => verdict,
                }
            }
        };
        if let Verdict::Sat(model) = &mut verdict {
            for var in ranges.bounded().filter(|var| !uses.contains_key(var)) {
                self.assign(model, var, ranges.of(var), None)?;
            }
            for Open { place, vars, .. } in alone {
                self.assign(model, vars[0], ranges.of(vars[0]), Some(&all[place]))?;
            }
        }
        Ok(verdict)
    }

    /// Decides the constraints at the places `left`, of which only `atom` and bounds have `var`.
    /// `None` if that is not worth its cost.
    fn eliminate(
        &mut self,
        all: &[Constraint],
        left: &[usize],
        atom: usize,
        var: Var,
        ranges: &Ranges,
        depth: usize,
    ) -> Limited<Option<Verdict<usize>>> {
        let mut core: Vec<_> = ranges.bounds(var).collect();
        if core.is_empty() || all[atom].poly.is_linear() {
            return Ok(None);
        }
        let Some(cases) = self.cache.cases(&all[atom], var, ranges.of(var), self.budget)? else {
            return Ok(None);
        };
        self.cx.stats.add("crc.fired", 1);
        self.cx.stats.add("crc.eliminated", 1);
        core.push(atom);
        let others: Vec<_> = left.iter().copied().filter(|place| !core.contains(place)).collect();
        let mut undecided = false;
        for case in cases {
            let problem: Vec<_> = others.iter().map(|&i| all[i].clone()).chain(case).collect();
            match self.decide(&problem, depth + 1)? {
                Verdict::Sat(mut model) => {
                    self.assign(&mut model, var, ranges.of(var), Some(&all[atom]))?;
                    return Ok(Some(Verdict::Sat(model)));
                }
                Verdict::Infeasible(found) => {
                    let own: Vec<_> =
                        found.iter().filter_map(|&i| others.get(i).copied()).collect();
                    if own.len() == found.len() {
                        return Ok(Some(Verdict::Infeasible(own)));
                    }
                    core.extend(own);
                }
                _ => undecided = true,
            }
        }
        core.sort_unstable();
        core.dedup();
        Ok(Some(if undecided { Verdict::NotMine } else { Verdict::Infeasible(core) }))
    }

    /// Gives `var` a value in its range at which the atom holds. There is known to be one.
    fn assign(
        &self,
        model: &mut Sample,
        var: Var,
        range: &Range,
        atom: Option<&Constraint>,
    ) -> Limited<()> {
        let set = match atom {
            Some(atom) => {
                SignTable::new(&atom.poly, var, model, self.budget)?.solutions(atom.relation)
            }
            None => RealSet::everything(),
        };
        let value = clip(set, range, self.budget)?.simplest(self.budget)?;
        model.set(var, value.expect("the classification has shown a solution"));
        Ok(())
    }
}
