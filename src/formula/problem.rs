//! Clauses over polynomial atoms: what preprocessing rewrites and the engines solve.

use std::sync::Arc;

use super::{BoolVar, Lit};
use crate::budget::{Budget, Limited};
use crate::index::{Digest, Index};
use crate::number::{Decided, Relation};
use crate::poly::Var;
use crate::proof::Proof;
use crate::real::{Constraint, Integers, Sample};

/// The Boolean variables, and the constraint that each stands for, if any.
///
/// An atom's relation is `<`, `=` or `>`; the other three are negative literals. Clones share their
/// table until one of them adds to it.
#[derive(Clone, Debug, Default)]
pub struct Atoms(Arc<Table>);

#[derive(Clone, Debug, Default)]
struct Table {
    constraints: Vec<Option<Constraint>>,
    known: Index<BoolVar>,
}

impl Atoms {
    /// The number of Boolean variables.
    pub fn count(&self) -> usize {
        self.0.constraints.len()
    }

    /// A variable that stands for no constraint.
    pub fn fresh(&mut self) -> BoolVar {
        Arc::make_mut(&mut self.0).constraints.push(None);
        BoolVar::new(self.count() - 1)
    }

    /// The literal that stands for a constraint, new if need be.
    pub fn literal(&mut self, constraint: Constraint) -> Lit {
        let positive = matches!(constraint.relation, Relation::Lt | Relation::Eq | Relation::Gt);
        let atom = if positive { constraint } else { constraint.negated() };
        let digest = Digest::of(&atom);
        let var = self.find(digest, &atom).unwrap_or_else(|| {
            let Table { constraints, known } = Arc::make_mut(&mut self.0);
            let var = BoolVar::new(constraints.len());
            constraints.push(Some(atom));
            known.insert(digest, var);
            var
        });
        var.lit(positive)
    }

    /// Whether a literal stands for this constraint.
    pub fn contains(&self, constraint: &Constraint) -> bool {
        let is_atom = |atom: &Constraint| self.find(Digest::of(atom), atom).is_some();
        is_atom(constraint) || is_atom(&constraint.negated())
    }

    fn find(&self, digest: Digest, atom: &Constraint) -> Option<BoolVar> {
        self.0.known.find(digest, |var| self.atom(var) == Some(atom))
    }

    pub fn atom(&self, var: BoolVar) -> Option<&Constraint> {
        self.0.constraints[var.index()].as_ref()
    }

    /// What a true literal says, if it is arithmetic.
    pub fn constraint(&self, lit: Lit) -> Option<Constraint> {
        self.atom(lit.var())
            .map(|atom| if lit.is_positive() { atom.clone() } else { atom.negated() })
    }

    pub fn iter(&self) -> impl Iterator<Item = (BoolVar, &Constraint)> {
        self.0
            .constraints
            .iter()
            .enumerate()
            .filter_map(|(i, atom)| Some((BoolVar::new(i), atom.as_ref()?)))
    }
}

/// A conjunction of clauses. Variables and atoms that occur in none are allowed, and mean nothing.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    /// The real variables are `0..reals`.
    pub reals: usize,
    /// Those among them that must be whole. An engine may ignore this, and solve the relaxation.
    pub integers: Integers,
    pub atoms: Atoms,
    pub clauses: Vec<Vec<Lit>>,
    /// Purely Boolean literals that must hold too. An unsat answer names those that it needs.
    pub assumptions: Vec<Lit>,
    /// Where consequences are logged, if a certificate is wanted. Each clause is in the log, or
    /// holds for all values of the variables. Whoever adds one that is neither must take this away.
    pub proof: Option<Proof>,
}

impl Problem {
    pub fn fresh_real(&mut self) -> Var {
        self.reals += 1;
        Var::new(self.reals - 1)
    }

    pub fn declare_whole(&mut self, var: Var) {
        self.integers.insert(var);
        self.proof.iter().for_each(|proof| proof.declare_whole(var));
    }

    /// Adds a disjunction of constraints, as [`Constraint::new`] returns them.
    pub fn add_clause(&mut self, constraints: impl IntoIterator<Item = Decided<Constraint>>) {
        let mut clause = Vec::new();
        for constraint in constraints {
            match constraint {
                Decided::When(constraint) => clause.push(self.atoms.literal(constraint)),
                Decided::Always => return,
                Decided::Never => {}
            }
        }
        self.clauses.push(clause);
    }

    /// The atoms that occur in clauses, each once.
    pub fn used_atoms(&self) -> Vec<(BoolVar, &Constraint)> {
        let mut used = vec![false; self.atoms.count()];
        self.clauses.iter().flatten().for_each(|lit| used[lit.var().index()] = true);
        self.atoms.iter().filter(|(var, _)| used[var.index()]).collect()
    }

    pub fn is_satisfied_by(&self, model: &Model, budget: &Budget) -> Limited<bool> {
        let mut values = vec![None; self.atoms.count()];
        'clauses: for clause in
            self.clauses.iter().map(Vec::as_slice).chain(self.assumptions.chunks(1))
        {
            for &lit in clause {
                let value = match values[lit.var().index()] {
                    Some(known) => known,
                    None => model.satisfies(lit.var().lit(true), &self.atoms, budget)?,
                };
                values[lit.var().index()] = Some(value);
                if value == lit.is_positive() {
                    continue 'clauses;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }
}

/// Values for the variables of a problem. A real without one is 0, and a Boolean false.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub reals: Sample,
    /// By variable. The entry of an atom means nothing: its truth follows from `reals`.
    pub booleans: Vec<bool>,
}

impl Model {
    pub fn boolean(&self, var: BoolVar) -> bool {
        self.booleans.get(var.index()).copied().unwrap_or(false)
    }

    pub fn satisfies(&self, lit: Lit, atoms: &Atoms, budget: &Budget) -> Limited<bool> {
        let value = match atoms.atom(lit.var()) {
            Some(atom) => atom.holds_at(&self.reals, budget)?,
            None => self.boolean(lit.var()),
        };
        Ok(value == lit.is_positive())
    }
}
