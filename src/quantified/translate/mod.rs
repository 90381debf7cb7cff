//! From terms to formulas.
//!
//! A real variable keeps its number. A Boolean one becomes the real variable after all of those,
//! and is true where that is positive. A term that is no polynomial gets a [name](names).
//!
//! Division by zero and even roots of negative numbers are functions that are chosen outside all
//! quantifiers, which no first-order formula can say. So each Boolean term gets two formulas: one
//! that follows if it holds under some allowed choice, and one that follows if it fails.

mod names;
mod real;

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::formula::{Formula, Formulas};
use crate::budget::{Budget, Limited};
use crate::number::Relation;
use crate::poly::{Poly, Var};
use crate::term::{Op, Partial, Sort, Subterms, Term, Terms};
use names::{Application, Name};
use real::Scaled;

/// The functions that a translation allows for `t/0`, and for even roots of negative numbers.
pub enum Choices {
    All,
    /// Any value for this one quotient or root, and 0 for the others.
    Only(Term),
    /// The value of the first entry for that argument, or else 0.
    Table(Vec<Entry>),
}

/// Free variables for an argument of a function, and for its value there.
#[derive(Clone, Copy)]
pub struct Entry {
    pub function: Partial,
    pub argument: Var,
    pub value: Var,
}

/// What follows from each truth value of a term.
#[derive(Clone, Copy)]
pub struct Outcomes {
    pub holds: Formula,
    pub fails: Formula,
    /// Whether each is the other's negation.
    is_exact: bool,
}

impl Outcomes {
    fn exactly(formula: Formula) -> Outcomes {
        Outcomes { holds: formula, fails: !formula, is_exact: true }
    }

    fn negated(self) -> Outcomes {
        Outcomes { holds: self.fails, fails: self.holds, ..self }
    }
}

pub struct Translation {
    /// Of the conjunction of the terms. Under a table, or with nothing `partial`, they are exact.
    pub outcomes: Outcomes,
    /// The quotients and roots whose values may be a matter of choice.
    pub partial: Vec<(Term, Partial)>,
}

enum Meaning {
    Bool(Outcomes),
    Real(Scaled),
}

struct Translator<'a> {
    terms: &'a Terms,
    subterms: Subterms,
    /// By place among the subterms.
    meanings: Vec<Meaning>,
    /// By place too: the bound variables that are free in the subterm, ascending.
    varies_with: Vec<Vec<Var>>,
    formulas: &'a mut Formulas,
    choices: &'a Choices,
    names: BTreeMap<Var, Name>,
    /// The bound variables, and the names that depend on one.
    inner: FxHashSet<Var>,
    /// Those whose argument is the same under all quantifiers.
    applications: Vec<Application>,
    partial: Vec<(Term, Partial)>,
    budget: &'a Budget,
}

/// An arena whose fresh variables come after those of the terms.
pub fn arena(terms: &Terms) -> Formulas {
    Formulas::new(terms.variable_count(Sort::Real) + terms.variable_count(Sort::Bool))
}

/// The real variable that stands for a variable of the terms.
pub fn var_of(terms: &Terms, variable: Term) -> Var {
    match terms.node(variable).op {
        Op::Variable(Sort::Real, index) => Var(index),
        Op::Variable(Sort::Bool, index) => {
            Var::new(terms.variable_count(Sort::Real) + index as usize)
        }
        _ => unreachable!("only variables are bound"),
    }
}

/// `formulas` must be an [`arena`] for the terms. Also `Err` if a polynomial grows too large.
pub fn translate(
    terms: &Terms,
    conjuncts: &[Term],
    choices: &Choices,
    formulas: &mut Formulas,
    budget: &Budget,
) -> Limited<Translation> {
    let subterms = terms.subterms(conjuncts);
    let quantifiers = subterms.order.iter().map(|&t| terms.node(t)).filter(|n| n.op == Op::Exists);
    let inner = quantifiers.flat_map(|node| &node.args[1..]).map(|&v| var_of(terms, v)).collect();
    let mut translator = Translator {
        terms,
        subterms,
        meanings: Vec::new(),
        varies_with: Vec::new(),
        formulas,
        choices,
        names: BTreeMap::new(),
        inner,
        applications: Vec::new(),
        partial: Vec::new(),
        budget,
    };
    for place in 0..translator.subterms.order.len() {
        let term = translator.subterms.order[place];
        budget.spend(30 + 10 * terms.node(term).args.len())?;
        let varies_with = translator.bound_variables_in(term)?;
        translator.varies_with.push(varies_with);
        let meaning = match terms.sort(term) {
            Sort::Bool => Meaning::Bool(translator.boolean(term)?),
            Sort::Real => Meaning::Real(translator.real(term)?),
        };
        translator.meanings.push(meaning);
    }
    let all = translator.and(conjuncts.iter().map(|&term| translator.outcomes(term)).collect())?;
    let [holds, fails] = [all.holds, all.fails].map(|formula| translator.close(formula));
    Ok(Translation { outcomes: Outcomes { holds, fails, ..all }, partial: translator.partial })
}

