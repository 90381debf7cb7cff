//! The module on its own ground, and in front of others.

use crate::formula::testing::{Shape, planted_problem, random_problem};
use crate::poly::testing::for_seeds;
use crate::settings::ModuleKind::{Cad, Sturm, Vs};
use crate::settings::Settings;
use crate::theory::testing::{Subject, conjuncts};

#[test]
fn alone_it_decides_linear_conjunctions_and_quadratic_ones_in_one_variable() {
    let mut counts = [0; 2];
    for_seeds(400, |rng, budget| {
        let (vars, degree) = if rng.bool() { (rng.u32(1..6), 1) } else { (1, 2) };
        let shape = Shape { vars, degree, clauses: rng.usize(2..10), width: 1 };
        let constraints = conjuncts(&random_problem(rng, shape, budget)?);
        let [mut vs, mut cad] = [Vs, Cad].map(|kind| Subject::new(&[kind], Settings::default()));
        for start in [constraints.len() / 2, 0, constraints.len() / 3] {
            let answer = vs.answer(&constraints[start..], budget)?.expect("its own ground");
            assert_eq!(Some(answer), cad.answer(&constraints[start..], budget)?);
            counts[usize::from(answer)] += 1;
        }
        Ok(())
    });
    assert!(counts.iter().all(|&count| count > 200), "{counts:?}");
}

#[test]
fn each_chain_agrees_with_cad() {
    let mut alone = 0;
    for_seeds(500, |rng, budget| {
        let shape = Shape { vars: rng.u32(2..5), degree: rng.u32(2..5), clauses: 6, width: 1 };
        let constraints = conjuncts(&match rng.bool() {
            true => random_problem(rng, shape, budget)?,
            false => planted_problem(rng, shape, budget)?.0,
        });
        let mut answers = Vec::new();
        for chain in [&[Vs][..], &[Vs, Cad], &[Vs, Sturm, Cad], &[Cad]] {
            answers.extend(Subject::new(chain, Settings::default()).answer(&constraints, budget)?);
            alone += usize::from(chain == [Vs] && !answers.is_empty());
        }
        assert!(answers.windows(2).all(|pair| pair[0] == pair[1]), "{constraints:?}");
        Ok(())
    });
    assert!(alone > 300, "{alone}");
}
