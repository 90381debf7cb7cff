//! Branch and prune with Taylor models, for problems with elementary functions.
//!
//! A few bounded variables are the axes of a box (`axes.rs`). Definitions, and equations that hold
//! in the region, make the others functions of those (`program.rs`), whose Taylor models decide
//! atoms, and the clauses propagate that. A region without a conflict is cut along an axis, or by an
//! atom (`branch.rs`).
//!
//! The loop of `engine/branch/` cannot serve: there every variable is an axis, the forms on a region
//! do not depend on which literals hold in it, and what is left open goes to MCSAT, which knows
//! nothing of these functions.

mod axes;
mod branch;
mod model;
mod program;
#[cfg(test)]
mod tests;
mod trail;

use std::collections::BTreeSet;
use std::sync::Arc;

use model::Model as Taylor;
use program::{Program, Source, Sum};
use trail::{Origin, Reason, Trail};

use crate::budget::{Budget, Limited};
use crate::formula::{Atoms, BoolVar, Lit, Model, Problem, Tracer};
use crate::lower::Definition;
use crate::number::{End, FloatInterval, Integer, Rational, Relation, Sign};
use crate::poly::{Poly, Var};
use crate::proof::{Enclosure, Proof, Why, bounds_of};
use crate::real::contract::{Propagation, Ranges};
use crate::sort::StableSort;

/// A decision by a model must stand if its error were this much larger, since the checker multiplies
/// in another order.
const SLACK: f64 = 0.05;

pub enum Event {
    Refuted,
    /// The centre of a region that may well hold a model. The search can go on.
    Candidate(Model),
    /// The same for a region that is too small to cut. The search cannot go on.
    Stuck(Model),
}

/// A literal that bounds an axis.
#[derive(Clone)]
struct Wall {
    lit: Lit,
    value: Rational,
    is_strict: bool,
}

/// An atom of the clauses that is no bound on an axis.
struct Atom {
    var: BoolVar,
    sum: Sum,
    /// If it is an equation: the variables that it can be solved for, with their values.
    solutions: Vec<(Var, Sum)>,
    /// On the current box.
    model: Option<Taylor>,
    /// The length of the trail when it was last seen to agree with the whole box.
    settled_at: Option<usize>,
}

pub struct TaylorSearch {
    clauses: Vec<Vec<Lit>>,
    /// Those of the problem, and the walls.
    table: Atoms,
    proof: Option<Proof>,
    atoms: Vec<Atom>,
    /// The atoms of the clauses that are bounds on axes.
    bounds: Vec<BoolVar>,
    axes: Vec<Var>,
    /// By axis: the width of the first box.
    widths: Vec<f64>,
    /// By axis: the lower and the upper wall.
    walls: Vec<[Option<Wall>; 2]>,
    program: Program,
    trail: Trail,
    is_refuted: bool,
    pub regions: u64,
}

