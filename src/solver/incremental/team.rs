//! The engines that live from check to check, and their turns.

use std::sync::{Mutex, PoisonError};

use crate::budget::{Budget, Limited};
use crate::engine::branch::IncrementalMcCormick;
use crate::engine::cdclt::{FULL_CHAIN, IncrementalModules};
use crate::engine::finders::relaxation::IncrementalRelaxation;
use crate::engine::finders::repair::Repair;
use crate::engine::mcsat::{IncrementalMcsat, Strategy};
use crate::engine::{Incremental, Outcome};
use crate::formula::{Model, Problem};
use crate::settings::{EngineKind, ModuleKind, SatCore, Settings, VarOrder};
use crate::theory::Context;

/// The first round's ticks for one share. They double with each round.
const FIRST_SLICE: u64 = 200;
/// An engine with no recent answer has one share, and the one with the best record so many more.
const MERIT: f64 = 23.0;
/// By this factor an answer counts less after each later one.
const DECAY: f64 = 0.97;
/// The record of an engine that is expected to answer often.
const PROMISING: f64 = 10_000.0;

enum Method {
    Mcsat(Box<IncrementalMcsat>),
    Relaxation(Box<IncrementalRelaxation>),
    Repair(Box<Repair>),
    Envelopes(Box<IncrementalMcCormick>),
    Modules(Box<IncrementalModules>),
}

struct Member {
    method: Method,
    /// The ticks that it has spent on the recent questions that it answered. Shares in proportion
    /// to the square roots of these would have given the least time in all.
    record: f64,
}

pub struct Team {
    /// It is never locked. It lets a solver be shared between threads, though an engine cannot be.
    members: Mutex<Vec<Member>>,
}

impl Method {
    fn engine(&mut self) -> &mut dyn Incremental {
        match self {
            Method::Mcsat(engine) => &mut **engine,
            Method::Relaxation(engine) => &mut **engine,
            Method::Repair(engine) => &mut **engine,
            Method::Envelopes(engine) => &mut **engine,
            Method::Modules(engine) => &mut **engine,
        }
    }

    fn move_to(&mut self, model: &Model) {
        match self {
            Method::Relaxation(engine) => engine.move_to(model),
            Method::Repair(engine) => engine.move_to(model),
            Method::Envelopes(engine) => engine.move_to(model),
            Method::Mcsat(_) | Method::Modules(_) => {}
        }
    }

    /// Its name in the statistics, and the key for its ticks.
    fn names(&self) -> (&'static str, &'static str) {
        match self {
            Method::Mcsat(_) => ("live-mcsat", "engine.live-mcsat.ticks"),
            Method::Relaxation(_) => ("live-relaxation", "engine.live-relaxation.ticks"),
            Method::Envelopes(_) => ("live-envelopes", "engine.live-envelopes.ticks"),
            Method::Repair(_) => ("repair", "engine.repair.ticks"),
            Method::Modules(_) => ("live-modules", "engine.live-modules.ticks"),
        }
    }
}

impl Team {
    /// The engines that the flags allow. There may be none.
    pub fn new(settings: &Settings) -> Team {
        let allows = |kind| [EngineKind::Auto, kind].contains(&settings.engine);
        let mut members = Vec::new();
        // A static order would not be the one that was asked for, once variables come late.
        let strategy = Strategy::new(settings, VarOrder::Activity);
        if allows(EngineKind::Mcsat) && strategy.is_dynamic() {
            let method = Method::Mcsat(IncrementalMcsat::new(strategy).into());
            members.push(Member { method, record: PROMISING });
        }
        if settings.engine == EngineKind::Auto {
            members.push(Member { method: Method::Repair(Box::default()), record: PROMISING });
            let method = Method::Relaxation(IncrementalRelaxation::new(settings.seed).into());
            members.push(Member { method, record: PROMISING });
            members.push(Member { method: Method::Envelopes(Box::default()), record: PROMISING });
        }
        if allows(EngineKind::Modules) && settings.sat_core != Some(SatCore::Varisat) {
            let is_alone = settings.engine == EngineKind::Modules;
            let chain = if is_alone { FULL_CHAIN } else { &[ModuleKind::Linearize] };
            let modules = IncrementalModules::new(settings.modules.as_deref().unwrap_or(chain));
            members.push(Member { method: Method::Modules(modules.into()), record: 0.0 });
        }
        Team { members: members.into() }
    }

    /// A team for a new encoding, with the records of this one and the bounds that it has proved.
    pub fn renewed(mut self, settings: &Settings) -> Team {
        let mut team = Team::new(settings);
        for new in team.members() {
            let name = new.method.names();
            let Some(old) = self.members().iter_mut().find(|old| old.method.names() == name) else {
                continue;
            };
            new.record = old.record;
            if let Method::Envelopes(engine) = &mut old.method {
                engine.forget_problem();
                std::mem::swap(&mut new.method, &mut old.method);
            }
        }
        team
    }

    fn members(&mut self) -> &mut [Member] {
        self.members.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    /// A model that none of the team has found.
    pub fn note_model(&mut self, model: &Model) {
        self.members().iter_mut().for_each(|member| member.method.move_to(model));
    }

    /// Goes on until an engine has an answer, all have given up, or the budget ends.
    pub fn run(
        &mut self,
        problem: &Problem,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Outcome> {
        self.members().sort_by(|a, b| b.record.total_cmp(&a.record));
        let (mut open, mut unit) = (Vec::from_iter(0..self.members().len()), FIRST_SLICE);
        let mut own_ticks = vec![0; open.len()];
        let best = self.members().first().map_or(0.0, |first| first.record).max(1.0);
        while !open.is_empty() {
            for at in std::mem::take(&mut open) {
                let Member { method, record } = &mut self.members()[at];
                let (ticks, spent) =
                    (unit as f64 * (1.0 + MERIT * (*record / best).sqrt()), budget.spent());
                // Its first step costs more than so short a slice.
                if ticks < 6.0 * FIRST_SLICE as f64 {
                    open.push(at);
                    continue;
                }
                let outcome =
                    budget.attempt(ticks as u64, || method.engine().run(problem, cx, budget));
                let (name, key) = method.names();
                cx.stats.add(key, budget.spent() - spent);
                own_ticks[at] += budget.spent() - spent;
                match outcome? {
                    None => open.push(at),
                    Some(Outcome::GaveUp) => {}
                    Some(outcome) => {
                        cx.stats.set_text("answered-by", name);
                        self.note_answer(at, own_ticks[at], &outcome);
                        return Ok(outcome);
                    }
                }
            }
            unit = unit.saturating_mul(2);
        }
        Ok(Outcome::GaveUp)
    }

    fn note_answer(&mut self, winner: usize, ticks: u64, outcome: &Outcome) {
        for (at, Member { method, record }) in self.members().iter_mut().enumerate() {
            *record = DECAY * *record + if at == winner { ticks as f64 } else { 0.0 };
            if let Outcome::Sat(model) = outcome
                && at != winner
            {
                method.move_to(model);
            }
        }
    }
}