impl Translator<'_> {
    fn bound_variables_in(&self, term: Term) -> Limited<Vec<Var>> {
        let node = self.terms.node(term);
        let of = |&arg: &Term| &self.varies_with[self.subterms.place(arg)];
        let mut vars = Vec::from_iter(node.args.iter().flat_map(of).copied());
        self.budget.spend(vars.len())?;
        vars.sort();
        vars.dedup();
        match node.op {
            Op::Variable(..) => vars.extend(self.inner.get(&var_of(self.terms, term))),
            Op::Exists => vars.retain(|&var| node.args[1..].iter().all(|v| of(v)[..] != [var])),
            _ => {}
        }
        Ok(vars)
    }

    fn outcomes(&self, term: Term) -> Outcomes {
        match self.meanings[self.subterms.place(term)] {
            Meaning::Bool(outcomes) => outcomes,
            Meaning::Real(_) => unreachable!("sorts are checked"),
        }
    }

    fn boolean(&mut self, term: Term) -> Limited<Outcomes> {
        let node = self.terms.node(term);
        let arg = |at: usize| self.outcomes(node.args[at]);
        let all = || node.args.iter().map(|&arg| self.outcomes(arg));
        Ok(match node.op {
            Op::Truth(value) => Outcomes::exactly(Formula::of(value)),
            Op::Variable(..) => {
                let var = Poly::var(var_of(self.terms, term));
                Outcomes::exactly(self.formulas.compare(var, Relation::Gt))
            }
            Op::Not => arg(0).negated(),
            Op::And => self.and(all().collect())?,
            Op::Or => self.and(all().map(Outcomes::negated).collect())?.negated(),
            Op::Iff => self.ite(arg(0), arg(1), arg(1).negated()),
            Op::Ite => self.ite(arg(0), arg(1), arg(2)),
            Op::Exists => {
                let vars = node.args[1..].iter().map(|&var| var_of(self.terms, var));
                self.exists(vars.collect(), arg(0))
            }
            Op::Compare(relation) => {
                let difference = self.scaled(node.args[0]).difference(self.scaled(node.args[1]));
                self.budget.spend(20 * difference.terms().len())?;
                Outcomes::exactly(self.formulas.compare(difference, relation))
            }
            _ => unreachable!("sorts are checked"),
        })
    }

    fn and(&mut self, parts: Vec<Outcomes>) -> Limited<Outcomes> {
        let holds = self.formulas.and(parts.iter().map(|part| part.holds));
        let fails = self.formulas.or(parts.iter().map(|part| part.fails));
        self.budget.spend(40 * self.formulas.conjuncts(holds).len())?;
        Ok(Outcomes { holds, fails, is_exact: parts.iter().all(|part| part.is_exact) })
    }

    /// Both outcomes are disjunctions, whose cases can be solved one by one.
    fn ite(&mut self, condition: Outcomes, then: Outcomes, otherwise: Outcomes) -> Outcomes {
        Outcomes {
            holds: self.cases(condition, then.holds, otherwise.holds),
            fails: self.cases(condition, then.fails, otherwise.fails),
            is_exact: condition.is_exact && then.is_exact && otherwise.is_exact,
        }
    }

    fn cases(&mut self, condition: Outcomes, then: Formula, otherwise: Formula) -> Formula {
        let cases = [[condition.holds, then], [condition.fails, otherwise]];
        let cases = cases.map(|case| self.formulas.and(case));
        self.formulas.or(cases)
    }
}
