//! The search for the least value of one objective. Its moves take turns under doubling allowances,
//! since nothing tells in advance which of them will be the cheap one.

use super::curve;
use super::descent::Neighbourhood;
use super::gap::{Gap, just_below};
use super::global::{Global, Report};
use super::line::{Finding, Line, Space};
use super::probe::{Probed, Prober, Witness};
use super::soft::Cores;
use super::{Task, Tolerance};
use crate::budget::{Budget, Halt, Limited};
use crate::number::Rational;
use crate::poly::Var;
use crate::quantified::cells::Rewritings;
use crate::real::{Algebraic, Cut, Sample};
use crate::settings::VarOrder;
use crate::term::{Assignment, Sort, Term};

/// The allowance of a move in the first round.
const FIRST_TICKS: u64 = 1_000_000;
/// Branch and bound gets this multiple of it, more than all other moves together, for as long as
/// its bound rises.
const BRANCHING_SHARE: u64 = 10;
/// Cores get this multiple, since they nearly always win where they apply.
const CORES_SHARE: u64 = 100;
/// Below minus this, the search for ever better models ends, if nothing else can end it.
const FAR: f64 = 1e100;
/// With more variables than this, cells of the whole space seldom end, and get a smaller share.
const FEW_VARIABLES: usize = 12;
/// The work for a model near a bound that none attains, on top of twice that of the search.
const CLOSE_MODEL_TICKS: u64 = 50_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Going,
    /// The optimum is known, or the chosen methods cannot find it.
    Ended,
}

/// How a move has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Move {
    Narrowed,
    OutOfTicks,
    GaveUp,
}

/// The formulas, and the questions about them.
struct Cells {
    space: Space,
    /// On the formula as it is, so that its answers come with models.
    original: Line,
    /// On what the rewrites leave when all variables but `t` are bound.
    rewritten: Rewritings<Line>,
}

pub struct Search {
    constraints: Vec<Term>,
    objective: Term,
    /// A variable for the objective's value.
    level: Term,
    gap: Gap,
    witness: Witness,
    /// That of the witness.
    value: Algebraic,
    /// Whether the cells around the witness have been tried with this round's allowance.
    is_explored: bool,
    /// Whether the witness lies below the [ambition](Gap::ambition) of the closed gap.
    has_arrived: bool,
    tolerance: Tolerance,
    /// Ends that the tolerance accepts, once there are any.
    enclosure: Option<[Rational; 2]>,
    /// `None` if it cannot help.
    global: Option<Global>,
    /// Its bound before the last turn, and before this one.
    bounds: [f64; 2],
    cores: Option<Cores>,
    /// How far above the best value a probe outside the exclusion regions asks, as a share of it.
    margin: f64,
    /// Whether the terms need more than the reals, so that they have no cells.
    has_theory: bool,
    cells: Option<Cells>,
    allowance: u64,
    rounds: i32,
    /// The work so far for closing the gap, and since then for a model.
    ticks: [u64; 2],
}

type Show<'a> = &'a dyn Fn([f64; 2], usize);

impl Search {
    pub fn new(
        constraints: &[Term],
        objective: Term,
        mut witness: Witness,
        task: &Task,
        prober: &mut Prober,
    ) -> Limited<Search> {
        let value = prober.value(objective, &mut witness)?;
        let budget = prober.budget;
        let make = || Global::new(constraints, objective, (task.tolerance, task.start), prober);
        let mut global = budget.attempt(10 * FIRST_TICKS, make)?;
        global.iter_mut().for_each(|global| global.start_from(&witness.model));
        Ok(Search {
            tolerance: task.tolerance.clone(),
            enclosure: None,
            global,
            cores: Cores::new(constraints, objective, prober.terms),
            bounds: [f64::NEG_INFINITY; 2],
            margin: 1e-2,
            has_theory: prober.terms.theory(&[constraints, &[objective]].concat()).is_some(),
            constraints: constraints.to_vec(),
            objective,
            level: prober.terms.variable(Sort::Real),
            gap: Gap::under(value.clone()),
            witness,
            value,
            is_explored: false,
            has_arrived: false,
            cells: None,
            allowance: FIRST_TICKS,
            rounds: 0,
            ticks: [0; 2],
        })
    }