impl TaylorSearch {
    /// The first `count` clauses are those of the assertions, and the others only help to find
    /// bounds. `None` if the method does not suit.
    pub fn new(
        problem: &Problem,
        count: usize,
        definitions: &[Definition],
        budget: &Budget,
    ) -> Limited<Option<Self>> {
        let (mut clauses, mut table) = (problem.clauses[..count].to_vec(), problem.atoms.clone());
        let Some(ranges) = first_box(problem, budget)? else {
            // The engines for polynomials refute this at once.
            return Ok(None);
        };
        let Some((axes, needed)) =
            axes::choose(&clauses, &table, definitions, &ranges, problem.reals, budget)?
        else {
            return Ok(None);
        };
        let mut program = Program::new(problem.reals, &axes, &needed, budget)?;
        let ends = axes.iter().flat_map(|&var| bounds_of(&Poly::var(var), &ranges));
        clauses.extend(ends.map(|end| vec![table.literal(end)]));
        let (mut atoms, mut bounds) = (Vec::new(), Vec::new());
        for var in BTreeSet::from_iter(clauses.iter().flatten().map(|lit| lit.var())) {
            let Some(atom) = table.atom(var) else { continue };
            if atom.as_bound().is_some_and(|(var, _)| axes.contains(&var)) {
                bounds.push(var);
            } else if let Some(sum) = program.compile(&atom.poly, &Integer::ONE, budget)? {
                let mut solutions = Vec::new();
                for var in
                    axes::solvable(&atom.poly).into_iter().filter(|_| atom.relation == Relation::Eq)
                {
                    if program.sources[var.index()] == Source::Unknown {
                        let divisor = -atom.poly.leading_coefficient(var).constant_term();
                        solutions.extend(
                            program
                                .compile(&atom.poly.reductum(var), &divisor, budget)?
                                .map(|sum| (var, sum)),
                        );
                    }
                }
                atoms.push(Atom { var, sum, solutions, model: None, settled_at: None });
            }
        }
        let end = |end: &Option<End>| end.as_ref().expect("an axis is bounded").value.to_f64();
        let widths = axes
            .iter()
            .map(|&var| end(&ranges.get(var).high) - end(&ranges.get(var).low))
            .collect();
        let (proof, walls, trail) = (problem.proof.clone(), Vec::new(), Trail::default());
        Ok(Some(TaylorSearch {
            clauses,
            table,
            proof,
            atoms,
            bounds,
            axes,
            widths,
            walls,
            program,
            trail,
            is_refuted: false,
            regions: 0,
        }))
    }

    pub fn dimension(&self) -> usize {
        self.axes.len()
    }

    /// After an interruption, the next call examines the same region again.
    pub fn run(&mut self, budget: &Budget) -> Limited<Event> {
        while !self.is_refuted {
            if let Some(conflict) = self.examine(budget)? {
                self.is_refuted =
                    !self.trail.backjump(conflict, Tracer::new(&self.proof, &self.table));
                let length = self.trail.len();
                self.atoms
                    .iter_mut()
                    .for_each(|atom| _ = atom.settled_at.take_if(|at| *at >= length));
            } else if let Some(event) = self.branch() {
                return Ok(event);
            }
            self.regions += 1;
        }
        Ok(Event::Refuted)
    }

    /// Propagates in the current region until there is a conflict or nothing more follows.
    fn examine(&mut self, budget: &Budget) -> Limited<Option<Reason>> {
        let mut has_models = false;
        loop {
            let length = self.trail.len();
            if let Some(conflict) = self.propagate(budget)? {
                return Ok(Some(conflict));
            }
            budget.spend(20 * self.trail.len())?;
            // A literal that moves a wall makes the models those of another box.
            if self.find_walls() || !has_models {
                if let Some(conflict) = self.decide_bounds() {
                    return Ok(Some(conflict));
                }
                self.start_models();
                has_models = true;
            }
            while self.solve_equations(budget)? {}
            if let Some(conflict) = self.decide_atoms(budget)? {
                return Ok(Some(conflict));
            } else if self.trail.len() == length {
                return Ok(None);
            }
        }
    }

    /// Makes a literal true, or returns the reason if it is false.
    fn imply(&mut self, lit: Lit, reason: Reason) -> Option<Reason> {
        match self.trail.value(lit) {
            Some(false) => return Some(reason),
            Some(true) => {}
            None => self.trail.push(lit, Some(reason)),
        }
        None
    }

    fn propagate(&mut self, budget: &Budget) -> Limited<Option<Reason>> {
        loop {
            budget.spend(self.clauses.len())?;
            let length = self.trail.len();
            for clause in &self.clauses {
                let mut open = clause.iter().filter(|&&lit| self.trail.value(lit) != Some(false));
                let reason = || Reason { clause: clause.clone(), origin: Origin::Known };
                match (open.next(), open.next()) {
                    (None, _) => return Ok(Some(reason())),
                    (Some(&lit), None) if self.trail.value(lit).is_none() => {
                        self.trail.push(lit, Some(reason()))
                    }
                    _ => {}
                }
            }
            if self.trail.len() == length {
                return Ok(None);
            }
        }
    }

