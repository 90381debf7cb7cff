//! Values for all variables of a problem that grows, and the clauses that they may make false.

use crate::budget::{Budget, Limited};
use crate::engine::incremental::Intake;
use crate::formula::{BoolVar, Lit, Model, Problem};
use crate::poly::Var;
use crate::real::Algebraic;

/// A real variable, or a Boolean one that stands for no atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variable {
    Real(Var),
    Boolean(BoolVar),
}

impl Variable {
    /// With repetitions.
    pub fn all_of(lit: Lit, problem: &Problem) -> impl Iterator<Item = Variable> {
        let atom = problem.atoms.atom(lit.var());
        let powers = atom.into_iter().flat_map(|a| a.poly.terms()).flat_map(|t| t.0.powers());
        let boolean = atom.is_none().then_some(Variable::Boolean(lit.var()));
        powers.map(|power| Variable::Real(power.0)).chain(boolean)
    }
}

/// Each clause that has been taken in holds in the model, or is doubtful.
#[derive(Default)]
pub struct Point {
    model: Model,
    doubtful: Vec<usize>,
    intake: Intake,
    /// By real and by Boolean variable: the places of its clauses.
    real_clauses: Vec<Vec<usize>>,
    boolean_clauses: Vec<Vec<usize>>,
    /// By Boolean variable: whether a unit or an assumption has given its value.
    is_pinned: Vec<bool>,
    assumptions: Vec<Lit>,
}

impl Point {
    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn clauses_of(&self, variable: Variable) -> &[usize] {
        match variable {
            Variable::Real(var) => &self.real_clauses[var.index()],
            Variable::Boolean(var) => &self.boolean_clauses[var.index()],
        }
    }

    /// The truth of a literal that no search may change.
    pub fn pinned(&self, lit: Lit) -> Option<bool> {
        self.is_pinned[lit.var().index()]
            .then(|| self.model.boolean(lit.var()) == lit.is_positive())
    }

    /// Returns whether the problem has changed.
    pub fn catch_up(&mut self, problem: &Problem) -> bool {
        self.real_clauses.resize_with(problem.reals, Vec::new);
        self.boolean_clauses.resize_with(problem.atoms.count(), Vec::new);
        self.is_pinned.resize(problem.atoms.count(), false);
        self.model.booleans.resize(problem.atoms.count(), false);
        let news = self.intake.news(problem);
        if news.is_empty() && self.assumptions == problem.assumptions {
            return false;
        }
        self.assumptions.clone_from(&problem.assumptions);
        problem.assumptions.iter().for_each(|&lit| self.pin(lit));
        for place in news {
            let clause = &problem.clauses[place];
            if let [lit] = clause[..]
                && problem.atoms.atom(lit.var()).is_none()
            {
                self.pin(lit);
            }
            for variable in clause.iter().flat_map(|&lit| Variable::all_of(lit, problem)) {
                let clauses = match variable {
                    Variable::Real(var) => &mut self.real_clauses[var.index()],
                    Variable::Boolean(var) => &mut self.boolean_clauses[var.index()],
                };
                if clauses.last() != Some(&place) {
                    clauses.push(place);
                }
            }
            self.doubtful.push(place);
        }
        true
    }

    fn pin(&mut self, lit: Lit) {
        self.set_boolean(lit.var(), lit.is_positive());
        self.is_pinned[lit.var().index()] = true;
    }

    pub fn set_boolean(&mut self, var: BoolVar, value: bool) {
        if std::mem::replace(&mut self.model.booleans[var.index()], value) != value {
            self.doubtful.extend(&self.boolean_clauses[var.index()]);
        }
    }

    pub fn set_real(&mut self, var: Var, value: &Algebraic) {
        if self.model.reals.get(var).is_none_or(|old| !old.is_same(value)) {
            self.model.reals.set(var, value.clone());
            self.doubtful.extend(self.real_clauses.get(var.index()).into_iter().flatten());
        }
    }

    /// Takes the model's values, save for what is pinned.
    pub fn move_to(&mut self, model: &Model) {
        model.reals.iter().for_each(|(var, value)| self.set_real(var, value));
        let count = self.is_pinned.len().max(model.booleans.len());
        self.model.booleans.resize(count, false);
        self.boolean_clauses.resize_with(count, Vec::new);
        self.is_pinned.resize(count, false);
        for (var, &value) in model.booleans.iter().enumerate() {
            if !self.is_pinned[var] {
                self.set_boolean(BoolVar::new(var), value);
            }
        }
        self.doubtful.sort_unstable();
        self.doubtful.dedup();
    }

    /// The places of the clauses that are false. All assumptions are true.
    pub fn false_clauses(&mut self, problem: &Problem, budget: &Budget) -> Limited<&[usize]> {
        debug_assert!(problem.assumptions.iter().all(|&lit| self.pinned(lit) == Some(true)));
        self.doubtful.sort_unstable();
        self.doubtful.dedup();
        for at in (0..self.doubtful.len()).rev() {
            for &lit in problem.clauses[self.doubtful[at]].iter().rev() {
                budget.spend(1)?;
                if self.model.satisfies(lit, &problem.atoms, budget)? {
                    self.doubtful.swap_remove(at);
                    break;
                }
            }
        }
        Ok(&self.doubtful)
    }
}