    pub fn gap(&self) -> &Gap {
        &self.gap
    }

    pub fn witness(&self) -> &Witness {
        &self.witness
    }

    pub fn value(&self) -> &Algebraic {
        &self.value
    }

    /// Whether the optimum is known, and the witness attains it if any model does.
    pub fn is_settled(&self) -> bool {
        self.gap.is_closed() && (self.has_arrived || self.gap.floor().is_none_or(|cut| cut.above))
    }

    pub fn enclosure(&self) -> Option<&[Rational; 2]> {
        self.enclosure.as_ref()
    }

    /// Whether it knows all that was asked for.
    pub fn is_done(&self) -> bool {
        self.is_settled() || self.enclosure.is_some()
    }

    /// Whether no move is left to make on the gap.
    fn is_narrow(&self) -> bool {
        self.gap.is_closed() || self.enclosure.is_some()
    }

    /// Shows the gap, and notes whether the tolerance accepts it.
    fn review(&mut self, show: Show, budget: &Budget) -> Limited<()> {
        show(self.gap.roughly(budget)?, self.global.as_ref().map_or(0, Global::nodes));
        if let Some(floor) = self.gap.floor() {
            self.enclosure = self.tolerance.enclose(&floor.value, &self.value, budget)?;
        }
        Ok(())
    }

    pub fn round(&mut self, prober: &mut Prober, show: Show) -> Limited<Status> {
        let (start, was_closed) = (prober.budget.spent(), self.gap.is_closed());
        let status =
            if was_closed { self.arrive(prober, show)? } else { self.narrow(prober, show)? };
        self.ticks[usize::from(was_closed)] += prober.budget.spent() - start;
        // The round that has closed the gap is the measure for the first one after it.
        if was_closed == self.gap.is_closed() {
            (self.allowance, self.rounds) = (self.allowance.saturating_mul(2), self.rounds + 1);
        }
        self.review(show, prober.budget)?;
        Ok(if self.enclosure.is_some() { Status::Ended } else { status })
    }

    fn narrow(&mut self, prober: &mut Prober, show: Show) -> Limited<Status> {
        let budget = prober.budget;
        self.review(show, budget)?;
        let relaxed = self.relax_cores(prober, show)?;
        self.approach(prober, show)?;
        let branched = self.branch(prober, show)?;
        self.probe_outside(prober, show)?;
        if self.is_narrow() {
            return Ok(Status::Going);
        }
        self.is_explored = false;
        self.explore(prober)?;
        // Where a model is as good as it looks, this alone ends the search.
        let target = self.tolerance.target(&self.value, budget)?.map(just_below);
        let better =
            self.probe(target.or(self.gap.reach().cloned()), self.allowance, prober, show)?;
        self.bisect(prober, show)?;
        for _ in 0..2 {
            let ambition = Some(self.gap.ambition(budget)?);
            if self.probe(ambition, self.allowance, prober, show)? != Move::Narrowed
                || self.gap.floor().is_none()
            {
                break;
            }
        }
        self.follow_curve(prober)?;
        let cells = self.follow_lines(prober, show)?;
        let is_stuck =
            [relaxed, branched, better, cells] == [Move::GaveUp; 4] && !self.gap.is_closed();
        // Only cells can show that an objective is unbounded.
        let is_lost =
            self.has_theory && !self.gap.is_closed() && self.gap.roughly(budget)?[1] < -FAR;
        Ok(if is_stuck || is_lost { Status::Ended } else { Status::Going })
    }

    /// Cells may reach far below the witness. From a model nearly that low, the local solver finds
    /// the critical point.
    fn approach(&mut self, prober: &mut Prober, show: Show) -> Limited<()> {
        let Some(reach) = self.gap.reach().filter(|_| self.global.is_some()) else { return Ok(()) };
        let [_, high] = reach.value.bounds(64, prober.budget)?;
        let margin = high.abs().max(Rational::ONE) * Rational::new(1, 1000);
        let near = Rational::simplest_between(Some(&high), Some(&(&high + &margin)));
        if self.value.compare_rational(&near, prober.budget)?.is_ge() {
            self.ask_solver(just_below(near), self.allowance, prober, show)?;
        }
        Ok(())
    }

