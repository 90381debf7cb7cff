//! The flags and values that several commands take.

use std::time::Duration;

pub use crate::settings::flags::{Methods, Switch};

/// Reads a positive number of seconds.
pub fn seconds(text: &str) -> Result<Duration, String> {
    const A_CENTURY: f64 = 3e9;
    let seconds = text.parse::<f64>().ok().filter(|&seconds| seconds > 0.0);
    seconds
        .map(|s| Duration::from_secs_f64(s.min(A_CENTURY)))
        .ok_or_else(|| "expected a positive number of seconds".into())
}
