//! The factorable reformulation of a problem (McCormick; Smith and Pantelides).
//!
//! Each monomial is a product of two columns. A convex quadratic form is a sum of squares of linear
//! forms instead, by an exact LDLᵀ, since tangents then describe it fully. A power of a binomial is
//! recovered from its terms. Linear equations are also
//! multiplied by variables (Sherali and Adams' reformulation–linearisation).

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::program::{Column, Operation, Program, Row, Source, Stated, Term};
use crate::budget::{Budget, Halt, Limited};
use crate::formula::{BoolVar, Lit, Problem};
use crate::lower::Scaled;
use crate::number::{Elementary, Integer, Rational, Relation, Sign};
use crate::poly::{Monomial, Poly, Var};
use crate::real::Constraint;

/// The inverse of a basis is a dense square matrix of this size at most.
const MAX_COLUMNS: usize = 700;
const MAX_CLAUSES: usize = 5_000;
const MAX_DEGREE: u32 = 64;

/// `value = kind(argument)`, where the function is defined.
#[derive(Clone, Copy)]
pub struct Application {
    pub value: Var,
    pub kind: Elementary,
    pub argument: Var,
}

struct Lifting<'a> {
    program: Program,
    sums: FxHashMap<Scaled, usize>,
    budget: &'a Budget,
}

impl Program {
    /// It ignores the problem's assumptions.
    pub fn new(
        problem: &Problem,
        applications: &[Application],
        objective: Var,
        budget: &Budget,
    ) -> Limited<Program> {
        let mut vars = BTreeSet::from_iter(problem.used_reals());
        vars.extend(applications.iter().flat_map(|one| [one.value, one.argument]));
        vars.insert(objective);
        if problem.clauses.len() > MAX_CLAUSES || vars.len() > MAX_COLUMNS {
            return Err(Halt::TooLarge);
        }
        let vars = Vec::from_iter(vars);
        let column = |var: Var| vars.partition_point(|&other| other < var);
        let problem = &with_complementarity(problem);
        let count = problem.atoms.count();
        let program = Program {
            vars: vars.clone(),
            atoms: problem.atoms.clone(),
            clauses: problem.clauses.clone(),
            polys: vec![None; count],
            rows_of: vec![Vec::new(); count],
            clauses_of: vec![Vec::new(); count],
            objective: column(objective),
            ..Program::default()
        };
        let mut this = Lifting { program, sums: FxHashMap::default(), budget };
        for (index, &var) in vars.iter().enumerate() {
            this.add_column(Scaled::column(index))?;
            this.program.columns[index].is_integer = problem.integers.contains(var);
        }
        for (index, clause) in problem.clauses.iter().enumerate() {
            clause.iter().for_each(|lit| this.program.clauses_of[lit.var().index()].push(index));
        }
        for (var, atom) in problem.used_atoms() {
            if atom.poly.total_degree() > MAX_DEGREE {
                return Err(Halt::TooLarge);
            }
            this.program.polys[var.index()] = Some(atom.poly.rename(|v| Var::new(column(v))));
        }
        for &Application { value, kind, argument } in applications {
            this.add_term(column(value), Operation::Function(kind, column(argument)));
        }
        let mut relations = FxHashMap::default();
        for (lit, unit) in problem.units() {
            relations.insert(lit.var(), unit.relation);
            if let Some((var, value)) = unit.as_bound() {
                this.state_bound(column(var), value, unit.relation, lit);
            }
        }
        this.find_goal(&mut relations)?;
        for (var, _) in problem.used_atoms() {
            this.add_atom(var, relations.get(&var).copied())?;
        }
        this.reformulate(problem)?;
        Ok(this.program)
    }
}

/// Writes a unit `x·y = 0` as the clause `x = 0 ∨ y = 0`, which one split decides.
fn with_complementarity(problem: &Problem) -> Problem {
    let mut rewritten = problem.clone();
    for (index, clause) in problem.clauses.iter().enumerate() {
        if let [lit] = clause[..]
            && let Some(Constraint { poly, relation: Relation::Eq }) = problem.atoms.constraint(lit)
            && poly.terms().len() == 1
            && poly.variables().len() > 1
        {
            let zero = |var| Constraint::bound(var, Relation::Eq, &Rational::ZERO);
            let factors = poly.variables().into_iter().map(zero);
            let cases = Vec::from_iter(factors.map(|case| rewritten.atoms.literal(case)));
            if let Some(tracer) = rewritten.tracer() {
                let lemma = tracer.cite(cases.iter().copied().chain([!lit]));
                tracer.resolve(cases.iter().copied(), [tracer.cite([lit]), lemma]);
            }
            rewritten.clauses[index] = cases;
        }
    }
    rewritten
}