    /// Gives the soft constraints their turn.
    fn relax_cores(&mut self, prober: &mut Prober, show: Show) -> Limited<Move> {
        let (budget, ticks) = (prober.budget, self.allowance.saturating_mul(CORES_SHARE));
        let end = budget.spent().saturating_add(ticks);
        while !self.is_narrow() && budget.spent() < end {
            let Some(cores) = &mut self.cores else { return Ok(Move::GaveUp) };
            match budget.slice(ticks, || cores.step(prober)) {
                Ok(found) => {
                    let floor = just_below(cores.floor().clone());
                    if let Some(witness) = found {
                        self.offer(witness, prober)?;
                    }
                    self.gap.raise(floor, budget)?;
                }
                Err(Halt::Exhausted) => budget.poll()?,
                Err(Halt::TooLarge | Halt::GaveUp) => self.cores = None,
            }
            self.review(show, budget)?;
        }
        Ok(Move::OutOfTicks)
    }

    /// Near a critical point its exclusion region has the answer. Elsewhere a rational bound a little
    /// above its value will do, which is a far easier question than the exact one.
    fn probe_outside(&mut self, prober: &mut Prober, show: Show) -> Limited<()> {
        let budget = prober.budget;
        let Some(global) = self.global.as_ref().filter(|_| !self.is_narrow()) else {
            return Ok(());
        };
        let make = || global.outside_exclusions(prober.terms, budget);
        let Some(Some((outside, target))) = budget.attempt(self.allowance, make)? else {
            return Ok(());
        };
        let ([_, high], constraints) =
            (target.bounds(64, budget)?, [&self.constraints[..], &[outside]].concat());
        for _ in 0..3 {
            let Some(margin) = Rational::from_f64(self.margin * high.to_f64().abs().max(1e-2))
            else {
                break;
            };
            let above = Rational::simplest_between(Some(&high), Some(&(&high + &margin)));
            let ask = || prober.below(&constraints, self.objective, &just_below(above));
            match budget.attempt(self.allowance.saturating_mul(4), ask)? {
                Some(Probed::Nothing) => {
                    return self
                        .gap
                        .raise(just_below(target), budget)
                        .and_then(|()| self.review(show, budget));
                }
                Some(Probed::Model(witness)) => {
                    self.margin = (self.margin / 16.0).max(1e-12);
                    self.global.iter_mut().for_each(|global| global.start_from(&witness.model));
                    self.offer(witness, prober)?;
                }
                Some(Probed::GaveUp) | None => break,
            }
        }
        Ok(())
    }

    /// Follows the objective down a [curve] through the witness.
    fn follow_curve(&mut self, prober: &mut Prober) -> Limited<()> {
        if self.is_narrow() {
            return Ok(());
        }
        let (Prober { solver, terms, budget }, gap) = (prober, &mut self.gap);
        let conjuncts = [&self.constraints[..], &[self.objective]].concat();
        let follow = || {
            let Some(mut all) = curve::restricted(&conjuncts, &self.witness.model, terms, budget)?
            else {
                return Ok(());
            };
            let objective = all.pop().expect("it is last");
            let Space { mut formulas, at_most, level, .. } =
                Space::new(terms, &all, objective, self.level, budget)?;
            let mut line = Line::new(&mut formulas, at_most, level, VarOrder::Brown, budget)?;
            loop {
                match line.step(gap, &mut formulas, solver.context(), budget)? {
                    Finding::Reach(reach, _) => _ = gap.lower(reach, budget)?,
                    Finding::Floor(_) => {}
                    Finding::Exhausted => return Ok(()),
                }
            }
        };
        budget.attempt(self.allowance / 2, follow).map(drop)
    }

