//! Spatial branch and bound (Falk and Soland; Tawarmalani and Sahinidis), best bound first.
//!
//! It proves that no model has an objective below the cutoff. Floating point suggests every step,
//! and outward rounding or exact arithmetic takes it. Local minima are handed to the caller, who
//! checks them and lowers the cutoff.

mod branching;
mod cuts;
mod domain;
mod exclusion;
mod kkt;
mod lift;
mod local;
mod program;
mod proof;
mod propagate;
mod relaxation;
#[cfg(test)]
mod tests;
mod tighten;

use fastrand::Rng;

use crate::budget::{Budget, Limited};
use crate::engine::branch::tree::{Bounding, End, Refutation, Tree, Verdict};
use crate::engine::elimination::Step;
use crate::formula::Problem;
use crate::number::Rational;
use crate::poly::Var;
use crate::stats::Stats;
use crate::theory::Context;
use branching::{Choice, Move, Pseudocosts, Solved};
use domain::{Claim, Domain, FactId, Graph, Reason, record};
pub use exclusion::Exclusion;
pub use kkt::Rounding;
pub use lift::Application;
pub use local::{LocalMinimum, LocalSolver};
pub use program::Program;
use program::Stated;
use proof::Writer;
use relaxation::WarmStart;
use tighten::{Abort, Counts, Tightening, is_tie};

/// The starts of the local solver at the root, besides the relaxation's point.
const RANDOM_STARTS: usize = 4;
/// The work after which no more of them begin.
const RANDOM_TICKS: u64 = 1_000_000;
/// Nodes whose bound ties with the cutoff, before it waits for news.
const MAX_TIES: usize = 60;

#[derive(Clone, Default)]
struct Node {
    domain: Domain,
    /// The walls that lead to it. The last has its claim, unless this is the root.
    path: Vec<FactId>,
    wall: Option<Claim>,
    step: Option<Move>,
    floor: f64,
    start: WarmStart,
    /// The local searches that have started here.
    searches: usize,
}

pub enum Event {
    /// It seems better than the cutoff, or as good.
    Local(Box<LocalMinimum>),
    /// No model is below the cutoff.
    Refuted,
    /// Splitting does not help, until there is a lower cutoff or a new exclusion region.
    Stuck,
}

/// The ticks that a part has had, how often it has run, and how often that paid.
#[derive(Default)]
struct Account {
    ticks: u64,
    calls: u64,
    successes: u64,
}

struct Method {
    program: Program,
    graph: Graph,
    writer: Option<Writer>,
    /// `None` if no model is wanted.
    local: Option<LocalSolver>,
    /// Points to start it from, in the problem's variables.
    hints: Vec<Vec<f64>>,
    /// The domain of the root once that is split. A hint may lie anywhere in it.
    root: Domain,
    exclusions: Vec<Exclusion>,
    /// By column: its least typical size, its width at the root, and its value at the best point.
    units: Vec<f64>,
    widths: Vec<f64>,
    incumbent: Vec<f64>,
    pseudocosts: Pseudocosts,
    rng: Rng,
    /// What the root has shown, which the tree learns only once that is split.
    root_floor: f64,
    splits: usize,
    ties: usize,
    counts: Counts,
    nodes: Account,
    probing: Account,
    descents: Account,
    excluding: Account,
}

pub struct Spatial {
    method: Method,
    /// `None` once it is refuted.
    tree: Option<Tree<Method>>,
}

impl Account {
    fn measure<T>(&mut self, budget: &Budget, job: impl FnOnce() -> T) -> T {
        let start = budget.spent();
        let result = job();
        (self.ticks, self.calls) = (self.ticks + budget.spent() - start, self.calls + 1);
        result
    }

    /// Whether it has had less than its share of the nodes' work, which grows with its successes.
    fn is_due(&self, [least, most]: [f64; 2], nodes: &Account) -> bool {
        let rate = (self.successes as f64 + 1.0) / (self.calls as f64 + 1.0);
        self.ticks as f64 <= (least + (most - least) * rate) * nodes.ticks as f64
    }
}

