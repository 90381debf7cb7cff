//! Whether a guess is equivalent to the formula. The result of an elimination rests on this alone.

use super::examples::{Example, Examples};
use super::separate::separating;
use crate::budget::{Budget, Halt, Limited};
use crate::poly::Var;
use crate::quantified::formula::{Formula, Formulas};
use crate::quantified::game::{Question, Reply};
use crate::quantified::satisfy::restricted;
use crate::real::cell::Condition;
use crate::real::{Sample, lifting_order};
use crate::settings::VarOrder;
use crate::theory::Context;

/// What a judge works with.
pub struct Bench<'a> {
    pub formulas: &'a mut Formulas,
    pub examples: &'a mut Examples,
    pub cx: &'a mut Context,
    pub budget: &'a Budget,
    pub progress: &'a dyn Fn(usize),
}

pub struct Judge {
    formula: Formula,
    /// Outside it, a guess may be anything. It has no quantifier.
    assumption: Formula,
    /// The free variables, in the order of the cells.
    free: Vec<Var>,
    heuristic: VarOrder,
    question: Question,
    /// Where the formula is false, and where it is true.
    cells: [Vec<Vec<Condition>>; 2],
}

impl Judge {
    /// `free` has the free variables of both formulas.
    pub fn new(
        formula: Formula,
        assumption: Formula,
        free: &[Var],
        heuristic: VarOrder,
        bench: &mut Bench,
    ) -> Limited<Judge> {
        let atoms = [formula, assumption].map(|part| bench.formulas.constraints(part)).concat();
        let mut order = lifting_order(atoms.iter().map(|atom| &*atom.poly), heuristic);
        order.retain(|var| free.contains(var));
        order.extend(Vec::from_iter(free.iter().filter(|var| !order.contains(var))));
        for atom in atoms {
            if atom.poly.variables().iter().all(|var| free.contains(var)) {
                bench.examples.offer(atom.poly, &mut bench.cx.cells.store, bench.budget)?;
            }
        }
        let question = Question::new(bench.formulas, formula, &order, heuristic, bench.budget)?;
        Ok(Judge {
            formula,
            assumption,
            free: order,
            heuristic,
            question,
            cells: Default::default(),
        })
    }

    /// A point at which the guess is wrong. Also `Err` if the chosen methods cannot tell.
    pub fn counterexample(
        &mut self,
        guess: Formula,
        bench: &mut Bench,
    ) -> Limited<Option<Example>> {
        let is_direct = |truth| bench.formulas.is_existential(self.formula.with_truth(truth));
        let mut sides = [false, true].map(|truth| (is_direct(truth), truth));
        // The cells come first: they last, and they bring the polynomials for the next guess.
        sides.sort_unstable();
        for (is_direct, truth) in sides {
            let region = bench.formulas.and([self.assumption, guess.with_truth(!truth)]);
            let found = match is_direct {
                true => self.search(region, truth, bench)?,
                false => self.cover(region, truth, bench)?,
            };
            if let Some(point) = found {
                return Ok(Some(Example { point, truth }));
            }
        }
        Ok(None)
    }

    /// A point of the region where the formula has this truth value, by one search with no game.
    fn search(&self, region: Formula, truth: bool, bench: &mut Bench) -> Limited<Option<Sample>> {
        let both = bench.formulas.and([region, self.formula.with_truth(truth)]);
        let mut question = Question::new(bench.formulas, both, &[], self.heuristic, bench.budget)?;
        self.point(&mut question, bench)
    }

    /// The same, by covering the region with cells on which the formula has the other truth value.
    fn cover(
        &mut self,
        region: Formula,
        truth: bool,
        bench: &mut Bench,
    ) -> Limited<Option<Sample>> {
        let mut uncovered =
            Question::ordered(bench.formulas, region, &self.free, self.heuristic, bench.budget)?;
        for cell in &self.cells[usize::from(!truth)] {
            bench.budget.spend(30 * cell.len())?;
            uncovered.exclude(cell.clone(), bench.cx);
        }
        while let Some(point) = self.point(&mut uncovered, bench)? {
            let (answer, cell) = self.cell_around(&point, bench)?;
            if answer == truth {
                return Ok(Some(point));
            }
            uncovered.exclude(cell, bench.cx);
        }
        Ok(None)
    }

    fn point(&self, question: &mut Question, bench: &mut Bench) -> Limited<Option<Sample>> {
        let reply = question.ask(bench.formulas, &Sample::default(), bench.cx, bench.budget)?;
        let Reply::Yes { model, .. } = reply.ok_or(Halt::GaveUp)? else { return Ok(None) };
        let mut point = restricted(&model, &self.free);
        for &var in &self.free {
            point.set(var, point.get(var).expect("a value").simplified(bench.budget)?);
        }
        Ok(Some(point))
    }

    /// The truth value at a point, and a cell on which it stays.
    fn cell_around(
        &mut self,
        point: &Sample,
        bench: &mut Bench,
    ) -> Limited<(bool, Vec<Condition>)> {
        for truth in [false, true] {
            for cell in &self.cells[usize::from(truth)] {
                if failing(cell, point, bench.budget)?.is_none() {
                    return Ok((truth, cell.clone()));
                }
            }
        }
        let reply = self.question.ask(bench.formulas, point, bench.cx, bench.budget)?;
        let (truth, cell) = match reply.ok_or(Halt::GaveUp)? {
            Reply::Yes { cell, .. } => (true, cell),
            Reply::No { cell } => (false, cell),
        };
        log::trace!(
            "the formula is {truth} at {:?}, and on {cell:?}",
            Vec::from_iter(point.iter())
        );
        bench.cx.stats.add("eliminate.cells", 1);
        self.cells[usize::from(truth)].push(cell.clone());
        for condition in &cell {
            bench.examples.offer(
                condition.poly.clone(),
                &mut bench.cx.cells.store,
                bench.budget,
            )?;
        }
        Ok((truth, cell))
    }

    /// Adds polynomials to the pool that tell a true example from a false one.
    pub fn separate(&mut self, [a, b]: &[Example; 2], bench: &mut Bench) -> Limited<()> {
        let (inside, outside) = if a.truth { (&a.point, &b.point) } else { (&b.point, &a.point) };
        let (_, cell) = self.cell_around(inside, bench)?;
        let Bench { examples, cx, budget, .. } = bench;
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
