//! The public solver: assertion stack, schedule of engines and the final model check.

pub(crate) mod search;
