//! Polynomials in the Bernstein basis.
