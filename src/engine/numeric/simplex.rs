//! The dual simplex method (Lemke) for few columns and many rows, each of the form `… ≤ 0`.
//!
//! A basis is a vertex: as many rows as there are columns, with the inverse of their matrix. A
//! violated row takes the place of one of them. So rows can be made as they are needed, and a
//! smaller box goes on from the basis of a larger one.

use fastrand::Rng;

/// A pivot is at least this share of the largest candidate's size.
const NEGLIGIBLE: f64 = 1e-9;

pub struct Row<'a, Origin> {
    pub entries: &'a [(usize, f64)],
    /// Its value at the vertex.
    pub excess: f64,
    /// About the least multiplier that it gets. That tiny change of the objective keeps vertices
    /// from tying, and so the method from cycling.
    pub perturbation: f64,
    pub origin: Origin,
}

#[derive(Clone)]
pub struct Basis<Origin> {
    /// `None` for a column that still rests where it began. It may leave in either direction.
    origins: Vec<Option<Origin>>,
    /// For each row in turn: the direction in which it grows by 1 while the others stay.
    edges: Vec<f64>,
    /// By row, and never negative: minus the objective is the sum of these multiples of the rows.
    duals: Vec<f64>,
    point: Vec<f64>,
    /// How far a multiplier may pass 0 for the sake of a larger pivot (Harris).
    tolerance: f64,
    /// The state of a random generator.
    seed: u64,
}

impl<Origin> Default for Basis<Origin> {
    fn default() -> Self {
        Basis::new(Vec::new(), |_| 1.0, 0.0)
    }
}

impl<Origin> Basis<Origin> {
    /// Each column rests at the point, and moves only when a row needs it, in units of `scale`.
    pub fn new(point: Vec<f64>, scale: impl Fn(usize) -> f64, tolerance: f64) -> Self {
        let size = point.len();
        let mut edges = vec![0.0; size * size];
        (0..size).for_each(|column| edges[column * (size + 1)] = -scale(column));
        let origins = (0..size).map(|_| None).collect();
        Basis { origins, edges, duals: vec![0.0; size], point, tolerance, seed: 0 }
    }

    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// Each row with its multiplier.
    pub fn rows(&self) -> impl Iterator<Item = (&Origin, f64)> {
        self.origins.iter().zip(&self.duals).filter_map(|(own, &dual)| Some((own.as_ref()?, dual)))
    }

    /// The multiples of the basis whose sum has these entries.
    fn shares(&self, entries: &[(usize, f64)]) -> Vec<f64> {
        let along = |edge: &[f64]| entries.iter().map(|&(at, c)| c * edge[at]).sum::<f64>();
        let mut shares = Vec::from_iter(self.edges.chunks_exact(self.point.len()).map(along));
        let least = 1e-14 * largest(&shares);
        shares.iter_mut().filter(|share| share.abs() <= least).for_each(|share| *share = 0.0);
        shares
    }

    /// One step of the method, which returns its ticks. `Err` has positive multiples of rows whose
    /// sum seems to be a positive constant.
    pub fn enter(&mut self, row: Row<Origin>) -> Result<usize, Vec<(Origin, f64)>>
    where
        Origin: Clone,
    {
        let shares = self.shares(row.entries);
        let least = NEGLIGIBLE * largest(&shares);
        let rising = (0..shares.len()).filter(|&at| shares[at] > least);
        let ratio = |at: usize| (self.duals[at] + self.tolerance) / shares[at];
        let step = rising.clone().map(ratio).fold(f64::INFINITY, f64::min);
        let tied = rising.filter(|&at| self.duals[at] / shares[at] <= step);
        match self.resting(&shares).or_else(|| steepest(tied, &shares)) {
            Some(leaving) => Ok(self.pivot(row, &shares, leaving)),
            None => {
                let used = self.origins.iter().zip(shares).filter(|pair| pair.1 < 0.0);
                let multiples = used.filter_map(|(own, share)| Some((own.clone()?, -share)));
                Err(multiples.chain([(row.origin, 1.0)]).collect())
            }
        }
    }

