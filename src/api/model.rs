//! Values of terms after a check.

use std::fmt;

use num_rational::BigRational;

use super::algebraic::export;
use super::arena::{Handle, Label, Store};
use super::workspace::Workspace;
use super::{Algebraic, Error, Expr, Function, Limits, Sort, Term};
use crate::budget::{Budget, Halt, Limited};
use crate::number::Rational;
use crate::poly::Var;
use crate::quantified;
use crate::real;
use crate::term::{self, Assignment, Op, Partial};

/// The value of a term of either sort.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// That of a real term.
    Real(Algebraic),
    /// That of a formula.
    Bool(bool),
}

/// What a model tells of a term of any sort.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Estimate {
    /// The value itself.
    Exact(Value),
    /// The ends of an interval that is proved to hold the value, as for `exp(1)`.
    Between(BigRational, BigRational),
    /// A member of the [`universe`](Model::universe) of a declared sort.
    Element(Term),
}

/// A function that a model has chosen: its values at some arguments, and a term for all others.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Table {
    /// An uninterpreted function, or one named as in the models of scripts, such as `/0`.
    pub function: Function,
    /// Whether it is an uninterpreted function.
    pub is_declared: bool,
    /// Arguments, and the value there. All are constants.
    pub entries: Vec<(Vec<Term>, Term)>,
    /// The variables of `otherwise`, one for each argument.
    pub parameters: Vec<Term>,
    /// The value at all other arguments, which is usually a constant.
    pub otherwise: Term,
}

/// A model, which stays as it is when its solver goes on.
#[derive(Clone)]
pub struct Model {
    pub(super) arena: Workspace,
    pub(super) assignment: Assignment,
    pub(super) unspecified: term::Unspecified,
    /// What the check was about.
    pub(super) formulas: Vec<term::Term>,
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").finish_non_exhaustive()
    }
}

impl Model {
    /// The free variables of the formulas that were checked, but for those of declared sorts.
    pub fn variables(&self) -> Vec<Expr> {
        self.constants().into_iter().flat_map(Expr::try_from).collect()
    }

    /// All of them.
    pub fn constants(&self) -> Vec<Term> {
        let variables = self.arena.lock().free_variables(&self.formulas);
        self.exported(variables)
    }

    /// The exact value of a term. It may have other variables too, which then get some value.
    /// Fails for a value that is only enclosed.
    pub fn value(&self, term: &Expr, limits: &Limits) -> Result<Value, Error> {
        evaluate(&self.arena, Some(&self.assignment), term.handle(), limits)
    }

    /// The value of any term: exact where it can be, and otherwise within 2<sup>−bits</sup>.
    pub fn estimate(&self, term: &Term, bits: u32, limits: &Limits) -> Result<Estimate, Error> {
        let (term, budget) = (self.arena.term(&term.0)?, &limits.start());
        let mut store = self.arena.lock();
        let sort = store.terms.sort(term);
        let found = self.with_elements(&mut store, term, budget).and_then(|model| {
            estimate(&mut store, model.as_ref().unwrap_or(&self.assignment), term, bits, budget)
        });
        Ok(match Error::unless_finished(found, budget)? {
            term::Estimate::Bool(truth) => Estimate::Exact(Value::Bool(truth)),
            term::Estimate::Between(range) => Estimate::Between(
                export(&range.low.to_rational()),
                export(&range.high.to_rational()),
            ),
            term::Estimate::Exact(value) if matches!(sort, term::Sort::Declared(_)) => {
                let element =
                    Error::unless_finished(self.constant(&mut store, &value, sort, budget), budget);
                drop(store);
                Estimate::Element(Term(self.arena.handle(Ok(element?))))
            }
            term::Estimate::Exact(value) => Estimate::Exact(Value::Real(Error::unless_finished(
                Algebraic::new(&value, budget),
                budget,
            )?)),
        })
    }

