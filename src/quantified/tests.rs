//! Random formulas, on which the rewrites, the game and the elimination must all agree.

use fastrand::Rng;

use super::formula::{Formula, Formulas, View};
use super::game::{Question, Reply};
use super::rewrite::{Effort, rewrite};
use super::satisfy::holds_at;
use super::translate::{Choices, arena, translate};
use super::*;
use crate::budget::{Budget, Limited};
use crate::number::{Rational, Relation};
use crate::poly::testing::for_seeds;
use crate::poly::{Poly, Var};
use crate::real::{Algebraic, Sample};
use crate::settings::{Projection, Settings, VarOrder};
use crate::smtlib::{Script, print};
use crate::solver::{Answer, Solver};
use crate::term::{Assignment, Sort};
use crate::theory::Context;

/// A case that takes more is passed over. Each test sees to it that few are.
const TICKS: u64 = 6_000_000;
/// The free variables are `v0` and `v1`, and the bound ones follow.
pub(super) const FREE: [Var; 2] = [Var(0), Var(1)];

pub(super) fn random_atom(rng: &mut Rng, vars: u32) -> String {
    let var = |rng: &mut Rng| if rng.bool() { vars - 1 } else { rng.u32(0..vars) };
    let term = |rng: &mut Rng| {
        let degree = [0, 1, 1, 1, 2, 2, 2, 3][rng.usize(..8)];
        let factors = String::from_iter((0..degree).map(|_| format!(" v{}", var(rng))));
        format!("(* 1 {}{factors})", print::integer(&[-2, -1, 1, 3][rng.usize(..4)].into()))
    };
    let terms = Vec::from_iter((0..rng.usize(2..4)).map(|_| term(rng))).join(" ");
    let relation = ["<", "<=", "=", "=", "distinct", ">=", ">"][rng.usize(..7)];
    format!("({relation} (+ {terms}) 0)")
}

fn random_formula(rng: &mut Rng, vars: u32, quantifiers: u32) -> String {
    let mut parts = Vec::from_iter((0..rng.usize(1..3)).map(|_| random_atom(rng, vars)));
    if quantifiers > 0 {
        let word = if rng.bool() { "exists" } else { "forall" };
        let body = random_formula(rng, vars + 1, quantifiers - 1);
        parts.truncate(rng.usize(..2));
        parts.push(format!("({word} ((v{vars} Real)) {body})"));
    } else if rng.bool() {
        parts.push(format!("(or {} {})", random_atom(rng, vars), random_atom(rng, vars)));
    }
    let connectives = if parts.len() > 1 { &["and", "and", "or", "=>", "="][..] } else { &["and"] };
    format!("({} {})", connectives[rng.usize(..connectives.len())], parts.join(" "))
}

pub(super) struct Case {
    pub text: String,
    pub script: Script,
    pub formulas: Formulas,
    pub formula: Formula,
}

impl Case {
    pub fn random(rng: &mut Rng, quantifiers: u32) -> Case {
        Case::new(random_formula(rng, 2, quantifiers))
    }

    pub fn new(text: String) -> Case {
        let mut script = Script::default();
        let source = format!("(declare-const v0 Real)(declare-const v1 Real)(assert {text})");
        script.extend(source.as_bytes()).unwrap().unwrap();
        let (mut formulas, budget) = (arena(&script.terms), &Budget::unlimited());
        let all =
            translate(&script.terms, &script.asserted(), &Choices::All, &mut formulas, budget);
        Case { text, formula: all.unwrap().outcomes.holds, script, formulas }
    }

    /// By the game alone, or for one quantifier by trying every region of its line.
    pub fn truth(&mut self, point: &Sample, budget: &Budget) -> Limited<bool> {
        if self.script.terms.variable_count(Sort::Real) <= 3 {
            return brute_force(&self.formulas, self.formula, point, budget);
        }
        let settings = Settings { preprocess: false, ..Settings::default() };
        let cx = &mut Context { settings, ..Context::default() };
        holds_at(&mut self.formulas, self.formula, point, cx, budget)
    }
}

