//! A problem as linear rows over columns, each of which stands for a simple term of earlier ones.
//!
//! In the polynomials here, `Var(i)` is column `i`. The problem's variables come first.

use rustc_hash::FxHashMap;

use crate::formula::{Atoms, BoolVar, Lit};
use crate::lower::Scaled;
use crate::number::{Elementary, FloatInterval, Rational};
use crate::poly::{Poly, Var};

/// Encloses the coefficients of a linear polynomial.
#[derive(Clone)]
pub struct Linear {
    pub terms: smallvec::SmallVec<[(usize, FloatInterval); 3]>,
    pub constant: FloatInterval,
}

pub struct Column {
    /// Its value, in the problem's variables.
    pub meaning: Scaled,
    pub is_integer: bool,
    /// The lower and the upper bound that units state.
    pub stated: [Option<Stated>; 2],
    /// The rows that it occurs in, and the nonlinear terms.
    pub rows: Vec<usize>,
    pub terms: Vec<usize>,
    /// Whether it is an argument of a nonlinear term, and is not one itself.
    pub is_argument: bool,
}

#[derive(Clone)]
pub struct Stated {
    pub value: Rational,
    pub enclosure: FloatInterval,
    pub is_strict: bool,
    /// `None` for the cutoff of the objective.
    pub unit: Option<Lit>,
}

/// An equation between a column and a nonlinear term.
#[derive(Clone, Copy)]
pub struct Term {
    pub value: usize,
    pub operation: Operation,
}

#[derive(Clone, Copy)]
pub enum Operation {
    Product([usize; 2]),
    /// It says nothing where the argument is outside the function's domain.
    Function(Elementary, usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// The row stands for a positive multiple of this atom's polynomial.
    Atom(BoolVar),
    /// It stands for the polynomial of this unit equation times a variable, and so is 0.
    Multiple(BoolVar),
    /// It stands for the zero polynomial.
    Definition,
}

pub struct Row {
    pub exact: Scaled,
    pub linear: Linear,
    pub source: Source,
}

#[derive(Default)]
pub struct Program {
    /// The problem's variable for each of the first columns.
    pub vars: Vec<Var>,
    pub columns: Vec<Column>,
    pub terms: Vec<Term>,
    /// The column of each product, by its ascending factors.
    pub products: FxHashMap<[usize; 2], usize>,
    pub rows: Vec<Row>,
    /// Linear rows and columns such that each product of the two has a column.
    pub multipliable: Vec<(usize, usize)>,
    /// Over the problem's own variables.
    pub atoms: Atoms,
    pub clauses: Vec<Vec<Lit>>,
    /// By Boolean variable: its atom's polynomial over the columns, its rows and its clauses.
    pub polys: Vec<Option<Poly>>,
    pub rows_of: Vec<Vec<usize>>,
    pub clauses_of: Vec<Vec<usize>>,
    /// The column to minimise.
    pub objective: usize,
    /// Its value, with the variables that only define it put in.
    pub goal: Option<Scaled>,
    /// Those variables with their unit equations. Each may use the later ones.
    pub definitions: Vec<(usize, BoolVar)>,
}

impl Scaled {
    pub fn column(column: usize) -> Scaled {
        Scaled::from(Poly::var(Var::new(column)))
    }

    /// `self + factor · other`
    pub fn plus(&self, factor: &Rational, other: &Scaled) -> Scaled {
        let its = factor.denominator() * &other.denominator;
        let denominator = self.denominator.lcm(&its);
        let poly = self.poly.scale(&(&denominator / &self.denominator))
            + other.poly.scale(&(factor.numerator() * (&denominator / &its)));
        Scaled { poly, denominator }
    }

