//! What the fresh variables stand for.

use super::Scaled;
use crate::poly::Var;
use crate::proof::Real;

/// `value` is the result of the operation.
#[derive(Clone, Debug)]
pub struct Definition {
    pub value: Var,
    pub operation: Operation,
}

/// An operation that is not a polynomial, on arguments that are.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Quotient { dividend: Scaled, divisor: Scaled },
    Radical { degree: u32, radicand: Scaled },
}

impl Operation {
    /// The same, as a certificate says it.
    pub(super) fn in_proof(&self) -> Real {
        match self {
            Operation::Quotient { dividend, divisor } => {
                Real::Quotient(dividend.fraction(), divisor.fraction())
            }
            Operation::Radical { degree, radicand } => Real::Radical(*degree, radicand.fraction()),
        }
    }
}
