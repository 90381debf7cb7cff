//! Short clauses that the complete engines pass to each other, on one thread or several.
//!
//! Only consequences of the common problem go in: nothing that rests on a part or a restricted
//! domain, and no root atom, whose meaning depends on a variable order.

use std::sync::{Arc, Mutex, PoisonError};

use crate::formula::Lit;
use crate::real::Constraint;

/// The exchange takes no more once it holds this many clauses.
const CAPACITY: usize = 100_000;

/// A literal in a form that every engine can read.
#[derive(Clone)]
pub enum Shared {
    /// A purely Boolean literal of the problem.
    Boolean(Lit),
    Constraint(Constraint),
}

impl Shared {
    /// The longest learned clause that is worth sharing.
    pub const MAX_LENGTH: usize = 2;
}

/// One engine's end of the exchange. A clone starts reading where the original stands.
#[derive(Clone, Default)]
pub struct Exchange {
    clauses: Arc<Mutex<Vec<Vec<Shared>>>>,
    read: usize,
}

impl Exchange {
    /// A separate exchange that starts with what this one holds.
    pub fn snapshot(&self) -> Exchange {
        let clauses = self.clauses.lock().unwrap_or_else(PoisonError::into_inner).clone();
        Exchange { clauses: Arc::new(Mutex::new(clauses)), read: 0 }
    }

    /// Hands in some clauses, and returns those that others have handed in since the last call.
    pub fn trade(&mut self, own: &mut Vec<Vec<Shared>>) -> Vec<Vec<Shared>> {
        let mut clauses = self.clauses.lock().unwrap_or_else(PoisonError::into_inner);
        let news = clauses[self.read..].to_vec();
        own.truncate(CAPACITY - clauses.len());
        clauses.append(own);
        self.read = clauses.len();
        news
    }
}
