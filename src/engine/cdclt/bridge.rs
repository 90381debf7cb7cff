//! Between literals and constraints: what both SAT cores need of the chain.

use rustc_hash::FxHashSet;

use crate::budget::{Budget, Limited};
use crate::engine::{Exchange, Shared};
use crate::formula::{Lit, Problem};
use crate::real::Sample;
use crate::settings::ModuleKind;
use crate::theory::{Chain, ConstraintId, Context, Verdict};

pub struct Bridge {
    /// It grows by the modules' lemmas. A model must satisfy all its clauses.
    pub problem: Problem,
    pub chain: Chain,
    /// Consequences of the clauses that wait for the SAT core, and that it may forget.
    pub consequences: Vec<Vec<Lit>>,
    /// Short learned clauses that wait for the exchange.
    pub learned: Vec<Vec<Shared>>,
    exchange: Exchange,
    /// By literal: its constraint, if it occurs in a clause. The other polarity never matters.
    ids: Vec<Option<ConstraintId>>,
    /// By id.
    lits: Vec<Option<Lit>>,
    /// How many clauses have had their literals given ids.
    registered: usize,
    lemmas: FxHashSet<Vec<Lit>>,
    /// Whether some assignment was excluded only because no module could decide it.
    pub has_skipped: bool,
}

/// The chain's verdict on an assignment that satisfies the clauses.
pub enum Check {
    Model(Sample),
    /// The assignment makes this clause false.
    Excluded(Vec<Lit>),
    /// The problem has more clauses now.
    Refined,
}

impl Bridge {
    pub fn new(problem: Problem, chain: &[ModuleKind], exchange: Exchange) -> Bridge {
        Bridge {
            consequences: problem.ordering_clauses(),
            problem,
            chain: Chain::new(chain),
            learned: Vec::new(),
            exchange,
            ids: Vec::new(),
            lits: Vec::new(),
            registered: 0,
            lemmas: FxHashSet::default(),
            has_skipped: false,
        }
    }

    #[inline]
    pub fn id(&self, lit: Lit) -> Option<ConstraintId> {
        *self.ids.get(lit.code())?
    }

    #[inline]
    pub fn lit(&self, id: ConstraintId) -> Lit {
        self.lits[id.index()].expect("the constraint of a literal")
    }

    /// The chain, and by id the literals.
    pub fn chain_and_literals(&mut self) -> (&mut Chain, &[Option<Lit>]) {
        (&mut self.chain, &self.lits)
    }

    /// Gives ids to the literals of new clauses, and returns those literals.
    pub fn register(&mut self) -> Vec<Lit> {
        self.ids.resize(2 * self.problem.atoms.count(), None);
        self.chain.note_integers(&self.problem.integers);
        let mut new = Vec::new();
        for &lit in self.problem.clauses[self.registered..].iter().flatten() {
            if self.ids[lit.code()].is_none()
                && let Some(constraint) = self.problem.atoms.constraint(lit)
            {
                let id = self.chain.intern(&constraint);
                self.lits.resize(self.lits.len().max(id.index() + 1), None);
                (self.ids[lit.code()], self.lits[id.index()]) = (Some(id), Some(lit));
                self.chain.eager().into_iter().for_each(|module| module.announce(id, &constraint));
                new.push(lit);
            }
        }
        self.registered = self.problem.clauses.len();
        new
    }

    pub fn trade(&mut self) {
        for clause in self.exchange.trade(&mut self.learned) {
            let lit = |shared: Shared| match shared {
                Shared::Boolean(lit) => Some(lit),
                Shared::Constraint(c) => {
                    self.problem.atoms.contains(&c).then(|| self.problem.atoms.literal(c))
                }
            };
            self.consequences.extend(clause.into_iter().map(lit).collect::<Option<Vec<_>>>());
        }
    }

    /// True literals that satisfy every clause which no Boolean variable does. Those that are
    /// alone in a clause come first, since they may cover others.
    fn needed(&self, is_true: impl Fn(Lit) -> bool) -> Vec<Lit> {
        let (mut needed, mut taken) = (Vec::new(), vec![false; self.ids.len()]);
        for forced_only in [true, false] {
            for clause in &self.problem.clauses {
                let mut options = clause.iter().copied().filter(|&lit| is_true(lit));
                if !options.clone().any(|lit| taken[lit.code()] || self.id(lit).is_none())
                    && let Some(lit) = options.next()
                    && !(forced_only && options.next().is_some())
                {
                    taken[lit.code()] = true;
                    needed.push(lit);
                }
            }
        }
        needed
    }

    pub fn check(
        &mut self,
        is_true: impl Fn(Lit) -> bool,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Check> {
        budget.spend(20 + 3 * self.problem.clauses.len())?;
        let needed = self.needed(is_true);
        let ids: Vec<_> = needed.iter().filter_map(|&lit| self.id(lit)).collect();
        match self.chain.check(&ids, cx, budget)? {
            Verdict::Sat(sample) => return Ok(Check::Model(sample)),
            Verdict::Infeasible(subset) => {
                let clause: Vec<_> = subset.into_iter().map(|id| !self.lit(id)).collect();
                // Only a lemma that holds for all reals may outlive the problem.
                if self.problem.integers.is_empty() {
                    let lemma = clause.iter().filter_map(|&lit| self.problem.atoms.constraint(lit));
                    cx.lemmas.remember(lemma.collect());
                }
                return Ok(Check::Excluded(clause));
            }
            Verdict::Lemmas(lemmas) => {
                for lemma in lemmas {
                    let clause: Vec<_> = lemma
                        .into_iter()
                        .map(|constraint| self.problem.atoms.literal(constraint))
                        .collect();
                    // A second copy makes no difference to the SAT core, and so is no progress.
                    if self.lemmas.insert(clause.clone()) {
                        self.problem.clauses.push(clause);
                    }
                }
                if self.registered < self.problem.clauses.len() {
                    return Ok(Check::Refined);
                }
            }
            Verdict::NotMine => {}
        }
        self.has_skipped = true;
        Ok(Check::Excluded(needed.into_iter().map(|lit| !lit).collect()))
    }
}