    /// Puts a row in the place of a resting column, unless it depends on the rows so far. The
    /// objective must be set afterwards. Returns its ticks.
    pub fn install(&mut self, row: Row<Origin>) -> usize {
        let shares = self.shares(row.entries);
        self.resting(&shares).map_or(1, |leaving| self.pivot(row, &shares, leaving))
    }

    /// Makes minus this row the objective. Any basis that has the row is dual feasible for it.
    pub fn restart(&mut self, row: Row<Origin>) -> usize {
        let shares = self.shares(row.entries);
        let Some(leaving) = steepest(0..shares.len(), &shares) else { return 1 };
        let perturbation = row.perturbation;
        let ticks = self.pivot(row, &shares, leaving);
        for at in 0..shares.len() {
            let is_row = self.origins[at].is_some();
            self.duals[at] = if is_row { perturbation * self.random() } else { 0.0 };
        }
        self.duals[leaving] = 1.0;
        ticks
    }

    /// Makes `weight` times a column the objective, with no perturbation. Returns whether the
    /// basis is dual feasible for it.
    pub fn aim(&mut self, column: usize, weight: f64) -> bool {
        let (size, mut is_feasible) = (self.point.len(), true);
        for (at, origin) in self.origins.iter().enumerate() {
            let dual = -weight * self.edges[at * size + column];
            self.duals[at] = if origin.is_some() { dual.max(0.0) } else { 0.0 };
            is_feasible &= (dual - self.duals[at]).abs() <= 100.0 * self.tolerance;
        }
        is_feasible
    }

    /// Mends the rounding errors of the vertex, given the value of each row there.
    pub fn refine(&mut self, value: impl Fn(&Origin, &[f64]) -> f64) {
        let at_vertex = |own: &Option<Origin>| own.as_ref().map_or(0.0, |o| value(o, &self.point));
        let errors = Vec::from_iter(self.origins.iter().map(at_vertex));
        for (edge, error) in self.edges.chunks_exact(self.point.len()).zip(errors) {
            self.point.iter_mut().zip(edge).for_each(|(x, step)| *x -= error * step);
        }
    }

    fn resting(&self, shares: &[f64]) -> Option<usize> {
        let least = NEGLIGIBLE * largest(shares);
        let is_candidate = |&at: &usize| self.origins[at].is_none() && shares[at].abs() > least;
        steepest((0..shares.len()).filter(is_candidate), shares)
    }

    /// Between 1 and 2.
    fn random(&mut self) -> f64 {
        let mut rng = Rng::with_seed(self.seed);
        let value = 1.0 + rng.f64();
        self.seed = rng.get_seed();
        value
    }

    /// The row is the sum of these shares of the basis. Returns its ticks.
    fn pivot(&mut self, row: Row<Origin>, shares: &[f64], leaving: usize) -> usize {
        let size = self.point.len();
        let old = &self.edges[leaving * size..][..size];
        let edge = Vec::from_iter(old.iter().map(|entry| entry / shares[leaving]));
        let (dual, mut changed) = (self.duals[leaving] / shares[leaving], 0);
        for (at, &share) in shares.iter().enumerate().filter(|pair| *pair.1 != 0.0) {
            let own = &mut self.edges[at * size..][..size];
            own.iter_mut().zip(&edge).for_each(|(entry, step)| *entry -= share * step);
            if self.origins[at].is_some() {
                self.duals[at] = (self.duals[at] - share * dual).max(0.0);
            }
            changed += 1;
        }
        self.point.iter_mut().zip(&edge).for_each(|(x, step)| *x -= row.excess * step);
        self.edges[leaving * size..][..size].copy_from_slice(&edge);
        self.duals[leaving] = dual.max(row.perturbation * self.random());
        self.origins[leaving] = Some(row.origin);
        size * (10 + 2 * row.entries.len() + changed) / 40
    }
}

fn largest(shares: &[f64]) -> f64 {
    shares.iter().fold(0.0, |all, share| if share.abs() > all { share.abs() } else { all })
}

fn steepest(candidates: impl Iterator<Item = usize>, shares: &[f64]) -> Option<usize> {
    let candidates = candidates.filter(|&at| shares[at] != 0.0);
    candidates.max_by(|&a, &b| shares[a].abs().total_cmp(&shares[b].abs()))
}
