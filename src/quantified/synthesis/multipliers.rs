//! Parameters at which each claim has a Positivstellensatz certificate of a fixed degree.
//!
//! Some constraints have no common solution if a non-negative combination of their products, with
//! any multiples of the equations, is zero and has a positive term. At degree 1 that is Farkas'
//! lemma, and with products it is Handelman's theorem. Putinar's sums of squares are restricted to
//! the diagonally dominant ones (Ahmadi and Majumdar, "DSOS and SDSOS optimization"). Comparing
//! coefficients then leaves an existential problem in the parameters and the multipliers (Colón,
//! Sankaranarayanan and Sipma, "Linear invariant generation using non-linear constraint solving").
//!
//! That problem is only sufficient: where it has no solution, nothing follows.

use std::collections::BTreeMap;

use super::simplex::DualSimplex;
use super::{Claim, Specification};
use crate::budget::{Budget, Halt, Limited};
use crate::number::{Integer, Relation, Sign};
use crate::poly::{Monomial, Poly, Var};
use crate::quantified::clauses::{Search, model};
use crate::quantified::formula::{Formula, Formulas};
use crate::real::{Constraint, Sample};
use crate::sort::StableSort;
use crate::theory::Context;

/// The most conjunctions in the disjunctive normal form of a violation.
const MAX_CASES: usize = 64;
/// The most multipliers for one conjunction. Those of the highest degrees are left out.
const MAX_MULTIPLIERS: usize = 1_500;
/// The work for showing that a conjunction has no solution whatever the parameters are.
const VACUITY_TICKS: u64 = 100_000;

/// The multipliers of the constraints that have parameters. An unknown one makes the problem
/// bilinear, while a choice between 0 and 1 keeps it linear if the templates are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Parametric {
    /// One of the strict constraints has 1. A negated goal `g ≥ 0` is strict.
    Goal,
    /// All have 1.
    All,
    /// One or two constraints have 1, as in an inductive invariant (Heizmann, Hoenicke, Leike and
    /// Podelski, "Linear ranking for linear lasso programs").
    Pair,
    Unknown,
}

/// In the order in which they are tried, with the degree beyond that of the constraints. Below
/// it, the leading coefficients of a template must cancel.
const LEVELS: [(Parametric, i32); 10] = [
    (Parametric::Goal, -1),
    (Parametric::Goal, 0),
    (Parametric::All, 0),
    (Parametric::Pair, 0),
    (Parametric::Goal, 1),
    (Parametric::All, 1),
    (Parametric::Goal, 2),
    (Parametric::All, 2),
    (Parametric::Unknown, 0),
    (Parametric::Pair, 2),
];
/// The count of levels that take turns.
const OPEN_LEVELS: usize = 2;

/// `poly > 0`, `poly ≥ 0` or `poly = 0`.
#[derive(Clone)]
struct Generator {
    poly: Poly,
    relation: Relation,
}

impl Generator {
    fn new(constraint: &Constraint) -> Generator {
        debug_assert_ne!(constraint.relation, Relation::Ne);
        let (poly, relation) = (Poly::clone(&constraint.poly), constraint.relation);
        match relation.holds(Sign::Negative) {
            true => Generator { poly: -poly, relation: relation.flipped() },
            false => Generator { poly, relation },
        }
    }

    fn times(&self, other: &Generator, budget: &Budget) -> Limited<Generator> {
        let relation = match [self.relation, other.relation] {
            [Relation::Gt, relation] | [relation, Relation::Gt] => relation,
            [Relation::Ge, Relation::Ge] => Relation::Ge,
            _ => Relation::Eq,
        };
        budget.spend(30)?;
        Ok(Generator { poly: self.poly.mul(&other.poly, budget)?, relation })
    }
}

/// A conjunction that must have no solution in `vars`.
struct Case {
    vars: Vec<Var>,
    /// The constraints on the parameters alone.
    guard: Formula,
    /// Those on `vars` alone, and those on both.
    fixed: Vec<Generator>,
    parametric: Vec<Generator>,
}

