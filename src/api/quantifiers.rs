//! Quantified formulas, and their elimination.

use super::arena::Images;
use super::{Bool, Error, Expr, Limits, Methods, Term};
use crate::quantified::{self, Task};
use crate::smtlib::elimination;
use crate::solver::Solver;
use crate::term::{self, Op, Sort};

impl Bool {
    /// That this formula holds for some values of the variables.
    pub fn exists(&self, variables: &[Expr]) -> Bool {
        self.exists_with(&Vec::from_iter(variables.iter().cloned().map(Term::from)), &[])
    }

    /// That this formula holds for all values of the variables.
    pub fn forall(&self, variables: &[Expr]) -> Bool {
        !(!self).exists(variables)
    }

    /// As [`exists`](Self::exists), for variables of any sort. Where the result is denied, so that it
    /// is an axiom, a pattern lists terms whose instances are to instantiate it.
    pub fn exists_with(&self, variables: &[Term], patterns: &[Vec<Term>]) -> Bool {
        let arena = &self.0.arena;
        let own = |all: &[Term]| arena.terms(all.iter().map(|term| &term.0));
        let bind = || {
            let (body, mut variables) = (arena.term(&self.0)?, own(variables)?);
            let patterns =
                patterns.iter().map(|pattern| own(pattern)).collect::<Result<Vec<_>, _>>()?;
            let store = &mut arena.lock();
            if variables.iter().any(|&term| store.label(term).is_none()) {
                return Err(Error::Invalid("only variables can be quantified".into()));
            } else if variables.is_empty() {
                return Ok(body);
            }
            let mut seen = rustc_hash::FxHashSet::default();
            variables.retain(|&variable| seen.insert(variable));
            let images = store.renamed(&variables, &[vec![body], patterns.concat()].concat());
            let renamed =
                |all: &Vec<term::Term>| Vec::from_iter(all.iter().map(|term| images[term]));
            let quantifier =
                store.terms.apply(Op::Exists, &renamed(&[vec![body], variables].concat()));
            if !patterns.is_empty() {
                store.terms.set_patterns(quantifier, patterns.iter().map(renamed).collect());
            }
            Ok(quantifier)
        };
        Bool(arena.handle(bind()))
    }

    /// As [`forall`](Self::forall), with variables of any sort and patterns.
    pub fn forall_with(&self, variables: &[Term], patterns: &[Vec<Term>]) -> Bool {
        !(!self).exists_with(variables, patterns)
    }

    /// A short formula with no quantifier that holds exactly where this one does. Its atoms compare
    /// irreducible polynomials with 0. For a formula that has no quantifier, it is a simplification.
    ///
    /// Fails with [`Error::Invalid`] if the result may depend on the value of a division by zero.
    ///
    /// ```
    /// use realsat::{Answer, Limits, Solver};
    ///
    /// let mut solver = Solver::new();
    /// let (x, b, c) = (solver.real("x")?, solver.real("b")?, solver.real("c")?);
    /// let has_root = (x.pow(2) + &b * &x + &c).equals(0).exists(&[x.into()]);
    /// let condition = has_root.eliminate(&Limits::default())?;
    /// solver.assert(&(condition ^ b.pow(2).ge(c * 4)))?;
    /// assert_eq!(solver.check(), Answer::Unsat);
    /// # Ok::<(), realsat::Error>(())
    /// ```
    pub fn eliminate(&self, limits: &Limits) -> Result<Bool, Error> {
        self.eliminate_with(&[], &Methods::default(), limits)
    }

    /// The same by chosen methods, and right only where the assumptions hold, so often shorter.
    pub fn eliminate_with(
        &self,
        assumptions: &[Bool],
        methods: &Methods,
        limits: &Limits,
    ) -> Result<Bool, Error> {
        let arena = &self.0.arena;
        let originals =
            arena.terms([self].into_iter().chain(assumptions).map(|formula| &formula.0))?;
        let (mut store, copies, forth) = arena.copy(&originals);
        elimination::expect_reals(&store.terms, &copies).map_err(Error::Invalid)?;
        let (conjuncts, assumptions) = copies.split_at(1);
        let (mut solver, budget) = (Solver::new(methods.settings.clone()), &limits.start());
        let task = Task { terms: &store.terms, conjuncts, assumptions, progress: &|_| {} };
        match Error::unless_finished(
            quantified::eliminate(&task, solver.context(), budget),
            budget,
        )? {
            Ok(formula) => {
                let result = formula.to_term(&mut store.terms);
                let mut back = Images::from_iter(forth.into_iter().map(|(from, to)| (to, from)));
                Ok(Bool(arena.adopt(&mut store, result, &mut back)))
            }
            Err(cause) => {
                let names = store.variable_names(&copies);
                let name = |sort: Sort, index| {
                    let mut all = names.iter();
                    let found =
                        all.find(|entry| store.terms.node(entry.0).op == Op::Variable(sort, index));
                    found.expect("every variable is a copy").1.clone()
                };
                Err(Error::Invalid(elimination::refusal(&store.terms, cause, &name)))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::{Answer, Context, Error, Limits, Methods, Solver};

    #[test]
    fn universals_are_decided_written_and_eliminated() -> Result<(), Error> {
        let context = Context::new();
        let [x, a] = ["x", "a"].map(|name| context.real(name));
        let above = (x.pow(4) - &x * 4 + &a).ge(0).forall(&[x.clone().into()]);
        let copy =
            context.read_script(&context.write_script(std::slice::from_ref(&above))?, &[])?;
        let result = copy[0].eliminate(&Limits::default())?;
        let mut solver = Solver::with_context(&context);
        assert_eq!(solver.check_assuming(&[&result ^ a.ge(3)])?, Answer::Unsat);
        solver.assert(&above)?;
        assert_eq!(solver.check_assuming(&[a.le(3)])?, Answer::Sat);
        assert!(solver.value(&a)?.to_string().starts_with('3') && solver.holds(&above)?);
        assert_eq!(solver.check_assuming(&[x.gt(0), a.lt(3)])?, Answer::Unsat);
        assert_eq!(solver.unsat_core()?, [above, a.lt(3)]);

        let (inverse, limits) = ((&x / &a).equals(1).exists(&[x.into()]), &Limits::default());
        assert!(inverse.eliminate(limits).unwrap_err().to_string().contains("the divisor a "));
        let given = inverse.eliminate_with(&[a.gt(0)], &Methods::default(), limits)?;
        assert_eq!(given, context.truth(true));
        Ok(())
    }
}
