//! Variables by activity: a binary heap that knows where each one is.

use crate::formula::BoolVar;

const ABSENT: u32 = u32::MAX;

#[derive(Default)]
pub struct Heap {
    order: Vec<BoolVar>,
    positions: Vec<u32>,
    activities: Vec<f64>,
}

impl Heap {
    pub fn add_var(&mut self) {
        self.positions.push(ABSENT);
        self.activities.push(0.0);
    }

    pub fn top(&self) -> Option<BoolVar> {
        self.order.first().copied()
    }

    #[inline]
    pub fn insert(&mut self, var: BoolVar) {
        if self.positions[var.index()] == ABSENT {
            self.order.push(var);
            self.rise(var, self.order.len() - 1);
        }
    }

    pub fn pop(&mut self) {
        self.positions[self.order.swap_remove(0).index()] = ABSENT;
        let Some(var) = self.top() else { return };
        let mut at = 0;
        while let Some(&left) = self.order.get(2 * at + 1) {
            let right_wins =
                self.order.get(2 * at + 2).is_some_and(|&right| self.before(right, left));
            let child = 2 * at + 1 + usize::from(right_wins);
            if !self.before(self.order[child], var) {
                break;
            }
            self.place(self.order[child], at);
            at = child;
        }
        self.place(var, at);
    }

    #[inline]
    pub fn raise(&mut self, var: BoolVar, amount: f64) {
        self.activities[var.index()] += amount;
        if self.positions[var.index()] != ABSENT {
            self.rise(var, self.positions[var.index()] as usize);
        }
    }

    pub fn rescale(&mut self, factor: f64) {
        self.activities.iter_mut().for_each(|activity| *activity *= factor);
    }

    #[inline]
    fn before(&self, a: BoolVar, b: BoolVar) -> bool {
        self.activities[a.index()] > self.activities[b.index()]
    }

    fn rise(&mut self, var: BoolVar, mut at: usize) {
        while at > 0 && self.before(var, self.order[(at - 1) / 2]) {
            self.place(self.order[(at - 1) / 2], at);
            at = (at - 1) / 2;
        }
        self.place(var, at);
    }

    #[inline]
    fn place(&mut self, var: BoolVar, at: usize) {
        self.order[at] = var;
        self.positions[var.index()] = at as u32;
    }
}
