//! The module against MCSAT, alone and with a complete back end.

use fastrand::Rng;

use super::*;
use crate::engine::Outcome;
use crate::formula::Problem;
use crate::formula::testing::random_constraint;
use crate::number::{Decided, Rational, Relation};
use crate::poly::testing::{for_seeds, poly, random_poly};
use crate::settings::EngineKind;

fn oracle(constraints: &[Constraint], budget: &Budget) -> Limited<Option<Sample>> {
    let (mut problem, mut cx) = (Problem { reals: 3, ..Problem::default() }, Context::default());
    constraints.iter().for_each(|c| problem.add_clause([Decided::When(c.clone())]));
    cx.settings.engine = EngineKind::Mcsat;
    Ok(match crate::solver::solve(problem, &mut cx, budget)? {
        Outcome::Sat(model) => Some(model.reals),
        _ => None,
    })
}

/// Whether it decides anything.
struct Rest(bool);

impl Backend for Rest {
    fn solve(
        &mut self,
        all: &[Constraint],
        _: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict<usize>> {
        if !self.0 {
            return Ok(Verdict::NotMine);
        }
        Ok(oracle(all, budget)?.map_or(Verdict::Infeasible((0..all.len()).collect()), Verdict::Sat))
    }
}

/// Checks the verdict, and tells whether there is one.
fn decides(crc: &mut Crc, all: &[Constraint], mut rest: Rest, cx: &mut Context) -> Limited<bool> {
    let budget = &Budget::unlimited();
    let held = Vec::from_iter((0..).map(crate::theory::ConstraintId).zip(all.iter().cloned()));
    let verdict = crc.check(&held, &mut rest, cx, budget)?;
    match verdict {
        Verdict::Sat(model) => {
            assert!(all.iter().all(|c| c.holds_at(&model, budget).unwrap()), "{all:?}")
        }
        Verdict::Infeasible(core) => {
            let core: Vec<_> = core.iter().map(|id| all[id.0 as usize].clone()).collect();
            assert!(oracle(&core, budget)?.is_none(), "{core:?} of {all:?}");
        }
        _ => return Ok(false),
    }
    Ok(true)
}

fn random_bound(rng: &mut Rng, vars: u32) -> Constraint {
    let relation =
        [Relation::Lt, Relation::Le, Relation::Gt, Relation::Ge, Relation::Eq][rng.usize(0..9) / 2];
    let value =
        rng.i32(-1..=4) * if relation.holds(crate::number::Sign::Negative) { 1 } else { -1 };
    Constraint::bound(Var(rng.u32(0..vars)), relation, &Rational::new(value, 2))
}

#[test]
fn one_atom_with_bounds_is_always_decided() {
    let (crc, cx) = (&mut Crc::default(), &mut Context::default());
    for_seeds(1500, |rng, budget| {
        let [p, q] = [(); 2].map(|()| random_poly(rng, 1, 4, 4, 1));
        let atom = p.mul(&q.pow(rng.u32(0..4), budget)?, budget)?;
        let mut all = Vec::from_iter(random_constraint(rng, atom));
        all.extend((0..rng.usize(0..4)).map(|_| random_bound(rng, 1)));
        assert!(decides(crc, &all, Rest(false), cx)?, "{all:?}");
        Ok(())
    });
}

#[test]
fn a_costly_atom_is_decided_if_nobody_else_does() {
    let atom =
        poly("x^2 - 3 x + 2").pow(14, &Budget::unlimited()).unwrap().scale(&123456789.into())
            + poly("x");
    let bound = |relation, n| Constraint::bound(Var(0), relation, &Rational::new(n, 7));
    let all = [
        Constraint::new(atom, Relation::Lt).expect("it has a variable"),
        bound(Relation::Gt, 1),
        bound(Relation::Lt, 9),
    ];
    assert_eq!(decides(&mut Crc::default(), &all, Rest(false), &mut Context::default()), Ok(true));
}

#[test]
fn eliminations_keep_models_and_conflicts() {
    let (crc, cx) = (&mut Crc::default(), &mut Context::default());
    for_seeds(1500, |rng, _| {
        let mut all = Vec::new();
        for _ in 0..rng.usize(1..=3) {
            let vars = rng.u32(1..=3);
            let poly = random_poly(rng, vars, 3, 4, 1);
            all.extend(random_constraint(rng, poly));
        }
        all.extend((0..rng.usize(2..7)).map(|_| random_bound(rng, 3)));
        decides(crc, &all, Rest(true), cx).map(drop)
    });
    assert!(cx.stats.count("crc.eliminated") > 300);
}
