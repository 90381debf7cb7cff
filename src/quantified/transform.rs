//! Walks over a formula: substitution, renaming, evaluation and normal forms.

use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::{Formula, Formulas, View};
use crate::budget::{Budget, Halt, Limited};
use crate::number::{Rational, Relation};
use crate::poly::Var;
use crate::real::{Constraint, Sample};

impl Formulas {
    /// Puts a formula for each constraint of the negation normal form that mentions one of `vars`.
    pub fn replace(
        &mut self,
        root: Formula,
        vars: &[Var],
        budget: &Budget,
        mut image: impl FnMut(&mut Formulas, Constraint) -> Limited<Formula>,
    ) -> Limited<Formula> {
        let vars = FxHashSet::from_iter(vars);
        let changes =
            |formulas: &Formulas, part| formulas.free(part).iter().any(|v| vars.contains(v));
        let mut images = FxHashMap::default();
        for part in self.subformulas_where(root, |part| changes(self, part)) {
            budget.spend(40 + 4 * self.free(part).len())?;
            let new = match self.view(part) {
                _ if !changes(self, part) => part,
                View::Atom(constraint) => image(self, constraint)?,
                view => self.rebuilt(view, &images, |var| var),
            };
            images.insert(part, new);
        }
        Ok(images[&root])
    }

    /// A copy in an arena of its own, whose variable `i` stands for entry `i` of the list. Searches
    /// keep tables as long as the highest variable, which would make many small formulas quadratic.
    pub fn extract(
        &self,
        root: Formula,
        budget: &Budget,
    ) -> Limited<(Formulas, Formula, Vec<Var>)> {
        let mut vars =
            Vec::from_iter(self.constraints(root).iter().flat_map(|c| c.poly.variables()));
        vars.sort_unstable();
        vars.dedup();
        let name = |var| Var::new(vars.binary_search(&var).expect("it is in some atom"));
        let (mut copy, mut images) = (Formulas::new(vars.len()), FxHashMap::default());
        for (step, part) in self.subformulas(root).into_iter().enumerate() {
            budget.keep_watch(step)?;
            let image = copy.rebuilt(self.view(part), &images, name);
            images.insert(part, image);
        }
        Ok((copy, images[&root], vars))
    }

    /// The same top over the images of its parts, with its variables renamed.
    pub fn rebuilt(
        &mut self,
        view: View,
        images: &FxHashMap<Formula, Formula>,
        name: impl Fn(Var) -> Var,
    ) -> Formula {
        let names = |vars: Vec<Var>| Vec::from_iter(vars.into_iter().map(&name));
        match view {
            View::Atom(atom) => self.compare(atom.poly.rename(&name), atom.relation),
            View::And(parts) => self.and(parts.iter().map(|part| images[part])),
            View::Or(parts) => self.or(parts.iter().map(|part| images[part])),
            View::Exists(bound, body) => self.exists(&names(bound), images[&body]),
            View::Forall(bound, body) => self.forall(&names(bound), images[&body]),
        }
    }

    /// The body with fresh variables for `vars`, and those variables.
    pub fn renamed(
        &mut self,
        vars: &[Var],
        body: Formula,
        budget: &Budget,
    ) -> Limited<(Vec<Var>, Formula)> {
        let names: FxHashMap<_, _> = vars.iter().map(|&var| (var, self.fresh())).collect();
        let body = self.replace(body, vars, budget, |formulas, atom| {
            budget.spend(20 * atom.poly.terms().len())?;
            let poly = atom.poly.rename(|var| names.get(&var).copied().unwrap_or(var));
            Ok(formulas.compare(poly, atom.relation))
        })?;
        Ok((vars.iter().map(|var| names[var]).collect(), body))
    }