impl Case {
    /// Those that may have a solution.
    fn all(
        claim: &Claim,
        formulas: &mut Formulas,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Vec<Case>> {
        let is_bound = |var: &Var| claim.vars.binary_search(var).is_ok();
        let mut cases = Vec::new();
        for mut mixed in formulas.normal_form(claim.violation, MAX_CASES, budget)? {
            let guard =
                formulas.all(mixed.extract_if(.., |c| !c.poly.variables().iter().any(is_bound)));
            let fixed =
                Vec::from_iter(mixed.extract_if(.., |c| c.poly.variables().iter().all(is_bound)));
            let domain = formulas.all(fixed.iter().cloned());
            let is_vacuous =
                || Ok(!mixed.is_empty() && model(formulas, domain, cx, budget)?.is_none());
            if budget.attempt(VACUITY_TICKS, is_vacuous)? != Some(true) {
                let [fixed, parametric] =
                    [fixed, mixed].map(|all| all.iter().map(Generator::new).collect());
                cases.push(Case { vars: claim.vars.clone(), guard, fixed, parametric });
            }
        }
        Ok(cases)
    }

    /// The factors of a monomial that are in `vars`, and the others.
    fn split(&self, monomial: &Monomial) -> [Monomial; 2] {
        [true, false].map(|is_bound| {
            let powers = monomial.powers().iter().copied();
            Monomial::from_descending(powers.filter(|p| self.vars.contains(&p.0) == is_bound))
        })
    }

    fn degree(&self, poly: &Poly) -> u32 {
        poly.terms().iter().map(|term| self.split(&term.0)[0].total_degree()).max().unwrap_or(0)
    }

    /// What follows from the fixed constraints, up to a degree: products of inequalities, squares
    /// times at most one of them, and multiples of equations.
    fn consequences(&self, degree: u32, budget: &Budget) -> Limited<Vec<Generator>> {
        let one = Generator { poly: Poly::one(), relation: Relation::Gt };
        let (equations, inequalities): (Vec<_>, Vec<_>) =
            self.fixed.iter().cloned().partition(|g| g.relation == Relation::Eq);
        let vars = self.vars.iter().map(|&var| Generator { poly: Poly::var(var), ..one });
        let monomials = Vec::from_iter(
            products(&Vec::from_iter(vars), degree, budget)?.into_iter().map(|g| g.poly),
        );
        let up_to = |most: u32| monomials.iter().filter(move |m| m.total_degree() <= most);
        let mut all = products(&inequalities, degree, budget)?;
        for Generator { poly, .. } in &equations {
            for monomial in up_to(degree - poly.total_degree()) {
                all.push(Generator { poly: poly.mul(monomial, budget)?, relation: Relation::Eq });
            }
        }
        for factor in [&one].into_iter().chain(&inequalities) {
            let basis = Vec::from_iter(up_to((degree - factor.poly.total_degree()) / 2));
            for (index, &a) in
                basis.iter().enumerate().skip(1).take_while(|e| e.0 * e.0 < MAX_MULTIPLIERS)
            {
                let pairs = basis[..index].iter().flat_map(|&b| [a + b, a - b]);
                for root in pairs.chain([a.clone()]) {
                    let square = Generator { poly: root.pow(2, budget)?, relation: Relation::Ge };
                    all.push(square.times(factor, budget)?);
                }
            }
        }
        all.stable_sort_by_key(|generator| generator.poly.total_degree());
        all.truncate(MAX_MULTIPLIERS);
        Ok(all)
    }

    /// The sums of parametric constraints that a level allows in the identity.
    fn choices(&self, level: Parametric) -> Vec<Generator> {
        let mut single = Vec::new();
        for generator in &self.parametric {
            single.push(generator.clone());
            if generator.relation == Relation::Eq {
                single.push(Generator { poly: -&generator.poly, ..*generator });
            }
        }
        let is_strict = |generator: &Generator| generator.relation == Relation::Gt;
        if single.is_empty() || level == Parametric::Unknown {
            return vec![Generator { poly: Poly::zero(), relation: Relation::Eq }];
        } else if level == Parametric::All {
            let poly = self.parametric.iter().fold(Poly::zero(), |sum, g| sum + &g.poly);
            let relation = if single.iter().any(is_strict) { Relation::Gt } else { Relation::Ge };
            return vec![Generator { poly, relation }];
        } else if level == Parametric::Goal {
            let has_goal = single.iter().any(is_strict);
            single.retain(|generator| is_strict(generator) || !has_goal);
            return single;
        }
        let mut all = single.clone();
        for (index, a) in single.iter().enumerate() {
            for b in single[..index].iter().filter(|b| is_strict(a) || is_strict(b)) {
                all.push(Generator { poly: &a.poly + &b.poly, relation: Relation::Gt });
            }
        }
        all
    }

    /// A condition on the parameters and on fresh multipliers under which there is no solution.
    fn refutation(
        &self,
        (level, excess): (Parametric, i32),
        formulas: &mut Formulas,
        budget: &Budget,
    ) -> Limited<Formula> {
        let highest =
            |all: &[Generator]| all.iter().map(|g| self.degree(&g.poly)).fold(1, u32::max);
        let (least, own) = (highest(&self.fixed), highest(&self.parametric));
        let degree = least.max(own).saturating_add_signed(excess).max(least);
        let mut generators = self.consequences(degree, budget)?;
        if level == Parametric::Unknown {
            generators.extend(self.parametric.iter().cloned());
        }
        let (mut terms, mut strict, mut conditions) = (Vec::new(), Vec::new(), Vec::new());
        for Generator { poly, relation } in generators {
            budget.spend(60 + 20 * poly.terms().len())?;
            let multiplier = Monomial::power(formulas.fresh(), 1);
            terms.extend(poly.mul_term(&multiplier, &Integer::ONE).into_terms());
            let multiplier = (multiplier, Integer::ONE);
            strict.extend((relation == Relation::Gt).then(|| multiplier.clone()));
            if relation != Relation::Eq {
                conditions.push(formulas.compare(Poly::from_terms([multiplier]), Relation::Ge));
            }
        }
        let has_positive_term = formulas.compare(Poly::from_terms(strict), Relation::Gt);
        let mut ways = vec![!self.guard];
        for choice in self.choices(level) {
            budget.spend(40 * terms.len())?;
            let mut coefficients = BTreeMap::<_, Vec<_>>::new();
            for (monomial, number) in terms.iter().chain(choice.poly.terms()) {
                let [bound, rest] = self.split(monomial);
                coefficients.entry(bound).or_default().push((rest, number.clone()));
            }
            let vanishing = coefficients.into_values().map(Poly::from_terms);
            let mut all = Vec::from_iter(vanishing.map(|sum| formulas.compare(sum, Relation::Eq)));
            all.extend((choice.relation != Relation::Gt).then_some(has_positive_term));
            ways.push(formulas.and(all));
        }
        conditions.push(formulas.or(ways));
        Ok(formulas.and(conditions))
    }
}

/// The products up to a degree, the empty one first and then by the count of their factors.
fn products(factors: &[Generator], degree: u32, budget: &Budget) -> Limited<Vec<Generator>> {
    // Each comes with the index of its last factor, so that it is made once.
    let mut all = vec![(Generator { poly: Poly::one(), relation: Relation::Gt }, 0)];
    let mut next = 0;
    while next < all.len() && all.len() < MAX_MULTIPLIERS {
        let (product, first) = all[next].clone();
        for (index, factor) in factors.iter().enumerate().skip(first) {
            if product.poly.total_degree() + factor.poly.total_degree() <= degree {
                all.push((product.times(factor, budget)?, index));
            }
        }
        next += 1;
    }
    Ok(all.into_iter().map(|entry| entry.0).collect())
}

/// The problem of one level.
struct Level {
    formula: Formula,
    stage: Stage,
}

enum Stage {
    Floats(DualSimplex),
    /// On the equations of the vertex that the floats have suggested.
    Vertex(Search),
    Exact(Search),
}

impl Level {
    fn new(formulas: &mut Formulas, formula: Formula, budget: &Budget) -> Limited<Level> {
        let stage = match DualSimplex::new(formulas, formula, budget)? {
            Some(simplex) => Stage::Floats(simplex),
            None => Stage::Exact(Search::new(formulas, formula, budget)?),
        };
        Ok(Level { formula, stage })
    }

