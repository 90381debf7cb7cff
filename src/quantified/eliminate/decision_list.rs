//! A short formula that agrees with the examples. Nothing here needs to be trusted.
//!
//! It is a decision list (Rivest, "Learning decision lists"): each rule is a conjunction, and the
//! first that applies gives the truth value. Rules are grown greedily by information gain (Quinlan's
//! FOIL), several times over with some noise, and the shortest list wins.

use super::examples::Examples;
use crate::budget::{Budget, Limited};
use crate::number::Relation;
use crate::quantified::formula::{Formula, Formulas};
use crate::real::Constraint;
use crate::sort::StableSort;

/// How deep common literals are pulled out of a group of rules.
const MAX_NESTING: usize = 8;

/// A set of examples.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Set(Vec<u64>);

impl Set {
    fn of(members: impl ExactSizeIterator<Item = bool>) -> Set {
        let mut words = vec![0; members.len().div_ceil(64)];
        members.enumerate().for_each(|(at, is_in)| words[at / 64] |= u64::from(is_in) << (at % 64));
        Set(words)
    }

    fn and(&self, other: &Set) -> Set {
        Set(self.0.iter().zip(&other.0).map(|(a, b)| a & b).collect())
    }

    fn without(&self, other: &Set) -> Set {
        Set(self.0.iter().zip(&other.0).map(|(a, b)| a & !b).collect())
    }

    fn shared(&self, other: &Set) -> u32 {
        self.0.iter().zip(&other.0).map(|(a, b)| (a & b).count_ones()).sum()
    }

    fn count(&self) -> u32 {
        self.shared(self)
    }
}

struct Literal {
    constraint: Constraint,
    holds: Set,
    /// A little above 1, and more so for a large polynomial.
    cost: f64,
}

#[derive(Clone)]
struct Rule {
    /// Indices into [`Learner::literals`].
    literals: Vec<usize>,
    truth: bool,
}

struct Learner<'a> {
    literals: Vec<Literal>,
    /// The false examples, and the true ones.
    classes: [Set; 2],
    rng: fastrand::Rng,
    budget: &'a Budget,
}

/// The best of `tries` lists. There must be no [`Examples::inseparable_pair`].
pub fn learn(
    examples: &Examples,
    tries: usize,
    formulas: &mut Formulas,
    budget: &Budget,
) -> Limited<Formula> {
    let class = |truth| Set::of(examples.all().iter().map(|example| example.truth == truth));
    let mut learner = Learner {
        literals: literals(examples, budget)?,
        classes: [class(false), class(true)],
        rng: fastrand::Rng::with_seed(0),
        budget,
    };
    let mut best = (f64::INFINITY, Formula::FALSE);
    for attempt in 0..tries {
        let (rules, otherwise) = learner.list(if attempt == 0 { 0.0 } else { 0.6 })?;
        let rules = learner.pruned(rules, otherwise)?;
        let (cost, formula) = learner.formula(&rules, otherwise, formulas);
        best = if cost < best.0 { (cost, formula) } else { best };
        if rules.iter().map(|rule| rule.literals.len()).sum::<usize>() <= 1 {
            break;
        }
    }
    Ok(best.1)
}

/// Of the literals that hold for the same examples, only the cheapest.
fn literals(examples: &Examples, budget: &Budget) -> Limited<Vec<Literal>> {
    use Relation::{Eq, Ge, Gt, Le, Lt, Ne};
    let mut literals = Vec::new();
    for (at, poly) in examples.pool().iter().enumerate() {
        budget.spend(100 + 2 * examples.all().len())?;
        let bits =
            poly.terms().iter().map(|term| term.1.bits() + 4 * term.0.total_degree() as usize);
        let cost = 1.0 + (bits.sum::<usize>() as f64).ln() / 100.0;
        // A boundary shows by the examples that lie on it.
        let is_met = examples.signs().iter().any(|row| row[at].is_zero());
        for relation in [Eq, Ne, Ge, Le, Gt, Lt] {
            let holds = Set::of(examples.signs().iter().map(|row| relation.holds(row[at])));
            let constraint = Constraint { poly: poly.clone(), relation };
            literals.push(Literal {
                constraint,
                holds,
                cost: if is_met { cost } else { cost + 0.05 },
            });
        }
    }
    literals.stable_sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let mut seen = rustc_hash::FxHashSet::default();
    literals.retain(|literal| seen.insert(literal.holds.clone()));
    Ok(literals)
}

