//! Cubes, and what follows from them by unit propagation and by comparing bounds.

use std::collections::BTreeMap;

use crate::budget::{Budget, Limited};
use crate::formula::{Lit, Problem};
use crate::number::{Rational, Relation, Sign};
use crate::poly::Var;
use crate::term::{Op, Sort, Term, Terms};

/// `var relation value`
#[derive(Clone)]
pub struct Bound {
    pub var: Var,
    pub relation: Relation,
    pub value: Rational,
}

impl Bound {
    /// Whether this makes another bound on its variable true.
    fn implies(&self, other: &Bound) -> bool {
        let side = Sign::from(other.value.cmp(&self.value));
        let mut signs = Sign::ALL.into_iter().filter(|&sign| self.relation.holds(sign));
        // Given the sign of `var − self.value`, that of `var − other.value` is open only on its side.
        signs.all(|sign| match side {
            Sign::Zero => other.relation.holds(sign),
            _ => sign != side && other.relation.holds(-side),
        })
    }
}

pub enum Decision {
    Atom(Lit),
    Cut(Bound),
}

impl Decision {
    pub fn negated(&self) -> Decision {
        match self {
            Decision::Atom(lit) => Decision::Atom(!*lit),
            Decision::Cut(cut) => {
                Decision::Cut(Bound { relation: cut.relation.negated(), ..cut.clone() })
            }
        }
    }
}

#[derive(Clone, Default)]
pub struct Cube {
    /// By literal: whether the input and the cube imply it.
    implied: Vec<bool>,
    pub cuts: Vec<Bound>,
    /// The decisions that left both halves open.
    pub depth: usize,
    /// A measure of how much the cube has settled.
    pub progress: u64,
}

impl Cube {
    pub fn satisfies(&self, clause: &[Lit]) -> bool {
        clause.iter().any(|lit| self.implied[lit.code()])
    }

    pub fn value(&self, lit: Lit) -> Option<bool> {
        [true, false].into_iter().find(|&value| self.implied[if value { lit } else { !lit }.code()])
    }
}

/// The input's clauses, indexed for propagation.
pub struct Clauses {
    pub problem: Problem,
    /// The input's comparisons and Boolean variables, which are what a part can speak of.
    pub atoms: Vec<(Term, Lit)>,
    /// The input's real variables.
    pub reals: BTreeMap<Var, Term>,
    /// By literal: the clauses that have it.
    pub occurrences: Vec<Vec<usize>>,
    /// By real variable: the literals that bound it.
    pub bounds: Vec<Vec<(Lit, Bound)>>,
}

impl Clauses {
    pub fn new(terms: &Terms, problem: Problem, atoms: Vec<(Term, Lit)>) -> Clauses {
        let parts = terms.subterms(&Vec::from_iter(atoms.iter().map(|atom| atom.0))).order;
        let reals = parts.into_iter().filter_map(|term| match terms.node(term).op {
            Op::Variable(Sort::Real, index) => Some((Var(index), term)),
            _ => None,
        });
        let mut clauses = Clauses {
            reals: reals.collect(),
            occurrences: vec![Vec::new(); 2 * problem.atoms.count()],
            bounds: vec![Vec::new(); problem.reals],
            problem,
            atoms,
        };
        for (at, clause) in clauses.problem.clauses.iter().enumerate() {
            clause.iter().for_each(|lit| clauses.occurrences[lit.code()].push(at));
        }
        for lit in (0..clauses.occurrences.len()).map(Lit::from_code) {
            if let Some(bound) = clauses.bound(lit) {
                clauses.bounds[bound.var.index()].push((lit, bound));
            }
        }
        clauses
    }

    fn bound(&self, lit: Lit) -> Option<Bound> {
        let constraint = self.problem.atoms.constraint(lit)?;
        constraint.as_bound().map(|(var, value)| Bound {
            var,
            relation: constraint.relation,
            value,
        })
    }

    /// The cube with no decision, unless propagation refutes it.
    pub fn root(&self, budget: &Budget) -> Limited<Option<Cube>> {
        if self.problem.clauses.iter().any(Vec::is_empty) {
            return Ok(None);
        }
        let units = self.problem.clauses.iter().filter(|clause| clause.len() == 1);
        let empty = Cube { implied: vec![false; self.occurrences.len()], ..Cube::default() };
        self.propagated(empty, units.map(|clause| clause[0]).collect(), budget)
    }

    /// The cube with one more decision, unless propagation refutes it.
    pub fn extended(
        &self,
        cube: &Cube,
        decision: &Decision,
        budget: &Budget,
    ) -> Limited<Option<Cube>> {
        let mut cube = cube.clone();
        let pending = match decision {
            Decision::Atom(lit) => vec![*lit],
            Decision::Cut(cut) => {
                cube.cuts.retain(|old| old.var != cut.var || !cut.implies(old));
                cube.cuts.push(cut.clone());
                self.consequences(cut, budget)?
            }
        };
        self.propagated(cube, pending, budget)
    }

    fn consequences(&self, bound: &Bound, budget: &Budget) -> Limited<Vec<Lit>> {
        let others = &self.bounds[bound.var.index()];
        budget.spend(5 * others.len())?;
        Ok(others.iter().filter(|other| bound.implies(&other.1)).map(|other| other.0).collect())
    }

    fn propagated(
        &self,
        mut cube: Cube,
        mut pending: Vec<Lit>,
        budget: &Budget,
    ) -> Limited<Option<Cube>> {
        while let Some(lit) = pending.pop() {
            match cube.value(lit) {
                Some(true) => continue,
                Some(false) => return Ok(None),
                None => cube.implied[lit.code()] = true,
            }
            // Arithmetic is the costly part of a search, and an equation removes a dimension.
            cube.progress += match self.problem.atoms.constraint(lit) {
                Some(constraint) if constraint.relation == Relation::Eq => 16,
                Some(_) => 8,
                None => 4,
            };
            if let Some(bound) = self.bound(lit) {
                pending.extend(self.consequences(&bound, budget)?);
            }
            for clause in
                self.occurrences[(!lit).code()].iter().map(|&at| &self.problem.clauses[at])
            {
                budget.spend(clause.len())?;
                let mut left = clause.iter().filter(|&&other| cube.value(other) != Some(false));
                match (left.next(), left.next()) {
                    (None, _) => return Ok(None),
                    (Some(&only), None) => pending.push(only),
                    _ => cube.progress += u64::from(!cube.satisfies(clause)),
                }
            }
        }
        Ok(Some(cube))
    }
}
