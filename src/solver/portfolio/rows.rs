//! The table of rows: which engines run on a problem, and what share of the work each gets.

use std::sync::Arc;

use super::features::{Features, Size};
use super::pipeline::Pipeline;
use super::row::{Entry, Input, Method, Row};
use crate::engine::branch::{Cone, Cuboid, IncrementalMcCormick, McCormick, Signs};
use crate::engine::cdclt::{FULL_CHAIN, IncrementalModules, Modules};
use crate::engine::elimination::EliminationThenMcsat;
use crate::engine::finders::finite_domain::{Bits, FiniteDomain};
use crate::engine::finders::local_search::{LocalSearch, MAX_POWER, Powers};
use crate::engine::finders::relaxation::{self, Ascent, IncrementalRelaxation};
use crate::engine::finders::repair::Repair;
use crate::engine::finders::simulation;
use crate::engine::finders::subtropical::Subtropical;
use crate::engine::mcsat::{Greedy, IncrementalMcsat, Mcsat, Strategy};
use crate::engine::sos::Sos;
use crate::engine::systems::{Nullstellensatz, Systems};
use crate::engine::{Engine, Exchange, Snapshot};
use crate::formula::Problem;
use crate::settings::{EngineKind as Kind, ModuleKind, SatCore, Settings, VarOrder};

/// With no more clauses than this, the modules lose little by seeing complete assignments only.
const FEW_CLAUSES: usize = 30;
/// From this number on, preprocessing costs more than a method that takes linear time.
const MANY_CLAUSES: usize = 1_000;
/// The record of an engine that is expected to answer many later checks.
const PROMISING: Option<f64> = Some(10_000.0);

