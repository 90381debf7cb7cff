//! The variables of a problem as functions of a few of them, and their Taylor models on one box.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::model::{Model, Space};
use crate::budget::{Budget, Limited};
use crate::formula::Lit;
use crate::lower::{Definition, Operation, Scaled};
use crate::number::{Elementary, FloatInterval, Integer, Rational};
use crate::poly::{Poly, Var};

/// A polynomial of a higher degree gets no model.
const MAX_DEGREE: u32 = 200;

/// A polynomial, as multiples of the entries of [`Program::models`].
pub struct Sum {
    terms: Vec<(FloatInterval, usize)>,
    /// The products that it needs, ascending.
    products: Vec<usize>,
    pub vars: Vec<Var>,
}

enum Function {
    Pi,
    Quotient,
    Radical(u32),
    Elementary(Elementary),
}

/// Where a variable's model comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Axis(usize),
    /// The definition with this index.
    Defined(usize),
    /// This equation, which is true in the region, is the one with this index to have been solved.
    Solved(Lit, usize),
    Unknown,
}

pub struct Program {
    pub space: Space,
    pub sources: Vec<Source>,
    definitions: Vec<(Var, Function, Vec<Sum>)>,
    /// Those of the variables, of 1, and then of the products.
    models: Vec<Option<Model>>,
    /// For each product, the indices of its factors: a variable, and an earlier entry.
    factors: Vec<[usize; 2]>,
    known: FxHashMap<[usize; 2], usize>,
    /// By entry: whether it is the same on all boxes.
    is_constant: Vec<bool>,
    /// By definition: whether it has been tried on this box.
    is_tried: Vec<bool>,
}

/// The arguments of an operation that has a Taylor model.
pub fn arguments(operation: &Operation) -> Option<Vec<&Scaled>> {
    match operation {
        Operation::Pi => Some(Vec::new()),
        Operation::Quotient { dividend, divisor } => Some(vec![dividend, divisor]),
        Operation::Radical { radicand: argument, .. } | Operation::Elementary(_, argument) => {
            Some(vec![argument])
        }
        _ => None,
    }
}

impl Program {
    pub fn new(
        reals: usize,
        axes: &[Var],
        definitions: &[&Definition],
        budget: &Budget,
    ) -> Limited<Program> {
        let mut program = Program {
            space: Space::new(axes.len()),
            sources: vec![Source::Unknown; reals],
            definitions: Vec::new(),
            models: vec![None; reals],
            factors: Vec::new(),
            known: FxHashMap::default(),
            is_constant: vec![false; reals],
            is_tried: Vec::new(),
        };
        program.models.push(Some(Model::constant(FloatInterval::ONE)));
        program.is_constant.push(true);
        axes.iter()
            .enumerate()
            .for_each(|(axis, var)| program.sources[var.index()] = Source::Axis(axis));
        for &&Definition { value, ref operation } in definitions {
            let function = match *operation {
                Operation::Pi => Function::Pi,
                Operation::Quotient { .. } => Function::Quotient,
                Operation::Radical { degree, .. } => Function::Radical(degree),
                Operation::Elementary(function, _) => Function::Elementary(function),
                _ => unreachable!("it has arguments"),
            };
            let sums = arguments(operation)
                .into_iter()
                .flatten()
                .map(|a| program.compile(&a.poly, &a.denominator, budget));
            let Some(sums) = sums.collect::<Limited<Option<Vec<_>>>>()? else { continue };
            program.is_constant[value.index()] =
                sums.iter().flat_map(|sum| &sum.vars).all(|var| program.is_constant[var.index()]);
            program.sources[value.index()] = Source::Defined(program.definitions.len());
            program.definitions.push((value, function, sums));
            program.is_tried.push(false);
        }
        Ok(program)
    }

    /// Each monomial is multiplied out from its lowest variable on, and shares its partial products.
    pub fn compile(
        &mut self,
        poly: &Poly,
        denominator: &Integer,
        budget: &Budget,
    ) -> Limited<Option<Sum>> {
        if poly.total_degree() > MAX_DEGREE {
            return Ok(None);
        }
        let (one, mut terms, mut products) = (self.sources.len(), Vec::new(), BTreeSet::new());
        for (monomial, coefficient) in poly.terms() {
            budget.spend(40 + 10 * monomial.total_degree() as usize)?;
            let mut factors = monomial
                .powers()
                .iter()
                .rev()
                .flat_map(|&(var, count)| (0..count).map(move |_| var.index()));
            let first = factors.next().unwrap_or(one);
            let entry = factors.fold(first, |start, var| {
                let product = *self.known.entry([var, start]).or_insert_with(|| {
                    self.factors.push([var, start]);
                    self.is_constant.push(self.is_constant[var] && self.is_constant[start]);
                    self.models.push(None);
                    self.models.len() - 1
                });
                products.insert(product);
                product
            });
            terms.push(((&Rational::new(coefficient.clone(), denominator.clone())).into(), entry));
        }
        Ok(Some(Sum { terms, products: products.into_iter().collect(), vars: poly.variables() }))
    }

