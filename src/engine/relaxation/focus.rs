//! The relaxation method on a growing problem, with MCSAT for the clauses at which it gets stuck.
//!
//! Those clauses are few. If they have no model, the problem has none. If they have one, the walk
//! goes on from there, and the clauses that stop it next are added to them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::inequalities::Inequalities;
use super::walk::{Gait, Walk};
use crate::budget::{Budget, Limited};
use crate::engine::growing::Intake;
use crate::engine::mcsat::{GrowingMcsat, Strategy};
use crate::engine::{Growing, Outcome};
use crate::formula::{Lit, Model, Problem};
use crate::number::Decided;
use crate::poly::Var;
use crate::settings::VarOrder;
use crate::theory::Context;

/// The moves of a search for a model: so many, and so many more for each clause that is new.
const SEARCH_MOVES: (usize, usize) = (1_500, 6);
/// The moves by which the walk settles into its round, and those in which it is watched.
const SETTLING_MOVES: usize = 400;
const WATCHED_MOVES: usize = 100;
/// Beyond so many clauses, MCSAT might as well have them all.
const MAX_SUSPECTS: usize = 150;

pub fn knob(name: &str, default: usize) -> usize {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Searching,
    Settling,
    Watching,
    Refuting,
    GivenUp,
}

/// Some clauses of the problem, less the literals that the units and assumptions make false.
struct Suspects {
    problem: Problem,
    engine: GrowingMcsat,
    /// By their numbers among the inequalities.
    clauses: FxHashSet<usize>,
    /// The assumptions whose negations have been left out.
    assumptions: Vec<Lit>,
}

pub struct Focus {
    intake: Intake,
    system: Inequalities,
    /// By clause of the system: its place in the problem.
    places: Vec<usize>,
    /// The clauses of the system that each Boolean literal would satisfy.
    guarded: FxHashMap<Lit, Vec<usize>>,
    /// The purely Boolean units.
    units: FxHashSet<Lit>,
    /// The clauses of the system that no move can mend, among them all that are heeded.
    hopeless: Vec<usize>,
    assumptions: Vec<Lit>,
    walk: Walk,
    /// The last model.
    home: Vec<f64>,
    phase: Phase,
    suspects: Option<Suspects>,
}

impl Focus {
    pub fn new(seed: u64) -> Focus {
        Focus {
            intake: Intake::default(),
            system: Inequalities::default(),
            places: Vec::new(),
            guarded: FxHashMap::default(),
            units: FxHashSet::default(),
            hopeless: Vec::new(),
            assumptions: Vec::new(),
            walk: Walk::new(seed),
            home: Vec::new(),
            phase: Phase::GivenUp,
            suspects: None,
        }
    }

    /// The next walks start from a model that was found elsewhere.
    pub fn move_to(&mut self, model: &Model) {
        self.home.clear();
        for (var, _) in model.reals.iter() {
            self.home.resize(var.index(), 0.0);
            self.home.push(model.reals.enclosure(var).low);
        }
    }

    /// Starts over if the problem has changed.
    fn catch_up(&mut self, problem: &Problem) {
        let news = self.intake.news(problem);
        if news.is_empty() && self.assumptions == problem.assumptions {
            return;
        }
        for &place in &news {
            self.take_in(place, problem);
        }
        self.assumptions.clone_from(&problem.assumptions);
        self.suspects = None;
        self.hopeless.retain(|&clause| self.walk.heeds(clause));
        self.phase = if self.hopeless.is_empty() { Phase::Searching } else { Phase::GivenUp };
        if self.phase == Phase::Searching {
            for (var, &value) in self.home.iter().enumerate().take(self.system.reals()) {
                self.walk.set(var, value, &self.system);
            }
            self.walk.start(Gait::Leap, knob("K1", SEARCH_MOVES.0) + SEARCH_MOVES.1 * news.len());
        }
    }

    fn take_in(&mut self, place: usize, problem: &Problem) {
        let lits = &problem.clauses[place];
        let booleans = lits.iter().filter(|lit| problem.atoms.atom(lit.var()).is_none());
        if let ([unit], Some(_)) = (&lits[..], booleans.clone().next()) {
            self.units.insert(*unit);
            self.guarded.remove(unit).into_iter().flatten().for_each(|c| self.walk.ignore(c));
        } else if !booleans.clone().any(|lit| self.units.contains(lit)) {
            let clause = self.system.count();
            booleans.for_each(|&lit| self.guarded.entry(lit).or_default().push(clause));
            self.places.push(place);
            self.system.add(lits, problem);
            self.hopeless.extend(self.system.rows(clause).is_empty().then_some(clause));
            self.walk.grow(&self.system);
            self.walk.heed(clause);
        }
    }

