//! Replacing literals throughout the clauses.

use super::{Lit, Problem, Tracer};
use crate::number::Decided;
use crate::real::Constraint;

/// A disjunction, as [`Problem::add_clause`] takes it.
pub type Disjunction = Vec<Decided<Constraint>>;

impl Problem {
    /// Puts a disjunction for some literals. Returns whether there were any.
    ///
    /// That each literal implies its disjunction must be in the proof, or hold for all reals.
    pub fn replace(&mut self, replacements: Vec<(Lit, Disjunction)>) -> bool {
        if replacements.is_empty() {
            return false;
        }
        // `None` for a literal that becomes true.
        let mut images = rustc_hash::FxHashMap::<Lit, Option<Vec<Lit>>>::default();
        for (lit, disjunction) in replacements {
            let literals = |open: Vec<_>| open.into_iter().map(|c| self.atoms.literal(c)).collect();
            images.insert(lit, Decided::disjunction(disjunction).map(literals));
        }
        let tracer = Tracer::new(&self.proof, &self.atoms);
        self.clauses.retain_mut(|clause| {
            if !clause.iter().any(|lit| images.contains_key(lit)) {
                return true;
            }
            let old = std::mem::take(clause);
            for &lit in &old {
                match images.get(&lit) {
                    None => clause.push(lit),
                    Some(Some(image)) => clause.extend(image),
                    Some(None) => return false,
                }
            }
            clause.sort_unstable();
            clause.dedup();
            if let Some(tracer) = tracer {
                let implication = |&lit: &Lit| {
                    tracer.cite(images.get(&lit)?.iter().flatten().copied().chain([!lit]))
                };
                tracer.resolve(
                    clause.iter().copied(),
                    old.iter().map(implication).chain([tracer.cite(old.clone())]),
                );
            }
            !clause.windows(2).any(|pair| pair[0] == !pair[1])
        });
        true
    }
}
