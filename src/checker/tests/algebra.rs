//! The algebra against planted roots, whose places floating point can tell.

use fastrand::Rng;

use crate::checker::algebra::{Point, Poly, Var};
use crate::checker::fault::{Checked, Meter};

const X: Var = Var(1);
const Y: Var = Var(2);

/// Over x = √2, a product of powers of `y − ax − b` and `y² − k`, which often share roots.
#[test]
fn a_stack_has_the_planted_roots_and_signs() -> Checked<()> {
    let (meter, sqrt_2) = (&Meter::new(&|| false), 2f64.sqrt());
    let line = |var, numbers: &[i32]| {
        Poly::from_coefficients(var, &Vec::from_iter(numbers.iter().map(|&n| Poly::constant(n))))
    };
    for seed in 0..150 {
        let (mut rng, mut point) = (Rng::with_seed(seed), Point::new(meter));
        point.set(X, point.stack(&line(X, &[-2, 0, 1])?, X)?.roots[1].clone());
        let (mut product, mut factors, mut planted) = (Poly::constant(1), Vec::new(), Vec::new());
        for _ in 0..rng.usize(1..5) {
            let (a, b, k) = (rng.i32(-2..3), rng.i32(-1..2), [1, 2, 8][rng.usize(..3)]);
            let (factor, roots) = if rng.bool() {
                let factor = Poly::from_coefficients(Y, &[line(X, &[-b, -a])?, Poly::constant(1)])?;
                (factor, vec![f64::from(a) * sqrt_2 + f64::from(b)])
            } else {
                (line(Y, &[-k, 0, 1])?, vec![-f64::from(k).sqrt(), f64::from(k).sqrt()])
            };
            product = product.mul(&factor, meter)?;
            planted.extend(&roots);
            factors.push((factor, roots));
        }
        let mut distinct: Vec<f64> = planted.clone();
        distinct.sort_by(f64::total_cmp);
        distinct.dedup_by(|a, b| (*a - *b).abs() < 1e-9);
        let stack = point.stack(&product, Y)?;
        assert_eq!(stack.roots.len(), distinct.len(), "seed {seed}");
        for (at, root) in distinct.iter().enumerate() {
            let above = planted.iter().filter(|&&other| other > root + 1e-9).count();
            assert_eq!(stack.sign(2 * at + 2).is_gt(), above % 2 == 0, "seed {seed}");
        }
        for (factor, roots) in factors {
            for (exact, near) in point.stack(&factor, Y)?.roots.iter().zip(roots) {
                let at = distinct.iter().position(|root| (root - near).abs() < 1e-9).unwrap();
                assert_eq!(point.region(exact, &stack.roots)?, 2 * at + 1, "seed {seed}");
            }
        }
    }
    Ok(())
}