impl Spatial {
    /// If the problem has a proof, it logs its steps there, and seeks no model.
    pub fn new(
        problem: &Problem,
        applications: &[Application],
        objective: Var,
        seed: u64,
        budget: &Budget,
    ) -> Limited<Spatial> {
        let program = Program::new(problem, applications, objective, budget)?;
        let (columns, graph) = (program.columns.len(), problem.proof.as_ref().map(|_| Vec::new()));
        let root = Node {
            domain: Domain::everything(&program, &graph),
            floor: f64::NEG_INFINITY,
            start: WarmStart { cuts: Vec::new(), point: vec![0.0; columns] },
            ..Node::default()
        };
        let method = Method {
            writer: problem.proof.clone().map(|proof| Writer::new(proof, &program, problem.reals)),
            local: graph.is_none().then(|| LocalSolver::new(&program)),
            graph,
            program,
            hints: Vec::new(),
            root: Domain::default(),
            exclusions: Vec::new(),
            units: Vec::new(),
            widths: Vec::new(),
            incumbent: Vec::new(),
            pseudocosts: Pseudocosts::new(columns),
            rng: Rng::with_seed(seed),
            root_floor: f64::NEG_INFINITY,
            splits: 0,
            ties: 0,
            counts: Counts::default(),
            nodes: Account::default(),
            probing: Account::default(),
            descents: Account::default(),
            excluding: Account::default(),
        };
        Ok(Spatial { method, tree: Some(Tree::new(root)) })
    }

    pub fn program(&self) -> &Program {
        &self.method.program
    }

    pub fn local_solver(&self) -> &LocalSolver {
        self.method.local.as_ref().expect("it seeks models")
    }

    pub fn nodes(&self) -> usize {
        2 * self.method.splits + 1
    }

    /// From now on only models below this count.
    pub fn lower_cutoff(&mut self, cutoff: Rational) {
        let cutoff = self.method.program.tightened(cutoff);
        let Program { columns, objective, .. } = &mut self.method.program;
        let stated = &mut columns[*objective].stated[1];
        if stated.as_ref().is_none_or(|old| cutoff < old.value) {
            (*stated, self.method.ties) = (Some(Stated::new(cutoff, true, None)), 0);
        }
    }

    /// Forgets a local minimum that is no model, so that worse ones are news again.
    pub fn forget(&mut self, minimum: &LocalMinimum) {
        self.method.local.iter_mut().for_each(|local| local.forget(minimum));
    }

    /// No model in the region may be below what the cutoff stands for.
    pub fn exclude(&mut self, exclusion: Exclusion) {
        self.method.exclusions.push(exclusion);
        self.method.ties = 0;
    }

    /// For each exclusion that holds everywhere: a box that it covers, by the problem's variables.
    pub fn excluded_boxes(&self, budget: &Budget) -> Limited<Vec<exclusion::Sides>> {
        let (program, mut boxes) = (&self.method.program, Vec::new());
        for exclusion in &self.method.exclusions {
            boxes.extend(exclusion.neighbourhood(program, budget)?);
        }
        Ok(boxes)
    }

    /// The local solver will start from these values too.
    pub fn suggest(&mut self, value: impl Fn(Var) -> f64) {
        // The newest is the best, and a queue of older ones would crowd out the tree.
        self.method.hints.truncate(1);
        self.method.hints.push(self.method.program.vars.iter().map(|&var| value(var)).collect());
    }

    /// No model is below both this and the cutoff.
    pub fn floor(&self) -> f64 {
        self.tree.as_ref().map_or(f64::INFINITY, Tree::least_bound).max(self.method.root_floor)
    }

