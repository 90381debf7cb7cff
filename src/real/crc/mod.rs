//! The complete root classification of a parametric polynomial on an interval.
//!
//! After Liang, Jeffrey and Moreno Maza (ISSAC 2008). A change of variable turns each root on the
//! interval into two on the line. The signs of the discriminant sequence count those, and the same
//! count for each repeated part gives the multiplicities.

mod eliminate;
mod sequence;
mod sign_list;
mod span;
#[cfg(test)]
mod tests;
mod tree;

pub use eliminate::{eliminate, signs_taken};
pub use sign_list::{SignSet, condense};
pub use span::Span;
pub use tree::{Branch, Tree};
