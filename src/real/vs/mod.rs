//! Virtual substitution.
