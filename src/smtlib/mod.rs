//! Reads SMT-LIB commands, keeps their state and prints responses.
