//! The schedule: which engines run on a problem, and what share of the work each gets.

use std::sync::Arc;

use super::features::Features;
use crate::engine::branch::{Cone, Cuboid, McCormick, Signs};
use crate::engine::cdclt::{FULL_CHAIN, Modules};
use crate::engine::elimination::EliminationThenMcsat;
use crate::engine::finders::finite_domain::{Bits, FiniteDomain, Side};
use crate::engine::finders::local_search::{LocalSearch, MAX_POWER, Powers};
use crate::engine::finders::relaxation::Ascent;
use crate::engine::finders::subtropical::Subtropical;
use crate::engine::mcsat::Greedy;
use crate::engine::mcsat::{Mcsat, Strategy};
use crate::engine::sos::Sos;
use crate::engine::systems::Systems;
use crate::engine::{Engine, Exchange};
use crate::formula::Problem;
use crate::settings::{EngineKind, ModuleKind, SatCore, Settings, VarOrder};

/// With no more clauses than this, the modules lose little by seeing complete assignments only.
const FEW_CLAUSES: usize = 30;

#[derive(Clone, Copy)]
pub struct Row {
    pub name: &'static str,
    /// The `--engine` that runs it, besides `auto`.
    pub kind: EngineKind,
    /// Its slice of each round, relative to the others'. At 0 it does not run.
    share: fn(&Features) -> u64,
    pub build: fn(Arc<Problem>, &Settings, Exchange) -> Box<dyn Engine>,
}

impl Row {
    /// Whether another seed makes it search differently.
    pub fn heeds_seed(&self) -> bool {
        ["mcsat", "covering", "modules", "local-search", "powers"].contains(&self.name)
    }

    /// Whether its engine fills the context's polynomial store.
    pub fn uses_store(&self) -> bool {
        matches!(self.kind, EngineKind::Modules | EngineKind::Auto)
    }
}

fn when(condition: bool, share: u64) -> u64 {
    if condition { share } else { 0 }
}

fn mcsat(problem: Arc<Problem>, strategy: Strategy, exchange: Exchange) -> Box<dyn Engine> {
    Box::new(Mcsat::new(problem, strategy, exchange))
}

fn modules(
    problem: Arc<Problem>,
    settings: &Settings,
    chain: &[ModuleKind],
    exchange: Exchange,
) -> Box<dyn Engine> {
    let is_small = settings.engine == EngineKind::Modules && problem.clauses.len() <= FEW_CLAUSES;
    let core = if is_small { SatCore::Varisat } else { SatCore::Builtin };
    Box::new(Modules::new(
        problem,
        settings.modules.as_deref().unwrap_or(chain),
        settings.sat_core.unwrap_or(core),
        exchange,
    ))
}

