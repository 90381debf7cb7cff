//! When to restart.

#[derive(Clone, Copy, Debug, Default)]
pub enum Restarts {
    /// Takes turns between a focused phase, which restarts whenever recent glue is worse than
    /// usual (Audemard and Simon) and suits refutations, and a stable one, which suits models (Oh).
    #[default]
    Alternating,
    /// After this many conflicts times the next term of Luby's sequence 1, 1, 2, 1, 1, 2, 4, …
    Luby(u64),
}

const FIRST_PHASE: u64 = 1000;
const STABLE_UNIT: u64 = 256;
const FOCUSED_MINIMUM: u64 = 8;

#[derive(Default)]
pub struct Schedule {
    policy: Restarts,
    since_restart: u64,
    since_switch: u64,
    switches: u64,
    /// Terms of Luby's sequence used so far.
    luby: u64,
    recent_glue: f64,
    usual_glue: f64,
    samples: f64,
}

/// Luby's sequence, from index 0.
pub fn luby(index: u64) -> u64 {
    let mut place = index + 1;
    while !(place + 1).is_power_of_two() {
        place -= (1 << place.ilog2()) - 1;
    }
    place.div_ceil(2)
}

impl Schedule {
    pub fn new(policy: Restarts) -> Schedule {
        Schedule { policy, ..Schedule::default() }
    }

    pub fn is_stable(&self) -> bool {
        self.switches % 2 == 1
    }

    pub fn note_conflict(&mut self, glue: usize) {
        self.since_restart += 1;
        self.since_switch += 1;
        self.samples += 1.0;
        self.recent_glue += (glue as f64 - self.recent_glue) / self.samples.min(32.0);
        self.usual_glue += (glue as f64 - self.usual_glue) / self.samples.min(8192.0);
    }

    /// Whether to restart now. If so, the restart counts as done.
    pub fn take(&mut self) -> bool {
        let unit = match self.policy {
            Restarts::Luby(unit) => Some(unit),
            Restarts::Alternating => {
                if self.since_switch >= FIRST_PHASE * (1 + self.switches / 2).pow(2) {
                    (self.since_switch, self.switches, self.luby) = (0, self.switches + 1, 0);
                }
                self.is_stable().then_some(STABLE_UNIT)
            }
        };
        let due = match unit {
            Some(unit) => self.since_restart >= unit * luby(self.luby),
            None => {
                self.since_restart >= FOCUSED_MINIMUM && self.recent_glue > 1.1 * self.usual_glue
            }
        };
        if due {
            self.since_restart = 0;
            self.luby += u64::from(unit.is_some());
        }
        due
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn lubys_sequence() {
        assert!((0..15).map(super::luby).eq([1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]));
    }
}