    /// Gives spatial branch and bound its turn.
    fn branch(&mut self, prober: &mut Prober, show: Show) -> Limited<Move> {
        let (budget, start) = (prober.budget, prober.budget.spent());
        self.bounds = [self.bounds[1], self.global.as_ref().map_or(0.0, Global::bound)];
        while !self.is_done() {
            let Some(global) = &mut self.global else { return Ok(Move::GaveUp) };
            let share = if global.has_gained_on(self.bounds[0]) { BRANCHING_SHARE } else { 1 };
            let Some(left) =
                self.allowance.saturating_mul(share).checked_sub(budget.spent() - start)
            else {
                return Ok(Move::OutOfTicks);
            };
            global.beat(&self.value, budget)?;
            // In parts, so that the gap is seen to move.
            let part = left.min(self.allowance.max(20 * FIRST_TICKS)).max(FIRST_TICKS);
            let report = budget.slice(part, || global.run(prober));
            // What has been proved counts even when the time is up.
            let spare = &Budget::unlimited();
            if let Some(floor) = global.floor(spare)? {
                self.gap.raise(just_below(floor), spare)?;
            }
            self.review(show, spare)?;
            match report {
                Ok(Report::Model(witness)) => _ = self.offer(witness, prober)?,
                Ok(Report::Stuck) => return Ok(Move::GaveUp),
                Err(Halt::Exhausted) => budget.poll()?,
                Ok(Report::Floor(_)) | Err(Halt::TooLarge | Halt::GaveUp) => self.global = None,
            }
            self.review(show, budget)?;
            if self.gap.is_closed() {
                self.note_arrival(budget)?;
            }
        }
        Ok(Move::Narrowed)
    }

    /// The optimum is known. Looks for a model that attains it, or else for one that comes close.
    fn arrive(&mut self, prober: &mut Prober, show: Show) -> Limited<Status> {
        let (budget, goal) = (prober.budget, self.gap.ambition(prober.budget)?);
        let mut gave_up = true;
        if !self.note_arrival(budget)? && !self.is_settled() {
            self.approach(prober, show)?;
            self.branch(prober, show)?;
        }
        if !self.note_arrival(budget)?
            && let Some(Cells { space, original, .. }) = &mut self.cells
        {
            let ask = || {
                original.ask(
                    goal.value.clone(),
                    &mut space.formulas,
                    prober.solver.context(),
                    budget,
                )
            };
            let finding = budget.attempt(self.allowance, ask)?;
            gave_up = finding.is_some();
            if let Some(Finding::Reach(_, values)) = finding {
                self.offer_values(&values, prober)?;
            }
        }
        if !self.note_arrival(budget)? {
            gave_up &= self.ask_solver(goal, self.allowance, prober, show)? == Move::GaveUp;
        }
        let is_optional =
            self.is_settled() && self.ticks[1] > CLOSE_MODEL_TICKS + 2 * self.ticks[0];
        Ok(if self.note_arrival(budget)? || gave_up || is_optional {
            Status::Ended
        } else {
            Status::Going
        })
    }

    fn note_arrival(&mut self, budget: &Budget) -> Limited<bool> {
        let goal = self.gap.ambition(budget)?;
        self.has_arrived = self.gap.is_closed() && self.value.compare(&goal.value, budget)?.is_le();
        Ok(self.has_arrived)
    }

    /// Probes simple numbers and middles in turn, as long as that is cheap. After one that is too
    /// hard, it goes on below it in one pass, for a floor, and above it in another, for a model.
    fn bisect(&mut self, prober: &mut Prober, show: Show) -> Limited<()> {
        let (budget, ticks) = (prober.budget, self.allowance / 8);
        let (end, mut hard) = (budget.spent().saturating_add(self.allowance / 2), None::<Cut>);
        for step in 0..8 + 2 * self.rounds {
            let Some(mut part) = self.gap.above(None, budget)?.filter(|_| budget.spent() < end)
            else {
                break;
            };
            match hard.clone() {
                Some(cut) if !part.admits(&cut, budget)? => hard = None,
                Some(cut) if self.rounds % 2 == 0 => _ = part.lower(Some(cut), budget)?,
                Some(cut) => part.raise(cut, budget)?,
                None => {}
            }
            let guess = match part.middle(4 + 3 * self.rounds, budget)? {
                Some(middle) if step % 2 == 1 => middle.into(),
                None if step > 1 || part.is_closed() => break,
                _ => part.simplest(budget)?,
            };
            if self.probe(Some(just_below(guess.clone())), ticks, prober, show)? != Move::Narrowed {
                hard = Some(just_below(guess));
            }
        }
        Ok(())
    }

