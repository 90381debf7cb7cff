//! The `simplex` module: linear arithmetic, with each product of variables as one more variable
//! (Dutertre and de Moura, "A fast linear-arithmetic solver for DPLL(T)").

mod branch;
mod delta;
mod lattice;
mod propagate;
mod row;
mod tableau;

use rustc_hash::FxHashMap;

use super::{Backend, ConstraintId, Context, Implications, Member, Module, Verdict};
use crate::budget::{Budget, Limited};
use crate::number::{Integer, Rational, Relation, Sign};
use crate::poly::Monomial;
use crate::real::{Constraint, Integers, Sample};
use crate::sort::StableSort;
use delta::Delta;
use row::{Column, Row};
use tableau::{LOWER, Tableau, UPPER};

/// A constraint as a comparison of one column with a number.
struct Atom {
    constraint: Constraint,
    column: Column,
    value: Rational,
    relation: Relation,
    bounds: [Option<Delta>; 2],
}

#[derive(Default)]
struct ColumnAtoms {
    held: Vec<ConstraintId>,
    announced: Vec<ConstraintId>,
    /// The slacks in whose short definitions the column occurs.
    definitions: Vec<Column>,
    /// Whether all its variables are. Its bounds are then rounded.
    is_whole: bool,
}

#[derive(Default)]
pub struct Simplex {
    tableau: Tableau,
    monomials: FxHashMap<Monomial, Column>,
    slacks: FxHashMap<Row, Column>,
    /// By id.
    atoms: Vec<Option<Atom>>,
    columns: Vec<ColumnAtoms>,
    /// Columns with bounds that have not been propagated.
    changed: Vec<Column>,
    integers: Integers,
    /// The count of branches so far, by which the ways to branch take turns.
    branches: usize,
}

/// Values for the monomials that satisfy the constraints, if products are taken as variables.
pub type Relaxation = FxHashMap<Monomial, Rational>;

impl Simplex {
    fn atom(&self, id: ConstraintId) -> &Atom {
        self.atoms[id.index()].as_ref().expect("a known constraint")
    }

    fn register(&mut self, id: ConstraintId, constraint: &Constraint) -> Column {
        self.atoms.resize_with(self.atoms.len().max(id.index() + 1), || None);
        if let Some(atom) = &self.atoms[id.index()] {
            return atom.column;
        }
        let terms = constraint.poly.terms().iter().filter(|term| !term.0.is_one());
        let content = terms.clone().fold(Integer::ZERO, |all, term| all.gcd(&term.1));
        let mut column = |monomial: &Monomial| {
            *self.monomials.entry(monomial.clone()).or_insert_with(|| self.tableau.add_column())
        };
        let mut form = Row(terms
            .map(|(monomial, coefficient)| (column(monomial), coefficient / &content))
            .collect());
        form.0.stable_sort_by_key(|entry| entry.0);
        self.columns
            .resize_with(self.monomials.len() + self.slacks.len() + 1, ColumnAtoms::default);
        let column = match form.0[..] {
            [(only, _)] => only,
            _ => *self.slacks.entry(form).or_insert_with_key(|form| {
                let slack = self.tableau.add_slack(form.clone());
                if form.0.len() <= propagate::MAX_LENGTH {
                    form.0
                        .iter()
                        .map(|entry| entry.0)
                        .chain([slack])
                        .for_each(|column| self.columns[column].definitions.push(slack));
                }
                slack
            }),
        };
        let (value, relation) =
            (Rational::new(-constraint.poly.constant_term(), content), constraint.relation);
        if !self.integers.is_empty() {
            for (monomial, _) in constraint.poly.terms().iter().filter(|term| !term.0.is_one()) {
                self.columns[self.monomials[monomial]].is_whole =
                    monomial.powers().iter().all(|power| self.integers.contains(power.0));
            }
            self.columns[column].is_whole = self.integers.make_whole(&constraint.poly);
        }
        let bound = |beyond: Sign| {
            (!relation.holds(beyond)).then(|| {
                let inwards = -(beyond as i32) * i32::from(relation.is_strict());
                let bound = Delta::new(value.clone(), inwards);
                if self.columns[column].is_whole { bound.rounded(-beyond) } else { bound }
            })
        };
        let bounds = [bound(Sign::Negative), bound(Sign::Positive)];
        self.atoms[id.index()] =
            Some(Atom { constraint: constraint.clone(), column, value, relation, bounds });
        column
    }

    /// Makes a constraint the column's bound on each side where it is the tightest.
    fn tighten(&mut self, id: ConstraintId, side: usize) {
        let atom = self.atoms[id.index()].as_ref().expect("a known constraint");
        let Some(bound) = &atom.bounds[side] else { return };
        if self
            .tableau
            .bound(atom.column, side)
            .is_none_or(|old| if side == LOWER { *bound > old.0 } else { *bound < old.0 })
        {
            self.tableau.set_bound(atom.column, side, Some((bound.clone(), id)));
        }
    }

    /// The constraints that the module holds.
    pub fn held(&self) -> impl Iterator<Item = &Constraint> {
        self.columns.iter().flat_map(|column| &column.held).map(|&id| &self.atom(id).constraint)
    }

