//! Sturm sequences, Tarski queries and sign determination.