    /// Asks the solver about a cut in the gap, and looks around a model that it gives.
    fn probe(
        &mut self,
        cut: Option<Cut>,
        ticks: u64,
        prober: &mut Prober,
        show: Show,
    ) -> Limited<Move> {
        let Some(cut) = cut else { return Ok(Move::GaveUp) };
        if self.is_narrow() || !self.gap.admits(&cut, prober.budget)? {
            return Ok(Move::GaveUp);
        }
        let ended = self.ask_solver(cut, ticks, prober, show)?;
        self.explore(prober).map(|()| ended)
    }

    fn ask_solver(
        &mut self,
        cut: Cut,
        ticks: u64,
        prober: &mut Prober,
        show: Show,
    ) -> Limited<Move> {
        let (budget, start) = (prober.budget, prober.budget.spent());
        let ended = match budget
            .attempt(ticks, || prober.below(&self.constraints, self.objective, &cut))?
        {
            Some(Probed::Model(witness)) => {
                self.global.iter_mut().for_each(|global| global.start_from(&witness.model));
                self.offer(witness, prober)?
            }
            Some(Probed::Nothing) => {
                self.gap.raise(cut.clone(), budget).map(|()| Move::Narrowed)?
            }
            Some(Probed::GaveUp) => Move::GaveUp,
            None => Move::OutOfTicks,
        };
        let ends = self.gap.roughly(budget)?;
        log::debug!(
            "a probe at {cut:?}: {ended:?} after {} ticks, leaving {ends:?}",
            budget.spent() - start
        );
        self.review(show, budget).map(|()| ended)
    }

    /// Keeps a model if it is the best so far.
    fn offer(&mut self, mut witness: Witness, prober: &mut Prober) -> Limited<Move> {
        let budget = prober.budget;
        // A value over many irrational coordinates can cost far more than the model did.
        let Some(value) = budget.attempt(self.allowance.saturating_mul(4), || {
            prober.value(self.objective, &mut witness)
        })?
        else {
            return Ok(Move::OutOfTicks);
        };
        if value.compare(&self.value, budget)?.is_ge() {
            return Ok(Move::GaveUp);
        }
        self.gap.lower(Some(just_below(value.clone())), budget)?;
        (self.witness, self.value, self.is_explored) = (witness, value, false);
        Ok(Move::Narrowed)
    }

    /// The same for the values of a formula's variables. They lack what a model chooses for `t/0`.
    fn offer_values(&mut self, values: &Sample, prober: &mut Prober) -> Limited<()> {
        let (budget, space) =
            (prober.budget, &self.cells.as_ref().expect("they gave the values").space);
        let mut model = Assignment::default();
        for (var, value) in values.iter().filter(|entry| entry.0.index() < space.reals) {
            model.reals.set(var, value.simplified(budget)?);
        }
        for var in (space.reals..space.reals + space.booleans).map(Var::new) {
            let value = values.get(var).unwrap_or(&Algebraic::ZERO);
            model.booleans.push(value.compare(&Algebraic::ZERO, budget)?.is_gt());
        }
        match budget.attempt(self.allowance.saturating_mul(4), || {
            prober.confirmed(&self.constraints, model)
        })? {
            Some(Some(witness)) => self.offer(witness, prober).map(drop),
            _ => Ok(()),
        }
    }

