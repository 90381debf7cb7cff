//! The checker's own algebra. Each method is the plainest that is fast enough.

mod line;
mod modular;
mod point;
mod poly;
mod roots;
mod signs;
mod term;

pub use modular::Field;
pub use point::{Point, Root};
pub use poly::{MAX_BITS, Monomial, Poly, Var, power};
pub use roots::Stack;
pub use signs::{Sign, Signs};
pub use term::Term;