impl Learner<'_> {
    /// Rules, and the truth value where none applies.
    fn list(&mut self, noise: f64) -> Limited<(Vec<Rule>, bool)> {
        let (mut left, mut rules) = (self.classes.clone(), Vec::new());
        while left.iter().all(|class| class.count() > 0) {
            let mut best: Option<(f64, Rule, Set)> = None;
            for truth in [true, false] {
                let (wanted, unwanted) = (&left[usize::from(truth)], &left[usize::from(!truth)]);
                let literals = self.conjunction(wanted, unwanted, noise)?;
                let covered = self.meeting(wanted, &literals);
                let share = f64::from(covered.count()) / f64::from(wanted.count());
                let score = share / literals.len() as f64 * (1.0 + 3.0 * noise * self.rng.f64());
                if best.as_ref().is_none_or(|best| score > best.0) {
                    best = Some((score, Rule { literals, truth }, covered));
                }
            }
            let (_, rule, covered) = best.expect("two were compared");
            left[usize::from(rule.truth)] = left[usize::from(rule.truth)].without(&covered);
            rules.push(rule);
        }
        Ok((rules, left[1].count() > 0))
    }

    fn meeting(&self, among: &Set, literals: &[usize]) -> Set {
        literals.iter().fold(among.clone(), |set, &at| set.and(&self.literals[at].holds))
    }

    /// Literals that some wanted examples meet together, and no unwanted one.
    fn conjunction(&mut self, wanted: &Set, unwanted: &Set, noise: f64) -> Limited<Vec<usize>> {
        let (mut good, mut bad, mut chosen) = (wanted.clone(), unwanted.clone(), Vec::new());
        let purity = |good: u32, bad: u32| (f64::from(good) / f64::from(good + bad)).ln();
        while bad.count() > 0 {
            self.budget.spend(self.literals.len() * (2 + good.0.len() / 2))?;
            let (before, all_bad) = (purity(good.count(), bad.count()), bad.count());
            let mut best = (f64::NEG_INFINITY, None);
            for (at, literal) in self.literals.iter().enumerate() {
                let (kept, wrong) = (good.shared(&literal.holds), bad.shared(&literal.holds));
                if kept > 0 && wrong < all_bad {
                    let gain = f64::from(kept) * (purity(kept, wrong) - before) / literal.cost;
                    let score = gain * (1.0 + noise * self.rng.f64());
                    best = if score > best.0 { (score, Some(at)) } else { best };
                }
            }
            let at = best.1.expect("the pool separates the examples");
            (good, bad) = (good.and(&self.literals[at].holds), bad.and(&self.literals[at].holds));
            chosen.push(at);
        }
        for place in (0..chosen.len()).rev() {
            let dropped = chosen.remove(place);
            if self.meeting(unwanted, &chosen).count() > 0 {
                chosen.insert(place, dropped);
            }
        }
        Ok(chosen)
    }

    fn is_right(&self, rules: &[Rule], otherwise: bool) -> Limited<bool> {
        let mut left = self.classes.clone();
        for Rule { literals, truth } in rules {
            self.budget.spend(10 * literals.len())?;
            let (right, wrong) = (usize::from(*truth), usize::from(!truth));
            if self.meeting(&left[wrong], literals).count() > 0 {
                return Ok(false);
            }
            left[right] = left[right].without(&self.meeting(&left[right], literals));
        }
        Ok(left[usize::from(!otherwise)].count() == 0)
    }

    /// Without the rules that the later ones make up for.
    fn pruned(&self, mut rules: Vec<Rule>, otherwise: bool) -> Limited<Vec<Rule>> {
        for at in (0..rules.len()).rev() {
            let rule = rules.remove(at);
            if !self.is_right(&rules, otherwise)? {
                rules.insert(at, rule);
            }
        }
        Ok(rules)
    }

    /// The list as a formula, and the cost of the literals in it.
    fn formula(&self, rules: &[Rule], otherwise: bool, formulas: &mut Formulas) -> (f64, Formula) {
        let (mut cost, mut formula) = (0.0, Formula::of(otherwise));
        for group in rules.chunk_by(|a, b| a.truth == b.truth).rev() {
            let cases = group.iter().map(|rule| rule.literals.clone()).collect();
            let applies = self.disjunction(cases, MAX_NESTING, &mut cost, formulas);
            let truth = group[0].truth;
            formula = formulas.or([applies, formula.with_truth(truth)]).with_truth(truth);
        }
        (cost, formula)
    }

    /// Pulls out the literal that most cases share, again and again.
    fn disjunction(
        &self,
        mut cases: Vec<Vec<usize>>,
        nesting: usize,
        cost: &mut f64,
        formulas: &mut Formulas,
    ) -> Formula {
        let mut parts = Vec::new();
        while let Some(first) = cases.first() {
            let uses = |at: &usize| cases.iter().filter(|case| case.contains(at)).count();
            let common = cases.iter().flatten().copied().max_by_key(uses);
            let (literals, rest) = match common.filter(|at| nesting > 0 && uses(at) > 1) {
                Some(common) => {
                    let mut sharing = Vec::from_iter(cases.extract_if(.., |c| c.contains(&common)));
                    sharing.iter_mut().for_each(|case| case.retain(|&at| at != common));
                    (vec![common], self.disjunction(sharing, nesting - 1, cost, formulas))
                }
                None if first.is_empty() => return Formula::TRUE,
                None => (cases.remove(0), Formula::TRUE),
            };
            *cost += literals.iter().map(|&at| self.literals[at].cost).sum::<f64>();
            let own = formulas.all(literals.iter().map(|&at| self.literals[at].constraint.clone()));
            parts.push(formulas.and([own, rest]));
        }
        formulas.or(parts)
    }
}
