//! Polynomials over ℤ: arithmetic, gcds, subresultants and factors.

mod dense;
mod dense_gcd;
mod factor;
mod field;
mod gcd;
mod groebner;
mod hensel;
pub mod infix;
mod irreducible;
mod modular_factor;
mod modular_resultant;
mod monomial;
mod product;
mod relations;
mod resultant;
mod sparse;
mod store;
mod subresultant;
mod substitute;
#[cfg(any(test, feature = "internals"))]
pub mod testing;
mod zassenhaus;

pub use dense::UPoly;
pub use factor::Factorization;
pub use groebner::Ideal;
pub use monomial::{Monomial, Var};
pub use sparse::Poly;
pub use store::{PolyId, PolyStore};
