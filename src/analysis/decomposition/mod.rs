//! Projects and lifts all polynomials of a problem.