    /// A solution of the linear relaxation, or else the verdict that there is none so far.
    pub fn relax(
        &mut self,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Result<Relaxation, Verdict>> {
        if let Some(conflict) = self.tableau.check(budget)? {
            return Ok(Err(Verdict::Infeasible(conflict)));
        }
        cx.stats.add("simplex.pivots", std::mem::take(&mut self.tableau.pivots));
        budget.spend(15 * self.columns.len())?;
        let held = self.columns.iter().flat_map(|column| &column.held).map(|&id| self.atom(id));
        let gap =
            |atom: &Atom| self.tableau.value(atom.column).minus(&Delta::new(atom.value.clone(), 0));
        let gaps: Vec<_> = held
            .filter(|atom| atom.relation == Relation::Ne)
            .map(|atom| (atom, gap(atom)))
            .collect();
        let split = |atom: &Atom| {
            Sign::ALL
                .map(|sign| Constraint {
                    poly: atom.constraint.poly.clone(),
                    relation: Relation::of_sign(sign),
                })
                .into()
        };
        let splits: Vec<_> = gaps
            .iter()
            .filter(|pair| pair.1 == Delta::default())
            .map(|pair| split(pair.0))
            .collect();
        if !splits.is_empty() {
            return Ok(Err(Verdict::Lemmas(splits)));
        }
        let mut delta = self.tableau.small_enough();
        while gaps.iter().any(|pair| pair.1.at(&delta).is_zero()) {
            delta = delta * Rational::new(1, 2);
        }
        if !self.integers.is_empty()
            && let Some(below) = self.branch(&delta, budget)?
        {
            cx.stats.add("simplex.branches", 1);
            return Ok(Err(Verdict::Lemmas(vec![vec![below.negated(), below]])));
        }
        let value = |(monomial, &column): (&Monomial, &Column)| {
            let value = self.tableau.value(column).at(&delta);
            // A variable that is still fractional is in no constraint.
            let is_rounded = self.columns[column].is_whole && monomial.total_degree() == 1;
            (monomial.clone(), if is_rounded { value.floor().into() } else { value })
        };
        Ok(Ok(self.monomials.iter().map(value).collect()))
    }

    /// The relaxation's values for the variables, if they satisfy the products too.
    pub fn model(&self, relaxation: &Relaxation, budget: &Budget) -> Limited<Option<Sample>> {
        let mut sample = Sample::default();
        for (monomial, value) in relaxation {
            if let [(var, 1)] = *monomial.powers() {
                sample.set(var, value.clone());
            }
        }
        for constraint in self.held().filter(|constraint| !constraint.poly.is_linear()) {
            if !constraint.holds_at(&sample, budget)? {
                return Ok(None);
            }
        }
        Ok(Some(sample))
    }
}

impl Module for Simplex {
    fn add(&mut self, id: ConstraintId, constraint: &Constraint) {
        let column = self.register(id, constraint);
        self.columns[column].held.push(id);
        self.changed.push(column);
        self.tighten(id, LOWER);
        self.tighten(id, UPPER);
    }

    fn remove(&mut self, id: ConstraintId) {
        let column = self.atom(id).column;
        self.columns[column].held.retain(|&other| other != id);
        for side in [LOWER, UPPER] {
            if self.tableau.bound(column, side).is_some_and(|bound| bound.1 == id) {
                self.tableau.set_bound(column, side, None);
                (0..self.columns[column].held.len())
                    .for_each(|at| self.tighten(self.columns[column].held[at], side));
            }
        }
    }

    fn check(
        &mut self,
        _: &[Member],
        _: &mut dyn Backend,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict> {
        self.changed.clear();
        match self.relax(cx, budget)? {
            Ok(relaxation) => {
                Ok(self.model(&relaxation, budget)?.map_or(Verdict::NotMine, Verdict::Sat))
            }
            Err(verdict) => Ok(verdict),
        }
    }

    fn is_eager(&self) -> bool {
        true
    }

    fn note_integers(&mut self, integers: &Integers) {
        self.integers = integers.clone();
    }

    fn announce(&mut self, id: ConstraintId, constraint: &Constraint) {
        let column = self.register(id, constraint);
        self.columns[column].announced.push(id);
    }

    fn propagate(
        &mut self,
        found: &mut Implications,
        budget: &Budget,
    ) -> Limited<Option<Vec<ConstraintId>>> {
        let conflict = self.tableau.check(budget)?;
        if conflict.is_none() {
            self.propagate_bounds(found, budget)?;
        }
        Ok(conflict)
    }

    fn holds_now(&self, id: ConstraintId) -> Option<bool> {
        let atom = self.atoms.get(id.index())?.as_ref()?;
        let mut value = self.tableau.value(atom.column);
        if self.columns[atom.column].is_whole {
            // A branch then goes towards 0 first, where it cannot go on for ever.
            value = value.rounded(-value.real.sign());
        }
        Some(atom.relation.holds(value.cmp(&Delta::new(atom.value.clone(), 0)).into()))
    }
}
