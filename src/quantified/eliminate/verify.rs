//! Whether a candidate is equivalent to the formula. The result of an elimination rests on this.

use std::sync::Arc;

use super::examples::{Example, Examples};
use super::generic::Exclusions;
use super::parametric::Parametric;
use super::thom::separating;
use crate::budget::{Budget, Halt, Limited};
use crate::number::Relation;
use crate::poly::{Poly, Var};
use crate::quantified::formula::{Formula, Formulas};
use crate::quantified::game::{Question, Reply};
use crate::real::cell::Condition;
use crate::real::{Algebraic, Constraint, Sample, lifting_order};
use crate::settings::VarOrder;
use crate::theory::Context;

/// What the learner and the verifier share.
pub struct Workspace<'a> {
    pub formulas: &'a mut Formulas,
    pub examples: &'a mut Examples,
    pub exclusions: &'a mut Exclusions,
    pub cx: &'a mut Context,
    pub budget: &'a Budget,
    pub progress: &'a dyn Fn(usize),
}

pub struct Verifier {
    formula: Formula,
    /// Outside it, a candidate may be anything. It has no quantifier.
    assumption: Formula,
    /// The free variables, in the order of the cells.
    free: Vec<Var>,
    heuristic: VarOrder,
    question: Question,
    /// If the formula is such a system, that is asked before the question.
    system: Option<Parametric>,
    /// Where the formula is false, and where it is true.
    cells: [Vec<Vec<Condition>>; 2],
}

impl Verifier {
    /// `free` has the free variables of both formulas.
    pub fn new(
        formula: Formula,
        assumption: Formula,
        free: &[Var],
        heuristic: VarOrder,
        work: &mut Workspace,
    ) -> Limited<Verifier> {
        let atoms = [formula, assumption].map(|part| work.formulas.constraints(part)).concat();
        let mut order = lifting_order(atoms.iter().map(|atom| &*atom.poly), heuristic);
        order.retain(|var| free.contains(var));
        order.extend(Vec::from_iter(free.iter().filter(|var| !order.contains(var))));
        for atom in atoms {
            if atom.poly.variables().iter().all(|var| free.contains(var)) {
                work.examples.offer(atom.poly, &mut work.cx.cells.store, work.budget)?;
            }
        }
        let question = Question::new(work.formulas, formula, &order, heuristic, work.budget)?;
        Ok(Verifier {
            formula,
            assumption,
            free: order,
            heuristic,
            question,
            system: None,
            cells: Default::default(),
        })
    }

    pub fn with_system(self, system: Parametric) -> Verifier {
        Verifier { system: Some(system), ..self }
    }

    /// A point at which the candidate is wrong. Also `Err` if the chosen methods cannot tell.
    pub fn counterexample(
        &mut self,
        candidate: Formula,
        work: &mut Workspace,
    ) -> Limited<Option<Example>> {
        let is_direct = |truth| {
            self.system.is_none() && work.formulas.is_existential(self.formula.with_truth(truth))
        };
        let mut sides = [false, true].map(|truth| (is_direct(truth), truth));
        // The cells come first: they last, and they bring the polynomials for the next candidate.
        sides.sort_unstable();
        for (is_direct, truth) in sides {
            let domain = work.exclusions.domain(self.assumption, work.formulas);
            let region = work.formulas.and([domain, candidate.with_truth(!truth)]);
            let found = match is_direct {
                true => self.search(region, truth, work)?,
                false => self.cover(region, truth, work)?,
            };
            if let Some(point) = found {
                return Ok(Some(Example { point, truth }));
            }
        }
        Ok(None)
    }

    /// A point of the region where the formula has this truth value, by one search with no game.
    fn search(
        &mut self,
        region: Formula,
        truth: bool,
        work: &mut Workspace,
    ) -> Limited<Option<Sample>> {
        loop {
            let both = work.formulas.and([region, self.formula.with_truth(truth)]);
            let both = work.exclusions.domain(both, work.formulas);
            let mut question =
                Question::new(work.formulas, both, &[], self.heuristic, work.budget)?;
            let Some(point) = self.point(&mut question, work)? else { return Ok(None) };
            if self.exclude(&point, work)?.is_none() {
                return Ok(Some(point));
            }
        }
    }

    /// The same, by covering the region with cells on which the formula has the other truth value.
    fn cover(
        &mut self,
        region: Formula,
        truth: bool,
        work: &mut Workspace,
    ) -> Limited<Option<Sample>> {
        let mut uncovered =
            Question::ordered(work.formulas, region, &self.free, self.heuristic, work.budget)?;
        for cell in &self.cells[usize::from(!truth)] {
            work.budget.spend(30 * cell.len())?;
            uncovered.exclude(cell.clone(), work.cx);
        }
        while let Some(point) = self.point(&mut uncovered, work)? {
            if let Some(poly) = self.exclude(&point, work)? {
                uncovered
                    .exclude(vec![Constraint { poly, relation: Relation::Eq }.into()], work.cx);
                continue;
            }
            let (answer, cell) = self.cell_around(&point, work)?;
            if answer == truth {
                return Ok(Some(point));
            }
            uncovered.exclude(cell, work.cx);
        }
        Ok(None)
    }