/// For quantifiers over one variable each, and not nested.
fn brute_force(
    formulas: &Formulas,
    formula: Formula,
    at: &Sample,
    budget: &Budget,
) -> Limited<bool> {
    let truths = |parts: Vec<Formula>| -> Limited<Vec<_>> {
        parts.into_iter().map(|part| brute_force(formulas, part, at, budget)).collect()
    };
    Ok(match formulas.view(formula) {
        View::Atom(atom) => atom.holds_at(at, budget)?,
        View::And(parts) => !truths(parts)?.contains(&false),
        View::Or(parts) => truths(parts)?.contains(&true),
        View::Forall(..) => !brute_force(formulas, !formula, at, budget)?,
        View::Exists(vars, body) => {
            let polys =
                Vec::from_iter(formulas.constraints(body).iter().map(|c| (*c.poly).clone()));
            let mut found = false;
            for point in regions(&polys, vars[0], at, budget)? {
                found |= brute_force(formulas, body, &point, budget)?;
            }
            found
        }
    })
}

/// A point on each root of the polynomials over the sample, and one in each gap.
fn regions(polys: &[Poly], var: Var, at: &Sample, budget: &Budget) -> Limited<Vec<Sample>> {
    let mut roots: Vec<Algebraic> = Vec::new();
    for poly in polys {
        for root in at.roots(poly, var, budget)?.unwrap_or_default() {
            if let Err(place) = root.search(&roots, budget)? {
                roots.insert(place, root);
            }
        }
    }
    let point = |region| {
        let mut point = at.clone();
        point.set(var, Algebraic::of_region(&roots, region, budget)?.simplified(budget)?);
        Ok(point)
    };
    (0..=2 * roots.len()).map(point).collect()
}

/// Some points of the plane on the curves, where they meet or turn, and between them.
pub(super) fn points(
    curves: &[Poly],
    count: usize,
    rng: &mut Rng,
    budget: &Budget,
) -> Limited<Vec<Sample>> {
    let [x, y] = FREE;
    let offset = Rational::new(rng.i32(-9..9), 2);
    let mut cuts = vec![
        Poly::var(x),
        Poly::var(x).scale(offset.denominator()) - Poly::constant(offset.numerator().clone()),
    ];
    for (at, curve) in curves.iter().enumerate() {
        cuts.push(curve.leading_coefficient(y));
        if curve.contains(y) {
            cuts.push(curve.discriminant(y, budget)?);
            cuts.extend(
                curves[..at].last().map(|other| curve.resultant(other, y, budget)).transpose()?,
            );
        }
    }
    let curves = [curves, &[Poly::var(y)]].concat();
    let columns = regions(&cuts, x, &Sample::default(), budget)?;
    let point = |_| {
        let mut column = regions(&curves, y, &columns[rng.usize(..columns.len())], budget)?;
        Ok(column.swap_remove(rng.usize(..column.len())))
    };
    (0..count).map(point).collect()
}

pub(super) fn polys(formulas: &Formulas, formula: Formula) -> Vec<Poly> {
    formulas.constraints(formula).iter().map(|atom| Poly::clone(&atom.poly)).collect()
}

fn random_context(rng: &mut Rng) -> Context {
    use Projection::{Brown, Collins, Hong, Lazard, Mccallum};
    let settings = Settings {
        projection: rng.choice([Brown, Brown, Collins, Hong, Lazard, Mccallum]),
        var_order: rng.choice([None, None, Some(VarOrder::Declaration)]).flatten(),
        preprocess: rng.bool(),
        ..Settings::default()
    };
    Context { settings, ..Context::default() }
}

/// Runs a property on each seed, and returns how often it has counted `false` and `true`.
pub(super) fn tally(
    seeds: u64,
    property: impl Fn(&mut Rng, &mut [usize; 2], &Budget) -> Limited<()>,
) -> usize {
    let mut counts = [0; 2];
    for_seeds(seeds, |rng, budget| {
        budget.attempt(TICKS, || property(rng, &mut counts, budget)).map(drop)
    });
    counts[0].min(counts[1])
}