    /// Forgets all that depends on the box.
    pub fn clear(&mut self) {
        let entries = self.models.iter_mut().zip(&self.is_constant);
        entries.filter(|entry| !entry.1).for_each(|entry| *entry.0 = None);
        for source in self.sources.iter_mut().filter(|source| matches!(source, Source::Solved(..)))
        {
            *source = Source::Unknown;
        }
        for (is_tried, (value, ..)) in self.is_tried.iter_mut().zip(&self.definitions) {
            *is_tried &= self.is_constant[value.index()];
        }
    }

    pub fn model(&self, var: Var) -> Option<&Model> {
        self.models[var.index()].as_ref()
    }

    pub fn set(&mut self, var: Var, model: Model) {
        debug_assert!(self.model(var).is_none());
        self.models[var.index()] = Some(model);
    }

    /// `None` while a variable has no model.
    pub fn enclose(&mut self, sum: &Sum, budget: &Budget) -> Limited<Option<Model>> {
        evaluate(&self.space, &self.factors, &mut self.models, sum, budget)
    }

    /// Gives each defined variable a model, once its arguments have one.
    pub fn evaluate_definitions(&mut self, budget: &Budget) -> Limited<()> {
        let Program { space, definitions, models, factors, is_tried, .. } = self;
        for ((value, function, sums), is_tried) in
            definitions.iter().zip(is_tried).filter(|entry| !*entry.1)
        {
            let arguments = sums.iter().map(|sum| evaluate(space, factors, models, sum, budget));
            let Some(arguments) = arguments.collect::<Limited<Option<Vec<_>>>>()? else { continue };
            budget.spend(200 + 4 * space.order() * space.ticks())?;
            models[value.index()] = match *function {
                Function::Pi => Some(Model::constant(FloatInterval::PI)),
                Function::Quotient => space.quotient(&arguments[0], &arguments[1]),
                Function::Radical(degree) => space.root(degree, &arguments[0]),
                Function::Elementary(function) => space.apply(function, &arguments[0]),
            };
            *is_tried = true;
        }
        Ok(())
    }

    /// A variable that some of these rest on, and whose definition may leave its domain on this box.
    pub fn failure(&self, vars: impl IntoIterator<Item = Var>) -> Option<Var> {
        let (mut pending, mut seen) = (Vec::from_iter(vars), BTreeSet::new());
        while let Some(var) = pending.pop() {
            match self.sources[var.index()] {
                _ if self.model(var).is_some() || !seen.insert(var) => {}
                Source::Defined(definition) if self.is_tried[definition] => return Some(var),
                Source::Defined(definition) => pending.extend(self.inputs(definition)),
                _ => {}
            }
        }
        None
    }

    /// The variables in a definition's arguments.
    pub fn inputs(&self, definition: usize) -> impl Iterator<Item = Var> {
        self.definitions[definition].2.iter().flat_map(|sum| sum.vars.iter().copied())
    }
}

fn evaluate(
    space: &Space,
    factors: &[[usize; 2]],
    models: &mut [Option<Model>],
    sum: &Sum,
    budget: &Budget,
) -> Limited<Option<Model>> {
    budget.spend(2 + sum.vars.len())?;
    if sum.vars.iter().any(|var| models[var.index()].is_none()) {
        return Ok(None);
    }
    let first = models.len() - factors.len();
    for &product in &sum.products {
        if models[product].is_none() {
            budget.spend(space.ticks())?;
            let [a, b] = factors[product - first]
                .map(|entry| models[entry].as_ref().expect("it is earlier"));
            models[product] = Some(space.product(a, b));
        }
    }
    budget.spend(sum.terms.len() * space.ticks() / 8 + space.ticks())?;
    let terms = sum
        .terms
        .iter()
        .map(|&(factor, entry)| (factor, models[entry].as_ref().expect("as above")));
    Ok(Some(Model::combination(terms)))
}
