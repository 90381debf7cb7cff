//! Formulas as a disjunction of systems. Quotients, radicals and `ite` become more unknowns.

use std::collections::BTreeSet;

use crate::analysis::query::find_point;
use crate::budget::{Budget, Halt, Limited};
use crate::extension::{Encoding, specification};
use crate::formula::{Lit, Problem};
use crate::number::{Decided, Relation};
use crate::poly::{Poly, Var};
use crate::real::Constraint;
use crate::term::{Op, Sort, Term, Terms};
use crate::theory::Context;

/// The most work for showing that a case is empty, or that a term is defined in it.
const PRUNE_TICKS: u64 = 200_000;

/// A conjunction in the variables `0..vars`, of which the named ones come first.
pub struct Case {
    pub constraints: Vec<Constraint>,
    pub vars: usize,
}

pub struct Cases {
    pub all: Vec<Case>,
    /// The number of variables that the user has named.
    pub named: usize,
    /// Whether no two solutions, of one case or of two, agree in all named variables.
    pub are_disjoint: bool,
}

impl Cases {
    /// The common zeros of polynomials in the variables `0..named`.
    pub fn of_equations(polys: &[Poly], named: usize) -> Cases {
        let equations = polys.iter().map(|poly| Constraint::new(poly.clone(), Relation::Eq));
        let case =
            Decided::conjunction(equations).map(|constraints| Case { constraints, vars: named });
        Cases { all: Vec::from_iter(case), named, are_disjoint: true }
    }

    /// What keeps formulas from being taken apart, if anything.
    pub fn obstacle(terms: &Terms, formulas: &[Term]) -> Option<String> {
        let mut ops = terms.subterms(formulas).order.into_iter().map(|term| &terms.node(term).op);
        match ops.find(|op| matches!(op, Op::Exists | Op::Variable(Sort::Bool, _))) {
            Some(Op::Exists) => Some("quantifiers".into()),
            Some(_) => Some("Boolean variables".into()),
            None => terms.theory(formulas).map(|theory| theory.to_string()),
        }
    }

    /// For formulas without an [obstacle](Self::obstacle), whose comparisons are guarded by the
    /// conditions under which they are defined. `named` has all their variables.
    pub fn new(
        terms: &Terms,
        formulas: &[Term],
        named: &[Term],
        budget: &Budget,
    ) -> Limited<Cases> {
        let encoding = Encoding::new(terms, formulas, &[], budget)?;
        if encoding.relaxed {
            return Err(Halt::TooLarge);
        }
        let named = Vec::from_iter(named.iter().map(|&term| match terms.node(term).op {
            Op::Variable(_, index) => Var(index),
            _ => unreachable!("only variables have names"),
        }));
        let mut implicants = implicants(&encoding.problem, budget)?;
        if implicants.len() > 1 {
            let mut possible = Vec::new();
            for implicant in implicants {
                let is_named =
                    |c: &&Constraint| c.poly.variables().iter().all(|v| named.contains(v));
                if !is_soon_refuted(implicant.iter().filter(is_named), budget)? {
                    possible.push(implicant);
                }
            }
            implicants = possible;
        }
        let mut are_disjoint = true;
        let mut all = Vec::new();
        for (at, implicant) in implicants.iter().enumerate() {
            budget.spend(10 * at * implicant.len())?;
            let is_apart =
                |other: &BTreeSet<_>| implicant.iter().any(|c| other.contains(&c.negated()));
            are_disjoint &= implicants[..at].iter().all(is_apart);
            let used = BTreeSet::from_iter(implicant.iter().flat_map(|c| c.poly.variables()));
            // A quotient or a radical is a function of the named variables only where it is defined.
            for partial in encoding.definitions().iter().filter_map(specification) {
                are_disjoint &= !used.contains(&partial.application.value)
                    || match partial.application.is_chosen {
                        Decided::When(undefined) => {
                            let sides = implicant.iter().filter(|c| c.relation != Relation::Eq);
                            implicant.contains(&undefined.negated())
                                || is_soon_refuted(sides.chain([&undefined]), budget)?
                        }
                        other => other == Decided::Never,
                    };
            }
            let mut order = named.clone();
            order.extend(used.into_iter().filter(|var| !named.contains(var)));
            let index = |var| Var::new(order.iter().position(|&v| v == var).expect("it is used"));
            let renamed = |c: &Constraint| {
                Constraint::new(c.poly.rename(index), c.relation).expect("variables stay apart")
            };
            all.push(Case {
                constraints: implicant.iter().map(renamed).collect(),
                vars: order.len(),
            });
        }
        Ok(Cases { all, named: named.len(), are_disjoint })
    }
}

/// Whether the solver soon refutes some constraints.
fn is_soon_refuted<'a>(
    constraints: impl Iterator<Item = &'a Constraint>,
    budget: &Budget,
) -> Limited<bool> {
    let units = constraints.map(|c| vec![Decided::When(c.clone())]);
    let search = || find_point(units, &mut Context::default(), budget);
    Ok(matches!(budget.attempt(PRUNE_TICKS, search)?, Some(None)))
}

/// Conjunctions whose disjunction the clauses are, by splitting on a literal of the shortest open one.
fn implicants(problem: &Problem, budget: &Budget) -> Limited<Vec<BTreeSet<Constraint>>> {
    let (mut pending, mut found) = (vec![BTreeSet::<Lit>::new()], Vec::new());
    while let Some(mut taken) = pending.pop() {
        budget.spend(20 + problem.clauses.iter().map(|clause| 4 * clause.len()).sum::<usize>())?;
        let open = problem.clauses.iter().filter(|c| !c.iter().any(|lit| taken.contains(lit)));
        let left =
            open.map(|c| Vec::from_iter(c.iter().copied().filter(|&l| !taken.contains(&!l))));
        match left.min_by_key(Vec::len).as_deref() {
            None => found.push(taken.iter().filter_map(|&l| problem.atoms.constraint(l)).collect()),
            Some([]) => {}
            Some(&[first, ref others @ ..]) => {
                if !others.is_empty() {
                    pending.push(taken.iter().copied().chain([!first]).collect());
                }
                taken.insert(first);
                pending.push(taken);
            }
        }
    }
    Ok(found)
}