    /// For a linear one.
    pub fn enclosure(&self) -> Linear {
        let mut linear = Linear { terms: Default::default(), constant: FloatInterval::ZERO };
        for (monomial, c) in self.poly.terms() {
            let c = FloatInterval::from(&Rational::new(c.clone(), self.denominator.clone()));
            match *monomial.powers() {
                [] => linear.constant = c,
                [(column, 1)] => linear.terms.push((column.index(), c)),
                _ => unreachable!("it is linear"),
            }
        }
        linear
    }
}

impl Linear {
    pub fn value(&self, point: &[f64]) -> f64 {
        self.terms.iter().fold(self.constant.low, |sum, &(at, c)| sum + c.low * point[at])
    }

    pub fn range(&self, ranges: &[FloatInterval]) -> FloatInterval {
        self.terms.iter().fold(self.constant, |sum, &(at, c)| sum + c * ranges[at])
    }

    pub fn negated(&self) -> Linear {
        let terms = self.terms.iter().map(|&(at, c)| (at, -c)).collect();
        Linear { terms, constant: -self.constant }
    }
}

impl Stated {
    pub fn new(value: Rational, is_strict: bool, unit: Option<Lit>) -> Stated {
        let enclosure = match Rational::from_f64(value.to_f64()) {
            Some(nearest) if nearest == value => FloatInterval::point(value.to_f64()),
            _ => FloatInterval::from(&value),
        };
        Stated { value, enclosure, is_strict, unit }
    }

    /// The float that stands for it as this end of a range.
    pub fn end(&self, is_upper: bool) -> f64 {
        if is_upper { self.enclosure.high } else { self.enclosure.low }
    }
}

impl Term {
    pub fn arguments(&self) -> &[usize] {
        match &self.operation {
            Operation::Product(factors) => factors,
            Operation::Function(_, argument) => std::slice::from_ref(argument),
        }
    }

    /// How far its column is from the term's value.
    pub fn error(&self, point: &[f64]) -> f64 {
        let value = match self.operation {
            Operation::Product([x, y]) => point[x] * point[y],
            Operation::Function(kind, argument) => kind.approximate(point[argument]),
        };
        (point[self.value] - value).abs().min(f64::MAX.sqrt())
    }
}

impl Program {
    pub fn product(&self, a: usize, b: usize) -> Option<usize> {
        self.products.get(&[a.min(b), a.max(b)]).copied()
    }

    /// For one of the variables.
    pub fn column(&self, var: Var) -> usize {
        self.vars.partition_point(|&other| other < var)
    }

    pub fn goal(&self) -> &Scaled {
        self.goal.as_ref().expect("lifting sets it")
    }

    /// The stated bound that this end of a range stands for, if it is one.
    pub fn stated(&self, column: usize, is_upper: bool, end: f64) -> Option<&Stated> {
        let stated = self.columns[column].stated[usize::from(is_upper)].as_ref();
        stated.filter(|stated| stated.end(is_upper) == end)
    }

    /// The number that an end of a range stands for. `None` if it is infinite.
    pub fn exact_end(&self, column: usize, is_upper: bool, end: f64) -> Option<Rational> {
        match self.stated(column, is_upper, end) {
            Some(stated) => Some(stated.value.clone()),
            None => Rational::from_f64(end),
        }
    }

    /// A cutoff that leaves the same models. The values of a polynomial in integers lie on a grid.
    pub fn tightened(&self, cutoff: Rational) -> Rational {
        let Scaled { poly, denominator } = self.goal();
        if poly.is_constant()
            || !poly.variables().iter().all(|var| self.columns[var.index()].is_integer)
        {
            return cutoff;
        }
        let varying = poly - &Poly::constant(poly.constant_term());
        let [step, offset] = [varying.integer_content().abs(), poly.constant_term()]
            .map(|n| Rational::new(n, denominator.clone()));
        let steps =
            Rational::from(((&cutoff - &offset) / step.clone()).ceil()) - Rational::new(63, 64);
        cutoff.min(offset + steps * step)
    }

    pub fn is_discrete(&self) -> bool {
        self.columns.iter().any(|column| column.is_integer)
            || self.clauses.iter().any(|clause| clause.len() > 2)
    }
}
