//! A CDCL core with hooks for a theory.
