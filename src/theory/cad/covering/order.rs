//! The order of a covering search's variables: those of recent conflicts come first.

use crate::poly::Var;
use crate::sort::StableSort;

/// How much of its worth a conflict keeps with each later one.
const DECAY: f64 = 0.95;

#[derive(Clone, Copy)]
struct Place {
    rank: u32,
    activity: f64,
}

pub struct Order {
    sequence: Vec<Var>,
    /// By variable.
    places: Vec<Option<Place>>,
    increment: f64,
}

impl Default for Order {
    fn default() -> Order {
        Order { sequence: Vec::new(), places: Vec::new(), increment: 1.0 }
    }
}

impl Order {
    pub fn sequence(&self) -> &[Var] {
        &self.sequence
    }

    pub fn rank(&self, var: Var) -> u32 {
        self.places[var.index()].expect("an admitted variable").rank
    }

    /// The rank of a variable. One that is new comes last.
    pub fn admit(&mut self, var: Var) -> u32 {
        self.places.resize(self.places.len().max(var.index() + 1), None);
        let last = || {
            self.sequence.push(var);
            Place { rank: self.sequence.len() as u32 - 1, activity: 0.0 }
        };
        self.places[var.index()].get_or_insert_with(last).rank
    }

    /// It takes effect at the next [`Self::follow_activity`].
    pub fn bump(&mut self, var: Var, weight: u32) {
        self.places[var.index()].as_mut().expect("an admitted variable").activity +=
            self.increment * f64::from(weight);
    }

    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > 1e100 {
            self.places.iter_mut().flatten().for_each(|place| place.activity *= 1e-100);
            self.increment *= 1e-100;
        }
    }

    pub fn follow_activity(&mut self) {
        let activity = |var: &Var| self.places[var.index()].map_or(0.0, |place| place.activity);
        self.sequence.stable_sort_by(|a, b| activity(b).total_cmp(&activity(a)));
        self.number();
    }

    /// Puts these variables first among those of equal activity.
    pub fn prefer(&mut self, first: &[Var]) {
        let mut keys = vec![first.len(); self.places.len()];
        first.iter().enumerate().for_each(|(at, var)| keys[var.index()] = at);
        self.sequence.stable_sort_by_key(|var| keys[var.index()]);
        self.follow_activity();
    }

    pub fn shuffle(&mut self, rng: &mut fastrand::Rng) {
        rng.shuffle(&mut self.sequence);
        self.places.iter_mut().flatten().for_each(|place| place.activity = 0.0);
        self.number();
    }

    fn number(&mut self) {
        for (var, rank) in self.sequence.iter().zip(0..) {
            self.places[var.index()].as_mut().expect("an admitted variable").rank = rank;
        }
    }
}
