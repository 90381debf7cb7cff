//! What is known of a set when the time for its formula is up.

use std::time::Instant;

use crate::budget::{Budget, Limited, Limits};
use crate::quantified::Progress;
use crate::real::Sample;

/// The least distance from the origin to the frame of a picture.
const LEAST_RADIUS: f64 = 4.0;

/// A budget that leaves a third of the time for a picture.
pub fn before_drawing(budget: &Budget) -> Budget {
    let (now, limits) = (Instant::now(), budget.limits().clone());
    let deadline = limits.deadline.map(|end| end - end.saturating_duration_since(now) / 3);
    Budget::new(Limits { deadline, ..limits })
}

pub fn report(progress: &Progress, point: impl Fn(&Sample) -> Limited<String>) -> Limited<String> {
    let mut text = format!(
        "timeout: no result within --timeout\n{} candidate formulas over {} polynomials were refuted",
        progress.examples, progress.polynomials
    );
    for (truth, known) in [(true, &progress.inside), (false, &progress.outside)] {
        if let Some(known) = known {
            text += &format!("\nthe formula is {truth} at {}", point(known)?);
        }
    }
    Ok(text)
}

/// A power of two, such that the picture shows the known points.
pub fn radius(progress: &Progress) -> f64 {
    let points = progress.inside.iter().chain(&progress.outside);
    let sizes = points.flat_map(Sample::iter).map(|entry| 2.0 * entry.1.enclosure().high.abs());
    sizes.fold(LEAST_RADIUS, f64::max).min(1e100).log2().ceil().exp2()
}