    /// A model that has been checked, or `None` if there seems to be none.
    fn model(
        &mut self,
        formulas: &mut Formulas,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Sample>> {
        loop {
            self.stage = match &mut self.stage {
                Stage::Floats(simplex) => match simplex.vertex(formulas, budget)? {
                    Some(vertex) => Stage::Vertex(Search::new(formulas, vertex, budget)?),
                    None => return Ok(None),
                },
                Stage::Vertex(search) | Stage::Exact(search) => match search.model(cx, budget)? {
                    Some(model) if formulas.evaluate(self.formula, &model, budget)? => {
                        return Ok(Some(model));
                    }
                    _ if matches!(self.stage, Stage::Exact(_)) => return Ok(None),
                    _ => {
                        log::debug!("the vertex is not exact");
                        Stage::Exact(Search::new(formulas, self.formula, budget)?)
                    }
                },
            }
        }
    }
}

#[derive(Default)]
pub struct Multipliers {
    /// For the first claims, and at last for all.
    cases: Vec<Vec<Case>>,
    /// The index in [`LEVELS`] of the next one to open.
    next: usize,
    open: Vec<Level>,
}

impl Multipliers {
    /// Gives `ticks` to the first open level, and half to the second, or else as much again to the
    /// first. A level with no solution makes way for the next.
    pub fn round(
        &mut self,
        ticks: u64,
        specification: &Specification,
        formulas: &mut Formulas,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Sample>> {
        for turn in 0..OPEN_LEVELS {
            // A linear program is sure to end, and the next level's would only be larger.
            let is_finite =
                self.open.first().is_some_and(|first| !matches!(first.stage, Stage::Exact(_)));
            let (index, ticks) = if is_finite { (0, ticks) } else { (turn, ticks >> turn) };
            let found =
                budget.attempt(ticks, || self.run(index, specification, formulas, cx, budget))?;
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    fn run(
        &mut self,
        index: usize,
        specification: &Specification,
        formulas: &mut Formulas,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Sample> {
        loop {
            while self.open.len() <= index {
                match self.open_next(specification, formulas, cx, budget) {
                    Err(Halt::TooLarge) => self.next = LEVELS.len(),
                    other => other?,
                }
            }
            match self.open[index].model(formulas, cx, budget) {
                Ok(Some(model)) => return Ok(model),
                Err(Halt::Exhausted) => return Err(Halt::Exhausted),
                _ => self.open.remove(index),
            };
        }
    }

    /// Also `Err` if no level is left.
    fn open_next(
        &mut self,
        specification: &Specification,
        formulas: &mut Formulas,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<()> {
        let level = *LEVELS.get(self.next).ok_or(Halt::GaveUp)?;
        while let Some(claim) = specification.claims.get(self.cases.len()) {
            self.cases.push(Case::all(claim, formulas, cx, budget)?);
        }
        let cases = || self.cases.iter().flatten();
        if level.0 == Parametric::Goal || cases().any(|case| case.parametric.len() > 1) {
            let mut parts = vec![specification.side];
            for case in cases() {
                parts.push(case.refutation(level, formulas, budget)?);
            }
            let formula = formulas.and(parts);
            log::debug!("multipliers at {level:?}: {}", formulas.summary(formula));
            self.open.push(Level::new(formulas, formula, budget)?);
            cx.stats.add("synthesis.levels", 1);
        }
        self.next += 1;
        Ok(())
    }
}
