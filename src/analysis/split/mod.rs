//! Cuts a problem into parts.
