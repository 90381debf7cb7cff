//! Real algebraic geometry, with no SAT in it.

mod algebraic;
pub mod bernstein;
mod border;
pub mod cell;
mod closed_form;
mod constraint;
pub mod contract;
pub mod cover;
pub mod crc;
mod element;
mod factored;
mod fibre;
pub mod fourier_motzkin;
mod isolate;
pub mod projection;
mod radical;
mod refine;
mod sample;
mod set;
mod sign_table;
pub mod sturm;
mod var_order;
pub mod vs;
mod whole;

pub use algebraic::Algebraic;
pub use border::{ParametricSystem, Solution, border_polynomials};
pub use closed_form::closed_form;
pub use constraint::Constraint;
pub use element::real_points;
pub use isolate::{real_roots, sign_changes};
pub use sample::Sample;
pub use set::{Cut, RealSet};
pub use sign_table::SignTable;
pub use var_order::lifting_order;
pub use whole::Integers;
