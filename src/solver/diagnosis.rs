//! After a check has run out of time: where the time went, and what might help, in a user's terms.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Answer, Reason, Solver};
use crate::budget::{Budget, Limited};
use crate::number::Relation;
use crate::poly::Var;
use crate::settings::EngineKind;
use crate::sort::StableSort;
use crate::stats::{Figure, Stats};
use crate::term::{Op, Sort, Term, Terms};

/// The statistics of a diagnosis start with this.
pub const PREFIX: &str = "slow.";
/// The deadline has passed, so a large input gets a short diagnosis rather than a late answer.
const TICKS: u64 = 1_000_000;
/// How many variables, assertions and methods are named.
const NAMED: usize = 4;
/// How many of the constraints in most conflicts are matched against the assertions.
const MATCHED: usize = 20;

/// The check that has failed, and what its user calls things.
pub struct Question<'a> {
    pub terms: &'a Terms,
    pub assertions: &'a [Term],
    /// `None` for a variable that the user has not declared.
    pub variable_name: &'a dyn Fn(Term) -> Option<String>,
    pub assertion_name: &'a dyn Fn(usize) -> String,
    pub has_objective: bool,
}

impl Answer {
    /// Whether the check was too slow, for its limit or for its user.
    pub(crate) fn is_overdue(self) -> bool {
        matches!(self, Answer::Unknown(Reason::Timeout | Reason::Interrupted))
    }
}

impl Solver {
    /// Writes the statistics that start with [`PREFIX`]. They last until the next check.
    pub fn diagnose(&mut self, question: &Question) {
        let (cx, terms, assertions) = (&mut self.cx, question.terms, question.assertions);
        let (mut found, mut advice) = (vec![("time", shares_of_time(&cx.stats))], Vec::new());
        let ranked = cx.conflicts.as_ref().map(|all| all.ranked()).unwrap_or_default();
        let budget = Budget::unlimited();
        _ = budget.slice(TICKS, || -> Limited<()> {
            let (variables, degree) = size(terms, assertions, &budget)?;
            cx.stats.max("slow.variables", variables.len() as u64);
            cx.stats.max("slow.degree", degree);
            let mut counts = BTreeMap::<_, u64>::new();
            for &(vars, count) in &ranked {
                let own = vars.iter().filter_map(|var| variables.get(var));
                own.for_each(|&term| *counts.entry(term).or_default() += count);
            }
            let named = |term| Some((term, (question.variable_name)(term)?));
            let busiest = highest(counts).take(MATCHED).filter_map(named).take(NAMED);
            let (busiest, bounded) = (Vec::from_iter(busiest), bounded(terms, assertions));
            let names = |only_unbounded: bool| {
                let own = busiest.iter().filter(|v| !(only_unbounded && bounded.contains(&v.0)));
                Vec::from_iter(own.map(|variable| variable.1.as_str())).join(", ")
            };
            found.push(("conflicts.variables", names(false)));
            if degree > 1 && !names(true).is_empty() {
                advice.push(format!("lower and upper bounds on {}", names(true)));
            }
            let blamed = blame(&ranked[..ranked.len().min(MATCHED)], terms, assertions, &budget)?;
            let blamed = highest(blamed).take(NAMED).map(question.assertion_name);
            found.push(("conflicts.assertions", Vec::from_iter(blamed).join("; ")));
            Ok(())
        });
        let hints = [
            (question.has_objective, "--gap, to stop once the bounds on the optimum are close"),
            (cx.settings.engine != EngineKind::Auto, "--engine auto, which runs all methods"),
            (cx.settings.jobs == 1, "--jobs, to use more cores"),
            (true, "another --seed"),
        ];
        advice.extend(hints.iter().filter(|hint| hint.0).map(|hint| hint.1.into()));
        found.push(("advice", advice.join("; ")));
        for (key, text) in found.into_iter().filter(|entry| !entry.1.is_empty()) {
            cx.stats.set_text(format!("{PREFIX}{key}"), text);
        }
    }
}

/// The keys with a positive score, the highest first.
fn highest<K>(scores: impl IntoIterator<Item = (K, u64)>) -> impl Iterator<Item = K> {
    let mut scores = Vec::from_iter(scores.into_iter().filter(|entry| entry.1 > 0));
    scores.stable_sort_by_key(|entry| std::cmp::Reverse(entry.1));
    scores.into_iter().map(|entry| entry.0)
}

