//! The module on its own ground.

use crate::formula::testing::{Shape, planted_problem, random_problem};
use crate::number::Relation;
use crate::poly::testing::for_seeds;
use crate::settings::ModuleKind::{Cad, Sturm};
use crate::settings::Settings;
use crate::theory::testing::{Subject, conjuncts};

#[test]
fn alone_it_decides_conjunctions_in_one_variable() {
    let mut counts = [0; 2];
    for_seeds(800, |rng, budget| {
        let shape = Shape { vars: 1, degree: rng.u32(2..7), clauses: rng.usize(1..7), width: 1 };
        let mut constraints = conjuncts(&match rng.bool() {
            true => random_problem(rng, shape, budget)?,
            false => planted_problem(rng, shape, budget)?.0,
        });
        if rng.u32(..3) == 0 {
            let strict = [Relation::Lt, Relation::Gt, Relation::Ne];
            constraints.iter_mut().for_each(|c| c.relation = strict[rng.usize(..3)]);
        }
        let [mut sturm, mut cad] =
            [Sturm, Cad].map(|kind| Subject::new(&[kind], Settings::default()));
        for start in [constraints.len() / 2, 0] {
            let answer = sturm.answer(&constraints[start..], budget)?.expect("its own ground");
            assert_eq!(Some(answer), cad.answer(&constraints[start..], budget)?);
            counts[usize::from(answer)] += 1;
        }
        Ok(())
    });
    assert!(counts.iter().all(|&count| count > 200), "{counts:?}");
}
