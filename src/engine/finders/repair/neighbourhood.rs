//! Some variables that are set free, and the problem that is left when all others are fixed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::point::{Point, Variable};
use crate::budget::{Budget, Limited};
use crate::formula::{BoolVar, Model, Problem};
use crate::number::{Decided, Rational};
use crate::poly::Var;
use crate::real::{Algebraic, Constraint};

#[derive(Default)]
pub struct Neighbourhood {
    /// A free variable's place here is its number in the small problem.
    reals: Vec<Var>,
    booleans: Vec<BoolVar>,
    numbers: FxHashMap<Variable, usize>,
    /// The open clauses of the free variables, nearest first. In the first `freed` of them, all
    /// variables are free.
    clauses: Vec<usize>,
    freed: usize,
    listed: FxHashSet<usize>,
}

impl Neighbourhood {
    /// The variables of some clauses.
    pub fn of(clauses: &[usize], point: &Point, problem: &Problem) -> Neighbourhood {
        let mut this = Neighbourhood::default();
        this.clauses.extend(clauses);
        this.listed.extend(clauses);
        clauses.iter().for_each(|_| this.free_next(point, problem));
        this.free_irrationals(0, point, problem);
        this
    }

    /// Frees the nearest variables. Returns whether there were any.
    pub fn double(&mut self, point: &Point, problem: &Problem) -> bool {
        let (variables, clauses) = (self.numbers.len(), self.clauses.len());
        while self.freed < self.clauses.len()
            && (self.freed < clauses || self.numbers.len() < 2 * variables)
        {
            self.free_next(point, problem);
        }
        self.free_irrationals(clauses, point, problem);
        self.numbers.len() > variables
    }

    fn free_next(&mut self, point: &Point, problem: &Problem) {
        for &lit in &problem.clauses[self.clauses[self.freed]] {
            if point.pinned(lit).is_none() {
                Variable::all_of(lit, problem).for_each(|free| self.free(free, point, problem));
            }
        }
        self.freed += 1;
    }

    /// An irrational value cannot be put into a polynomial.
    fn free_irrationals(&mut self, mut from: usize, point: &Point, problem: &Problem) {
        while let Some(&place) = self.clauses.get(from) {
            let clause = problem.clauses[place].iter();
            for variable in clause.flat_map(|&lit| Variable::all_of(lit, problem)) {
                if let Variable::Real(var) = variable
                    && point.model().reals.get(var).is_some_and(|x| x.as_rational().is_none())
                {
                    self.free(variable, point, problem);
                }
            }
            from += 1;
        }
    }

    fn free(&mut self, variable: Variable, point: &Point, problem: &Problem) {
        if self.numbers.contains_key(&variable) {
            return;
        }
        let number = match variable {
            Variable::Real(_) => self.reals.len(),
            Variable::Boolean(_) => self.booleans.len(),
        };
        self.numbers.insert(variable, number);
        match variable {
            Variable::Real(var) => self.reals.push(var),
            Variable::Boolean(var) => self.booleans.push(var),
        }
        let is_open = |&&place: &&usize| {
            !problem.clauses[place].iter().any(|&lit| point.pinned(lit) == Some(true))
        };
        let open = point.clauses_of(variable).iter().filter(is_open);
        self.clauses.extend(open.filter(|&&place| self.listed.insert(place)));
    }

    /// The small problem, and the point's values for its variables.
    pub fn cut_out(
        &self,
        point: &Point,
        problem: &Problem,
        budget: &Budget,
    ) -> Limited<(Problem, Model)> {
        static ZERO: Rational = Rational::ZERO;
        let model = point.model();
        let (mut part, mut start) =
            (Problem { reals: self.reals.len(), ..Problem::default() }, Model::default());
        for &var in &self.booleans {
            part.atoms.fresh();
            start.booleans.push(model.boolean(var));
        }
        for (number, &var) in self.reals.iter().enumerate() {
            model
                .reals
                .get(var)
                .into_iter()
                .for_each(|x| start.reals.set(Var::new(number), x.clone()));
        }
        let number = |var: Var| self.numbers.get(&Variable::Real(var));
        let fixed = |var: Var| {
            let value = model.reals.get(var).map_or(Some(&ZERO), Algebraic::as_rational);
            number(var).is_none().then(|| value.expect("irrational values are set free"))
        };
        'clauses: for &place in &self.clauses {
            let mut clause = Vec::new();
            for &lit in &problem.clauses[place] {
                let Some(Constraint { poly, relation }) = problem.atoms.constraint(lit) else {
                    match self.numbers.get(&Variable::Boolean(lit.var())) {
                        Some(&number) => clause.push(BoolVar::new(number).lit(lit.is_positive())),
                        None if model.boolean(lit.var()) == lit.is_positive() => continue 'clauses,
                        None => {}
                    }
                    continue;
                };
                budget.spend(10 + 5 * poly.terms().len())?;
                let rest = poly.substitute_values(fixed, budget)?;
                let rest = rest.rename(|var| Var::new(*number(var).expect("it is free")));
                match Constraint::new(rest, relation) {
                    Decided::When(constraint) => clause.push(part.atoms.literal(constraint)),
                    Decided::Always => continue 'clauses,
                    Decided::Never => {}
                }
            }
            part.clauses.push(clause);
        }
        Ok((part, start))
    }

    /// Moves the point to a model of the small problem.
    pub fn put_back(&self, found: &Model, point: &mut Point) {
        for (number, &var) in self.reals.iter().enumerate() {
            found.reals.get(Var::new(number)).into_iter().for_each(|x| point.set_real(var, x));
        }
        for (number, &var) in self.booleans.iter().enumerate() {
            point.set_boolean(var, found.boolean(BoolVar::new(number)));
        }
    }
}
