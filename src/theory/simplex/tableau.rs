//! The general simplex method of Dutertre and de Moura, "A fast linear-arithmetic solver for DPLL(T)".
//!
//! Each basic column has a row in non-basic ones. Non-basic columns lie within their bounds, and
//! pivots bring the basic ones into theirs. The row of a slack without bounds is dropped as soon as
//! it would cost work, and is rebuilt from its definition when it gets a bound.

use std::collections::BTreeSet;

use super::delta::Delta;
use super::row::{Column, Row};
use crate::budget::{Budget, Limited};
use crate::number::Rational;
use crate::theory::ConstraintId;

pub const LOWER: usize = 0;
pub const UPPER: usize = 1;

#[derive(Default)]
enum Role {
    #[default]
    NonBasic,
    Basic(Row),
    /// A basic slack whose row and value are not kept up.
    Dormant,
}

#[derive(Default)]
struct Unknown {
    role: Role,
    value: Delta,
    bounds: [Option<(Delta, ConstraintId)>; 2],
    /// For a slack: its linear form in monomials, minus itself.
    definition: Option<Row>,
    /// The basic columns whose rows hold it. Some entries are stale or repeated.
    users: Vec<Column>,
}

#[derive(Default)]
pub struct Tableau {
    unknowns: Vec<Unknown>,
    /// Columns whose bounds have tightened since the last check.
    tightened: Vec<Column>,
    /// Every basic column that is out of its bounds, and some that are not.
    suspects: BTreeSet<Column>,
    /// Pivots since the last check that ended.
    streak: usize,
    pub pivots: u64,
}

impl Tableau {
    pub fn add_column(&mut self) -> Column {
        self.unknowns.push(Unknown::default());
        self.unknowns.len() - 1
    }

    pub fn add_slack(&mut self, mut form: Row) -> Column {
        form.0.push((self.unknowns.len(), (-1).into()));
        self.unknowns.push(Unknown {
            role: Role::Dormant,
            definition: Some(form),
            ..Unknown::default()
        });
        self.unknowns.len() - 1
    }

    pub fn definition(&self, column: Column) -> Option<&Row> {
        self.unknowns[column].definition.as_ref()
    }

    pub fn bound(&self, column: Column, side: usize) -> Option<&(Delta, ConstraintId)> {
        self.unknowns[column].bounds[side].as_ref()
    }

    pub fn set_bound(&mut self, column: Column, side: usize, bound: Option<(Delta, ConstraintId)>) {
        self.tightened.extend(bound.is_some().then_some(column));
        self.unknowns[column].bounds[side] = bound;
    }

    pub fn value(&self, column: Column) -> Delta {
        let unknown = &self.unknowns[column];
        let (Role::Dormant, Some(Row(entries))) = (&unknown.role, &unknown.definition) else {
            return unknown.value.clone();
        };
        let mut sum = Delta::default();
        for (monomial, coefficient) in &entries[..entries.len() - 1] {
            sum.add_scaled(&coefficient.clone().into(), &self.unknowns[*monomial].value);
        }
        sum
    }

    /// After a successful check: a value for δ, at most 1, at which all bounds hold.
    pub fn small_enough(&self) -> Rational {
        let mut delta = Rational::ONE;
        for unknown in &self.unknowns {
            let [lower, upper] = &unknown.bounds;
            let gaps = lower
                .iter()
                .map(|b| unknown.value.minus(&b.0))
                .chain(upper.iter().map(|b| b.0.minus(&unknown.value)));
            for gap in gaps.filter(|gap| gap.infinitesimal < Rational::ZERO) {
                while gap.at(&delta) < Rational::ZERO {
                    delta = delta * Rational::new(1, 2);
                }
            }
        }
        delta
    }

    /// The side on which a column is out of its bounds.
    fn violation(&self, column: Column) -> Option<usize> {
        let Unknown { value, bounds: [lower, upper], .. } = &self.unknowns[column];
        let below = lower.as_ref().is_some_and(|bound| *value < bound.0);
        if below {
            Some(LOWER)
        } else {
            upper.as_ref().is_some_and(|bound| *value > bound.0).then_some(UPPER)
        }
    }

