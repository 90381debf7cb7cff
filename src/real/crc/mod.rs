//! The complete root classification of a polynomial on an interval.
