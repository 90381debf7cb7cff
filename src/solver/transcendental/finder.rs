//! Finds models by descent, from given points and from random ones.

use crate::budget::{Budget, Limited};
use crate::term::enclose::Descent;
use crate::term::{Assignment, Term, Terms};

/// A point with a smaller error is reported as a near miss.
const NEAR_MISS: f64 = 1e-6;

/// A point at which the assertions nearly hold, though no model is proved there.
#[derive(Clone, Debug)]
pub struct NearMiss {
    pub point: Assignment,
    /// About its distance from where each comparison holds.
    pub error: f64,
}

/// Looks for models near points.
pub struct Finder<'a> {
    pub terms: &'a Terms,
    pub assertions: &'a [Term],
    descent: Descent,
    random: fastrand::Rng,
    pub starts: usize,
    /// A point whose proof was interrupted.
    pending: Option<Assignment>,
    near_miss: &'a mut Option<NearMiss>,
}

impl<'a> Finder<'a> {
    pub fn new(
        terms: &'a Terms,
        assertions: &'a [Term],
        near_miss: &'a mut Option<NearMiss>,
        seed: u64,
        budget: &Budget,
    ) -> Limited<Self> {
        let (descent, random) =
            (Descent::new(terms, assertions, budget)?, fastrand::Rng::with_seed(seed));
        Ok(Finder { terms, assertions, descent, random, starts: 0, pending: None, near_miss })
    }

    pub fn near(&mut self, point: &Assignment, budget: &Budget) -> Limited<Option<Assignment>> {
        self.descent.start_at(point, budget)?;
        self.descend(budget)
    }

    fn descend(&mut self, budget: &Budget) -> Limited<Option<Assignment>> {
        let error = self.descent.run(budget)?;
        if error > NEAR_MISS {
            return Ok(None);
        }
        let point = self.descent.assignment();
        if self.near_miss.as_ref().is_none_or(|best| error < best.error) {
            *self.near_miss = Some(NearMiss { point: point.clone(), error });
        }
        self.pending = Some(point);
        let model = self.descent.prove(error, self.terms, self.assertions, budget)?;
        self.pending = None;
        Ok(model)
    }

    /// The first start is the origin.
    pub fn start_again(&mut self, budget: &Budget) -> Limited<Option<Assignment>> {
        let model =
            match self.pending.take().or_else(|| (self.starts == 0).then(Assignment::default)) {
                Some(point) => self.near(&point, budget)?,
                None => {
                    self.descent.start_at_random(&mut self.random, budget)?;
                    self.descend(budget)?
                }
            };
        self.starts += 1;
        Ok(model)
    }
}
