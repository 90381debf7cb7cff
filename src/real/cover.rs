//! Sets of reals with no common member, whose complements thus cover the line.

use super::{Cut, RealSet};
use crate::budget::{Budget, Limited};

/// The places of a minimal choice of sets that leave nothing of `left`, early ones preferred.
/// All of them together must do so.
pub fn emptying(mut left: RealSet, sets: &[&RealSet], budget: &Budget) -> Limited<Vec<usize>> {
    let mut chosen = Vec::new();
    // The set that empties the rest is needed, and those after it are not.
    while !left.is_empty() {
        let (mut trial, mut count) = (left.clone(), 0);
        while !trial.is_empty() {
            trial = trial.intersection(sets[count], budget)?;
            count += 1;
        }
        chosen.push(count - 1);
        left = left.intersection(sets[count - 1], budget)?;
    }
    Ok(chosen)
}

/// Walks the intervals that the sets exclude from −∞ to +∞, always taking the one that reaches
/// furthest, and lists the pairs of sets that follow each other.
pub fn neighbours(sets: &[&RealSet], budget: &Budget) -> Limited<Vec<(usize, usize)>> {
    let excluded: Vec<_> = sets.iter().map(|&set| set.clone().complement()).collect();
    let (mut pairs, mut reached) = (Vec::new(), None::<(usize, &Cut)>);
    loop {
        let mut best = reached;
        for (i, (low, high)) in
            excluded.iter().enumerate().flat_map(|(i, set)| set.intervals().map(move |x| (i, x)))
        {
            let touches = match (low, reached) {
                (Some(low), Some((_, end))) => low.compare(end, budget)?.is_le(),
                (low, _) => low.is_none(),
            };
            match high {
                None if touches => {
                    pairs.extend(reached.map(|(previous, _)| (previous, i)));
                    return Ok(pairs);
                }
                Some(high)
                    if touches
                        && best.map_or(Ok(true), |b| {
                            high.compare(b.1, budget).map(|o| o.is_gt())
                        })? =>
                {
                    best = Some((i, high));
                }
                _ => {}
            }
        }
        debug_assert!(
            best.is_some_and(|next| reached.is_none_or(|last| !std::ptr::eq(last.1, next.1))),
            "the intervals leave a gap"
        );
        pairs.extend(reached.zip(best).map(|(previous, next)| (previous.0, next.0)));
        reached = best;
    }
}
