//! Virtual substitution: for each test candidate, the reason why it fails at the sample.

use crate::budget::{Budget, Limited};
use crate::number::Relation;
use crate::poly::{PolyStore, Var};
use crate::real::vs::{Candidate, candidates, is_within_reach, vanishing};
use crate::real::{Constraint, Sample};

/// Applies to a core whose factors have degree at most 2 in `var`, or with such an equation.
pub fn explain(
    core: &[Constraint],
    var: Var,
    sample: &Sample,
    store: &mut PolyStore,
    budget: &Budget,
) -> Limited<Option<Vec<Constraint>>> {
    let (mut conditions, mut sources) = (Vec::new(), core);
    let mut tests = vec![Candidate::MINUS_INFINITY];
    for (at, premise) in core.iter().enumerate() {
        if premise.relation == Relation::Eq && is_within_reach(&premise.poly, var, store, budget)? {
            // Its roots are the only candidates, as long as it does not vanish identically.
            let needed = match vanishing(&premise.poly, var) {
                None => Some(None),
                Some(zeros) => first_false(&zeros, sample, budget)?.map(Some),
            };
            if let Some(needed) = needed {
                conditions.extend(needed);
                (sources, tests) = (&core[at..=at], Vec::new());
                break;
            }
        }
    }
    for source in sources {
        if !is_within_reach(&source.poly, var, store, budget)? {
            return Ok(None);
        }
        tests.extend(candidates(source, var, store, budget)?);
    }
    for candidate in tests {
        match reason(&candidate, core, var, sample, budget)? {
            Some(reason) => conditions.extend(reason),
            None => return Ok(None),
        }
    }
    Ok(Some(conditions))
}

/// Conditions, true at the sample, under which the candidate does not exist or fails a premise.
fn reason(
    candidate: &Candidate,
    core: &[Constraint],
    var: Var,
    sample: &Sample,
    budget: &Budget,
) -> Limited<Option<Vec<Constraint>>> {
    if let Some(unguarded) = first_false(&candidate.guard, sample, budget)? {
        return Ok(Some(vec![unguarded]));
    }
    for premise in core {
        for case in candidate.substitute(&premise.negated(), var, budget)? {
            if first_false(&case, sample, budget)?.is_none() {
                return Ok(Some(case));
            }
        }
    }
    Ok(None)
}

/// The negation of the first constraint that fails.
fn first_false(
    all: &[Constraint],
    sample: &Sample,
    budget: &Budget,
) -> Limited<Option<Constraint>> {
    for constraint in all {
        if !constraint.holds_at(sample, budget)? {
            return Ok(Some(constraint.negated()));
        }
    }
    Ok(None)
}