    pub fn run(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Event> {
        let Some(tree) = &mut self.tree else { return Ok(Event::Refuted) };
        let before = self.method.figures();
        let end = tree.run(&mut self.method, cx, budget);
        report(&before, &self.method.figures(), &mut cx.stats);
        Ok(match end? {
            End::Stopped(event) => event,
            End::Refuted(_) => {
                self.tree = None;
                Event::Refuted
            }
        })
    }
}

fn report(before: &[(&'static str, u64)], after: &[(&'static str, u64)], stats: &mut Stats) {
    before.iter().zip(after).for_each(|(old, &(key, new))| stats.add(key, new - old.1));
}

impl Method {
    fn figures(&self) -> [(&'static str, u64); 15] {
        let Method { counts, nodes, probing, descents, excluding, .. } = self;
        [
            ("spatial.nodes", nodes.successes),
            ("spatial.ticks", nodes.ticks),
            ("spatial.relaxation.programs", counts.programs),
            ("spatial.relaxation.pivots", counts.pivots),
            ("spatial.relaxation.exact-sums", counts.exact_sums),
            ("spatial.relaxation.ties", counts.ties),
            ("spatial.probing.calls", probing.calls),
            ("spatial.probing.successes", probing.successes),
            ("spatial.probing.ticks", probing.ticks),
            ("spatial.local.calls", descents.calls),
            ("spatial.local.successes", descents.successes),
            ("spatial.local.ticks", descents.ticks),
            ("spatial.exclusion.calls", excluding.calls),
            ("spatial.exclusion.successes", excluding.successes),
            ("spatial.exclusion.ticks", excluding.ticks),
        ]
    }

    fn cutoff(&self) -> f64 {
        let stated = self.program.columns[self.program.objective].stated[1].as_ref();
        stated.map_or(f64::INFINITY, |stated| stated.end(true))
    }

    fn tightening<'a>(
        &'a mut self,
        node: &'a mut Node,
        budget: &'a Budget,
    ) -> (Tightening<'a>, &'a mut WarmStart, &'a mut Account) {
        let Method { program, graph, units, incumbent, counts, probing, .. } = self;
        let Node { domain, floor, start, .. } = node;
        (
            Tightening {
                program,
                domain,
                graph,
                guides: [units, incumbent],
                floor,
                counts,
                budget,
            },
            start,
            probing,
        )
    }

    /// Takes in the node's wall and the cutoff. The root takes in all that is stated.
    fn enter(&mut self, node: &mut Node, budget: &Budget) -> Result<(), Abort> {
        let (wall, objective) = (node.wall.zip(node.path.last().copied()), self.program.objective);
        let vars = self.program.vars.len();
        self.tightening(node, budget).0.propagate(|propagator| {
            match wall {
                Some((claim, fact)) => propagator.assume(claim, fact)?,
                None => {
                    propagator.enqueue_all();
                    (0..vars).try_for_each(|column| propagator.state(column))?
                }
            }
            propagator.state(objective)
        })?;
        if self.units.is_empty() {
            let unit = |width: f64| if width > 0.0 { width.clamp(1e-100, 1.0) } else { 1.0 };
            self.units = node.domain.ranges.iter().map(|range| unit(range.width())).collect();
        }
        Ok(())
    }

