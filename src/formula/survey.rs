//! What the clauses of a problem use and state.

use super::{Lit, Problem};
use crate::poly::Var;
use crate::real::Constraint;
use crate::real::contract::Ranges;

impl Problem {
    /// The number of literals in the clauses, and of terms in their atoms.
    pub fn size(&self) -> usize {
        let terms = self.used_atoms().into_iter().map(|(_, atom)| atom.poly.terms().len());
        terms.chain(self.clauses.iter().map(Vec::len)).sum()
    }

    /// The arithmetic literals that occur in clauses, each once.
    pub fn used_literals(&self) -> Vec<(Lit, Constraint)> {
        let mut used = vec![false; 2 * self.atoms.count()];
        self.clauses.iter().flatten().for_each(|lit| used[lit.code()] = true);
        let lits = (0..used.len()).filter(|&code| used[code]).map(Lit::from_code);
        lits.filter_map(|lit| Some((lit, self.atoms.constraint(lit)?))).collect()
    }

    /// The real variables that occur in clauses, ascending.
    pub fn used_reals(&self) -> Vec<Var> {
        let mut used = vec![false; self.reals];
        let terms = self.used_atoms().into_iter().flat_map(|(_, atom)| atom.poly.terms());
        terms.flat_map(|term| term.0.powers()).for_each(|power| used[power.0.index()] = true);
        (0..self.reals).filter(|&var| used[var]).map(Var::new).collect()
    }

    /// The constraints that are whole clauses.
    pub fn units(&self) -> impl Iterator<Item = (Lit, Constraint)> {
        let lits = self.clauses.iter().filter(|clause| clause.len() == 1).map(|clause| clause[0]);
        lits.filter_map(|lit| Some((lit, self.atoms.constraint(lit)?)))
    }

    /// The box of the units that compare a variable with a number, or `None` if it is empty.
    pub fn stated_bounds(&self) -> Option<Ranges> {
        Ranges::stated(self.units().map(|unit| unit.1))
    }
}
