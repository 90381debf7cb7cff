//! Writes `.sol` files.

use super::Model;

/// How a run has ended, as AMPL's `solve_result_num`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Solved = 0,
    /// Points come arbitrarily close to the bound, and the one that is given is near it.
    NotAttained = 100,
    Infeasible = 200,
    Unbounded = 300,
    /// A limit was reached, or the search gave up, after a feasible point was found.
    Feasible = 400,
    LimitWithNoPoint = 470,
    Failure = 500,
}

impl Model {
    /// `point` has a value for each variable, or none. There are no dual values.
    pub fn solution(&self, message: &str, status: Status, point: &[f64]) -> String {
        debug_assert!(point.is_empty() || point.len() == self.variable_count());
        // If the second option is 3, a tolerance follows the options, and counts as two.
        let has_tolerance = self.options.get(1).is_some_and(|option| option == "3");
        let (options, tolerance) =
            self.options.split_at(self.options.len() - usize::from(has_tolerance));
        let counts = [self.constraints.len(), 0, self.variable_count(), point.len()];
        let mut lines =
            vec![format!("{message}\n\nOptions\n{}", options.len() + 2 * tolerance.len())];
        lines.extend(options.iter().cloned().chain(counts.map(|count| count.to_string())));
        lines.extend(
            tolerance.iter().cloned().chain(point.iter().map(|value| format!("{value:?}"))),
        );
        format!("{}\nobjno 0 {}\n", lines.join("\n"), status as u32)
    }
}