/// The stages and rows that have taken longest, in all checks so far.
fn shares_of_time(stats: &Stats) -> String {
    let times = Vec::from_iter(stats.iter().filter_map(|(key, figure)| {
        let Figure::Time(time) = figure else { return None };
        let name = match key {
            "encode.time" => "multiplying out",
            "preprocess.time" => "preprocessing",
            _ => key.strip_prefix("engine.")?.strip_suffix(".time")?,
        };
        Some((name, time.as_micros() as u64))
    }));
    let total = times.iter().map(|entry| entry.1).sum::<u64>().max(1);
    let shares = times.into_iter().map(|(name, time)| (name, 100 * time / total));
    let texts = shares.map(|(name, share)| (format!("{name} {share}%"), share));
    Vec::from_iter(highest(texts).take(NAMED)).join(", ")
}

/// The numeric variables, and the largest degree as it is written. A quotient counts as a product.
fn size(terms: &Terms, roots: &[Term], budget: &Budget) -> Limited<(FxHashMap<Var, Term>, u64)> {
    let subterms = terms.subterms_within(roots, budget)?;
    let (mut variables, mut degrees) = (FxHashMap::default(), Vec::<u64>::new());
    for &term in &subterms.order {
        let node = terms.node(term);
        budget.spend(3 + node.args.len())?;
        let args = node.args.iter().map(|&arg| degrees[subterms.index(arg)]);
        degrees.push(match node.op {
            Op::Variable(sort, index) if sort != Sort::Bool => {
                variables.insert(Var(index), term);
                1
            }
            Op::Mul | Op::Div => args.fold(0, u64::saturating_add),
            Op::Pow(exponent) => args.sum::<u64>().saturating_mul(exponent.into()),
            _ => args.max().unwrap_or(0),
        });
    }
    Ok((variables, degrees.into_iter().max().unwrap_or(0)))
}

/// The variables that conjuncts compare with a number on both sides.
fn bounded(terms: &Terms, assertions: &[Term]) -> FxHashSet<Term> {
    let (mut pending, mut seen) = (assertions.to_vec(), FxHashSet::default());
    let [mut below, mut above] = [FxHashSet::default(), FxHashSet::default()];
    while let Some(term) = pending.pop() {
        match (&terms.node(term).op, &terms.node(term).args[..]) {
            (Op::And, parts) if seen.insert(term) => pending.extend(parts),
            (&Op::Compare(relation), &[a, b]) => {
                for (var, relation, end) in [(a, relation, b), (b, relation.flipped(), a)] {
                    use Relation::{Eq, Ge, Gt, Le, Lt};
                    let var = terms.as_number(end).map(|_| var);
                    below.extend(var.filter(|_| matches!(relation, Gt | Ge | Eq)));
                    above.extend(var.filter(|_| matches!(relation, Lt | Le | Eq)));
                }
            }
            _ => {}
        }
    }
    &below & &above
}

/// Scores each assertion. Preprocessing and learning have changed the constraints of the conflicts,
/// so each counts for the assertions whose variables are most like its own (Jaccard's index).
fn blame(
    constraints: &[(&[Var], u64)],
    terms: &Terms,
    assertions: &[Term],
    budget: &Budget,
) -> Limited<Vec<(usize, u64)>> {
    let mut likeness = Vec::new();
    for &assertion in assertions {
        budget.spend(10 * constraints.len())?;
        let own = size(terms, &[assertion], budget)?.0;
        likeness.push(Vec::from_iter(constraints.iter().map(|(vars, _)| {
            let common = vars.iter().filter(|var| own.contains_key(var)).count();
            (1000 * common / (vars.len() + own.len() - common)) as u64
        })));
    }
    let mut scores = Vec::from_iter((0..assertions.len()).map(|index| (index, 0)));
    for (at, &(_, count)) in constraints.iter().enumerate() {
        let best = likeness.iter().map(|row| row[at]).max().unwrap_or(0);
        let closest = scores.iter_mut().filter(|score| likeness[score.0][at] == best);
        closest.for_each(|score| score.1 += count * best);
    }
    Ok(scores)
}
