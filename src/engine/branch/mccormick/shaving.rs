//! Tighter bounds on the variables that questions are about, by refuting the ends of their ranges.
//!
//! The bounds follow from the facts alone. So they serve every later question that has those facts:
//! its planes lie closer to its products, and often its box alone refutes it.

use std::collections::BTreeMap;

use super::McCormick;
use super::incremental::search;
use crate::budget::{Budget, Limited};
use crate::engine::{Engine, Outcome};
use crate::number::{Rational, Relation};
use crate::poly::Var;
use crate::real::contract::Ranges;
use crate::real::{Constraint, Sample};
use crate::theory::{Attempt, Context};

/// An end is known well enough within this share of the stated range.
const PRECISION: f64 = 1.0 / 64.0;
/// The most work for one probe.
const PROBE_TICKS: u64 = 100_000;

/// A variable, and whether this is its upper end.
type Side = (Var, bool);

/// The values here are those of the variable at an upper end, and their negatives at a lower one.
struct End {
    /// The greatest value in a model.
    reached: f64,
    /// No probe below this is worth while at the usual effort.
    resisted: f64,
    /// Probes stay below this.
    limit: f64,
    precision: f64,
    /// What the last successful probe has shown.
    proved: Option<Constraint>,
}

struct Probe {
    side: Side,
    value: f64,
    goal: Constraint,
    search: Box<McCormick>,
    attempt: Attempt,
}

#[derive(Default)]
pub struct Shaving {
    /// All that is proved follows from these.
    facts: Vec<Constraint>,
    ends: BTreeMap<Side, End>,
    /// The probes to make before the current question.
    planned: Vec<Side>,
    probe: Option<Probe>,
    /// Each step doubles the precision and the work of a probe.
    effort: u32,
}

fn outwards((_, is_upper): Side, value: f64) -> f64 {
    if is_upper { value } else { -value }
}

impl Shaving {
    /// Starts over unless the old facts are among the new ones.
    pub fn note_facts(&mut self, facts: Vec<Constraint>) {
        if !facts.starts_with(&self.facts) {
            let new = rustc_hash::FxHashSet::from_iter(&facts);
            if !self.facts.iter().all(|old| new.contains(old)) {
                *self = Shaving::default();
            }
        }
        self.facts = facts;
    }

    pub fn note_model(&mut self, model: &Sample) {
        for (&side, end) in self.ends.iter_mut().filter(|entry| model.get(entry.0.0).is_some()) {
            end.reached = end.reached.max(outwards(side, model.enclosure(side.0).low));
        }
    }

    /// Plans probes for each end of the goals' variables that is still vague: one, and more with effort.
    pub fn plan(&mut self, goals: &[Constraint], home: &Sample, effort: u32) {
        let vars = goals.iter().flat_map(|goal| goal.poly.variables());
        let sides = Vec::from_iter(vars.flat_map(|var| [(var, false), (var, true)]).take(8));
        self.effort = effort.min(16);
        self.planned = sides.repeat(1 + 2 * self.effort as usize);
        for side in sides.iter().filter(|_| effort > 0) {
            self.ends.entry(*side).and_modify(|end| end.resisted = end.reached);
        }
        if self.planned.iter().any(|side| !self.ends.contains_key(side)) {
            let stated = Ranges::stated(self.facts.iter().cloned()).unwrap_or_default();
            for &side in &self.planned {
                let range = stated.get(side.0);
                if let (Some(low), Some(high)) = (&range.low, &range.high) {
                    let [a, b] = [low, high].map(|end| outwards(side, end.value.to_f64()));
                    let precision = PRECISION * (a - b).abs();
                    let end = End {
                        reached: a.min(b),
                        resisted: a.min(b),
                        limit: a.max(b),
                        precision,
                        proved: None,
                    };
                    self.ends.entry(side).or_insert(end);
                }
            }
            self.note_model(home);
        }
    }

    pub fn run(
        &mut self,
        reals: usize,
        home: &Sample,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<()> {
        loop {
            if let Some(Probe { side, value, goal, search, attempt }) = &mut self.probe {
                let outcome =
                    attempt.go_on(PROBE_TICKS << self.effort, budget, || search.run(cx, budget))?;
                let end = self.ends.get_mut(side).expect("it is probed");
                match &outcome {
                    Some(Outcome::Unsat(_)) => {
                        (end.limit, end.proved) = (*value, Some(goal.negated()))
                    }
                    _ => end.resisted = end.resisted.max(*value),
                }
                if let Some(Outcome::Sat(model)) = outcome {
                    self.note_model(&model.reals);
                }
                cx.stats.add("envelopes.probes", 1);
                self.probe = None;
            }
            let Some(side) = self.planned.pop() else { return Ok(()) };
            let Some(end) = self.ends.get(&side) else { continue };
            let (floor, precision) =
                (end.reached.max(end.resisted), end.precision / f64::from(1 << self.effort));
            if end.limit - floor <= precision {
                continue;
            }
            // Models come close to the true end, so the probe stays near them.
            let grid = 2f64.powi((precision / 8.0).log2().floor() as i32);
            let value = (((0.75 * floor + 0.25 * end.limit) / grid).floor() + 0.5) * grid;
            let Some(exact) = Rational::from_f64(outwards(side, value)) else { continue };
            let goal =
                Constraint::bound(side.0, if side.1 { Relation::Gt } else { Relation::Lt }, &exact);
            let search = search(reals, self.tightened(), vec![goal.clone()], home);
            self.probe = Some(Probe { side, value, goal, search, attempt: Attempt::default() });
        }
    }

    /// The facts, and the bounds that have been proved from them.
    pub fn tightened(&self) -> impl Iterator<Item = Constraint> {
        let proved = self.ends.values().filter_map(|end| end.proved.as_ref());
        self.facts.iter().chain(proved).cloned()
    }
}
