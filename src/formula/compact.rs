//! Renumbering the Boolean variables of a problem without the unused ones.
//!
//! Preprocessing leaves most atoms of a large problem unused, and each engine has tables with an
//! entry for each variable.

use super::{Atoms, BoolVar, Lit, Problem};

/// For each new variable, the old one. The order is kept.
pub struct Renumbering(Vec<BoolVar>);

impl Renumbering {
    pub fn old(&self, lit: Lit) -> Lit {
        self.0[lit.var().index()].lit(lit.is_positive())
    }
}

impl Problem {
    /// Drops the unused variables if they are most, unless a proof knows them by their numbers.
    pub fn compact(&mut self) -> Renumbering {
        let mut is_used = vec![false; self.atoms.count()];
        let lits = self.clauses.iter().flatten().chain(&self.assumptions);
        lits.for_each(|lit| is_used[lit.var().index()] = true);
        let all = (0..is_used.len()).map(BoolVar::new);
        let used = Vec::from_iter(all.clone().filter(|var| is_used[var.index()]));
        if self.proof.is_some() || 2 * used.len() > is_used.len() {
            return Renumbering(all.collect());
        }
        let (mut atoms, mut numbers) = (Atoms::default(), vec![BoolVar::new(0); is_used.len()]);
        for &var in &used {
            numbers[var.index()] = match self.atoms.atom(var) {
                Some(atom) => atoms.literal(atom.clone()).var(),
                None => atoms.fresh(),
            };
        }
        debug_assert_eq!(atoms.count(), used.len(), "the atoms are distinct");
        for lit in self.clauses.iter_mut().flatten().chain(&mut self.assumptions) {
            *lit = numbers[lit.var().index()].lit(lit.is_positive());
        }
        self.atoms = atoms;
        Renumbering(used)
    }
}

#[cfg(test)]
mod tests {
    use crate::formula::testing::problem;

    #[test]
    fn each_literal_keeps_its_meaning() {
        let mut old =
            problem(&["x > 0 | y > 0", "x > 1 | y > 1", "x > 2 | y > 2", "x y <= 3 | x > 2"]);
        old.clauses.drain(..3);
        old.assumptions.push(old.atoms.fresh().lit(false));
        let mut new = old.clone();
        let numbers = new.compact();
        assert_eq!(new.atoms.count(), 3);
        assert_eq!(numbers.old(new.assumptions[0]), old.assumptions[0]);
        for (&lit, &was) in new.clauses[0].iter().zip(&old.clauses[0]) {
            assert_eq!(numbers.old(lit), was);
            assert_eq!(new.atoms.constraint(lit), old.atoms.constraint(was));
        }
    }
}
