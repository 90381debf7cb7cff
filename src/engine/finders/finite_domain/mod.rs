//! Finds models in which one factor of each product is a small number (Borralleras and others,
//! "SAT modulo linear arithmetic for solving polynomial constraints").
//!
//! With a finite domain for a cover of the products, the problem is linear. Each domain holds under
//! an assumption, so a refutation tells which domains to widen.

mod bits;
mod cover;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use bits::Bits;

use crate::budget::{Budget, Limited};
use crate::engine::cdclt::Modules;
use crate::engine::{Engine, Outcome};
use crate::formula::{Lit, Problem};
use crate::number::{Range, Rational, Relation, Sign};
use crate::poly::{Monomial, Poly, Var};
use crate::real::Constraint;
use crate::sort::StableSort;
use crate::theory::Context;

/// The values of a domain, in the order in which they join it.
const VALUES: [(i32, i32); 17] = [
    (0, 1),
    (1, 1),
    (-1, 1),
    (2, 1),
    (-2, 1),
    (1, 2),
    (-1, 2),
    (3, 1),
    (-3, 1),
    (4, 1),
    (-4, 1),
    (1, 4),
    (-1, 4),
    (8, 1),
    (-8, 1),
    (16, 1),
    (-16, 1),
];

/// A whole variable also gets the integers within this distance of its simplest value.
const MORE_INTEGERS: i32 = 33;

struct Domain {
    var: Var,
    /// Values that have yet to join, last first.
    waiting: Vec<Rational>,
    /// One literal for each value so far.
    choices: Vec<Lit>,
    /// Pairs of variables of which the first is `var` times the second.
    products: Vec<(Var, Var)>,
}

pub struct FiniteDomain {
    problem: Arc<Problem>,
    /// Built by the first run. The linear engine has an assumption for each domain, after the problem's own.
    state: Option<(Modules, Vec<Domain>)>,
}

impl FiniteDomain {
    pub fn new(problem: Arc<Problem>) -> Self {
        FiniteDomain { problem, state: None }
    }

    /// The problem with a new variable for each product.
    fn linearize(&self) -> Option<(Modules, Vec<Domain>)> {
        let bounds = self.problem.stated_bounds()?;
        // Variables that are not negative, such as Farkas multipliers, get the domains.
        let is_preferred = |var| !bounds.get(var).allows(Sign::Negative);
        let cover = cover::cover(&cover::products(&self.problem), is_preferred);
        let mut domains: BTreeMap<_, _> = cover
            .into_iter()
            .map(|var| {
                (var, Domain::new(var, bounds.get(var), self.problem.integers.contains(var)))
            })
            .collect();
        let mut linear = Problem::clone(&self.problem);
        let mut names = BTreeMap::new();
        let mut images = Vec::new();
        for (lit, Constraint { poly, relation }) in
            self.problem.used_literals().into_iter().filter(|used| !used.1.poly.is_linear())
        {
            let mut name = |monomial: &Monomial| {
                let mut factors: Vec<_> = monomial
                    .powers()
                    .iter()
                    .flat_map(|&(var, n)| std::iter::repeat_n(var, n as usize))
                    .collect();
                factors.stable_sort_by_key(|var| domains.contains_key(var));
                let product = factors.into_iter().reduce(|rest, var| {
                    *names.entry((var, rest)).or_insert_with(|| {
                        let product = linear.fresh_real();
                        domains.get_mut(&var).expect("in the cover").products.push((product, rest));
                        product
                    })
                });
                product.map_or(Monomial::one(), |var| Monomial::power(var, 1))
            };
            let terms = poly
                .terms()
                .iter()
                .map(|(monomial, coefficient)| (name(monomial), coefficient.clone()));
            images.push((lit, vec![Constraint::new(Poly::from_terms(terms), relation)]));
        }
        linear.replace(images);
        let mut domains: Vec<_> = domains.into_values().collect();
        for domain in &mut domains {
            let count = if bounds.get(domain.var).allows(Sign::Negative) { 3 } else { 2 };
            let assumption = domain.widen(count, &mut linear);
            linear.assumptions.push(assumption);
        }
        Some((Modules::linear(linear), domains))
    }
}

impl Domain {
    fn new(var: Var, range: &Range, is_whole: bool) -> Domain {
        let ends = [&range.low, &range.high].into_iter().flatten().map(|end| end.value.clone());
        let mut waiting = Vec::new();
        let values = VALUES.iter().map(|&(n, d)| Rational::new(n, d)).chain([range.simplest()]);
        let steps = (1..MORE_INTEGERS).flat_map(|step| [step, -step]).filter(|_| is_whole);
        let more = steps.map(|step| range.simplest() + Rational::from(step));
        for value in values.chain(ends).chain(more) {
            if !waiting.contains(&value)
                && (value.is_integer() || !is_whole)
                && !range.intersection(&Range::point(value.clone())).is_empty()
            {
                waiting.insert(0, value);
            }
        }
        Domain { var, waiting, choices: Vec::new(), products: Vec::new() }
    }

    /// Takes in some more values. Returns the assumption that the variable has one of them all.
    fn widen(&mut self, count: usize, linear: &mut Problem) -> Lit {
        for value in self.waiting.split_off(self.waiting.len().saturating_sub(count)) {
            let choice = linear.atoms.literal(Constraint::bound(self.var, Relation::Eq, &value));
            for &(product, factor) in &self.products {
                let difference = Poly::var(product).scale(value.denominator())
                    - Poly::var(factor).scale(value.numerator());
                let equation = linear
                    .atoms
                    .literal(Constraint::new(difference, Relation::Eq).expect("it has a variable"));
                linear.clauses.push(vec![!choice, equation]);
            }
            linear.clauses.extend(self.choices.iter().map(|&other| vec![!other, !choice]));
            self.choices.push(choice);
        }
        let assumption = linear.atoms.fresh().lit(true);
        linear.clauses.push(self.choices.iter().copied().chain([!assumption]).collect());
        assumption
    }
}

impl Engine for FiniteDomain {
    fn run(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        if self.state.is_none() {
            self.state = self.linearize();
            budget.spend(40 * self.problem.size())?;
        }
        let Some((linear, domains)) = &mut self.state else { return Ok(Outcome::GaveUp) };
        loop {
            let failed = match linear.run(cx, budget)? {
                Outcome::Unsat(failed) => failed,
                outcome => return Ok(outcome),
            };
            let mut widened = 0;
            for (domain, place) in domains.iter_mut().zip(self.problem.assumptions.len()..) {
                if !domain.waiting.is_empty() && failed.contains(&linear.assumptions[place]) {
                    linear.assumptions[place] = domain.widen(2, linear.problem());
                    widened += 1;
                }
            }
            cx.stats.add("finite-domain.widened", widened);
            if widened == 0 {
                return Ok(Outcome::GaveUp);
            }
        }
    }
}