#[test]
fn an_elimination_agrees_with_decisions_on_and_off_its_boundaries() {
    let fewest = tally(250, |rng, counts, budget| {
        let quantifiers = [0, 1, 1, 1, 2, 2][rng.usize(..6)];
        let mut case = Case::random(rng, quantifiers);
        let (terms, conjuncts) = (&case.script.terms, &case.script.asserted());
        let task = Task { terms, conjuncts, assumptions: &[], progress: &|_| {} };
        let found = eliminate(&task, &mut random_context(rng), budget)?.unwrap();
        let (result, mut curves) = (found.to_term(&mut case.script.terms), Vec::new());
        found.fold(|part| {
            if let Part::Compare(sum, _) = part {
                curves.push(Poly::from_terms(sum));
            }
        });
        for curve in &curves {
            assert!(matches!(curve.factor_fully(budget)?.factors[..], [(_, 1)]), "{curve:?}");
        }
        for reals in points(&curves, 12, rng, budget)? {
            let truth = case.truth(&reals, budget)?;
            let model = Assignment { reals, ..Assignment::default() };
            let claimed = model.check(&case.script.terms, &[result], budget)?.is_some();
            assert_eq!(claimed, truth, "{} at {:?}", case.text, model.reals);
            counts[usize::from(truth)] += 1;
        }
        Ok(())
    });
    assert!(fewest > 1000, "{fewest}");
}

#[test]
fn an_answer_holds_on_its_whole_cell() {
    let fewest = tally(400, |rng, counts, budget| {
        let quantifiers = rng.u32(1..3);
        let (mut case, cx) = (Case::random(rng, quantifiers), &mut random_context(rng));
        let mut question =
            Question::new(&mut case.formulas, case.formula, &FREE, VarOrder::Brown, budget)?;
        for sample in points(&[], 3, rng, budget)? {
            let (truth, cell) =
                match question.ask(&mut case.formulas, &sample, cx, budget)?.unwrap() {
                    Reply::Yes { cell, .. } => (true, cell),
                    Reply::No { cell } => (false, cell),
                };
            let curves = Vec::from_iter(cell.iter().map(|condition| Poly::clone(&condition.poly)));
            let is_inside = |point: &Sample| {
                cell.iter().all(|c| c.holds_at(point, &Budget::unlimited()) == Ok(true))
            };
            assert!(is_inside(&sample));
            for point in
                points(&curves, 6, rng, budget)?.into_iter().filter(is_inside).chain([sample])
            {
                assert_eq!(
                    case.truth(&point, budget)?,
                    truth,
                    "{} on {cell:?} at {point:?}",
                    case.text
                );
                counts[usize::from(truth)] += 1;
            }
        }
        Ok(())
    });
    assert!(fewest > 1000, "{fewest}");
}

#[test]
fn rewrites_keep_the_truth_wherever_they_stop() {
    let fewest = tally(600, |rng, counts, budget| {
        let quantifiers = rng.u32(1..3);
        let (mut case, cx) = (Case::random(rng, quantifiers), &mut Context::default());
        let effort = rng.choice([Effort::Gentle, Effort::Clearing, Effort::Thorough]).unwrap();
        let ticks = if rng.u8(..4) == 0 { rng.u64(..30_000) } else { TICKS / 4 };
        let store = &mut cx.cells.store;
        let rewritten = rewrite(&mut case.formulas, case.formula, effort, ticks, store, budget)?;
        let mut curves = polys(&case.formulas, rewritten);
        curves.retain(|poly| poly.variables().iter().all(|var| FREE.contains(var)));
        rng.shuffle(&mut curves);
        curves.truncate(3);
        for point in points(&curves, 6, rng, budget)? {
            let truth = holds_at(&mut case.formulas, rewritten, &point, cx, budget)?;
            assert_eq!(case.truth(&point, budget)?, truth, "{} at {point:?}", case.text);
            counts[usize::from(truth)] += 1;
        }
        Ok(())
    });
    assert!(fewest > 1000, "{fewest}");
}