    /// Solves the relaxation again for as long as that shrinks the box. Returns the prices.
    fn bound(
        &mut self,
        node: &mut Node,
        may_probe: bool,
        budget: &Budget,
    ) -> Result<Vec<f64>, Abort> {
        let is_root = node.path.is_empty();
        let mut probes = match () {
            _ if !may_probe => 0,
            _ if is_root => 8,
            _ => 2 * usize::from(self.probing.is_due([0.1, 0.8], &self.nodes)),
        };
        let (mut tightening, start, probing) = self.tightening(node, budget);
        let program = tightening.program;
        for round in 0.. {
            let (mut relaxation, mut gain) = tightening.relax(start)?;
            *start = relaxation.warm_start();
            let prices = relaxation.prices();
            if probes > 0 && gain < 1.0 {
                let is_open =
                    |column: usize| tightening.domain.ranges[column].width().is_infinite();
                let is_wanted = |&c: &usize| {
                    let (is_argument, is_variable) =
                        (program.columns[c].is_argument, c < program.vars.len());
                    let is_integer = program.columns[c].is_integer && is_root;
                    if is_open(c) {
                        is_argument || is_variable
                    } else {
                        is_variable && (is_argument || is_integer)
                    }
                };
                let columns = Vec::from_iter((0..program.columns.len()).filter(is_wanted));
                let found = probing.measure(budget, || tightening.probe(&mut relaxation, &columns));
                let pays = |&gain: &f64| gain > 0.1 * columns.len() as f64;
                let paid = found.as_ref().map_or(true, pays);
                probing.successes += u64::from(paid);
                (gain, probes) = (gain + found?, if paid { probes - 1 } else { 0 });
            }
            if gain < 0.3 || round >= if is_root { 20 } else { 4 } {
                return Ok(prices);
            }
        }
        unreachable!("the rounds are limited")
    }