    /// In a generic elimination, leaves out a hypersurface through a point that is irrational or
    /// whose cell is not open. Returns its polynomial.
    fn exclude(&mut self, point: &Sample, work: &mut Workspace) -> Limited<Option<Arc<Poly>>> {
        if !work.exclusions.are_allowed() {
            return Ok(None);
        }
        let mut polys = work.examples.pool().to_vec();
        if let Some(system) = &self.system {
            polys = system.border().to_vec();
        } else if point.iter().all(|entry| entry.1.as_rational().is_some()) {
            polys.clear();
            for condition in
                self.cell_around(point, work)?.1.iter().filter(|c| c.relation == Relation::Eq)
            {
                let factors = condition.poly.factor_fully(work.budget)?.factors;
                polys.extend(factors.into_iter().map(|factor| Arc::new(factor.0.normalized())));
            }
        }
        for poly in polys {
            if point.sign(&poly, work.budget)?.is_zero()
                && work.exclusions.add(
                    &poly,
                    self.assumption,
                    work.formulas,
                    work.cx,
                    work.budget,
                )?
            {
                return Ok(Some(poly));
            }
        }
        Ok(None)
    }

    fn point(&self, question: &mut Question, work: &mut Workspace) -> Limited<Option<Sample>> {
        let reply = question.ask(work.formulas, &Sample::default(), work.cx, work.budget)?;
        let Reply::Yes { model, .. } = reply.ok_or(Halt::GaveUp)? else { return Ok(None) };
        let mut point = Sample::default();
        for &var in &self.free {
            point.set(var, model.get(var).unwrap_or(&Algebraic::ZERO).simplified(work.budget)?);
        }
        Ok(Some(point))
    }

    /// The truth value at a point, and a cell on which it stays.
    fn cell_around(
        &mut self,
        point: &Sample,
        work: &mut Workspace,
    ) -> Limited<(bool, Vec<Condition>)> {
        for truth in [false, true] {
            for cell in &self.cells[usize::from(truth)] {
                if failing(cell, point, work.budget)?.is_none() {
                    return Ok((truth, cell.clone()));
                }
            }
        }
        let Workspace { formulas, cx, budget, .. } = work;
        let solved =
            self.system.as_mut().map(|s| s.cell_around(point, &self.free, formulas, cx, budget));
        let (truth, cell) = match solved.transpose()?.flatten() {
            Some(found) => found,
            None => match self.question.ask(formulas, point, cx, budget)?.ok_or(Halt::GaveUp)? {
                Reply::Yes { cell, .. } => (true, cell),
                Reply::No { cell } => (false, cell),
            },
        };
        log::trace!(
            "the formula is {truth} at {:?}, and on {cell:?}",
            Vec::from_iter(point.iter())
        );
        work.cx.stats.add("eliminate.cells", 1);
        self.cells[usize::from(truth)].push(cell.clone());
        for condition in &cell {
            work.examples.offer(condition.poly.clone(), &mut work.cx.cells.store, work.budget)?;
        }
        Ok((truth, cell))
    }

    /// Adds polynomials to the pool that tell a true example from a false one.
    pub fn separate(&mut self, [a, b]: &[Example; 2], work: &mut Workspace) -> Limited<()> {
        let (inside, outside) = if a.truth { (&a.point, &b.point) } else { (&b.point, &a.point) };
        let (_, cell) = self.cell_around(inside, work)?;
        let Workspace { examples, cx, budget, .. } = work;
        let poly = &failing(&cell, outside, budget)?.expect("a cell has one truth value").poly;
        examples.offer(poly.clone(), &mut cx.cells.store, budget)?;
        for known in examples.pool() {
            if inside.sign(known, budget)? != outside.sign(known, budget)? {
                return Ok(());
            }
        }
        let found = separating(poly, [inside, outside], &self.free, budget)?;
        assert!(!found.is_empty(), "Thom's lemma");
        for poly in found {
            examples.offer(poly.into(), &mut cx.cells.store, budget)?;
        }
        Ok(())
    }
}

/// A condition of the cell that the point does not meet.
fn failing<'a>(
    cell: &'a [Condition],
    point: &Sample,
    budget: &Budget,
) -> Limited<Option<&'a Condition>> {
    let (signs, roots) =
        (cell.iter().filter(|c| c.root.is_none()), cell.iter().filter(|c| c.root.is_some()));
    for condition in signs.chain(roots) {
        if !condition.holds_at(point, budget)? {
            return Ok(Some(condition));
        }
    }
    Ok(None)
}
