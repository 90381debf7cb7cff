//! Solves zero-dimensional systems.