    /// Reads the tightest walls from the trail. Returns whether they have changed.
    fn find_walls(&mut self) -> bool {
        let mut walls = vec![[None::<Wall>, None]; self.axes.len()];
        for lit in (0..self.trail.len()).map(|index| self.trail.lit(index)) {
            let Some(atom) = self.table.atom(lit.var()) else { continue };
            let Some((var, value)) = atom.as_bound() else { continue };
            let Source::Axis(axis) = self.program.sources[var.index()] else { continue };
            let relation = if lit.is_positive() { atom.relation } else { atom.relation.negated() };
            let new = Wall { lit, value, is_strict: !relation.holds(Sign::Zero) };
            for (wall, outside) in walls[axis].iter_mut().zip([Sign::Negative, Sign::Positive]) {
                let is_tighter = |old: &Wall| match Sign::from(old.value.cmp(&new.value)) {
                    Sign::Zero => new.is_strict && !old.is_strict,
                    side => side == outside,
                };
                if !relation.holds(outside) && wall.as_ref().is_none_or(is_tighter) {
                    *wall = Some(new.clone());
                }
            }
        }
        let lits = |walls: &[[Option<Wall>; 2]]| {
            Vec::from_iter(walls.iter().flatten().flatten().map(|wall| wall.lit))
        };
        let has_changed = lits(&walls) != lits(&self.walls);
        self.walls = walls;
        has_changed
    }

    fn side(&self, axis: usize) -> [&Wall; 2] {
        self.walls[axis]
            .each_ref()
            .map(|wall| wall.as_ref().expect("the first box is among the clauses"))
    }

    /// Compares the walls exactly, with each other and with the bounds in the clauses.
    fn decide_bounds(&mut self) -> Option<Reason> {
        let denial = |[low, high]: [&Wall; 2], lit: Option<Lit>| Reason {
            clause: [!low.lit, !high.lit].into_iter().chain(lit).collect(),
            origin: Origin::Lemma(Why::Box),
        };
        for [low, high] in (0..self.axes.len()).map(|axis| self.side(axis)) {
            if low.value > high.value
                || low.value == high.value && (low.is_strict || high.is_strict)
            {
                return Some(denial([low, high], None));
            }
        }
        for index in 0..self.bounds.len() {
            let atom = self.table.atom(self.bounds[index]).expect("it is a bound");
            if atom.relation != Relation::Eq
                && self.trail.value(self.bounds[index].lit(true)).is_some()
            {
                continue;
            }
            let (var, value) = atom.as_bound().expect("it is a bound");
            let side = self.side(self.axes.binary_search(&var).expect("it is on an axis"));
            let signs =
                [(side[0], Sign::Positive), (side[1], Sign::Negative)].map(|(wall, inside)| {
                    if wall.value == value && wall.is_strict {
                        inside
                    } else {
                        wall.value.cmp(&value).into()
                    }
                });
            if let Some(lit) =
                atom.relation.on_signs(signs).map(|truth| self.bounds[index].lit(truth))
                && let Some(conflict) = self.imply(lit, denial(side, Some(lit)))
            {
                return Some(conflict);
            }
        }
        None
    }

    fn start_models(&mut self) {
        self.program.clear();
        self.atoms.iter_mut().for_each(|atom| atom.model = None);
        for (axis, &var) in self.axes.iter().enumerate() {
            let [low, high] = self.side(axis).map(|wall| FloatInterval::from(&wall.value));
            self.program.set(var, Taylor::coordinate(axis, low, high));
        }
    }

    /// Evaluates the definitions, and each true equation that lacks one variable. Returns whether
    /// there was such an equation.
    fn solve_equations(&mut self, budget: &Budget) -> Limited<bool> {
        self.program.evaluate_definitions(budget)?;
        let mut count = self
            .program
            .sources
            .iter()
            .filter(|source| matches!(source, Source::Solved(..)))
            .count();
        let before = count;
        for atom in
            self.atoms.iter().filter(|atom| self.trail.value(atom.var.lit(true)) == Some(true))
        {
            for (var, value) in &atom.solutions {
                if self.program.model(*var).is_none()
                    && let Some(model) = self.program.enclose(value, budget)?
                {
                    self.program.set(*var, model);
                    self.program.sources[var.index()] = Source::Solved(atom.var.lit(true), count);
                    count += 1;
                }
            }
        }
        Ok(count > before)
    }