    /// Makes the cells if need be. They are missing if that takes more than the allowance.
    fn prepare_cells(&mut self, prober: &mut Prober) -> Limited<()> {
        let (budget, cx) = (prober.budget, prober.solver.context());
        let make = || {
            let mut space =
                Space::new(prober.terms, &self.constraints, self.objective, self.level, budget)?;
            let order = cx.settings.var_order.unwrap_or(VarOrder::Brown);
            let original =
                Line::new(&mut space.formulas, space.at_most, space.level, order, budget)?;
            let closed = space.formulas.exists(&space.variables(), space.at_most);
            Ok::<_, Halt>(Cells { space, original, rewritten: Rewritings::new(closed, cx) })
        };
        if self.cells.is_none() && !self.has_theory {
            self.cells = budget.attempt(self.allowance, make)?;
        }
        Ok(())
    }

    /// Follows the objective down through cells around the witness.
    fn explore(&mut self, prober: &mut Prober) -> Limited<()> {
        if self.is_narrow() || std::mem::replace(&mut self.is_explored, true) {
            return Ok(());
        }
        self.prepare_cells(prober)?;
        let (budget, cx, ticks) = (prober.budget, prober.solver.context(), self.allowance / 8);
        let Some(Cells { space, .. }) = &mut self.cells else { return Ok(()) };
        let make = || Neighbourhood::new(space, &self.witness.model, &self.value, cx, budget);
        let Some(Some(neighbourhood)) = budget.attempt(self.allowance, make)? else {
            return Ok(());
        };
        for (at, moving) in neighbourhood.choices().iter().enumerate() {
            let start = budget.spent();
            if !self.gap.is_closed()
                && let Some(reach) =
                    budget.attempt(ticks, || neighbourhood.reach(moving, cx, budget))?
                && self.gap.lower(reach, budget)?
            {
                log::debug!(
                    "choice {at}: moving {} variables gets down to {:?} in {}",
                    moving.len(),
                    self.gap.reach(),
                    budget.spent() - start
                );
            }
        }
        Ok(())
    }

    /// Gives each form of the formula its turn.
    fn follow_lines(&mut self, prober: &mut Prober, show: Show) -> Limited<Move> {
        if self.has_theory || self.enclosure.is_some() {
            return Ok(Move::GaveUp);
        }
        self.prepare_cells(prober)?;
        let (budget, cx, gap) = (prober.budget, prober.solver.context(), &mut self.gap);
        let Some(Cells { space, original, rewritten }) =
            self.cells.as_mut().filter(|_| !gap.is_closed())
        else {
            return Ok(Move::OutOfTicks);
        };
        let ticks = self.allowance / if space.variables().len() > FEW_VARIABLES { 8 } else { 1 };
        let (level, is_complete, formulas) = (space.level, space.is_complete, &mut space.formulas);
        let mut follow =
            |line: &mut Line, formulas: &mut _, cx: &mut _, last: &mut Option<Sample>| loop {
                let start = budget.spent();
                match line.step(gap, formulas, cx, budget)? {
                    Finding::Reach(reach, values) => {
                        gap.lower(reach, budget)?;
                        *last = Some(values);
                    }
                    Finding::Floor(floor) if is_complete => gap.raise(floor, budget)?,
                    Finding::Floor(_) => {}
                    Finding::Exhausted => return Ok(()),
                }
                let ends = gap.roughly(budget)?;
                log::debug!("a cell after {} ticks leaves {ends:?}", budget.spent() - start);
                show(ends, 0);
            };
        let mut values = None;
        let mut ended = budget.attempt(ticks, || follow(original, formulas, cx, &mut values))?;
        if ended.is_none() {
            ended =
                rewritten.round_of(ticks, formulas, cx, budget, |rewriting, formulas, cx| {
                    log::debug!("rewriting");
                    let line = match &mut rewriting.state {
                        Some(line) => line,
                        empty => empty.insert(Line::new(
                            formulas,
                            rewriting.formula,
                            level,
                            rewriting.order,
                            budget,
                        )?),
                    };
                    follow(line, formulas, cx, &mut None)
                })?;
        }
        values.iter().try_for_each(|values| self.offer_values(values, prober))?;
        Ok(if ended.is_some() { Move::GaveUp } else { Move::OutOfTicks })
    }
}