/// An atom with an `ite`, a quotient or a root, which may be undefined.
fn random_extended_atom(rng: &mut Rng) -> String {
    let mut linear =
        || format!("(- v{} {})", rng.u32(0..4).min(2), ["0", "1", "v0", "v1"][rng.usize(..4)]);
    let [a, b, c] = [(); 3].map(|()| linear());
    let term = match rng.u8(..5) {
        0 => format!("(ite {} {a} {b})", random_atom(rng, 3)),
        1 => format!("(/ {a} (+ 1 (* {b} {b})))"),
        2 => format!("(/ {a} {b})"),
        _ => format!("(^ {a} (/ 1 {}))", rng.u8(2..4)),
    };
    format!("({} {term} {c})", ["<", "<=", "=", ">="][rng.usize(..4)])
}

#[test]
fn quotients_roots_and_ites_mean_under_a_quantifier_what_they_mean_without() {
    let fewest = tally(300, |rng, counts, budget| {
        let (first, second) = (random_extended_atom(rng), random_extended_atom(rng));
        let body = format!("(and {first} {second} {})", random_atom(rng, 3));
        let (point, mut script) = ([rng.i32(0..3), rng.i32(0..3)], Script::default());
        let source = format!(
            "(declare-const v0 Real)(declare-const v1 Real)(declare-const v2 Real)(assert {body})
             (assert (and (= v0 {}) (= v1 {})))(assert (exists ((v2 Real)) {body}))
             (assert (forall ((v2 Real)) (not {body})))",
            point[0], point[1]
        );
        script.extend(source.as_bytes()).unwrap().unwrap();
        let [open, pinned, exists, forall] = script.asserted()[..] else { unreachable!() };
        let (terms, solver) = (&mut script.terms, &mut Solver::new(Settings::default()));
        let expected = solver.check(terms, &[open, pinned], budget);
        let opposite = check(solver, None, terms, &[forall, pinned], budget);
        let both = check(solver, None, terms, &[forall, pinned, open], budget);
        budget.poll()?;
        assert!(
            both != Answer::Sat && (expected, opposite) != (Answer::Unsat, Answer::Unsat),
            "{source}"
        );
        let task = Task { terms, conjuncts: &[exists], assumptions: &[pinned], progress: &|_| {} };
        // Unless it is refused, no choice of the undefined values matters.
        if let Ok(found) = eliminate(&task, solver.context(), budget)? {
            let (result, mut model) = (found.to_term(terms), Assignment::default());
            FREE.iter()
                .zip(point)
                .for_each(|(&var, value)| model.reals.set(var, Rational::from(value)));
            let truth = model.check(terms, &[result], budget)?.is_some();
            let answer = |truth| if truth { Answer::Sat } else { Answer::Unsat };
            assert_eq!((expected, opposite), (answer(truth), answer(!truth)), "{source}");
            counts[usize::from(truth)] += 1;
        }
        Ok(())
    });
    assert!(fewest > 30, "{fewest}");
}

#[test]
fn the_work_is_linear_in_independent_assertions() {
    let ticks = |count| {
        let assertion = |i| {
            format!(
                "(declare-const a{i} Real)(assert (forall ((z Real)) (> (* z z) (+ z a{i} {i}))))"
            )
        };
        let (mut script, budget) = (Script::default(), &Budget::unlimited());
        script.extend(String::from_iter((0..count).map(assertion)).as_bytes()).unwrap().unwrap();
        let (assertions, solver) = (script.asserted(), &mut Solver::new(Settings::default()));
        assert_eq!(check(solver, None, &mut script.terms, &assertions, budget), Answer::Sat);
        budget.spent()
    };
    assert!(ticks(400) < 5 * ticks(100));
}

#[test]
fn atoms_on_one_polynomial_merge() {
    let mut formulas = Formulas::new(1);
    let [ge, ne, gt, lt] = [Relation::Ge, Relation::Ne, Relation::Gt, Relation::Lt]
        .map(|relation| formulas.compare(Poly::var(Var(0)), relation));
    assert_eq!(formulas.and([ge, ne]), gt);
    assert_eq!(formulas.or([lt, gt]), ne);
    assert_eq!(formulas.and([lt, ne, gt]), Formula::FALSE);
}
