//! The rules. Each shows that a clause is true wherever the clauses before it are.

pub mod boxes;
pub mod cell;
pub mod definition;
pub mod enclosure;
pub mod factors;
pub mod identity;
pub mod quantifier;
pub mod resolution;
pub mod solving;
pub mod whole;