/// The sets of variables that products of degree 2 connect.
fn blocks(poly: &Poly) -> Vec<BTreeSet<Var>> {
    let mut blocks = Vec::<BTreeSet<Var>>::new();
    for (monomial, _) in poly.terms().iter().filter(|term| term.0.total_degree() == 2) {
        let mut joined = BTreeSet::from_iter(monomial.powers().iter().map(|power| power.0));
        let (met, apart): (Vec<_>, _) = blocks.into_iter().partition(|b| !b.is_disjoint(&joined));
        joined.extend(met.into_iter().flatten());
        blocks = apart;
        blocks.push(joined);
    }
    blocks
}

/// A quadratic polynomial as multiples of squares, and a linear rest.
struct Squares {
    sign: Sign,
    /// Each factor with the linear form that is squared.
    squares: Vec<(Rational, Scaled)>,
    rest: Scaled,
}

/// Completes the squares. `None` unless the quadratic part is semidefinite.
fn squares(poly: &Poly, budget: &Budget) -> Limited<Option<Squares>> {
    let (mut rest, mut squares, mut sign) = (Scaled::from(poly.clone()), Vec::new(), Sign::Zero);
    for var in poly.variables() {
        let pivot = rest.poly.coefficient(var, 2).constant_term();
        if pivot.is_zero() {
            continue;
        } else if std::mem::replace(&mut sign, pivot.sign()) == -pivot.sign() {
            return Ok(None);
        }
        let (slope, twice) = (rest.poly.derivative(var), &pivot * &Integer::from(2));
        let content = slope.integer_content().abs();
        let slope = if sign == Sign::Negative { -&slope } else { slope };
        let form = Scaled { poly: slope.primitive(), denominator: &twice.abs() / &content };
        let square = raised(&form, 2, budget)?;
        let factor = Rational::new(pivot, rest.denominator.clone());
        rest = rest.plus(&-&factor, &square);
        let common = Poly::constant(rest.poly.integer_content().gcd(&rest.denominator));
        let denominator = &rest.denominator / &common.constant_term();
        rest = Scaled { poly: rest.poly.div(&common, budget)?, denominator };
        squares.push((factor, form));
    }
    Ok((rest.poly.total_degree() <= 1).then_some(Squares { sign, squares, rest }))
}

/// A multiple of `(x + a·y)ⁿ`, with n > 2, that has been multiplied out in the polynomial: the
/// factor, the linear form and the exponent. One term gives their product, and the next their ratio.
fn binomial_power(poly: &Poly, budget: &Budget) -> Limited<Option<(Rational, Scaled, u32)>> {
    for (monomial, first) in poly.terms() {
        let &[(x, n @ 2..), (y, 1)] = monomial.powers() else { continue };
        budget.spend(10 * poly.terms().len())?;
        let second = poly.coefficient(x, n - 1).coefficient(y, 2).constant_term();
        if second.is_zero() {
            continue;
        }
        let slope = Rational::new(&second * &Integer::from(2), first * &Integer::from(n));
        let factor =
            Rational::from(first.clone()) / (&slope * &Rational::from(Integer::from(n + 1)));
        let form = Scaled::var(x).plus(&slope, &Scaled::var(y));
        let rest = Scaled::from(poly.clone()).plus(&-&factor, &raised(&form, n + 1, budget)?);
        if rest.poly.terms().len() + 2 < poly.terms().len() {
            return Ok(Some((factor, form, n + 1)));
        }
    }
    Ok(None)
}

fn raised(form: &Scaled, exponent: u32, budget: &Budget) -> Limited<Scaled> {
    Ok(Scaled {
        poly: form.poly.pow(exponent, budget)?,
        denominator: form.denominator.pow(exponent),
    })
}

