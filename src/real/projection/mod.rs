//! The projection operators.