    fn is_excluded(&mut self, node: &Node, budget: &Budget) -> Limited<bool> {
        let is_urgent = node.path.is_empty() || is_tie(node.floor, &self.program);
        if !is_urgent && !self.excluding.is_due([0.2, 0.6], &self.nodes) {
            return Ok(false);
        }
        for exclusion in self.exclusions.iter().filter(|own| own.is_near(&node.domain)) {
            if self.excluding.measure(budget, || exclusion.covers(&node.domain.ranges, budget))? {
                self.excluding.successes += 1;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// One local search, if one is due. `is_last` says that the node cannot be split.
    fn descend(
        &mut self,
        node: &mut Node,
        is_last: bool,
        budget: &Budget,
    ) -> Limited<Option<LocalMinimum>> {
        let (cutoff, is_root) = (self.cutoff(), node.path.is_empty());
        let Method { program, local: Some(local), hints, root, rng, descents, nodes, .. } = self
        else {
            return Ok(None);
        };
        let solved =
            Solved { program, domain: &node.domain, point: &node.start.point, prices: &[] };
        let is_whole = program.is_discrete() && solved.fractions().next().is_none();
        let share = match (cutoff.is_finite(), is_whole) {
            (true, false) => [0.05, 0.5],
            _ => [0.3, 0.6],
        };
        let mut start = node.start.point.clone();
        let mut hint = None;
        match node.searches {
            0 if is_root => {}
            _ if !hints.is_empty()
                && (is_last || descents.ticks < RANDOM_TICKS || descents.is_due(share, nodes)) =>
            {
                hint = hints.last()
            }
            0 if is_last || descents.is_due(share, nodes) => {}
            1..=RANDOM_STARTS if is_root && descents.ticks < RANDOM_TICKS => {
                local.scatter(&mut start, &node.domain, rng)
            }
            _ => return Ok(None),
        }
        let domain = if hint.is_some() && !is_root { &*root } else { &node.domain };
        hint.iter().for_each(|hint| start[..hint.len()].copy_from_slice(hint));
        let found = descents.measure(budget, || local.search(program, domain, &start, budget))?;
        match hint {
            Some(_) => drop(hints.pop()),
            None => node.searches += 1,
        }
        match found.filter(|found| local.is_news(found, cutoff)) {
            Some(found) => {
                descents.successes += 1;
                self.incumbent = found.columns(program);
                Ok(Some(found))
            }
            None if is_root || is_last => self.descend(node, is_last, budget),
            None => Ok(None),
        }
    }

    fn decide(&mut self, node: &mut Node, budget: &Budget) -> Result<Verdict<Self>, Abort> {
        let (is_root, before) = (node.path.is_empty(), node.floor);
        self.enter(node, budget)?;
        let pruned =
            |node: &Node| Verdict::Pruned(Refutation { walls: node.path.clone(), step: None });
        if is_root && self.local.is_some() {
            self.bound(node, false, budget)?;
            if let Some(found) = self.descend(node, false, budget)? {
                return Ok(Verdict::Stop(Event::Local(found.into())));
            } else if self.is_excluded(node, budget)? {
                return Ok(pruned(node));
            }
        }
        let prices = self.bound(node, true, budget);
        if let Some(step) = node.step.take() {
            let reached = if prices.is_ok() { node.floor } else { self.cutoff() };
            self.pseudocosts.learn(step, reached - before);
        }
        let prices = prices?;
        if self.is_excluded(node, budget)? {
            return Ok(pruned(node));
        } else if is_root {
            self.root = node.domain.clone();
            self.widths = node.domain.ranges.iter().map(|range| range.width()).collect();
        }
        let solved = Solved {
            program: &self.program,
            domain: &node.domain,
            point: &node.start.point,
            prices: &prices,
        };
        let (choice, is_tie) =
            (solved.choose(&self.pseudocosts, &self.widths), is_tie(node.floor, &self.program));
        budget.spend(20 + self.program.terms.len() + self.program.clauses.len())?;
        let is_last = choice.is_none() || (is_tie && self.ties.is_multiple_of(8));
        if let Some(found) = self.descend(node, is_last, budget)? {
            return Ok(Verdict::Stop(Event::Local(found.into())));
        }
        self.ties +=
            usize::from(is_tie && choice.as_ref().is_some_and(|choice| !choice.is_discrete));
        Ok(match choice.filter(|choice| choice.is_discrete || !is_tie || self.ties <= MAX_TIES) {
            Some(choice) => self.split(std::mem::take(node), choice),
            None => Verdict::Stop(Event::Stuck),
        })
    }

    fn split(&mut self, node: Node, Choice { halves: [first, last], .. }: Choice) -> Verdict<Self> {
        let bound = node.floor;
        self.splits += 1;
        let halves =
            [(first, node.clone(), 0), (last, node, 1)].map(|((claim, step), mut half, side)| {
                let fact = match self.graph {
                    Some(_) => record(&mut self.graph, claim, Reason::Wall, Vec::new),
                    None => 2 * self.splits + side,
                };
                half.path.push(fact);
                (fact, Node { wall: Some(claim), step, searches: 0, ..half })
            });
        Verdict::Split { halves, bound }
    }
}

impl Bounding for Method {
    type Region = Node;
    type Wall = FactId;
    type Stop = Event;

    fn examine(
        &mut self,
        node: &mut Node,
        _: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict<Self>> {
        budget.spend(30 + node.path.len())?;
        let start = budget.spent();
        let verdict = self.decide(node, budget);
        self.nodes.ticks += budget.spent() - start;
        if self.splits == 0 {
            self.root_floor = node.floor;
        }
        let verdict = match (verdict, &mut self.writer, &self.graph) {
            (Ok(verdict), ..) => verdict,
            (Err(Abort::Halt(halt)), ..) => return Err(halt),
            (Err(Abort::Conflict(conflict)), Some(writer), Some(facts)) => {
                Verdict::Pruned(writer.refutation(conflict, facts, &self.program, budget)?)
            }
            (Err(Abort::Conflict(_)), ..) => {
                Verdict::Pruned(Refutation { walls: node.path.clone(), step: None })
            }
        };
        self.nodes.successes += u64::from(!matches!(verdict, Verdict::Stop(_)));
        Ok(verdict)
    }

    fn join(&self, walls: &[FactId], steps: [Step; 2]) -> Step {
        Some(self.writer.as_ref()?.join(walls, steps, self.graph.as_ref()?))
    }

    /// Whole points lie deep in the tree, so a discrete search stays in a promising subtree.
    fn plunges(&self, bound: f64, least: f64) -> bool {
        self.local.is_some()
            && self.program.is_discrete()
            && bound - least <= 0.3 * (self.cutoff() - least)
    }
}
