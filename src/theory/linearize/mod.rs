//! The `linearize` module: incremental linearisation (Cimatti, Griggio, Irfan, Roveri, Sebastiani).
//!
//! It solves the linear relaxation. Where a product's value there is wrong, it first tries to
//! repair the point, and then cuts it off with lemmas that are linear in the monomials.

mod lemmas;

use rustc_hash::FxHashSet;

use super::simplex::{Relaxation, Simplex};
use super::{Backend, ConstraintId, Context, Implications, Member, Module, Verdict};
use crate::budget::{Budget, Limited};
use crate::number::{Decided, Rational};
use crate::poly::{Monomial, Var};
use crate::real::{Constraint, Integers, Sample};

#[derive(Default)]
pub struct Linearize {
    simplex: Simplex,
    /// How often it has given lemmas. There are infinitely many, so at some point it must stop.
    rounds: usize,
    integers: Integers,
}

impl Linearize {
    /// Fixes enough variables at their values to make every product linear, and solves again.
    fn repair(
        &self,
        products: &[Monomial],
        relaxation: &Relaxation,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Sample>> {
        let mut fixed = FxHashSet::default();
        for product in products {
            let mut free: Vec<_> =
                product.powers().iter().filter(|power| !fixed.contains(&power.0)).collect();
            // Rounds take turns at which factor stays free.
            let spared =
                free.iter().enumerate().filter(|entry| entry.1.1 == 1).map(|entry| entry.0);
            if let Some(at) =
                if self.rounds.is_multiple_of(2) { spared.min() } else { spared.max() }
            {
                free.remove(at);
            }
            fixed.extend(free.iter().map(|power| power.0));
        }
        static ZERO: Rational = Rational::ZERO;
        let value = |var: Var| {
            fixed.contains(&var).then(|| relaxation.get(&Monomial::power(var, 1)).unwrap_or(&ZERO))
        };
        let mut linear = Simplex::default();
        linear.note_integers(&self.integers);
        for (constraint, id) in self.simplex.held().zip(0..) {
            budget.spend(60)?;
            match Constraint::new(
                constraint.poly.substitute_values(value, budget)?,
                constraint.relation,
            ) {
                Decided::When(rest) => linear.add(ConstraintId(id), &rest),
                Decided::Always => {}
                Decided::Never => return Ok(None),
            }
        }
        let Ok(solution) = linear.relax(cx, budget)? else { return Ok(None) };
        Ok(linear.model(&solution, budget)?.map(|mut sample| {
            fixed.iter().for_each(|&var| sample.set(var, value(var).expect("fixed").clone()));
            sample
        }))
    }
}

impl Module for Linearize {
    fn add(&mut self, id: ConstraintId, constraint: &Constraint) {
        self.simplex.add(id, constraint);
    }

    fn remove(&mut self, id: ConstraintId) {
        self.simplex.remove(id);
    }

    fn check(
        &mut self,
        _: &[Member],
        _: &mut dyn Backend,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict> {
        let relaxation = match self.simplex.relax(cx, budget)? {
            Ok(relaxation) => relaxation,
            Err(verdict) => return Ok(verdict),
        };
        if let Some(sample) = self.simplex.model(&relaxation, budget)? {
            return Ok(Verdict::Sat(sample));
        }
        let monomials =
            self.simplex.held().flat_map(|constraint| constraint.poly.terms()).map(|term| &term.0);
        let mut products: Vec<_> =
            monomials.filter(|monomial| monomial.total_degree() > 1).cloned().collect();
        products.sort_unstable();
        products.dedup();
        if let Some(sample) = self.repair(&products, &relaxation, cx, budget)? {
            return Ok(Verdict::Sat(sample));
        }
        // The complete modules are fast on few variables, and hopeless on many or on integers.
        let vars: FxHashSet<_> =
            relaxation.keys().flat_map(Monomial::powers).map(|power| power.0).collect();
        if self.integers.is_empty() && self.rounds >= vars.len().saturating_pow(3) / 8 {
            return Ok(Verdict::NotMine);
        }
        let lemmas = lemmas::violated(&products, &relaxation, &self.integers, budget)?;
        self.rounds += 1;
        Ok(if lemmas.is_empty() { Verdict::NotMine } else { Verdict::Lemmas(lemmas) })
    }

    fn is_eager(&self) -> bool {
        true
    }

    fn note_integers(&mut self, integers: &Integers) {
        self.integers = integers.clone();
        self.simplex.note_integers(integers);
    }

    fn announce(&mut self, id: ConstraintId, constraint: &Constraint) {
        self.simplex.announce(id, constraint);
    }

    fn propagate(
        &mut self,
        found: &mut Implications,
        budget: &Budget,
    ) -> Limited<Option<Vec<ConstraintId>>> {
        self.simplex.propagate(found, budget)
    }

    fn holds_now(&self, id: ConstraintId) -> Option<bool> {
        self.simplex.holds_now(id)
    }
}
