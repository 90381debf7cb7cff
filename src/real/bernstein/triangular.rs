//! The triangular form of a system, and the exact number of its real solutions.

use crate::budget::{Budget, Limited};
use crate::number::Integer;
use crate::poly::{Ideal, Poly, UPoly, Var};
use crate::real::real_roots;

/// A system with the same solutions as the given one, all of them simple.
pub struct Triangular {
    /// By variable: a polynomial whose roots are its values in the complex solutions.
    pub eliminants: Vec<UPoly>,
    /// By variable: the equations in which it is the highest one.
    pub levels: Vec<Vec<Poly>>,
    pub complex_solutions: usize,
    pub real_solutions: usize,
}

impl Triangular {
    /// `None` if there are infinitely many complex solutions in the variables `0..vars`.
    pub fn new(system: &[Poly], vars: usize, budget: &Budget) -> Limited<Option<Triangular>> {
        let ideal = Ideal::new(system, vars, budget)?;
        if !ideal.is_zero_dimensional() {
            return Ok(None);
        }
        let coordinates: Vec<_> = (0..vars).map(|i| Poly::var(Var::new(i))).collect();
        let (ideal, eliminants) = ideal.radical(budget)?;
        let relations = ideal.relations(&coordinates, budget)?;
        let mut levels = vec![Vec::new(); vars];
        for poly in relations.basis {
            if let Some(highest) = poly.variables().pop() {
                levels[highest.index()].push(poly);
            }
        }
        let complex_solutions = relations.zeros;
        let separating = match eliminants.iter().find(|e| e.degree() == complex_solutions) {
            Some(eliminant) => eliminant.clone(),
            None => separating(&ideal, complex_solutions, budget)?,
        };
        let real_solutions = real_roots(&separating, budget)?.len();
        Ok(Some(Triangular { eliminants, levels, complex_solutions, real_solutions }))
    }
}

/// The eliminant of a linear form that takes a different value at each complex solution. The form
/// is real at the real solutions only, since it would have that value at the conjugate too.
fn separating(ideal: &Ideal, solutions: usize, budget: &Budget) -> Limited<UPoly> {
    let mut base = Integer::ONE;
    loop {
        base = base + Integer::ONE;
        let terms = (0..ideal.vars()).map(|i| Poly::var(Var::new(i)).scale(&base.pow(i as u32)));
        let found = ideal.eliminant(&terms.fold(Poly::zero(), |sum, term| sum + term), budget)?;
        if found.degree() == solutions {
            return Ok(found);
        }
    }
}
