//! A projection that grows one step at a time, and gives up the share of an input that leaves.

use rustc_hash::{FxHashMap, FxHashSet};

use super::schedule::{Schedule, Step};
use super::{Elimination, Scope, operator};
use crate::budget::{Budget, Limited};
use crate::poly::{Poly, PolyId, PolyStore, Var};
use crate::settings::{Projection, ProjectionOrder, Settings};

#[derive(Clone, Copy)]
pub struct Options {
    pub operator: Projection,
    pub step_order: ProjectionOrder,
    /// Whether polynomials are factored at once, or only when the operator cannot do without.
    pub squarefree: bool,
    /// Whether to go on below a leading coefficient that can never vanish, as the definitions do.
    pub all_reducta: bool,
    /// Whether to add the points that Brown's operator needs for lifting.
    pub points: bool,
}

impl Options {
    pub fn new(settings: &Settings) -> Options {
        Options {
            operator: settings.projection.unwrap_or(Projection::Brown),
            step_order: settings.projection_order,
            squarefree: settings.squarefree,
            all_reducta: false,
            points: true,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LevelSize {
    pub polynomials: usize,
    /// The largest in the level's variable.
    pub degree: u32,
}

/// Names one state of a projection in which no step is left. No other state has the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Completion {
    /// Between two rebuilds the other two only grow, and nothing changes unless one of them does.
    rebuilds: u64,
    inputs: usize,
    steps: usize,
}

#[derive(Default)]
struct Member {
    /// Whether its order of vanishing (for Lazard, its valuation) matters besides its sign.
    needs_order: bool,
    /// The factors that have taken its place, if any.
    parts: Vec<PolyId>,
}

enum Outcome {
    Members(Vec<PolyId>),
    /// The operands were no squarefree basis. Each of these gives way to its factors.
    Split(Vec<(PolyId, Vec<PolyId>)>),
}

/// Level `k` holds the polynomials whose last variable in the lifting order is the `k`-th.
pub struct Projector {
    options: Options,
    /// That of the options, or Hong's once that has failed.
    operator: Projection,
    order: Vec<Var>,
    ranks: FxHashMap<Var, usize>,
    levels: Vec<Vec<PolyId>>,
    members: FxHashMap<PolyId, Member>,
    inputs: Vec<(PolyId, Vec<PolyId>)>,
    history: Vec<(Step, Outcome)>,
    done: FxHashSet<Step>,
    schedule: Schedule,
    rebuilds: u64,
    /// The times that points were added or Hong's operator took over, since the caller took them.
    pub repairs: u64,
}

impl Projector {
    pub fn new(order: Vec<Var>, options: Options) -> Projector {
        Projector {
            options,
            operator: options.operator,
            ranks: order.iter().enumerate().map(|(rank, &var)| (var, rank)).collect(),
            levels: vec![Vec::new(); order.len()],
            members: FxHashMap::default(),
            inputs: Vec::new(),
            history: Vec::new(),
            done: FxHashSet::default(),
            schedule: Schedule::new(options.step_order, order.len()),
            order,
            rebuilds: 0,
            repairs: 0,
        }
    }

    pub fn operator(&self) -> Projection {
        self.operator
    }

    pub fn order(&self) -> &[Var] {
        &self.order
    }

    /// For a polynomial that is not constant.
    pub fn level_of(&self, poly: PolyId, store: &PolyStore) -> usize {
        store.degrees(poly).iter().map(|entry| self.ranks[&entry.0]).max().unwrap_or(0)
    }

    /// Only grows at its end, while [`Self::rebuilds`] stays the same.
    pub fn level(&self, level: usize) -> &[PolyId] {
        &self.levels[level]
    }

    /// A level without the members that have given way to their factors.
    pub fn basis(&self, level: usize) -> impl Iterator<Item = PolyId> {
        self.levels[level].iter().copied().filter(|&poly| self.is_whole(poly))
    }

    pub fn size(&self, level: usize, store: &PolyStore) -> LevelSize {
        let degrees = self.basis(level).map(|poly| store.degree(poly, self.order[level]));
        LevelSize { polynomials: self.basis(level).count(), degree: degrees.max().unwrap_or(0) }
    }

    pub fn is_complete(&self) -> bool {
        self.schedule.peek().is_none()
    }

    /// `None` while steps are left.
    pub fn completion(&self) -> Option<Completion> {
        let (rebuilds, inputs, steps) = (self.rebuilds, self.inputs.len(), self.history.len());
        self.is_complete().then_some(Completion { rebuilds, inputs, steps })
    }

    /// How often it has lost polynomials, by [`Self::retain`] or [`Self::fall_back`].
    pub fn rebuilds(&self) -> u64 {
        self.rebuilds
    }

    pub fn has_input(&self, poly: PolyId) -> bool {
        self.inputs.iter().any(|known| known.0 == poly)
    }

    pub(super) fn needs_order(&self, poly: PolyId) -> bool {
        let needed = self.is_conditional() && self.members[&poly].needs_order;
        self.is_whole(poly) && (needed || self.operator == Projection::Lazard)
    }

    fn is_whole(&self, poly: PolyId) -> bool {
        self.members.get(&poly).is_some_and(|member| member.parts.is_empty())
    }

    /// Takes in an input without projecting it.
    pub fn add(&mut self, input: PolyId, store: &mut PolyStore, budget: &Budget) -> Limited<()> {
        budget.spend(1 + self.inputs.len() / 4)?;
        if self.has_input(input) {
            return Ok(());
        }
        let pieces = self.pieces(input, store, budget)?;
        self.insert(&pieces, false, store);
        self.inputs.push((input, pieces));
        Ok(())
    }

    /// Drops the other inputs, and all that was derived only with their help.
    pub fn retain(&mut self, keep: impl Fn(PolyId) -> bool, store: &PolyStore) {
        if self.inputs.iter().any(|input| !keep(input.0)) {
            self.inputs.retain(|input| keep(input.0));
            self.rebuild(self.options.operator, store);
        }
    }

    /// Starts again on every level with Hong's operator, which has no conditions.
    pub fn fall_back(&mut self, store: &PolyStore) {
        debug_assert!(self.operator != Projection::Hong, "Hong's operator never fails");
        self.repairs += 1;
        self.rebuild(Projection::Hong, store);
    }

    fn rebuild(&mut self, operator: Projection, store: &PolyStore) {
        let old = std::mem::replace(self, Projector::new(self.order.clone(), self.options));
        (self.operator, self.repairs, self.rebuilds) = (operator, old.repairs, old.rebuilds + 1);
        old.inputs.iter().for_each(|(_, pieces)| self.insert(pieces, false, store));
        self.inputs = old.inputs;
        for (step, outcome) in old.history.into_iter().filter(|_| old.operator == operator) {
            if step.operands().iter().all(|&poly| self.is_whole(poly)) {
                self.record(step, outcome, store);
            }
        }
    }

    /// Takes steps until one gives a new polynomial or none is left.
    pub fn advance(&mut self, store: &mut PolyStore, budget: &Budget) -> Limited<()> {
        let known = self.members.len();
        while self.members.len() == known
            && let Some(step) = self.schedule.peek()
        {
            budget.spend(30)?;
            let is_due = !self.done.contains(&step.unordered())
                && step.operands().iter().all(|&poly| self.is_whole(poly));
            let outcome = is_due.then(|| self.compute(step, store, budget)).transpose()?;
            self.schedule.pop();
            if let Some(outcome) = outcome {
                if let (Step::Points(_), Outcome::Members(added)) = (step, &outcome) {
                    self.repairs += u64::from(added.iter().any(|p| !self.members.contains_key(p)));
                }
                self.record(step, outcome, store);
            }
        }
        Ok(())
    }

    /// Takes all steps.
    pub fn complete(&mut self, store: &mut PolyStore, budget: &Budget) -> Limited<()> {
        while !self.is_complete() {
            self.advance(store, budget)?;
        }
        Ok(())
    }

    fn compute(&self, step: Step, store: &mut PolyStore, budget: &Budget) -> Limited<Outcome> {
        let (operator, operands) = (operator(self.operator), step.operands());
        let var = self.order[self.level_of(operands[0], store)];
        debug_assert_eq!(self.level_of(operands[0], store), self.level_of(operands[1], store));
        let scope = Scope::Everywhere { all_reducta: self.options.all_reducta };
        let of = &mut Elimination { var, scope, store, budget, noted: None };
        let found = match step {
            Step::Coefficients(p) => operator.coefficients(p, of)?,
            Step::Single(p) => operator.single(p, of)?,
            Step::Pair(p, q) => operator.pair(p, q, of)?,
            Step::Points(p) => operator.points(p, of)?,
        };
        if operator.needs_basis() && found.iter().any(|&poly| store.get(poly).is_zero()) {
            return split(operands, store, budget).map(Outcome::Split);
        }
        let mut members = Vec::new();
        for poly in found {
            members.extend(self.pieces(poly, store, budget)?);
        }
        Ok(Outcome::Members(members))
    }

    /// Polynomials with the same zeros as `poly`, each primitive in its main variable.
    fn pieces(&self, poly: PolyId, store: &mut PolyStore, budget: &Budget) -> Limited<Vec<PolyId>> {
        if self.options.squarefree {
            return Ok(store.factors(poly, budget)?.factors.iter().map(|f| f.0).collect());
        }
        let (mut pieces, mut rest) = (Vec::new(), poly);
        while !store.get(rest).is_constant() {
            let whole = store.get(rest);
            let content = whole.content(self.order[self.level_of(rest, store)], budget)?;
            let primitive = whole.div(&content, budget)?;
            pieces.push(store.intern(Poly::normalized(primitive)));
            rest = store.intern(content);
        }
        Ok(pieces)
    }

    fn record(&mut self, step: Step, outcome: Outcome, store: &PolyStore) {
        match &outcome {
            Outcome::Members(found) => {
                self.insert(found, matches!(step, Step::Single(_) | Step::Pair(..)), store);
            }
            Outcome::Split(splits) => {
                for (whole, parts) in splits {
                    let member = self.members.entry(*whole).or_default();
                    member.parts = parts.clone();
                    let needs_order = member.needs_order;
                    self.insert(parts, needs_order, store);
                }
            }
        }
        self.done.insert(step.unordered());
        self.history.push((step, outcome));
    }

    fn insert(&mut self, polys: &[PolyId], needs_order: bool, store: &PolyStore) {
        let mut pending = polys.to_vec();
        while let Some(poly) = pending.pop() {
            if !self.members.contains_key(&poly) {
                let level = self.level_of(poly, store);
                self.levels[level].push(poly);
                if level > 0 {
                    let points = self.options.points;
                    self.schedule.add(poly, store.get(poly), level, self.order[level], points);
                }
            }
            let member = self.members.entry(poly).or_default();
            member.needs_order |= needs_order;
            pending.extend(&member.parts);
        }
    }
}

/// The operands that are not in their own squarefree basis, each with its divisors there.
fn split(
    operands: [PolyId; 2],
    store: &mut PolyStore,
    budget: &Budget,
) -> Limited<Vec<(PolyId, Vec<PolyId>)>> {
    let (basis, mut splits) = (store.coprime_basis(&operands, budget)?, Vec::new());
    for whole in operands.into_iter().filter(|whole| !basis.contains(whole)) {
        let mut parts = Vec::new();
        for &part in &basis {
            parts.extend(store.get(whole).exact_div(store.get(part), budget)?.map(|_| part));
        }
        splits.push((whole, parts));
    }
    Ok(splits)
}
