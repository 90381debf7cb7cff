//! Cells on the objective's line.
//!
//! The question "is there a model whose value is at most `t`?" has `t` as its only outer variable,
//! so the cell of an answer is a set of reals. The answer is monotone in `t`: a `no` holds for all
//! below its cell, and a `yes` for all above. There are finitely many cells, so their ends meet.

use super::gap::Gap;
use crate::budget::{Budget, Limited};
use crate::number::Relation;
use crate::poly::Var;
use crate::quantified::cells::{
    Choices, Entry, Formula, Formulas, Question, Reply, arena, translate, var_of,
};
use crate::real::cell::Condition;
use crate::real::{Algebraic, Cut, RealSet, Sample, SignTable};
use crate::settings::VarOrder;
use crate::term::{Op, Partial, Sort, Term, Terms};
use crate::theory::Context;

/// The constraints and the objective as formulas.
pub struct Space {
    pub formulas: Formulas,
    /// The variable `t`.
    pub level: Var,
    /// The constraints, and that the objective is at most `t`.
    pub at_most: Formula,
    /// The constraints, and that the objective is `t`.
    pub exactly: Formula,
    /// Whether they have every model. No formula has, if the arguments of a function that the model
    /// chooses may be bound. They then have the models in which it is 0 at all but a few
    /// arguments, one for each application.
    pub is_complete: bool,
    /// The number of real variables that the terms had. Those for their Booleans come next.
    pub reals: usize,
    pub booleans: usize,
}

impl Space {
    /// `level` is a real variable that occurs in no other term.
    pub fn new(
        terms: &mut Terms,
        constraints: &[Term],
        objective: Term,
        level: Term,
        budget: &Budget,
    ) -> Limited<Space> {
        let [at_most, exactly] = [Relation::Le, Relation::Eq].map(|relation| {
            [constraints, &[terms.apply(Op::Compare(relation), &[objective, level])]].concat()
        });
        let mut formulas = arena(terms);
        let loose = translate(terms, &at_most, &Choices::All, &mut formulas, budget)?;
        let is_complete = !has_bound_variable(terms, &loose.partial, &at_most);
        let entries =
            Vec::from_iter(loose.partial.iter().filter(|_| !is_complete).map(|partial| Entry {
                function: partial.1,
                argument: formulas.fresh(),
                value: formulas.fresh(),
            }));
        let table = Vec::from_iter(entries.iter().flat_map(|entry| [entry.argument, entry.value]));
        let choices = if is_complete { Choices::All } else { Choices::Table(entries) };
        let mut closed = |conjuncts: &[Term]| {
            let formula = translate(terms, conjuncts, &choices, &mut formulas, budget)?;
            Ok(formulas.exists(&table, formula.outcomes.holds))
        };
        Ok(Space {
            level: var_of(terms, level),
            at_most: closed(&at_most)?,
            exactly: closed(&exactly)?,
            formulas,
            is_complete,
            reals: terms.variable_count(Sort::Real),
            booleans: terms.variable_count(Sort::Bool),
        })
    }

    /// The free variables besides `t`.
    pub fn variables(&self) -> Vec<Var> {
        let free = self.formulas.free(self.at_most).iter();
        free.copied().filter(|&var| var != self.level).collect()
    }
}

/// Whether a quantifier of the conjuncts binds a variable of one of these quotients or roots.
fn has_bound_variable(terms: &Terms, partial: &[(Term, Partial)], conjuncts: &[Term]) -> bool {
    let inside = terms.subterms(&Vec::from_iter(partial.iter().map(|entry| entry.0))).order;
    let inside = rustc_hash::FxHashSet::from_iter(inside);
    let nodes = terms.subterms(conjuncts).order.into_iter().map(|term| terms.node(term));
    let mut bound = nodes.filter(|node| node.op == Op::Exists).flat_map(|node| &node.args[1..]);
    bound.any(|variable| inside.contains(variable))
}

/// One form of [`Space::at_most`], and what has been learned about it.
pub struct Line {
    question: Question,
    level: Var,
    /// No model of the formula lies below it.
    floor: Option<Cut>,
    is_exhausted: bool,
}

pub enum Finding {
    /// Models get down to this cut. The values are those of one, for the free variables.
    Reach(Option<Cut>, Sample),
    /// The formula has no model below this cut.
    Floor(Cut),
    /// More questions will not help.
    Exhausted,
}

impl Line {
    pub fn new(
        formulas: &mut Formulas,
        formula: Formula,
        level: Var,
        order: VarOrder,
        budget: &Budget,
    ) -> Limited<Line> {
        let question = Question::new(formulas, formula, &[level], order, budget)?;
        Ok(Line { question, level, floor: None, is_exhausted: false })
    }

    /// Finds a cell that reaches into the gap.
    pub fn step(
        &mut self,
        gap: &Gap,
        formulas: &mut Formulas,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Finding> {
        match gap.above(self.floor.as_ref(), budget)? {
            Some(gap) => self.ask(gap.simplest(budget)?, formulas, cx, budget),
            None => Ok(Finding::Exhausted),
        }
    }

    pub fn ask(
        &mut self,
        value: Algebraic,
        formulas: &mut Formulas,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Finding> {
        if self.is_exhausted {
            return Ok(Finding::Exhausted);
        }
        cx.stats.add("optimise.cells", 1);
        let mut at = Sample::default();
        at.set(self.level, value.simplified(budget)?);
        match self.question.ask(formulas, &at, cx, budget)? {
            Some(Reply::Yes { model, cell }) => {
                return Ok(Finding::Reach(lowest(&cell, self.level, budget)?, model));
            }
            Some(Reply::No { cell }) => {
                let cell = members(&cell, self.level, budget)?;
                if let (_, Some(top)) = cell.intervals().last().expect("the cell has the sample") {
                    self.floor = Some(top.clone());
                    return Ok(Finding::Floor(top.clone()));
                }
            }
            None => {}
        }
        self.is_exhausted = true;
        Ok(Finding::Exhausted)
    }
}

/// The lower end of a cell that is not empty.
pub fn lowest(cell: &[Condition], level: Var, budget: &Budget) -> Limited<Option<Cut>> {
    let cell = members(cell, level, budget)?;
    Ok(cell.intervals().next().expect("the cell has the sample").0.cloned())
}

fn members(cell: &[Condition], level: Var, budget: &Budget) -> Limited<RealSet> {
    cell.iter().try_fold(RealSet::everything(), |set, Condition { poly, relation, root }| {
        assert!(
            poly.variables().iter().all(|&var| var == level),
            "a cell is on the outer variable"
        );
        let table = SignTable::new(poly, level, &Sample::default(), budget)?;
        let solutions = match root {
            Some(root) => table.beside_root(root.index, *relation),
            None => table.solutions(*relation),
        };
        set.intersection(&solutions, budget)
    })
}