/// In the order in which they get their slices. The first row of a kind for a part is what
/// `--engine` runs when no row of that kind has a share.
pub static ROWS: &[Row] = &[
    Row::with(
        "trials",
        Kind::LocalSearch,
        Method::Assertions { suits: simulation::suits, find: simulation::find_model },
    ),
    Row::with(
        "relaxation",
        Kind::Auto,
        Method::Clauses {
            suits: |problem| problem.clauses.len() >= MANY_CLAUSES,
            find: |problem, settings, budget| {
                relaxation::find_model(problem, settings.seed, budget)
            },
        },
    ),
    Row::new(
        "mcsat",
        Kind::Mcsat,
        |f| if f.degree > 1 { 16 } else { 4 },
        |problem, settings, exchange| mcsat(problem, settings, VarOrder::Activity, exchange),
    )
    .heeding_integers()
    .heeding_seed(),
    Row::new(
        "mcsat-static",
        Kind::Mcsat,
        |f| when(f.degree > 1, if f.size <= Size::Small { 8 } else { 2 }),
        |problem, settings, exchange| mcsat(problem, settings, VarOrder::Brown, exchange),
    )
    .heeding_integers()
    .varying_order(),
    Row::new(
        "local-search",
        Kind::LocalSearch,
        |f| when(f.degree > 1, if f.size < Size::Large || f.is_conjunction { 6 } else { 1 }),
        |problem, settings, _| Box::new(LocalSearch::new(problem, settings.seed)),
    )
    .heeding_seed(),
    Row::new(
        "ascent",
        Kind::LocalSearch,
        |f| when(f.is_non_negative_system(), 4),
        |problem, _, _| Box::new(Ascent::new(problem)),
    ),
    Row::new(
        "powers",
        Kind::LocalSearch,
        |f| when(f.is_non_negative_system() && f.degree > 1 && f.power as usize <= MAX_POWER, 32),
        |problem, settings, _| Box::new(Powers::new(problem, settings.seed)),
    )
    .heeding_seed(),
    Row::new(
        "subtropical",
        Kind::Subtropical,
        |f| when(f.degree > 2 && f.equations <= 1, if f.terms > 1000 { 32 } else { 2 }),
        |problem, settings, _| Box::new(Subtropical::new(problem, settings.seed)),
    ),
    Row::new(
        "finite-domain",
        Kind::FiniteDomain,
        |f| when(f.degree > 1 && f.degree <= 3 && (f.size > Size::Tiny || f.integers > 0), 6),
        |problem, _, _| Box::new(FiniteDomain::new(problem)),
    )
    .heeding_integers(),
    Row::new(
        "finite-domain-bits",
        Kind::FiniteDomain,
        |f| {
            if f.integers > 0 && f.integers == f.reals {
                16
            } else {
                when(f.degree > 1 && f.is_non_negative && f.size > Size::Tiny, 8)
            }
        },
        |problem, _, _| Box::new(Bits::new(problem)),
    )
    .heeding_integers(),
    Row::new(
        "systems",
        Kind::Systems,
        |f| {
            when(
                f.is_nonlinear_within(Size::Medium),
                if f.is_system_of_equations() { 64 } else { 2 },
            )
        },
        |problem, settings, _| Box::new(Systems::new(problem, settings.seed)),
    ),
    Row::new(
        "ideal",
        Kind::Systems,
        |f| when(f.is_nonlinear_within(Size::Small) && f.equations >= 2, 3),
        |problem, _, _| Box::new(Nullstellensatz::new(problem)),
    ),
    Row::new(
        "boxes",
        Kind::Boxes,
        |f| when(f.is_nonlinear_within(Size::Small), 16),
        |problem, _, _| Box::new(Signs::<Cuboid>::new(problem)),
    ),
    Row::new(
        "cones",
        Kind::Boxes,
        |f| when(f.is_nonlinear_within(Size::Small), 4),
        |problem, _, _| Box::new(Signs::<Cone>::new(problem)),
    ),
    Row::new(
        "envelopes",
        Kind::Boxes,
        |f| when(f.degree == 2 && f.is_conjunction && f.reals >= 5 && f.size < Size::Large, 4),
        |problem, _, _| Box::new(McCormick::new(problem)),
    ),
    Row::new(
        "squares",
        Kind::Squares,
        |f| when(f.is_nonlinear_within(Size::Small), 10),
        |problem, _, _| Box::new(Sos::new(problem)),
    ),
    Row::new(
        "cleared",
        Kind::Systems,
        |f| when(f.is_nonlinear_within(Size::Small), 8),
        |problem, _, _| Box::new(EliminationThenMcsat::new(problem)),
    ),
    Row::new(
        "mcsat-rehearsed",
        Kind::Auto,
        |f| when(f.is_nonlinear_within(Size::Tiny) && f.reals > 2, 10),
        |problem, _, exchange| Box::new(Greedy::new(problem, exchange)),
    )
    .varying_order(),
    Row::new(
        "modules",
        Kind::Modules,
        |f| when(f.is_nonlinear_within(Size::Small), 2),
        |problem, settings, exchange| modules(problem, settings, FULL_CHAIN, exchange),
    )
    .heeding_seed()
    .using_store(),
    Row::new(
        "covering",
        Kind::Auto,
        |f| when(f.degree > 1 && f.size > Size::Small && !f.is_conjunction, 5),
        |problem, settings, exchange| {
            modules(problem, settings, &[ModuleKind::Simplex, ModuleKind::Cad], exchange)
        },
    )
    .heeding_seed()
    .using_store(),
    // On some large problems, run times differ a hundredfold between seeds and choices of values.
    Row::new(
        "mcsat-shuffled",
        Kind::Auto,
        |f| when(f.degree > 1 && f.size > Size::Tiny && !f.is_conjunction, 6),
        |problem, settings, exchange| {
            let (seed, usual) =
                (settings.seed.wrapping_add(1), Strategy::new(settings, VarOrder::Activity));
            Box::new(Mcsat::new(problem, Strategy { seed, prefers_zero: true, ..usual }, exchange))
        },
    )
    .heeding_integers()
    .varying_order(),
    Row::new(
        "linearize",
        Kind::Auto,
        |f| match f.integers {
            0 if f.degree > 1 => when(f.size > Size::Small, 2),
            0 => 16,
            _ => 32,
        },
        |problem, settings, exchange| {
            modules(problem, settings, &[ModuleKind::Linearize], exchange)
        },
    )
    .heeding_integers()
    .using_store(),
    Row::with(
        "live-mcsat",
        Kind::Mcsat,
        Method::Incremental {
            share: |_| 16,
            record: PROMISING,
            build: |settings| {
                // A static order would not be the one that was asked for, once variables come late.
                let strategy = Strategy::new(settings, VarOrder::Activity);
                strategy.is_dynamic().then(|| Box::new(IncrementalMcsat::new(strategy)) as _)
            },
        },
    )
    .heeding_integers(),
    Row::with(
        "repair",
        Kind::Auto,
        Method::Incremental {
            share: |_| 4,
            record: PROMISING,
            build: |_| Some(Box::<Repair>::default()),
        },
    ),
    Row::with(
        "live-relaxation",
        Kind::Auto,
        Method::Incremental {
            share: |_| 0,
            record: PROMISING,
            build: |settings| Some(Box::new(IncrementalRelaxation::new(settings.seed))),
        },
    ),
    Row::with(
        "live-envelopes",
        Kind::Auto,
        Method::Incremental {
            share: |_| 0,
            record: PROMISING,
            build: |_| Some(Box::<IncrementalMcCormick>::default()),
        },
    ),
    Row::with(
        "live-modules",
        Kind::Modules,
        Method::Incremental {
            share: |f| if f.degree > 1 { 8 } else { 64 },
            record: Some(0.0),
            build: |settings| {
                let is_alone = settings.engine == Kind::Modules;
                let chain = if is_alone { FULL_CHAIN } else { &[ModuleKind::Linearize] };
                let engine = IncrementalModules::new(settings.modules.as_deref().unwrap_or(chain));
                (settings.sat_core != Some(SatCore::Varisat)).then(|| Box::new(engine) as _)
            },
        },
    )
    .heeding_integers()
    .using_store(),
    // Preprocessing and all the rows for parts, with the lemmas that there were when it began.
    Row::with(
        "pipeline",
        Kind::Auto,
        Method::Incremental {
            share: |f| if f.degree > 1 { 32 } else { 8 },
            record: None,
            build: |_| {
                let start = |problem, cx: &mut _, budget: &_| {
                    Ok(Box::new(Pipeline::new(problem, cx, budget)?) as _)
                };
                Some(Box::new(Snapshot::new(start)))
            },
        },
    )
    .heeding_integers()
    .nested(),
];

