//! Formulas as clauses for the engines.

use rustc_hash::FxHashMap;

use super::formula::{Formula, Formulas, View};
use crate::budget::{Budget, Halt, Limited};
use crate::engine::cdclt::IncrementalModules;
use crate::engine::{Incremental, Outcome};
use crate::formula::{Lit, Problem};
use crate::lower::{Circuit, Signal};
use crate::poly::Var;
use crate::real::{Algebraic, Sample};
use crate::settings::ModuleKind;
use crate::theory::Context;

/// Adds the clauses of a formula that has no existential quantifier outside its universal ones.
/// Returns a literal for each outermost universal subformula, which the clauses take for its truth.
pub fn encode(
    problem: &mut Problem,
    formulas: &Formulas,
    formula: Formula,
    budget: &Budget,
) -> Limited<FxHashMap<Formula, Lit>> {
    let reals = formulas.free(formula).last().map_or(0, |var| var.index() + 1);
    let mut circuit = Circuit::new(Problem { reals: reals.max(problem.reals), ..problem.clone() });
    let (mut signals, mut claims) = (FxHashMap::<_, Signal>::default(), FxHashMap::default());
    for part in formulas.subformulas_where(formula, |part| !formulas.is_universal(part)) {
        budget.spend(50)?;
        let signal = match formulas.view(part) {
            View::Atom(atom) => Signal::Lit(circuit.problem.atoms.literal(atom)),
            View::And(all) => circuit.and(all.iter().map(|part| signals[part]).collect()),
            View::Or(any) => !circuit.and(any.iter().map(|part| !signals[part]).collect()),
            View::Forall(..) => {
                Signal::Lit(*claims.entry(part).or_insert(circuit.problem.atoms.fresh().lit(true)))
            }
            View::Exists(..) => unreachable!("the formula is skolemized"),
        };
        signals.insert(part, signal);
    }
    circuit.require(&[signals[&formula]]);
    *problem = circuit.into_clauses(budget)?;
    Ok(claims)
}

/// The search for a model of a growing conjunction of formulas with no quantifier.
pub struct Search {
    problem: Problem,
    /// It keeps its tableau and its lemmas, for as long as all atoms are linear.
    simplex: Option<IncrementalModules>,
}

impl Search {
    pub fn new(formulas: &Formulas, formula: Formula, budget: &Budget) -> Limited<Search> {
        let simplex = Some(IncrementalModules::new(&[ModuleKind::Simplex]));
        let mut search = Search { problem: Problem::default(), simplex };
        search.require(formulas, formula, budget).map(|()| search)
    }

    /// After `Err`, nothing has been added.
    pub fn require(
        &mut self,
        formulas: &Formulas,
        formula: Formula,
        budget: &Budget,
    ) -> Limited<()> {
        debug_assert!(!formulas.is_quantified(formula));
        encode(&mut self.problem, formulas, formula, budget)?;
        if !formulas.constraints(formula).iter().all(|atom| atom.poly.is_linear()) {
            self.simplex = None;
        }
        Ok(())
    }

    /// A variable without a value is 0.
    pub fn model(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Option<Sample>> {
        let outcome = match &mut self.simplex {
            Some(simplex) => simplex.run(&self.problem, cx, budget)?,
            None => crate::solver::solve(self.problem.clone(), cx, budget)?,
        };
        match outcome {
            Outcome::Sat(model) => Ok(Some(model.reals)),
            Outcome::Unsat(_) => Ok(None),
            Outcome::GaveUp => Err(Halt::GaveUp),
        }
    }
}

/// A model of a formula with no quantifier, with a value for each of its variables.
pub fn model(
    formulas: &Formulas,
    formula: Formula,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Option<Sample>> {
    let (copy, formula, vars) = formulas.extract(formula, budget)?;
    let Some(found) = Search::new(&copy, formula, budget)?.model(cx, budget)? else {
        return Ok(None);
    };
    let mut model = Sample::default();
    for (index, &var) in vars.iter().enumerate() {
        model.set(var, found.get(Var::new(index)).unwrap_or(&Algebraic::ZERO).simplified(budget)?);
    }
    Ok(Some(model))
}