    /// The point, if it is a model in exact arithmetic too.
    fn model(&mut self, problem: &Problem, budget: &Budget) -> Limited<Option<Model>> {
        budget.spend(5 * self.system.reals())?;
        let mut model =
            Model { reals: self.walk.sample(), booleans: vec![false; problem.atoms.count()] };
        for lit in self.units.iter().chain(&problem.assumptions) {
            model.booleans[lit.var().index()] = lit.is_positive();
        }
        self.home = self.walk.point().to_vec();
        Ok(problem.is_satisfied_by(&model, budget)?.then_some(model))
    }

    /// Adds the walk's obstacles to the suspects, with the bounds of their variables. Returns
    /// whether that has given MCSAT something new, and not too much.
    fn accuse(&mut self, problem: &Problem, cx: &Context) -> bool {
        let suspects = self.suspects.get_or_insert_with(|| Suspects {
            problem: Problem { reals: problem.reals, ..Problem::default() },
            engine: GrowingMcsat::new(Strategy::new(&cx.settings, VarOrder::Activity)),
            clauses: FxHashSet::default(),
            assumptions: Vec::new(),
        });
        let (known, system) = (suspects.problem.clauses.len(), &self.system);
        let variables = self.walk.obstacles().flat_map(|clause| system.variables(clause));
        let bounds = variables.flat_map(|var| {
            system.clauses_of(var).filter(move |&c| system.variables(c).all(|other| other == var))
        });
        let assumptions = FxHashSet::from_iter(&problem.assumptions);
        for clause in bounds.chain(self.walk.obstacles()) {
            let lits = &problem.clauses[self.places[clause]];
            let booleans = lits.iter().filter(|lit| problem.atoms.atom(lit.var()).is_none());
            let assumed = booleans.map(|&lit| !lit).filter(|lit| !self.units.contains(lit));
            if assumed.clone().all(|lit| assumptions.contains(&lit))
                && suspects.clauses.insert(clause)
            {
                suspects.assumptions.extend(assumed);
                let constraints = lits.iter().filter_map(|&lit| problem.atoms.constraint(lit));
                suspects.problem.add_clause(constraints.map(Decided::When));
            }
        }
        (known + 1..=MAX_SUSPECTS).contains(&suspects.problem.clauses.len())
    }

    /// `Some` if MCSAT has refuted the suspects. Otherwise the phase changes.
    fn refute(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Option<Outcome>> {
        let Suspects { problem, engine, assumptions, .. } =
            self.suspects.as_mut().expect("accused");
        match engine.run(problem, cx, budget)? {
            Outcome::Unsat(_) => return Ok(Some(Outcome::Unsat(assumptions.clone()))),
            Outcome::GaveUp => self.phase = Phase::GivenUp,
            Outcome::Sat(Model { reals, .. }) => {
                for (Var(var), _) in reals.iter() {
                    self.walk.set(var as usize, reals.enclosure(Var(var)).low, &self.system);
                }
                self.walk.start(Gait::Stride, knob("K2", SEARCH_MOVES.0));
                self.phase = Phase::Searching;
            }
        }
        Ok(None)
    }
}

impl Growing for Focus {
    fn run(&mut self, problem: &Problem, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        self.catch_up(problem);
        loop {
            match self.phase {
                Phase::GivenUp => return Ok(Outcome::GaveUp),
                Phase::Refuting => {
                    if let Some(refutation) = self.refute(cx, budget)? {
                        return Ok(refutation);
                    }
                }
                _ if self.walk.run(&self.system, budget)? => {
                    return Ok(self.model(problem, budget)?.map_or(Outcome::GaveUp, Outcome::Sat));
                }
                Phase::Searching => {
                    self.walk.start(Gait::Creep, knob("K3", SETTLING_MOVES));
                    self.phase = Phase::Settling;
                }
                Phase::Settling => {
                    self.walk.start(Gait::Creep, knob("K4", WATCHED_MOVES));
                    self.phase = Phase::Watching;
                }
                Phase::Watching => {
                    cx.stats.add("relaxation.accusations", 1);
                    cx.stats.add("relaxation.obstacles", self.walk.obstacles().count() as u64);
                    self.phase =
                        if self.accuse(problem, cx) { Phase::Refuting } else { Phase::GivenUp };
                }
            }
        }
    }
}
