//! What the fresh variables stand for.

use rustc_hash::FxHashMap;

use super::Scaled;
use crate::formula::Problem;
use crate::number::Elementary;
use crate::poly::Var;
use crate::proof::Real;
use crate::term::{Function, Sort};

/// `value` is the result of the operation.
#[derive(Clone, Debug)]
pub struct Definition {
    pub value: Var,
    pub operation: Operation,
}

/// An operation that is not a polynomial, on arguments that are.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Quotient {
        dividend: Scaled,
        divisor: Scaled,
    },
    Radical {
        degree: u32,
        radicand: Scaled,
    },
    Floor(Scaled),
    /// Unless the divisor is a constant other than 0, its `Mod` is defined too.
    IntDiv {
        dividend: Scaled,
        divisor: Scaled,
    },
    /// `quotient` is the `IntDiv` of the same two.
    Mod {
        dividend: Scaled,
        divisor: Scaled,
        quotient: Var,
    },
    /// `sort` is that of the result. A Boolean argument is 0 or 1.
    Apply {
        function: Function,
        arguments: Vec<Scaled>,
        sort: Sort,
    },
    Elementary(Elementary, Scaled),
    Pi,
    /// A power where its base is not positive. No clause says anything of it.
    Power {
        base: Scaled,
        exponent: Scaled,
    },
}

impl Operation {
    fn is_whole(&self) -> bool {
        use Operation::{Apply, Floor, IntDiv, Mod};
        matches!(self, Floor(_) | IntDiv { .. } | Mod { .. } | Apply { sort: Sort::Int, .. })
    }

    /// The same, as a certificate says it.
    fn in_proof(&self) -> Real {
        match self {
            Operation::Quotient { dividend, divisor } => {
                Real::Quotient(dividend.fraction(), divisor.fraction())
            }
            Operation::Radical { degree, radicand } => Real::Radical(*degree, radicand.fraction()),
            Operation::Floor(argument) => Real::Floor(argument.fraction()),
            Operation::IntDiv { dividend, divisor } => {
                Real::Div(dividend.fraction(), divisor.fraction())
            }
            Operation::Mod { dividend, divisor, .. } => {
                Real::Mod(dividend.fraction(), divisor.fraction())
            }
            Operation::Apply { function, arguments, .. } => {
                Real::Apply(function.0, arguments.iter().map(Scaled::fraction).collect())
            }
            Operation::Elementary(function, argument) => {
                Real::Elementary(function.name(), argument.fraction())
            }
            Operation::Pi => Real::Pi,
            Operation::Power { base, exponent } => {
                Real::Power(base.fraction(), exponent.fraction())
            }
        }
    }
}

/// Those of one problem. Equal operations have one variable.
#[derive(Default)]
pub struct Definitions {
    all: Vec<Definition>,
    known: FxHashMap<Operation, Var>,
}

impl Definitions {
    /// Each comes after those that it depends on.
    pub fn all(&self) -> &[Definition] {
        &self.all
    }

    pub fn define(&mut self, operation: Operation, problem: &mut Problem) -> Var {
        *self.known.entry(operation).or_insert_with_key(|operation| {
            let mut value = problem.fresh_real();
            if let Some(proof) = &problem.proof {
                value = proof.define_real(value, operation.in_proof());
            }
            if operation.is_whole() {
                problem.declare_whole(value);
            }
            self.all.push(Definition { value, operation: operation.clone() });
            value
        })
    }
}