    /// The formula with fresh free variables for those that it binds outside all universal quantifiers.
    pub fn skolemized(&mut self, mut formula: Formula, budget: &Budget) -> Limited<Formula> {
        loop {
            let is_connective = |this: &Formulas, part| {
                this.is_quantified(part) && matches!(this.view(part), View::And(_) | View::Or(_))
            };
            let mut images = FxHashMap::default();
            for part in self.subformulas_where(formula, |part| is_connective(self, part)) {
                budget.spend(30 + self.free(part).len())?;
                let image = match self.view(part) {
                    _ if !self.is_quantified(part) => part,
                    view @ (View::And(_) | View::Or(_)) => self.rebuilt(view, &images, |var| var),
                    View::Exists(vars, body) => self.renamed(&vars, body, budget)?.1,
                    _ => part,
                };
                images.insert(part, image);
            }
            if images[&formula] == formula {
                return Ok(formula);
            }
            formula = images[&formula];
        }
    }

    /// Puts in the rational values of some variables, which are ascending. One without a value is 0.
    pub fn substitute(
        &mut self,
        root: Formula,
        vars: &[Var],
        at: &Sample,
        budget: &Budget,
    ) -> Limited<Formula> {
        let zero = Rational::ZERO;
        let value = |var| {
            vars.binary_search(&var).ok()?;
            at.get(var).map_or(Some(&zero), |value| value.as_rational())
        };
        self.replace(root, vars, budget, |formulas, atom| {
            budget.spend(100)?;
            Ok(formulas.compare(atom.poly.substitute_values(value, budget)?, atom.relation))
        })
    }

    /// The truth of a formula with no quantifier. A variable without a value is 0.
    pub fn evaluate(&self, root: Formula, at: &Sample, budget: &Budget) -> Limited<bool> {
        let mut truths = FxHashMap::<_, bool>::default();
        for part in self.subformulas(root) {
            budget.spend(12)?;
            let truth = match self.view(part) {
                View::Atom(atom) => atom.holds_at(at, budget)?,
                View::And(parts) => parts.iter().all(|part| truths[part]),
                View::Or(parts) => parts.iter().any(|part| truths[part]),
                View::Exists(..) | View::Forall(..) => unreachable!("there is no quantifier"),
            };
            truths.insert(part, truth);
        }
        Ok(truths[&root])
    }

    /// The disjunctive normal form of a formula with no quantifier, with `<` or `>` for each `≠`.
    /// Also `Err` if it has more than `most` conjunctions.
    pub fn normal_form(
        &mut self,
        root: Formula,
        most: usize,
        budget: &Budget,
    ) -> Limited<Vec<Vec<Constraint>>> {
        let mut forms = FxHashMap::<_, Vec<Formula>>::default();
        for part in self.subformulas(root) {
            let form = match self.view(part) {
                View::Atom(atom) if atom.relation == Relation::Ne => {
                    let side = |relation| self.atom(Constraint { relation, ..atom.clone() });
                    [Relation::Lt, Relation::Gt].map(side).into()
                }
                View::Atom(_) => vec![part],
                View::Or(parts) => parts.iter().flat_map(|part| &forms[part]).copied().collect(),
                View::And(parts) => {
                    let (single, several): (Vec<_>, Vec<_>) =
                        parts.iter().map(|part| &forms[part]).partition(|form| form.len() == 1);
                    let mut cases = vec![self.and(single.iter().map(|form| form[0]))];
                    for form in several {
                        budget.spend(20 * parts.len() * cases.len() * form.len())?;
                        let pairs = cases.iter().flat_map(|&a| form.iter().map(move |&b| [a, b]));
                        cases = pairs.map(|pair| self.and(pair)).collect();
                        cases.retain(|&case| case != Formula::FALSE);
                        if cases.len() > most {
                            return Err(Halt::TooLarge);
                        }
                    }
                    cases.retain(|&case| case != Formula::FALSE);
                    cases
                }
                View::Exists(..) | View::Forall(..) => unreachable!("there is no quantifier"),
            };
            if form.len() > most {
                return Err(Halt::TooLarge);
            }
            forms.insert(part, form);
        }
        Ok(forms[&root].iter().map(|&case| self.constraints(case)).collect())
    }
}
