//! The reader is in `typed/`.
