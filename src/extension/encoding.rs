//! Assertions as a problem for the engines: their clauses, and the lemmas of the extensions.

use super::{Environment, Extension};
use crate::budget::{Budget, Limited};
use crate::formula::{Lit, Model, Problem};
use crate::lower::{Clauses, Definition, Definitions, Lowering, Numbering, Signal};
use crate::proof::{Proof, Why};
use crate::term::{Assignment, Partial, Sort, Term, Terms};

#[derive(Default)]
pub struct Encoding {
    pub problem: Problem,
    /// Whether some term became a free variable, as one does that is too large. A model may then be spurious.
    pub relaxed: bool,
    /// The literal of the last hard term, unless that is a truth value.
    pub last: Option<Lit>,
    /// The number of clauses that came before any lemma.
    asserted: usize,
    pub(super) numbering: Numbering,
    definitions: Definitions,
    /// The count of definitions whose axioms are in the problem.
    axiomatised: usize,
    /// Empty until there is a definition or an integer.
    extensions: Vec<Box<dyn Extension>>,
}

impl Encoding {
    /// Clauses for the conjunction of `hard` and `soft`. Each soft term holds under the problem's
    /// assumption with the same index.
    pub fn new(terms: &Terms, hard: &[Term], soft: &[Term], budget: &Budget) -> Limited<Encoding> {
        Encoding::of_variables(terms, None).extended(terms, hard, soft, budget, |lowering| {
            for &term in soft {
                let (signal, circuit) = (lowering.formula(term), &mut lowering.target.circuit);
                let selector = circuit.problem.atoms.fresh().lit(true);
                circuit.problem.assumptions.push(selector);
                circuit.require(&[Signal::Lit(!selector), signal]);
            }
            Ok(())
        })
    }

    /// Clauses for a conjunction, with their derivation in the proof if there is one.
    pub fn traced(
        terms: &Terms,
        hard: &[Term],
        proof: Option<&Proof>,
        budget: &Budget,
    ) -> Limited<Encoding> {
        Encoding::of_variables(terms, proof.cloned()).extended(terms, hard, &[], budget, |_| Ok(()))
    }

    /// Clauses for the models that owe nothing to what is chosen for these functions.
    pub fn within_domains(
        terms: &Terms,
        hard: &[Term],
        functions: impl Fn(Partial) -> bool,
        budget: &Budget,
    ) -> Limited<Encoding> {
        Encoding::of_variables(terms, None).extended(terms, hard, &[], budget, |lowering| {
            let is_determined = lowering.determined(hard, functions)?;
            lowering.target.circuit.require(&[is_determined]);
            Ok(())
        })
    }

    /// Clauses, and the literal of each comparison and Boolean variable that has one. Every model of
    /// the assertions extends to one of the clauses in which these literals agree with their terms.
    pub fn with_atoms(
        terms: &Terms,
        hard: &[Term],
        budget: &Budget,
    ) -> Limited<(Problem, Vec<(Term, Lit)>)> {
        let (empty, mut atoms) = (Encoding::of_variables(terms, None), Vec::new());
        let encoding = empty.extended(terms, hard, &[], budget, |lowering| {
            atoms.extend(lowering.atoms().filter_map(|(term, signal)| match signal {
                Signal::Lit(lit) => Some((term, lit)),
                Signal::Constant(_) => None,
            }));
            Ok(())
        })?;
        Ok((encoding.problem, atoms))
    }

    /// No clauses yet. The variables of the terms keep their numbers.
    fn of_variables(terms: &Terms, proof: Option<Proof>) -> Encoding {
        let reals = terms.variable_count(Sort::Real);
        let mut problem = Problem { reals, proof, ..Problem::default() };
        (0..terms.variable_count(Sort::Bool)).for_each(|_| _ = problem.atoms.fresh());
        Encoding { problem, ..Encoding::default() }
    }

    /// Lowers the hard and the soft terms, and requires the hard ones. `finish` may require more.
    /// It takes the encoding, since an interruption would leave half a definition behind.
    pub(super) fn extended(
        mut self,
        terms: &Terms,
        hard: &[Term],
        soft: &[Term],
        budget: &Budget,
        finish: impl FnOnce(&mut Lowering<Clauses>) -> Limited<()>,
    ) -> Limited<Encoding> {
        let target =
            Clauses::adding_to(self.problem, &mut self.numbering, &mut self.definitions, budget);
        let mut lowering = Lowering::run(terms, &[hard, soft].concat(), target, budget)?;
        for (index, &term) in hard.iter().enumerate() {
            budget.spend(5)?;
            let signal = lowering.formula(term);
            lowering.target.circuit.require_by(&[signal], Why::Formula(index));
            self.last = if let Signal::Lit(lit) = signal { Some(lit) } else { None };
        }
        finish(&mut lowering)?;
        let Clauses { circuit, relaxed, .. } = { lowering }.target;
        self.problem = circuit.into_clauses(budget)?;
        self.relaxed |= relaxed;
        if self.extensions.is_empty() {
            self.asserted = self.problem.clauses.len();
        }
        let is_polynomial = self.definitions().is_empty() && self.problem.integers.is_empty();
        if self.extensions.is_empty() && !is_polynomial {
            self.extensions = super::all();
        }
        self.add_axioms(budget).map(|()| self)
    }

    fn add_axioms(&mut self, budget: &Budget) -> Limited<()> {
        let Encoding { problem, definitions, axiomatised, extensions, .. } = self;
        let env = &mut Environment { problem, definitions, budget };
        while let Some(definition) = env.definitions.all().get(*axiomatised).cloned() {
            budget.spend(200)?;
            for extension in extensions.iter_mut() {
                let axioms = extension.axioms(&definition, env)?;
                axioms.into_iter().for_each(|axiom| axiom.add_to(env.problem));
            }
            *axiomatised += 1;
        }
        Ok(())
    }

    /// The first clauses, this many, are no lemmas.
    pub fn asserted(&self) -> usize {
        self.asserted
    }

    pub fn definitions(&self) -> &[Definition] {
        self.definitions.all()
    }

    /// Whether a model may bring lemmas.
    pub fn may_grow(&self) -> bool {
        !self.extensions.is_empty()
    }

    /// The model as values for the terms. If an extension has lemmas against it, those of the first
    /// such are added to the problem, and `None` is returned.
    pub fn assignment(&mut self, model: Model, budget: &Budget) -> Limited<Option<Assignment>> {
        let (assignment, is_accepted) = self.examine(model, budget)?;
        Ok(is_accepted.then_some(assignment))
    }

    /// The same, with the values in either case, and whether no lemma was added.
    pub fn examine(&mut self, model: Model, budget: &Budget) -> Limited<(Assignment, bool)> {
        let Model { reals, booleans } = model;
        let mut assignment = Assignment { reals, booleans, ..Assignment::default() };
        self.add_axioms(budget)?;
        let Encoding { problem, definitions, extensions, .. } = self;
        let env = &mut Environment { problem, definitions, budget };
        for extension in extensions {
            let lemmas = extension.refine(&mut assignment, env)?;
            if !lemmas.is_empty() {
                lemmas.into_iter().for_each(|lemma| lemma.add_to(env.problem));
                return self.add_axioms(budget).map(|()| (assignment, false));
            }
        }
        Ok((assignment, true))
    }
}