    /// Whether an atom is the equation that gives a variable its model.
    fn is_solved(&self, atom: &Atom) -> bool {
        let is_source = |var: Var| matches!(self.program.sources[var.index()], Source::Solved(lit, _) if lit.var() == atom.var);
        atom.solutions.iter().any(|solution| is_source(solution.0))
    }

    fn decide_atoms(&mut self, budget: &Budget) -> Limited<Option<Reason>> {
        for index in 0..self.atoms.len() {
            let atom = &self.atoms[index];
            if atom.model.is_some() || atom.settled_at.is_some() || self.is_solved(atom) {
                continue;
            }
            let Some(model) = self.program.enclose(&atom.sum, budget)? else { continue };
            let (range, slack) = (self.program.space.range(&model), SLACK * model.error());
            let sign = FloatInterval { low: range.low - slack, high: range.high + slack }.sign();
            let Some(sign) = sign.filter(|sign| !sign.is_zero()) else {
                self.atoms[index].model = Some(model);
                continue;
            };
            let lit =
                atom.var.lit(self.table.atom(atom.var).expect("an atom").relation.holds(sign));
            if self.trail.value(lit) != Some(true)
                && let Some(conflict) = self.imply(lit, self.lemma(atom, lit))
            {
                return Ok(Some(conflict));
            }
            self.atoms[index].settled_at = Some(self.trail.len());
        }
        Ok(None)
    }

    /// The axes and the solved variables that the models of some variables rest on.
    fn support(&self, vars: impl IntoIterator<Item = Var>) -> (Vec<usize>, Vec<(usize, Var, Lit)>) {
        let (mut axes, mut solved) = (Vec::new(), Vec::new());
        let (mut pending, mut is_seen) =
            (Vec::from_iter(vars), vec![false; self.program.sources.len()]);
        while let Some(var) = pending.pop() {
            match self.program.sources[var.index()] {
                _ if std::mem::replace(&mut is_seen[var.index()], true) => {}
                Source::Axis(axis) => axes.push(axis),
                Source::Defined(definition) => pending.extend(self.program.inputs(definition)),
                Source::Solved(lit, order) => {
                    solved.push((order, var, lit));
                    pending
                        .extend(self.table.atom(lit.var()).expect("an equation").poly.variables());
                }
                Source::Unknown => unreachable!("it has a model"),
            }
        }
        axes.sort_unstable();
        solved.stable_sort_by_key(|entry| entry.0);
        (axes, solved)
    }

    /// That a literal of an atom holds within the walls, where the solved equations do.
    fn lemma(&self, atom: &Atom, lit: Lit) -> Reason {
        let (axes, solved) = self.support(atom.sum.vars.iter().copied());
        let walls = axes.iter().flat_map(|&axis| self.side(axis)).map(|wall| !wall.lit);
        let clause = walls.chain(solved.iter().map(|entry| !entry.2)).chain([lit]).collect();
        if self.proof.is_none() {
            return Reason { clause, origin: Origin::Known };
        }
        let poly = |var: BoolVar| Arc::clone(&self.table.atom(var).expect("an atom").poly);
        let fact = Enclosure::Box {
            refuted: poly(atom.var),
            order: self.program.space.order(),
            axes: axes.iter().map(|&axis| self.axes[axis]).collect(),
            solved: solved.iter().map(|&(_, var, lit)| (var, poly(lit.var()))).collect(),
        };
        Reason { clause, origin: Origin::Lemma(Why::Enclosure(Box::new(fact))) }
    }
}

/// What interval propagation leaves of the whole space. Each end is a unit of the proof.
fn first_box(problem: &Problem, budget: &Budget) -> Limited<Option<Ranges>> {
    let units = Vec::from_iter(problem.units().map(|unit| unit.1));
    let (mut ranges, mut history) = (Ranges::default(), Vec::new());
    if Propagation::new(&units).run(&mut ranges, &mut history, budget)?.is_some() {
        return Ok(None);
    }
    match &problem.proof {
        Some(proof) => proof.contract(history.iter().map(|entry| &units[entry.0]), budget),
        None => Ok(Some(ranges)),
    }
}
