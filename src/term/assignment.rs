//! Models of terms.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::enclose::Enclosed;
use super::{Function, Sort, Table, Terms};
use crate::budget::{Budget, Limited};
use crate::number::{Elementary, Rational};
use crate::poly::Var;
use crate::real::{Algebraic, Sample};

/// A function whose value at some arguments is the model's choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Partial {
    /// `t/0`, as a function of `t`.
    Division,
    /// The root of this even degree of a negative number.
    Root(u32),
    /// `div` and `mod` by 0, as functions of the dividend.
    IntDiv,
    Mod,
    /// Outside its domain.
    Elementary(Elementary),
    Declared(Function),
}

impl Partial {
    /// For a built-in function: its name in a model, its sort, and whether a divisor follows its
    /// argument. The name of a division is that of the operator, and `0`.
    pub fn signature(self) -> Option<(String, Sort, bool)> {
        Some(match self {
            Partial::Division => ("/0".into(), Sort::Real, true),
            Partial::IntDiv => ("div0".into(), Sort::Int, true),
            Partial::Mod => ("mod0".into(), Sort::Int, true),
            Partial::Root(degree) => (format!("root-{degree}-of-negative"), Sort::Real, false),
            Partial::Elementary(kind) => {
                (format!("{}-outside-domain", kind.name()), Sort::Real, false)
            }
            Partial::Declared(_) => return None,
        })
    }
}

/// The built-in functions that an evaluation has met at such an argument.
pub type Unspecified = BTreeSet<Partial>;

/// Values for the variables of terms. A number without one is 0, and a Boolean false. A term of sort
/// Int has the floor of the number that is listed for it, so no assignment can break a sort.
#[derive(Clone, Debug, Default)]
pub struct Assignment {
    pub reals: Sample,
    pub booleans: Vec<bool>,
    /// A function without a table is 0 wherever its value is a matter of choice.
    pub tables: BTreeMap<Partial, Table>,
    /// The variables that have no exact value. `reals` only approximates those.
    pub enclosed: Option<Arc<Enclosed>>,
}

#[derive(Clone, Debug)]
pub enum Value {
    Bool(bool),
    Real(Algebraic),
}

impl Assignment {
    pub fn boolean(&self, number: u32) -> bool {
        self.booleans.get(number as usize) == Some(&true)
    }

    pub fn set_boolean(&mut self, number: u32, value: bool) {
        self.booleans.resize(self.booleans.len().max(number as usize + 1), false);
        self.booleans[number as usize] = value;
    }

    /// The value of a variable that is not Boolean.
    pub(super) fn real(&self, sort: Sort, number: u32, budget: &Budget) -> Limited<Algebraic> {
        let listed = self.reals.get(Var(number)).cloned().unwrap_or(Algebraic::ZERO);
        Ok(if sort == Sort::Int { Rational::from(listed.floor(budget)?.0).into() } else { listed })
    }

    /// Pairs of an argument and the value that is chosen for it, for a function of one argument.
    pub fn choices(&self, function: Partial) -> Vec<(Algebraic, Algebraic)> {
        let entries = self.tables.get(&function).map_or(&[][..], Table::entries);
        entries.iter().map(|(arguments, value)| (arguments[0].clone(), value.clone())).collect()
    }

    /// The numbers that stand for the elements of a declared sort, ascending. 0 is always one.
    pub fn universe(&self, terms: &Terms, sort: Sort, budget: &Budget) -> Limited<Vec<Algebraic>> {
        let declared = self.reals.iter().filter(|(var, _)| {
            var.index() < terms.variable_count(sort)
                && terms.sort(terms.numeric_variable(var.0)) == sort
        });
        let mut values = Vec::from_iter(declared.map(|(_, value)| value));
        for (function, table) in &self.tables {
            let Partial::Declared(function) = *function else { continue };
            let signature = terms.signature(function);
            for (arguments, result) in table.entries() {
                let all = arguments.iter().zip(&signature.arguments);
                let all = all.chain([(result, &signature.result)]);
                values.extend(all.filter(|pair| *pair.1 == sort).map(|pair| pair.0));
            }
        }
        let mut universe = vec![Algebraic::ZERO];
        for value in values {
            if let Err(index) = value.search(&universe, budget)? {
                universe.insert(index, value.clone());
            }
        }
        Ok(universe)
    }
}
