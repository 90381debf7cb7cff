//! Virtual substitution (Weispfenning, 1997) for a variable of degree at most 2 in each factor.
//!
//! If constraints have a solution in the variable, then one of finitely many test candidates is
//! one: −∞, or the lower end of an interval on which some constraint holds.

mod candidate;
mod substitute;
#[cfg(test)]
mod tests;

pub use candidate::{Candidate, candidates, is_within_reach};
pub use substitute::{Cases, vanishing};
