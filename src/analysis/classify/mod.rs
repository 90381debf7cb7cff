//! Prunes a root classification with the solver.
