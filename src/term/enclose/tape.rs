//! Terms as a straight-line program that owns its steps, so that a model can outlive the arena.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::budget::{Budget, Limited};
use crate::number::{FloatInterval, Rational};
use crate::real::{Algebraic, real_roots};
use crate::term::{Function, Op, Sort, Term, Terms};

/// The arguments are the indices of earlier steps.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    pub op: Op,
    pub args: SmallVec<[usize; 4]>,
}

/// Equal terms have the same step.
#[derive(Clone, Debug, Default)]
pub struct Tape {
    steps: Vec<Step>,
    /// By step: the value of a numeral or an algebraic constant.
    constants: Vec<Option<(Algebraic, FloatInterval)>>,
    /// By step: whether its sort is Bool.
    formulas: Vec<bool>,
    known: FxHashMap<Step, usize>,
    /// The variables that stand for a step, by their numbers.
    definitions: FxHashMap<u32, usize>,
    /// The sorts of the results of declared functions.
    results: FxHashMap<Function, Sort>,
}

impl Tape {
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    pub fn is_formula(&self, index: usize) -> bool {
        self.formulas[index]
    }

    pub fn constant(&self, index: usize) -> Option<&(Algebraic, FloatInterval)> {
        self.constants[index].as_ref()
    }

    /// The number of the variable at a step, unless that is a Boolean.
    pub fn variable(&self, index: usize) -> Option<u32> {
        match self.steps[index].op {
            Op::Variable(sort, number) if sort != Sort::Bool => Some(number),
            _ => None,
        }
    }

    /// The sort of an operation's value, as far as its exact evaluation needs that.
    pub fn sort(&self, op: &Op) -> Sort {
        match op {
            Op::Variable(sort, _) => *sort,
            Op::Apply(function) => self.results[function],
            _ => Sort::Real,
        }
    }

    pub fn push(&mut self, op: Op, args: &[usize], budget: &Budget) -> Limited<usize> {
        budget.spend(20)?;
        let step = Step { op, args: args.into() };
        if let Some(&known) = self.known.get(&step) {
            return Ok(known);
        }
        let constant = match &step.op {
            Op::Number(value) | Op::IntNumber(value) => Some(Rational::clone(value).into()),
            Op::Root(poly, index) => Some(real_roots(poly, budget)?[*index].simplified(budget)?),
            _ => None,
        };
        let enclosed = |value: Algebraic| Ok((float_enclosure(&value, budget)?, value));
        self.constants
            .push(constant.map(enclosed).transpose()?.map(|(float, value)| (value, float)));
        self.formulas.push(match step.op {
            Op::Truth(_) | Op::Not | Op::And | Op::Or | Op::Iff | Op::Compare(_) => true,
            Op::Ite => self.formulas[args[1]],
            _ => self.sort(&step.op) == Sort::Bool,
        });
        self.known.insert(step.clone(), self.steps.len());
        self.steps.push(step);
        Ok(self.steps.len() - 1)
    }

    pub fn push_number(&mut self, value: &Algebraic, budget: &Budget) -> Limited<usize> {
        self.push(Op::constant(value, budget)?, &[], budget)
    }

    /// Terms that are added from now on have this step in place of the variable.
    pub fn define(&mut self, variable: u32, index: usize) {
        debug_assert!((0..self.steps.len()).all(|index| self.variable(index).is_none()));
        self.definitions.insert(variable, index);
    }

    pub fn defines(&self, variable: u32) -> bool {
        self.definitions.contains_key(&variable)
    }

    /// Returns the step of each root.
    pub fn add(&mut self, terms: &Terms, roots: &[Term], budget: &Budget) -> Limited<Vec<usize>> {
        let subterms = terms.subterms_within(roots, budget)?;
        let mut indices = Vec::with_capacity(subterms.order.len());
        for &term in &subterms.order {
            let node = terms.node(term);
            let args = Vec::from_iter(node.args.iter().map(|&arg| indices[subterms.index(arg)]));
            if let Op::Apply(function) = node.op {
                self.results.insert(function, terms.sort(term));
            }
            indices.push(match node.op {
                Op::Variable(Sort::Real, number) if self.defines(number) => {
                    self.definitions[&number]
                }
                // As in the exact evaluation, the variables of an `exists` are just more free ones.
                Op::ToReal | Op::Exists => args[0],
                _ => self.push(node.op.clone(), &args, budget)?,
            });
        }
        Ok(roots.iter().map(|&root| indices[subterms.index(root)]).collect())
    }

    /// The steps that some steps rest on, and they themselves, in ascending order.
    pub fn cone(&self, roots: &[usize]) -> Vec<usize> {
        let (mut seen, mut pending) = (FxHashSet::default(), roots.to_vec());
        while let Some(index) = pending.pop() {
            if seen.insert(index) {
                pending.extend(&self.steps[index].args);
            }
        }
        let mut cone = Vec::from_iter(seen);
        cone.sort_unstable();
        cone
    }
}

/// As narrow as floats allow, and a point if the value is a float.
pub fn float_enclosure(value: &Algebraic, budget: &Budget) -> Limited<FloatInterval> {
    Ok(match value.as_rational() {
        Some(value) if Rational::from_f64(value.to_f64()).as_ref() == Some(value) => {
            FloatInterval::point(value.to_f64())
        }
        Some(value) => value.into(),
        None => (&value.interval(60, budget)?).into(),
    })
}
