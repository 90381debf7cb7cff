//! Rewrites that simplify a problem, each with its way back.
