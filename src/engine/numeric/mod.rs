//! Floating-point methods that several searches share. They suggest, and decide nothing.
//!
//! [`FloatPoly`] is the one form of a polynomial. Only the search among powers of two keeps its own
//! table of terms, since it counts each term's zero factors and never evaluates a whole polynomial.

pub mod lagrangian;
mod poly;
mod simplex;

pub use poly::FloatPoly;
pub use simplex::{Basis, Row};
