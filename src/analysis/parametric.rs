//! The number of real solutions of a system, for each value of its parameters.
//!
//! The border polynomials cut the space of the parameters into open cells, and the system is solved at
//! one rational point of each. With one parameter, it is solved at the points between them too.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::decomposition::{Decomposition, Input};
use super::system::{Case, Cases, solve};
use crate::budget::{Budget, Limited};
use crate::number::{Decided, Relation, Sign};
use crate::poly::{Poly, Var};
use crate::real::projection::Options;
use crate::real::{Algebraic, Constraint, Sample, border_polynomials, lifting_order};
use crate::settings::{Settings, VarOrder};
use crate::sort::StableSort;

/// The most work for solving at one point of the border.
const BORDER_TICKS: u64 = 30_000_000;

#[derive(Clone)]
pub enum Atom {
    Sign(Constraint),
    /// `var relation value`
    Bound(Var, Relation, Algebraic),
}

pub struct Class {
    /// `None` for infinitely many.
    pub count: Option<usize>,
    /// A disjunction of conjunctions.
    pub condition: Vec<Vec<Atom>>,
    /// Values of the parameters that give this count.
    pub witness: Sample,
}

pub struct Classification {
    /// Where these hold, exactly one class's condition does. They fail on a set of measure zero.
    pub assumes: Vec<Atom>,
    /// By ascending count.
    pub classes: Vec<Class>,
}

/// Why a system has no classification.
pub enum Refusal {
    /// For most parameters, the complex solutions are infinitely many.
    Underdetermined,
    /// A solution may lie where a term is undefined.
    Undefined,
}

impl std::fmt::Display for Refusal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Refusal::Underdetermined => {
                "the equations do not determine the unknowns: for most values of the parameters \
                 they have infinitely many complex solutions"
            }
            Refusal::Undefined => {
                "the system has alternatives that overlap, or in which a term is undefined: \
                 classify them one by one"
            }
        })
    }
}

struct Task<'a> {
    cases: &'a Cases,
    parameters: usize,
    budget: &'a Budget,
}

/// The parameters are the first of the named variables, and the unknowns the others.
pub fn classify(
    cases: &Cases,
    parameters: usize,
    budget: &Budget,
) -> Limited<Result<Classification, Refusal>> {
    if !cases.are_disjoint {
        return Ok(Err(Refusal::Undefined));
    }
    let mut border = BTreeSet::new();
    for case in &cases.all {
        let unknowns = Vec::from_iter((parameters..case.vars).map(Var::new));
        match border_polynomials(&case.constraints, &unknowns, budget)? {
            Some(polys) => border.extend(polys.into_iter().map(Arc::new)),
            None => return Ok(Err(Refusal::Underdetermined)),
        }
    }
    let (task, border) = (Task { cases, parameters, budget }, Vec::from_iter(border));
    let mut found = if parameters == 1 { task.on_line(&border)? } else { task.in_space(border)? };
    found.classes.stable_sort_by_key(|class| class.count.unwrap_or(usize::MAX));
    Ok(Ok(found))
}