    /// The elements of a declared sort `S`, as variables `S!val!0` and so on, which this model can evaluate.
    pub fn universe(&self, sort: &Sort, limits: &Limits) -> Result<Vec<Term>, Error> {
        let (mut store, budget) = (self.arena.lock(), &limits.start());
        let sort @ term::Sort::Declared(_) = store.import_sort(sort) else {
            return Err(Error::Invalid(format!("the sort {sort} is not a declared one")));
        };
        let values =
            Error::unless_finished(self.assignment.universe(&store.terms, sort, budget), budget)?;
        let elements =
            Vec::from_iter((0..values.len()).map(|index| element(&mut store, sort, index)));
        drop(store);
        Ok(self.exported(elements))
    }

    /// The uninterpreted functions of the formulas that were checked. Then the values of divisions by
    /// zero and of functions outside their domains, if those formulas meet any.
    pub fn tables(&self, limits: &Limits) -> Result<Vec<Table>, Error> {
        let mut functions = self.unspecified.clone();
        let store = self.arena.lock();
        for term in store.terms.subterms(&self.formulas).order {
            if let Op::Apply(function) = store.terms.node(term).op {
                functions.insert(Partial::Declared(function));
            }
        }
        drop(store);
        let budget = &limits.start();
        Error::unless_finished(
            functions.into_iter().map(|f| self.table(f, budget)).collect(),
            budget,
        )
    }

    fn exported(&self, terms: Vec<term::Term>) -> Vec<Term> {
        terms.into_iter().map(|term| Term(self.arena.handle(Ok(term)))).collect()
    }

    fn table(&self, partial: Partial, budget: &Budget) -> Limited<Table> {
        let mut store = self.arena.lock();
        let function = match partial {
            Partial::Declared(own) => store.export_function(own),
            built_in => {
                let (name, sort, divides) = built_in.signature().expect("it is not declared");
                let sort = store.export_sort(sort);
                Function::new(&name, &vec![sort.clone(); 1 + usize::from(divides)], sort)
            }
        };
        let sorts = Vec::from_iter(function.arguments.iter().map(|sort| store.import_sort(sort)));
        let (result, empty) = (store.import_sort(&function.result), term::Table::default());
        let (table, zero, mut rows) = (
            self.assignment.tables.get(&partial).unwrap_or(&empty),
            real::Algebraic::ZERO,
            Vec::new(),
        );
        for (arguments, value) in table.entries() {
            let arguments = arguments.iter().chain([&zero]).zip(&sorts);
            let row = arguments
                .chain([(value, &result)])
                .map(|(v, &sort)| self.constant(&mut store, v, sort, budget));
            rows.push(row.collect::<Limited<Vec<_>>>()?);
        }
        let parameter = |(index, &sort)| {
            store.labelled_variable(Label::Hint(format!("x!{index}").into()), sort)
        };
        let mut last = Vec::from_iter(sorts.iter().enumerate().map(parameter));
        let otherwise = self.default(&mut store, table, &last, result, budget)?;
        last.push(otherwise);
        drop(store);
        let split = |row| {
            let mut row = self.exported(row);
            let value = row.pop().expect("it ends with the value");
            (row, value)
        };
        let ((parameters, otherwise), is_declared) =
            (split(last), matches!(partial, Partial::Declared(_)));
        Ok(Table {
            function,
            is_declared,
            entries: rows.into_iter().map(split).collect(),
            parameters,
            otherwise,
        })
    }

    fn default(
        &self,
        store: &mut Store,
        table: &term::Table,
        parameters: &[term::Term],
        result: term::Sort,
        budget: &Budget,
    ) -> Limited<term::Term> {
        let (numerator, denominator) = table.default_value();
        if numerator.is_constant() {
            let value = Rational::new(numerator.constant_term(), denominator.clone());
            return self.constant(store, &value.into(), result, budget);
        }
        let (terms, mut summands) = (&mut store.terms, Vec::new());
        let [one, zero] = [1, 0].map(|value| terms.integer(value));
        for (monomial, coefficient) in numerator.terms() {
            let weight = Rational::new(coefficient.clone(), denominator.clone());
            let mut factors =
                Vec::from_iter((weight != Rational::ONE || monomial.is_one()).then(|| {
                    if weight.is_integer() {
                        terms.integer(weight.floor())
                    } else {
                        terms.number(weight)
                    }
                }));
            for &(var, exponent) in monomial.powers() {
                let mut base = parameters[var.index()];
                if terms.sort(base) == term::Sort::Bool {
                    base = terms.apply(Op::Ite, &[base, one, zero]);
                }
                factors.extend(std::iter::repeat_n(base, exponent as usize));
            }
            summands.push(terms.apply(Op::Mul, &factors));
        }
        let sum = terms.apply(Op::Add, &summands);
        Ok(match result {
            term::Sort::Bool => store.call("distinct", &[sum, zero]).map_err(|_| Halt::GaveUp)?,
            term::Sort::Int => store.call("to_int", &[sum]).map_err(|_| Halt::GaveUp)?,
            term::Sort::Real | term::Sort::Declared(_) => sum,
        })
    }

