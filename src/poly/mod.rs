//! Polynomials over ℤ: arithmetic, gcds, subresultants and factors.

mod binomial;
mod dense;
mod dense_gcd;
mod echelon;
mod factor;
mod field;
mod gcd;
mod groebner;
mod hensel;
mod irreducible;
mod kronecker;
mod modular_factor;
mod modular_resultant;
mod modular_system;
mod monomial;
mod number_field;
mod product;
mod reconstruct;
mod relations;
mod resultant;
mod sparse;
mod store;
mod subresultant;
mod substitute;
#[cfg(any(test, feature = "internals"))]
pub mod testing;
mod vanishing;
mod zassenhaus;

pub use dense::UPoly;
pub use factor::Factorization;
pub use groebner::{Combination, Ideal};
pub use modular_system::{Representation, Representer};
pub use monomial::{Monomial, Var};
pub use number_field::{Fraction, homogenised};
pub use sparse::Poly;
pub use store::{PolyId, PolyStore};
pub use vanishing::FieldPoint;