impl Task<'_> {
    /// The number of solutions at these parameters, or `None` for infinitely many.
    fn count(&self, point: &Sample) -> Limited<Option<usize>> {
        let (budget, mut pins) = (self.budget, Vec::new());
        for (var, value) in point.iter() {
            pins.extend(Constraint::pinning(var, value, budget)?);
        }
        let mut all = Vec::new();
        for case in &self.cases.all {
            let mut images = Vec::from_iter(pins.iter().cloned().map(Decided::When));
            for Constraint { poly, relation } in &case.constraints {
                let poly = poly.substitute_values(|var| point.rational(var), budget)?;
                images.push(Constraint::new(poly, *relation));
            }
            let constraints = Decided::conjunction(images);
            all.extend(constraints.map(|constraints| Case { constraints, vars: case.vars }));
        }
        Ok(solve(&Cases { all, ..*self.cases }, budget)?.ok().map(|found| found.len()))
    }

    /// The distinct roots of polynomials on the line over a point, ascending.
    fn roots(&self, polys: &[Arc<Poly>], var: Var, point: &Sample) -> Limited<Vec<Algebraic>> {
        let mut all = Vec::new();
        for poly in polys {
            for root in point.roots(poly, var, self.budget)?.unwrap_or_default() {
                if let Err(index) = root.search(&all, self.budget)? {
                    all.insert(index, root);
                }
            }
        }
        Ok(all)
    }

    /// Intervals of the one parameter. A point at which solving takes too long is left out.
    fn on_line(&self, border: &[Arc<Poly>]) -> Limited<Classification> {
        let (var, budget) = (Var(0), self.budget);
        let roots = self.roots(border, var, &Sample::default())?;
        let bound =
            |relation, at: usize| Ok(Atom::Bound(var, relation, roots[at].simplified(budget)?));
        let (mut regions, mut assumes) = (Vec::new(), Vec::new());
        // The open intervals are the even regions.
        for region in 0..=2 * roots.len() {
            let mut point = Sample::default();
            point.set(var, Algebraic::of_region(&roots, region, budget)?);
            let ticks = if region % 2 == 0 { u64::MAX } else { BORDER_TICKS };
            match budget.attempt(ticks, || self.count(&point))? {
                Some(count) => regions.push((region, count, point)),
                None if region % 2 == 1 => assumes.push(bound(Relation::Ne, region / 2)?),
                None => return Err(crate::budget::Halt::GaveUp),
            }
        }
        let mut classes = BTreeMap::<_, Class>::new();
        for run in regions.chunk_by(|a, b| a.1 == b.1) {
            let (first, last, count) = (run[0].0, run[run.len() - 1].0, run[0].1);
            let mut ends = Vec::new();
            if first == last && first % 2 == 1 {
                ends.push(bound(Relation::Eq, first / 2)?);
            } else {
                if first > 0 {
                    ends.push(bound([Relation::Gt, Relation::Ge][first % 2], (first - 1) / 2)?);
                }
                if last < 2 * roots.len() {
                    ends.push(bound([Relation::Lt, Relation::Le][last % 2], last / 2)?);
                }
            }
            let witness = run.iter().min_by_key(|region| region.0 % 2).expect("a run").2.clone();
            let class =
                classes.entry(count).or_insert(Class { count, condition: Vec::new(), witness });
            class.condition.push(ends);
        }
        Ok(Classification { assumes, classes: classes.into_values().collect() })
    }

    /// Signs of polynomials, off the border. Where those of the projection do not tell the counts apart,
    /// their derivatives are added, which by Thom's lemma will in the end.
    fn in_space(&self, border: Vec<Arc<Poly>>) -> Limited<Classification> {
        let budget = self.budget;
        let order = lifting_order(border.iter().map(|poly| &**poly), VarOrder::Brown);
        let mut input = Input { polys: border.clone(), order };
        loop {
            let options = Options { squarefree: true, ..Options::new(&Settings::default()) };
            let levels = Decomposition::new(&input, options, budget)?.levels();
            let mut origin = Sample::default();
            (0..self.parameters).for_each(|var| origin.set(Var::new(var), Algebraic::ZERO));
            let mut points = vec![origin];
            for level in levels.iter().rev() {
                for point in std::mem::take(&mut points) {
                    let roots = self.roots(&level.polys, level.var, &point)?;
                    for value in Algebraic::separators(&roots, budget)? {
                        points.push(point.clone());
                        points.last_mut().expect("just pushed").set(level.var, value);
                    }
                }
            }
            // Conditions lose their last polynomials first.
            let all = border.iter().chain(levels.iter().flat_map(|level| &level.polys));
            let mut polys = Vec::from_iter(BTreeSet::from_iter(all.cloned()));
            polys.stable_sort_by_key(|poly| (!border.contains(poly), poly.terms().len()));
            points.stable_sort_by_key(|p| {
                p.iter().filter_map(|v| Some(v.1.as_rational()?.bits())).sum::<usize>()
            });
            let mut cells = Vec::new();
            for point in points {
                let signs = polys.iter().map(|poly| point.sign(poly, budget));
                cells.push((signs.collect::<Limited<Vec<_>>>()?, self.count(&point)?, point));
            }
            if let Some(classes) = self.describe(&polys, &cells)? {
                let used = classes.iter().flat_map(|class| class.condition.iter().flatten());
                let mut assumed = BTreeSet::from_iter(border);
                assumed.extend(used.filter_map(|atom| match atom {
                    Atom::Sign(constraint) => Some(constraint.poly.clone()),
                    Atom::Bound(..) => None,
                }));
                let atom = |poly| Atom::Sign(Constraint { poly, relation: Relation::Ne });
                return Ok(Classification {
                    assumes: assumed.into_iter().map(atom).collect(),
                    classes,
                });
            }
            let slopes = levels.iter().flat_map(|l| l.polys.iter().map(|p| p.derivative(l.var)));
            polys.extend(slopes.filter(|p| !p.is_constant()).map(|p| Arc::new(p.normalized())));
            input.polys = polys;
        }
    }

    /// For each count, few and short conjunctions of signs that hold in its cells and in no others.
    /// `None` if two cells with different counts have the same signs.
    fn describe(
        &self,
        polys: &[Arc<Poly>],
        cells: &[(Vec<Sign>, Option<usize>, Sample)],
    ) -> Limited<Option<Vec<Class>>> {
        let mut classes = BTreeMap::<_, Class>::new();
        let mut is_covered = vec![false; cells.len()];
        for (at, (signs, count, point)) in cells.iter().enumerate() {
            if is_covered[at] {
                continue;
            }
            self.budget.spend(cells.len() * polys.len().pow(2) / 8)?;
            let agrees =
                |kept: &[usize], other: &[Sign]| kept.iter().all(|&i| other[i] == signs[i]);
            let separates = |kept: &[usize]| {
                cells.iter().all(|cell| cell.1 == *count || !agrees(kept, &cell.0))
            };
            let mut kept = Vec::from_iter(0..polys.len());
            if !separates(&kept) {
                return Ok(None);
            }
            for index in (0..polys.len()).rev() {
                kept.remove(index);
                if !separates(&kept) {
                    kept.insert(index, index);
                }
            }
            is_covered.iter_mut().zip(cells).for_each(|(is, cell)| *is |= agrees(&kept, &cell.0));
            let atom = |&i: &usize| {
                Atom::Sign(Constraint {
                    poly: polys[i].clone(),
                    relation: Relation::of_sign(signs[i]),
                })
            };
            let fresh = Class { count: *count, condition: Vec::new(), witness: point.clone() };
            classes.entry(*count).or_insert(fresh).condition.push(kept.iter().map(atom).collect());
        }
        Ok(Some(classes.into_values().collect()))
    }
}