impl Lifting<'_> {
    fn add_column(&mut self, meaning: Scaled) -> Limited<usize> {
        let columns = &mut self.program.columns;
        if columns.len() == MAX_COLUMNS {
            return Err(Halt::TooLarge);
        }
        let (stated, rows, terms) = ([None, None], Vec::new(), Vec::new());
        columns.push(Column {
            meaning,
            is_integer: false,
            stated,
            rows,
            terms,
            is_argument: false,
        });
        Ok(columns.len() - 1)
    }

    fn add_term(&mut self, value: usize, operation: Operation) {
        let Program { columns, terms, .. } = &mut self.program;
        let term = Term { value, operation };
        for &column in term.arguments() {
            columns[column].is_argument = columns[column].meaning.poly.total_degree() == 1;
        }
        for column in BTreeSet::from_iter(term.arguments().iter().copied().chain([value])) {
            columns[column].terms.push(terms.len());
        }
        terms.push(term);
    }

    /// Its coefficients are scaled to about 1.
    fn add_row(&mut self, poly: Poly, source: Source) {
        let poly = poly.primitive();
        let varying = poly.terms().iter().filter(|term| !term.0.is_one());
        let denominator = &Integer::ONE << varying.map(|term| term.1.bits() - 1).max().unwrap_or(0);
        let (exact, Program { rows, columns, rows_of, .. }) =
            (Scaled { poly, denominator }, &mut self.program);
        let linear = exact.enclosure();
        linear.terms.iter().for_each(|term| columns[term.0].rows.push(rows.len()));
        if let Source::Atom(var) = source {
            rows_of[var.index()].push(rows.len());
        }
        rows.push(Row { exact, linear, source });
    }

    fn state_bound(&mut self, column: usize, value: Rational, relation: Relation, unit: Lit) {
        for (side, beyond) in [Sign::Negative, Sign::Positive].into_iter().enumerate() {
            let known = &mut self.program.columns[column].stated[side];
            let is_tighter = |old: &Stated| (&old.value - &value).sign() == beyond;
            if !relation.holds(beyond) && known.as_ref().is_none_or(is_tighter) {
                *known = Some(Stated::new(value.clone(), relation.is_strict(), Some(unit)));
            }
        }
    }

    fn product(&mut self, a: usize, b: usize) -> Limited<usize> {
        if let Some(column) = self.program.product(a, b) {
            return Ok(column);
        }
        let [x, y] = [a, b].map(|column| &self.program.columns[column].meaning);
        let poly = x.poly.mul(&y.poly, self.budget)?;
        let column =
            self.add_column(Scaled { poly, denominator: &x.denominator * &y.denominator })?;
        let factors = [a.min(b), a.max(b)];
        self.program.products.insert(factors, column);
        self.add_term(column, Operation::Product(factors));
        Ok(column)
    }

    fn power(&mut self, column: usize, exponent: u32) -> Limited<usize> {
        let mut power = column;
        for bit in (0..exponent.ilog2()).rev() {
            power = self.product(power, power)?;
            if exponent >> bit & 1 == 1 {
                power = self.product(power, column)?;
            }
        }
        Ok(power)
    }

    /// The polynomial with a column for each monomial.
    fn linearised(&mut self, poly: &Poly) -> Limited<Poly> {
        let mut terms = Vec::new();
        for (monomial, coefficient) in poly.terms() {
            self.budget.spend(30)?;
            let mut product = None;
            for &(var, exponent) in monomial.powers().iter().rev() {
                let power = self.power(var.index(), exponent)?;
                product = Some(product.map_or(Ok(power), |rest| self.product(rest, power))?);
            }
            let column = product.map(|column| Monomial::power(Var::new(column), 1));
            terms.push((column.unwrap_or_else(Monomial::one), coefficient.clone()));
        }
        Ok(Poly::from_terms(terms))
    }

    /// The column of a linear form in which some variable has the coefficient 1.
    fn sum(&mut self, form: Scaled) -> Limited<usize> {
        if let [(monomial, _)] = form.poly.terms() {
            return Ok(monomial.powers()[0].0.index());
        } else if let Some(&column) = self.sums.get(&form) {
            return Ok(column);
        }
        let column = self.add_column(form.clone())?;
        let definition = form.plus(&(-1).into(), &Scaled::column(column));
        self.add_row(definition.poly, Source::Definition);
        self.sums.insert(form, column);
        Ok(column)
    }

    /// Puts in each variable that only one equation and the objective have. Only one side of such
    /// an equation binds, which is noted in `relations`.
    fn find_goal(&mut self, relations: &mut FxHashMap<BoolVar, Relation>) -> Limited<()> {
        let program = &mut self.program;
        let mut occurrences = BTreeMap::<Var, Vec<BoolVar>>::new();
        for (index, poly) in program.polys.iter().enumerate() {
            for var in poly.iter().flat_map(Poly::variables) {
                occurrences.entry(var).or_default().push(BoolVar::new(index));
            }
        }
        let slope = |poly: &Poly, var| {
            let slope = poly.derivative(var);
            (slope.is_constant() && !slope.is_zero()).then(|| slope.constant_term())
        };
        let mut goal = Scaled::column(program.objective);
        while let Some((var, atom, own, its)) = goal.poly.variables().into_iter().find_map(|var| {
            let column = &program.columns[var.index()];
            let &[atom] = &occurrences.get(&var)?[..] else { return None };
            let is_free = !column.is_integer && column.terms.is_empty();
            (is_free && relations.get(&atom) == Some(&Relation::Eq)).then_some(())?;
            let its = slope(program.polys[atom.index()].as_ref()?, var)?;
            Some((var, atom, slope(&goal.poly, var)?, its))
        }) {
            let equation = program.polys[atom.index()].clone().expect("it has the variable");
            self.budget.spend(20 * (goal.poly.terms().len() + equation.terms().len()))?;
            let factor = Rational::new(own, &its * &goal.denominator);
            let binding = if factor.sign() == Sign::Positive { Relation::Ge } else { Relation::Le };
            relations.insert(atom, binding);
            goal = goal.plus(&-&factor, &Scaled::from(equation));
            occurrences.values_mut().for_each(|atoms| atoms.retain(|&other| other != atom));
            program.definitions.push((var.index(), atom));
        }
        program.goal = Some(goal);
        Ok(())
    }

    /// `relation` is the side of a unit that binds. An equation gets a row of monomials and one of
    /// powers, where these differ.
    fn add_atom(&mut self, var: BoolVar, relation: Option<Relation>) -> Limited<()> {
        let poly = self.program.polys[var.index()].clone().expect("the atom is used");
        let mut completed = Scaled::from(poly.clone());
        let mut replaced = Scaled::from(Poly::zero());
        for block in blocks(&poly).into_iter().filter(|_| relation.is_some()) {
            let is_open =
                |v: &Var| self.program.columns[v.index()].stated.iter().any(Option::is_none);
            let degrees = if block.iter().any(is_open) { 1..=2 } else { 2..=2 };
            let terms = poly.terms().iter().filter(|(monomial, _)| {
                degrees.contains(&monomial.total_degree())
                    && block.contains(&monomial.powers()[0].0)
            });
            let part = Poly::from_terms(terms.cloned());
            let is_convex = |found: &Squares| relation.is_some_and(|r| !r.holds(found.sign));
            if part.terms().len() > 1
                && let Some(found) = squares(&part, self.budget)?.filter(is_convex)
            {
                completed = completed.plus(&(-1).into(), &Scaled::from(part));
                replaced = replaced.plus(&Rational::ONE, &found.rest);
                for (factor, form) in found.squares {
                    let column = self.sum(form)?;
                    replaced =
                        replaced.plus(&factor, &Scaled::column(self.product(column, column)?));
                }
            }
        }
        while let Some((factor, form, exponent)) = binomial_power(&completed.poly, self.budget)? {
            let factor = factor / Rational::from(completed.denominator.clone());
            completed = completed.plus(&-&factor, &raised(&form, exponent, self.budget)?);
            let base = self.sum(form)?;
            replaced = replaced.plus(&factor, &Scaled::column(self.power(base, exponent)?));
        }
        if relation == Some(Relation::Eq) && !replaced.poly.is_zero() {
            let row = self.linearised(&poly)?;
            self.add_row(row, Source::Atom(var));
        }
        completed.poly = self.linearised(&completed.poly)?;
        self.add_row(completed.plus(&Rational::ONE, &replaced).poly, Source::Atom(var));
        Ok(())
    }

    /// Pairs each linear unit with the variables whose products with it have columns. An equation
    /// may bring one new column.
    fn reformulate(&mut self, problem: &Problem) -> Limited<()> {
        let limit = (2 * self.program.columns.len()).min(MAX_COLUMNS);
        for (lit, unit) in problem.units().filter(|unit| unit.1.poly.is_linear()) {
            let poly = self.program.polys[lit.var().index()].clone().expect("the unit is used");
            let vars = poly.variables();
            for column in (0..self.program.vars.len()).filter(|_| vars.len() > 1) {
                self.budget.spend(2 * vars.len())?;
                let program = &mut self.program;
                let is_missing = |var: &&Var| program.product(var.index(), column).is_none();
                let missing = vars.iter().filter(is_missing).count();
                let may_add = missing == 1 && vars.len() > 2 && program.columns.len() < limit;
                if unit.relation == Relation::Eq && (missing == 0 || may_add) {
                    let factor = Monomial::power(Var::new(column), 1);
                    let row = self.linearised(&poly.mul_term(&factor, &Integer::ONE))?;
                    self.add_row(row, Source::Multiple(lit.var()));
                } else if missing == 0 {
                    program.multipliable.push((program.rows_of[lit.var().index()][0], column));
                }
            }
        }
        Ok(())
    }
}