fn when(condition: bool, share: u64) -> u64 {
    if condition { share } else { 0 }
}

fn mcsat(
    problem: Arc<Problem>,
    settings: &Settings,
    order: VarOrder,
    exchange: Exchange,
) -> Box<dyn Engine> {
    Box::new(Mcsat::new(problem, Strategy::new(settings, order), exchange))
}

fn modules(
    problem: Arc<Problem>,
    settings: &Settings,
    chain: &[ModuleKind],
    exchange: Exchange,
) -> Box<dyn Engine> {
    let is_small = settings.engine == Kind::Modules && problem.clauses.len() <= FEW_CLAUSES;
    let core = if is_small { SatCore::Varisat } else { SatCore::Builtin };
    let chain = settings.modules.as_deref().unwrap_or(chain);
    Box::new(Modules::new(problem, chain, settings.sat_core.unwrap_or(core), exchange))
}

/// Those that `--without` takes.
pub fn row_names() -> Vec<&'static str> {
    ROWS.iter().filter(|row| !row.is_nested).map(|row| row.name).collect()
}

/// The rows that the flags allow.
pub fn allowed(settings: &Settings) -> impl Iterator<Item = &'static Row> {
    let rows = ROWS.iter().filter(|row| !(row.varies_order && settings.var_order.is_some()));
    let rows = rows.filter(|row| !settings.without.iter().any(|name| name == row.name));
    rows.filter(|row| row.is_nested || [Kind::Auto, row.kind].contains(&settings.engine))
}

/// Those of them that suit the input. A part gets the first if none suits it.
pub fn select(input: Input, settings: &Settings) -> Vec<Entry> {
    let features = match input {
        Input::Part(problem, _) => Features::of(problem),
        Input::Refined(problem) => Features::of(problem),
        Input::Assertions(..) | Input::Clauses(_) => Features::default(),
    };
    let entry = |row: &'static Row| {
        let share = match (row.method, input) {
            (Method::Assertions { suits, .. }, Input::Assertions(terms, assertions)) => {
                suits(terms, assertions).into()
            }
            (Method::Clauses { suits, .. }, Input::Clauses(problem)) => suits(problem).into(),
            (Method::Part { share, .. }, Input::Part(..))
            | (Method::Incremental { share, .. }, Input::Refined(_)) => share(&features),
            _ => 0,
        };
        let is_relaxed = features.integers > 0 && !row.heeds_integers;
        let share = if is_relaxed { share.div_ceil(8) } else { share };
        (share > 0).then_some(Entry { row, share })
    };
    let mut entries = Vec::from_iter(allowed(settings).filter_map(entry));
    if let Input::Part(..) = input {
        log::debug!("{features:?}");
        let first = allowed(settings).find(|row| matches!(row.method, Method::Part { .. }));
        entries.extend(first.filter(|_| entries.is_empty()).map(|row| Entry { row, share: 1 }));
    }
    entries
}
