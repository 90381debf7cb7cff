//! What is not a polynomial, as lemmas on demand.
//!
//! Lowering leaves a fresh variable for each such term. An extension gives the axioms of those
//! variables at once. What would take too many clauses, it adds when a model breaks it.

mod congruence;
mod encoding;
mod functions;
mod incremental;
mod integers;
mod quotients;
mod radicals;
mod transcendental;

pub use congruence::{Application, Specification};
pub use encoding::Encoding;
pub use incremental::{IncrementalEncoding, Selector};
pub use transcendental::Lattice;

use crate::budget::{Budget, Limited};
use crate::formula::Problem;
use crate::lower::{Definition, Definitions, Scaled};
use crate::number::{Decided, Relation};
use crate::proof::Why;
use crate::real::Constraint;
use crate::term::Assignment;

pub trait Extension: Send {
    /// It is shown every definition, and passes over those that are not its own.
    fn axioms(&mut self, definition: &Definition, env: &mut Environment) -> Limited<Vec<Lemma>>;

    /// Lemmas that exclude the values of the problem's variables in `model`. If it has none, it
    /// has written into the model what its functions are to be.
    fn refine(&mut self, model: &mut Assignment, env: &mut Environment) -> Limited<Vec<Lemma>>;
}

/// What an extension works on. It may define more variables, whose axioms are then asked for too.
pub struct Environment<'a> {
    pub problem: &'a mut Problem,
    pub definitions: &'a mut Definitions,
    pub budget: &'a Budget,
}

/// In the order in which they are shown a model.
fn all() -> Vec<Box<dyn Extension>> {
    vec![
        Box::<integers::Integers>::default(),
        Box::<quotients::Quotients>::default(),
        Box::<radicals::Radicals>::default(),
        Box::<functions::Functions>::default(),
        Box::<transcendental::Transcendentals>::default(),
    ]
}

fn compare(a: &Scaled, relation: Relation, b: &Scaled) -> Decided<Constraint> {
    Constraint::new(a.difference(b), relation)
}

/// What a definition means, if constraints can say it all.
pub fn specification(definition: &Definition) -> Option<Specification> {
    quotients::specification(definition).or_else(|| radicals::specification(definition))
}

/// A disjunction that follows from the definitions and the sorts, and never from an assertion. So it holds for as
/// long as its encoding lasts: across `pop`, under any cube and in any thread.
pub struct Lemma {
    pub clause: Vec<Decided<Constraint>>,
    /// What a certificate will say.
    pub why: Why,
}

impl Lemma {
    fn add_to(self, problem: &mut Problem) {
        if let Some(proof) = &problem.proof
            && let Some(literals) = proof.disjunction(&self.clause)
        {
            proof.state(literals, self.why);
        }
        problem.add_clause(self.clause);
    }
}
