//! The target of lowering that keeps quantifiers standing.
//!
//! A real variable keeps its number. A Boolean one becomes the real variable after all of those,
//! and is true where that is positive. A term that is no polynomial gets a [name](names).
//!
//! Division by zero and even roots of negative numbers are functions that are chosen outside all
//! quantifiers, which no first-order formula can say. So each Boolean term gets two formulas: one
//! that follows if it holds under some allowed choice, and one that follows if it fails.

mod names;

use std::collections::BTreeMap;
use std::ops::Not;

use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::{Formula, Formulas};
use crate::budget::{Budget, Halt, Limited};
use crate::extension::{self, Application};
use crate::lower::{Definition, Lowering, Naming, Operation, Scaled, Target};
use crate::number::Relation;
use crate::poly::{Poly, UPoly, Var};
use crate::real::real_roots;
use crate::sort::StableSort;
use crate::term::{Op, Partial, Sort, Term, Terms};
use names::Name;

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
#[derive(Clone, Copy, PartialEq)]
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
}

impl Not for Outcomes {
    type Output = Outcomes;
    fn not(self) -> Outcomes {
        Outcomes { holds: self.fails, fails: self.holds, ..self }
    }
}

pub struct Translation {
    /// Of the conjunction of the terms. Under a table, or with nothing `partial`, they are exact.
    pub outcomes: Outcomes,
    /// The quotients and roots whose values may be a matter of choice.
    pub partial: Vec<(Term, Partial)>,
}

struct Translator<'a> {
    terms: &'a Terms,
    /// The bound variables that are free in each subterm that has any, ascending.
    varies_with: FxHashMap<Term, Vec<Var>>,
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
        Op::Variable(Sort::Bool, index) => boolean_var(terms, index),
        Op::Variable(_, index) => Var(index),
        _ => unreachable!("only variables are bound"),
    }
}

fn boolean_var(terms: &Terms, index: u32) -> Var {
    Var::new(terms.variable_count(Sort::Real) + index as usize)
}

/// `formulas` must be an [`arena`] for the terms.
pub fn translate(
    terms: &Terms,
    conjuncts: &[Term],
    choices: &Choices,
    formulas: &mut Formulas,
    budget: &Budget,
) -> Limited<Translation> {
    let mut translator = Translator {
        terms,
        varies_with: FxHashMap::default(),
        formulas,
        choices,
        names: BTreeMap::new(),
        inner: FxHashSet::default(),
        applications: Vec::new(),
        partial: Vec::new(),
        budget,
    };
    translator.find_bound_variables(conjuncts)?;
    let lowering = Lowering::run(terms, conjuncts, translator, budget)?;
    let parts = conjuncts.iter().map(|&term| lowering.formula(term)).collect();
    let mut translator = lowering.target;
    let all = translator.and(parts)?;
    let [holds, fails] = [all.holds, all.fails].map(|formula| translator.close(formula));
    Ok(Translation { outcomes: Outcomes { holds, fails, ..all }, partial: translator.partial })
}

impl Translator<'_> {
    fn bound_by(&self, quantifier: Term) -> Vec<Var> {
        self.terms.node(quantifier).args[1..].iter().map(|&v| var_of(self.terms, v)).collect()
    }

    fn find_bound_variables(&mut self, roots: &[Term]) -> Limited<()> {
        let order = self.terms.subterms(roots).order;
        let quantifiers = order.iter().filter(|&&term| self.terms.node(term).op == Op::Exists);
        self.inner = quantifiers.flat_map(|&term| self.bound_by(term)).collect();
        for term in order {
            let node = self.terms.node(term);
            let below = node.args.iter().filter_map(|arg| self.varies_with.get(arg));
            let mut vars = Vec::from_iter(below.flatten().copied());
            self.budget.spend(20 + 8 * node.args.len() + vars.len())?;
            vars.stable_sort();
            vars.dedup();
            if let Op::Variable(..) = node.op {
                vars.extend(self.inner.get(&var_of(self.terms, term)));
            } else if node.op == Op::Exists {
                let bound = FxHashSet::from_iter(self.bound_by(term));
                vars.retain(|var| !bound.contains(var));
            }
            self.varies_with.extend((!vars.is_empty()).then_some((term, vars)));
        }
        Ok(())
    }

    fn either(&mut self, condition: Outcomes, then: Formula, otherwise: Formula) -> Formula {
        let cases = [[condition.holds, then], [condition.fails, otherwise]];
        let cases = cases.map(|case| self.formulas.and(case));
        self.formulas.or(cases)
    }
}

impl Target for Translator<'_> {
    type Formula = Outcomes;

    fn naming(&self) -> Naming {
        Naming::Never
    }

    fn truth(&self, value: bool) -> Outcomes {
        Outcomes::exactly(Formula::of(value))
    }

    fn boolean(&mut self, index: u32) -> Outcomes {
        self.compare(Poly::var(boolean_var(self.terms, index)), Relation::Gt)
    }

    fn compare(&mut self, poly: Poly, relation: Relation) -> Outcomes {
        Outcomes::exactly(self.formulas.compare(poly, relation))
    }

    fn and(&mut self, parts: Vec<Outcomes>) -> Limited<Outcomes> {
        let holds = self.formulas.and(parts.iter().map(|part| part.holds));
        let fails = self.formulas.or(parts.iter().map(|part| part.fails));
        self.budget.spend(40 * self.formulas.conjuncts(holds).len())?;
        Ok(Outcomes { holds, fails, is_exact: parts.iter().all(|part| part.is_exact) })
    }

    /// Both outcomes are disjunctions, whose cases can be solved one by one.
    fn ite(&mut self, condition: Outcomes, [then, otherwise]: [Outcomes; 2]) -> Outcomes {
        Outcomes {
            holds: self.either(condition, then.holds, otherwise.holds),
            fails: self.either(condition, then.fails, otherwise.fails),
            is_exact: condition.is_exact && then.is_exact && otherwise.is_exact,
        }
    }

    fn exists(&mut self, term: Term, body: Outcomes) -> Outcomes {
        self.quantify(&self.bound_by(term), body)
    }

    /// The methods that take these formulas know the reals alone.
    fn variable(&mut self, sort: Sort, index: u32) -> Limited<Var> {
        if sort == Sort::Real { Ok(Var(index)) } else { Err(Halt::GaveUp) }
    }

    fn root(&mut self, term: Term, poly: &UPoly, index: usize) -> Limited<Scaled> {
        let (var, roots) = (self.formulas.fresh(), real_roots(poly, self.budget)?);
        let definition = self.formulas.pinned(var, &roots[index], self.budget)?;
        Ok(Scaled::var(self.name(term, var, definition, true)))
    }

    fn cases(&mut self, term: Term, cases: Vec<(Outcomes, Scaled)>) -> Var {
        let (var, is_function) = (self.formulas.fresh(), cases.iter().all(|case| case.0.is_exact));
        let cases = Vec::from_iter(cases.into_iter().map(|(condition, value)| {
            let equation = self.equal(&Scaled::var(var), &value);
            self.formulas.and([condition.holds, equation])
        }));
        let definition = self.formulas.or(cases);
        self.name(term, var, definition, is_function)
    }

    fn define(&mut self, term: Term, operation: Operation) -> Limited<Var> {
        let definition = Definition { value: self.formulas.fresh(), operation };
        Ok(self.name_application(term, extension::specification(&definition).ok_or(Halt::GaveUp)?))
    }

    fn relax(&mut self, _: bool) -> Limited<Var> {
        Err(Halt::TooLarge)
    }
}