    /// `None` if the bounds can all hold, and otherwise some that cannot (Farkas' lemma).
    pub fn check(&mut self, budget: &Budget) -> Limited<Option<Vec<ConstraintId>>> {
        while let Some(&column) = self.tightened.last() {
            if let [Some(lower), Some(upper)] = &self.unknowns[column].bounds
                && lower.0 > upper.0
            {
                return Ok(Some(vec![lower.1, upper.1]));
            }
            self.tightened.pop();
            let ticks = self.take_in(column);
            budget.spend(6 + ticks)?;
        }
        while let Some(&basic) = self.suspects.first() {
            let (Role::Basic(row), Some(side)) =
                (&self.unknowns[basic].role, self.violation(basic))
            else {
                self.suspects.pop_first();
                continue;
            };
            // The side of each other column that would help, when it is not already there.
            let is_positive = row.get(basic).expect("its own row").is_positive();
            let others = row.0.iter().filter(|entry| entry.0 != basic);
            let limits = others.map(|(column, c)| {
                (
                    *column,
                    self.bound(
                        *column,
                        if c.is_positive() == is_positive { side } else { 1 - side },
                    ),
                )
            });
            let free = limits.clone().filter(|(column, limit)| {
                limit.is_none_or(|l| l.0 != self.unknowns[*column].value)
            });
            // Sparse columns make cheap pivots. Bland's rule takes over before that can cycle.
            let bland = self.streak > 200 + self.unknowns.len();
            let cost = |&column: &Column| {
                (
                    self.unknowns[column].bounds.iter().flatten().count().min(1),
                    self.unknowns[column].users.len(),
                )
            };
            let Some(entering) =
                free.map(|pair| pair.0).min_by_key(|column| (!bland).then(|| cost(column)))
            else {
                let conflict = limits
                    .filter_map(|pair| pair.1)
                    .chain(self.bound(basic, side))
                    .map(|bound| bound.1)
                    .collect();
                self.streak = 0;
                return Ok(Some(conflict));
            };
            let ticks = 20 + 2 * row.0.len() + self.pivot(basic, side, entering);
            budget.spend(ticks)?;
        }
        self.streak = 0;
        Ok(None)
    }

    /// Restores the invariants for a column with a new bound. Returns its ticks.
    fn take_in(&mut self, column: Column) -> usize {
        let unknown = &self.unknowns[column];
        match (&unknown.role, &unknown.definition) {
            (Role::NonBasic, _) => {
                let Some(side) = self.violation(column) else { return 0 };
                let target = &self.bound(column, side).expect("violated").0;
                return self.shift(column, &target.minus(&unknown.value));
            }
            (Role::Dormant, Some(definition)) if unknown.bounds.iter().any(Option::is_some) => {
                let (mut row, mut ticks) = (definition.clone(), 10 * definition.0.len());
                for (monomial, _) in &definition.0 {
                    if let Role::Basic(pivot) = &self.unknowns[*monomial].role {
                        ticks += row.eliminate(*monomial, pivot, drop);
                    }
                }
                row.0
                    .iter()
                    .filter(|entry| entry.0 != column)
                    .for_each(|entry| self.unknowns[entry.0].users.push(column));
                self.unknowns[column].value = self.value(column);
                self.unknowns[column].role = Role::Basic(row);
                self.suspects.insert(column);
                return ticks;
            }
            _ => self.suspects.insert(column),
        };
        0
    }

    /// Moves a non-basic column, and with it the basic ones. It leaves `users` exact.
    fn shift(&mut self, column: Column, step: &Delta) -> usize {
        let mut users = std::mem::take(&mut self.unknowns[column].users);
        let listed = users.len();
        users.sort_unstable();
        users.dedup();
        users.retain(|&basic| {
            let user = &mut self.unknowns[basic];
            let Role::Basic(row) = &user.role else { return false };
            let Some((theirs, own)) = row.get(column).zip(row.get(basic)) else { return false };
            let is_bounded = user.bounds.iter().any(Option::is_some);
            if !is_bounded && user.definition.is_some() {
                user.role = Role::Dormant;
                return false;
            }
            let factor = match own.to_i64() {
                Some(1) => Rational::from(-theirs),
                Some(-1) => Rational::from(theirs.clone()),
                _ => Rational::new(-theirs, own.clone()),
            };
            user.value.add_scaled(&factor, step);
            if self.violation(basic).is_some() {
                self.suspects.insert(basic);
            }
            true
        });
        let ticks = 3 * listed + (10 + step.real.bits() / 8) * users.len();
        self.unknowns[column].value.add_scaled(&Rational::ONE, step);
        self.unknowns[column].users = users;
        ticks
    }

    /// Moves `entering` until `leaving` reaches its bound, and lets the two change roles.
    fn pivot(&mut self, leaving: Column, side: usize, entering: Column) -> usize {
        let unknown = &self.unknowns[leaving];
        let (Role::Basic(row), Some((target, _))) = (&unknown.role, &unknown.bounds[side]) else {
            unreachable!("a violated basic column")
        };
        let (own, theirs) = row.get(leaving).zip(row.get(entering)).expect("both in the row");
        let mut ticks = self.shift(
            entering,
            &target.minus(&unknown.value).scaled(&Rational::new(-own, theirs.clone())),
        );
        let Role::Basic(pivot) = std::mem::take(&mut self.unknowns[leaving].role) else {
            unreachable!("still basic")
        };
        for basic in std::mem::take(&mut self.unknowns[entering].users) {
            if let Role::Basic(mut row) = std::mem::take(&mut self.unknowns[basic].role) {
                ticks += row
                    .eliminate(entering, &pivot, |filled| self.unknowns[filled].users.push(basic));
                self.unknowns[basic].role = Role::Basic(row);
            }
        }
        pivot
            .0
            .iter()
            .filter(|entry| entry.0 != entering)
            .for_each(|entry| self.unknowns[entry.0].users.push(entering));
        self.unknowns[entering].role = Role::Basic(pivot);
        self.suspects.insert(entering);
        (self.streak, self.pivots) = (self.streak + 1, self.pivots + 1);
        ticks
    }
}