    /// The term of this sort that a number of the model stands for.
    fn constant(
        &self,
        store: &mut Store,
        value: &real::Algebraic,
        sort: term::Sort,
        budget: &Budget,
    ) -> Limited<term::Term> {
        Ok(match sort {
            term::Sort::Bool => store.terms.apply(Op::Truth(!value.sign(budget)?.is_zero()), &[]),
            term::Sort::Int => store.terms.integer(value.floor(budget)?.0),
            term::Sort::Real => store.terms.apply(Op::constant(value, budget)?, &[]),
            term::Sort::Declared(_) => {
                let universe = self.assignment.universe(&store.terms, sort, budget)?;
                element(store, sort, value.search(&universe, budget)?.map_err(|_| Halt::GaveUp)?)
            }
        })
    }

    /// The assignment with values for the elements in a term, if it has any.
    fn with_elements(
        &self,
        store: &mut Store,
        term: term::Term,
        budget: &Budget,
    ) -> Limited<Option<Assignment>> {
        let mut extended = None;
        for variable in store.free_variables(&[term]) {
            if let Op::Variable(sort @ term::Sort::Declared(_), number) =
                store.terms.node(variable).op
                && let Some(Label::Name(name)) = store.label(variable)
                && let Some(index) =
                    name.rsplit_once("!val!").and_then(|parts| parts.1.parse::<usize>().ok())
                && self.assignment.reals.get(Var(number)).is_none()
                && let Some(value) =
                    self.assignment.universe(&store.terms, sort, budget)?.get(index)
            {
                extended
                    .get_or_insert_with(|| self.assignment.clone())
                    .reals
                    .set(Var(number), value.clone());
            }
        }
        Ok(extended)
    }
}

fn element(store: &mut Store, sort: term::Sort, index: usize) -> term::Term {
    let name = format!("{}!val!{index}", store.symbols.sort_name(sort));
    store.variable(&name, sort)
}

fn estimate(
    store: &mut Store,
    model: &Assignment,
    term: term::Term,
    bits: u32,
    budget: &Budget,
) -> Limited<term::Estimate> {
    match quantified::values(&mut store.terms, &[term], model, &mut Default::default(), budget) {
        Ok(mut values) => Ok(match values.remove(0) {
            term::Value::Bool(truth) => term::Estimate::Bool(truth),
            term::Value::Real(value) => term::Estimate::Exact(value),
        }),
        Err(Halt::GaveUp) if !store.terms.occurs(&[term], |op| *op == Op::Exists) => {
            model.estimate(&store.terms, term, bits as usize, budget)
        }
        Err(halt) => Err(halt),
    }
}

pub(super) fn evaluate(
    arena: &Workspace,
    assignment: Option<&Assignment>,
    handle: &Handle,
    limits: &Limits,
) -> Result<Value, Error> {
    let (term, budget) = (arena.term(handle)?, &limits.start());
    let found = estimate(&mut arena.lock(), assignment.ok_or(Error::NoModel)?, term, 64, budget);
    match Error::unless_finished(found, budget)? {
        term::Estimate::Bool(truth) => Ok(Value::Bool(truth)),
        term::Estimate::Exact(value) => {
            Error::unless_finished(Algebraic::new(&value, budget), budget).map(Value::Real)
        }
        term::Estimate::Between(_) => {
            Err(Error::Invalid("the value is only enclosed; Model::estimate gives bounds".into()))
        }
    }
}
