//! A row of the portfolio: the input that it takes, the engine that it builds, and its properties.

use std::sync::Arc;
use std::time::Duration;

use super::features::Features;
use crate::budget::{Budget, Halt, Limited};
use crate::engine::{Engine, Exchange, Incremental, Outcome};
use crate::formula::{Model, Problem};
use crate::settings::{EngineKind, Settings};
use crate::stats::Stats;
use crate::term::{Term, Terms};
use crate::theory::Context;

/// The forms that a check's assertions pass through. Each has the rows of one kind of [`Method`].
#[derive(Clone, Copy)]
pub enum Input<'a> {
    /// A model has values for the variables of the terms, and for no others.
    Assertions(&'a Terms, &'a [Term]),
    /// As they are encoded.
    Clauses(&'a Problem),
    /// An independent part of the preprocessed clauses, which never changes.
    Part(&'a Arc<Problem>, &'a Exchange),
    /// The encoded clauses, to which lemmas and later assertions are added between calls.
    Refined(&'a Problem),
}

impl Input<'_> {
    /// Whether the model solves the relaxation only, since a whole variable is fractional in it.
    pub fn is_fractional(self, model: &Model, budget: &Budget) -> Limited<bool> {
        let integers = match self {
            Input::Assertions(..) => return Ok(false),
            Input::Part(problem, _) => &problem.integers,
            Input::Clauses(problem) | Input::Refined(problem) => &problem.integers,
        };
        for (_, value) in model.reals.iter().filter(|entry| integers.contains(entry.0)) {
            if !value.floor(budget)?.1 {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// A row's slice of each round, relative to the others'. At 0 it does not run.
type Share = fn(&Features) -> u64;
type FindFromTerms = fn(&Terms, &[Term], &Settings, &Budget) -> Limited<Option<Model>>;
pub type Build = fn(Arc<Problem>, &Settings, Exchange) -> Box<dyn Engine>;

#[derive(Clone, Copy)]
pub enum Method {
    /// One call, which sets its own limit.
    Assertions {
        suits: fn(&Terms, &[Term]) -> bool,
        find: FindFromTerms,
    },
    /// Likewise.
    Clauses {
        suits: fn(&Problem) -> bool,
        find: fn(&Problem, &Settings, &Budget) -> Limited<Option<Model>>,
    },
    Part {
        share: Share,
        build: Build,
    },
    Incremental {
        /// While a first check is refined. A row with one must log its steps if it refutes.
        share: Share,
        /// If it runs on later checks: the record that it starts with.
        record: Option<f64>,
        /// `None` if the flags ask for something that the engine cannot do.
        build: fn(&Settings) -> Option<Box<dyn Incremental>>,
    },
}

pub struct Row {
    /// For `--stats`, `--without` and the log. Nothing else depends on it.
    pub name: &'static str,
    /// The `--engine` that runs it, besides `auto`.
    pub kind: EngineKind,
    pub method: Method,
    /// Another seed makes it search differently, so a spare thread may run a second copy.
    pub heeds_seed: bool,
    /// Its engine fills the context's polynomial store.
    pub uses_store: bool,
    /// It differs from another row in its variable order only, so `--var-order` leaves it out.
    pub varies_order: bool,
    /// It runs other rows, under every `--engine`, and they report for themselves.
    pub is_nested: bool,
    /// Its models give whole variables whole values. Any other row solves the relaxation.
    pub heeds_integers: bool,
}

/// A row that is to run, and its share.
#[derive(Clone, Copy)]
pub struct Entry {
    pub row: &'static Row,
    pub share: u64,
}

pub enum Instance {
    Fixed(Box<dyn Engine>),
    Incremental(Box<dyn Incremental>),
}

impl Instance {
    pub fn progress(&self) -> f64 {
        match self {
            Instance::Fixed(engine) => engine.progress(),
            Instance::Incremental(_) => 1.0,
        }
    }

    pub fn move_to(&mut self, model: &Model) {
        if let Instance::Incremental(engine) = self {
            engine.move_to(model);
        }
    }
}

impl Row {
    /// The usual kind, for a part of the preprocessed clauses.
    pub const fn new(name: &'static str, kind: EngineKind, share: Share, build: Build) -> Row {
        Row::with(name, kind, Method::Part { share, build })
    }

    pub const fn with(name: &'static str, kind: EngineKind, method: Method) -> Row {
        let (heeds_seed, uses_store, varies_order, is_nested) = (false, false, false, false);
        Row {
            name,
            kind,
            method,
            heeds_seed,
            uses_store,
            varies_order,
            is_nested,
            heeds_integers: false,
        }
    }

    pub const fn heeding_integers(self) -> Row {
        Row { heeds_integers: true, ..self }
    }

    pub const fn heeding_seed(self) -> Row {
        Row { heeds_seed: true, ..self }
    }

    pub const fn using_store(self) -> Row {
        Row { uses_store: true, ..self }
    }

    pub const fn varying_order(self) -> Row {
        Row { varies_order: true, ..self }
    }

    pub const fn nested(self) -> Row {
        Row { is_nested: true, ..self }
    }

    /// One slice of work. The engine is built if there is none.
    pub fn run(
        &self,
        instance: &mut Option<Instance>,
        input: Input,
        ticks: u64,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Outcome> {
        let outcome = |model: Option<Model>| model.map_or(Outcome::GaveUp, Outcome::Sat);
        loop {
            *instance = Some(match (&mut *instance, self.method, input) {
                (Some(Instance::Fixed(engine)), ..) => {
                    return budget.slice(ticks, || engine.run(cx, budget));
                }
                (Some(Instance::Incremental(engine)), _, Input::Refined(problem)) => {
                    return budget.slice(ticks, || engine.run(problem, cx, budget));
                }
                (None, Method::Assertions { find, .. }, Input::Assertions(terms, assertions)) => {
                    return find(terms, assertions, &cx.settings, budget).map(outcome);
                }
                (None, Method::Clauses { find, .. }, Input::Clauses(problem)) => {
                    return find(problem, &cx.settings, budget).map(outcome);
                }
                (None, Method::Part { build, .. }, Input::Part(problem, exchange)) => {
                    Instance::Fixed(build(problem.clone(), &cx.settings, exchange.clone()))
                }
                (None, Method::Incremental { build, .. }, Input::Refined(_)) => {
                    Instance::Incremental(build(&cx.settings).ok_or(Halt::GaveUp)?)
                }
                _ => unreachable!("{} was selected for another input", self.name),
            });
        }
    }

    pub fn count(&self, time: Duration, ticks: u64, stats: &mut Stats) {
        log::debug!("{} ran for {time:?}", self.name);
        if !self.is_nested {
            stats.add_time(format!("engine.{}.time", self.name), time);
            stats.add(format!("engine.{}.ticks", self.name), ticks);
        }
    }

    pub fn note_answer(&self, stats: &mut Stats) {
        if !self.is_nested {
            log::info!("{} has the answer", self.name);
            stats.set_text("answered-by", self.name);
        }
    }
}