/// In the order in which they get their slices. The first row of each kind is what `--engine`
/// runs when no row of that kind has a share.
pub const SCHEDULE: &[Row] = &[
    Row {
        name: "mcsat",
        kind: EngineKind::Mcsat,
        share: |f| if f.degree > 1 { 16 } else { 4 },
        build: |problem, settings, exchange| {
            mcsat(problem, Strategy::new(settings, VarOrder::Activity), exchange)
        },
    },
    Row {
        name: "mcsat-static",
        kind: EngineKind::Mcsat,
        share: |f| when(f.degree > 1, if f.reals <= 30 { 8 } else { 2 }),
        build: |problem, settings, exchange| {
            mcsat(problem, Strategy::new(settings, VarOrder::Brown), exchange)
        },
    },
    Row {
        name: "local-search",
        kind: EngineKind::LocalSearch,
        share: |f| when(f.degree > 1, if f.reals <= 300 || f.is_conjunction { 6 } else { 1 }),
        build: |problem, settings, _| Box::new(LocalSearch::new(problem, settings.seed)),
    },
    Row {
        name: "ascent",
        kind: EngineKind::LocalSearch,
        share: |f| {
            when(f.is_conjunction && f.is_non_negative && f.reals > 10 && f.equations == 0, 4)
        },
        build: |problem, _, _| Box::new(Ascent::new(problem)),
    },
    Row {
        name: "powers",
        kind: EngineKind::LocalSearch,
        share: |f| {
            let fits = f.is_conjunction && f.is_non_negative && f.power as usize <= MAX_POWER;
            when(fits && f.degree > 1 && f.reals > 10 && f.equations == 0, 24)
        },
        build: |problem, settings, _| Box::new(Powers::new(problem, settings.seed)),
    },
    Row {
        name: "subtropical",
        kind: EngineKind::Subtropical,
        share: |f| when(f.degree > 2 && f.equations <= 1, if f.terms > 1000 { 32 } else { 4 }),
        build: |problem, settings, _| Box::new(Subtropical::new(problem, settings.seed)),
    },
    Row {
        name: "finite-domain",
        kind: EngineKind::FiniteDomain,
        share: |f| when(f.degree > 1 && f.degree <= 3 && f.reals > 10, 8),
        build: |problem, _, _| Box::new(FiniteDomain::new(problem, Side::Bounded)),
    },
    Row {
        name: "finite-domain-frequent",
        kind: EngineKind::FiniteDomain,
        share: |f| when(f.degree == 2 && f.power == 1 && f.reals > 10, 4),
        build: |problem, _, _| Box::new(FiniteDomain::new(problem, Side::Frequent)),
    },
    Row {
        name: "finite-domain-bits",
        kind: EngineKind::FiniteDomain,
        share: |f| when(f.degree > 1 && f.is_non_negative && f.reals > 10, 8),
        build: |problem, _, _| Box::new(Bits::new(problem)),
    },
    Row {
        name: "systems",
        kind: EngineKind::Systems,
        share: |f| {
            when(f.degree > 1 && f.reals <= 300, if f.equations >= f.reals { 16 } else { 2 })
        },
        build: |problem, settings, _| Box::new(Systems::new(problem, settings.seed)),
    },
    Row {
        name: "boxes",
        kind: EngineKind::Boxes,
        share: |f| when(f.degree > 1 && f.reals <= 16, 16),
        build: |problem, _, _| Box::new(Signs::<Cuboid>::new(problem)),
    },
    Row {
        name: "cones",
        kind: EngineKind::Boxes,
        share: |f| when(f.degree > 1 && f.reals <= 24, 6),
        build: |problem, _, _| Box::new(Signs::<Cone>::new(problem)),
    },
    Row {
        name: "envelopes",
        kind: EngineKind::Boxes,
        share: |f| when(f.degree == 2 && f.is_conjunction && (5..=200).contains(&f.reals), 8),
        build: |problem, _, _| Box::new(McCormick::new(problem)),
    },
    Row {
        name: "squares",
        kind: EngineKind::Squares,
        share: |f| when(f.degree > 1 && f.reals <= 30, 6),
        build: |problem, _, _| Box::new(Sos::new(problem)),
    },
    Row {
        name: "cleared",
        kind: EngineKind::Systems,
        share: |f| when(f.degree > 1 && f.reals <= 40, 8),
        build: |problem, _, _| Box::new(EliminationThenMcsat::new(problem)),
    },
    Row {
        name: "mcsat-rehearsed",
        kind: EngineKind::Auto,
        share: |f| when(f.degree > 1 && (3..=9).contains(&f.reals), 20),
        build: |problem, _, exchange| Box::new(Greedy::new(problem, exchange)),
    },
    Row {
        name: "modules",
        kind: EngineKind::Modules,
        share: |f| when(f.degree > 1 && f.reals <= 30, 2),
        build: |problem, settings, exchange| modules(problem, settings, FULL_CHAIN, exchange),
    },
    Row {
        name: "covering",
        kind: EngineKind::Auto,
        share: |f| when(f.degree > 1 && f.reals > 30 && !f.is_conjunction, 8),
        build: |problem, settings, exchange| {
            modules(problem, settings, &[ModuleKind::Simplex, ModuleKind::Cad], exchange)
        },
    },
    // On some large problems, run times differ a hundredfold between seeds.
    Row {
        name: "mcsat-shuffled",
        kind: EngineKind::Auto,
        share: |f| when(f.degree > 1 && f.reals > 12 && !f.is_conjunction, 8),
        build: |problem, settings, exchange| {
            let seed = settings.seed.wrapping_add(1);
            mcsat(
                problem,
                Strategy { seed, ..Strategy::new(settings, VarOrder::Activity) },
                exchange,
            )
        },
    },
    Row {
        name: "linearize",
        kind: EngineKind::Auto,
        share: |f| if f.degree > 1 { when(f.reals > 30, 4) } else { 16 },
        build: |problem, settings, exchange| {
            modules(problem, settings, &[ModuleKind::Linearize], exchange)
        },
    },
];

/// The rows that the flags allow, each with its share.
pub fn rows(problem: &Problem, settings: &Settings) -> Vec<(Row, u64)> {
    let features = Features::of(problem);
    log::debug!("{features:?}");
    let allowed =
        SCHEDULE.iter().filter(|row| [EngineKind::Auto, row.kind].contains(&settings.engine));
    let mut rows: Vec<_> = allowed
        .clone()
        .map(|&row| (row, (row.share)(&features)))
        .filter(|pair| pair.1 > 0)
        .collect();
    if settings.var_order.is_some() {
        // The rows of MCSAT differ in their orders only.
        rows.retain(|row| !["mcsat-rehearsed", "mcsat-shuffled"].contains(&row.0.name));
        rows.dedup_by(|a, b| a.0.kind == EngineKind::Mcsat && b.0.kind == EngineKind::Mcsat);
    }
    if rows.is_empty() {
        rows.extend(allowed.take(1).map(|&row| (row, 1)));
    }
    rows
}
