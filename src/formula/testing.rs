//! Seeded problems for the tests of modules, engines and rewrites.

use fastrand::Rng;

use super::{Model, Problem};
use crate::budget::{Budget, Limited};
use crate::number::{Decided, Rational, Relation};
use crate::poly::testing::{poly, random_poly};
use crate::poly::{Poly, Var};
use crate::real::{Constraint, Sample, real_roots};

/// Reads `lhs relation rhs`, each side in the notation of [`poly`].
pub fn constraint(text: &str) -> Constraint {
    let spelled = |relation| Some((relation, text.split_once(&format!(" {relation} "))?));
    let (relation, (left, right)) =
        Relation::ALL.into_iter().find_map(spelled).expect("a relation");
    Constraint::new(poly(left) - poly(right), relation).expect("not constant")
}

/// Reads clauses such as `x^2 < 2 | y = 0`.
pub fn problem(clauses: &[&str]) -> Problem {
    let mut problem = Problem { reals: 10, ..Problem::default() };
    for clause in clauses {
        problem.add_clause(clause.split('|').map(|text| Decided::When(constraint(text))));
    }
    problem
}

/// The size of a random problem.
#[derive(Clone, Copy)]
pub struct Shape {
    pub vars: u32,
    pub degree: u32,
    pub clauses: usize,
    /// The most literals in a clause.
    pub width: usize,
}

/// A polynomial built from a small pool so as to be degenerate: shared and repeated factors,
/// tangencies, and coefficients that vanish together.
pub fn degenerate_poly(
    rng: &mut Rng,
    pool: &[Poly],
    shape: Shape,
    budget: &Budget,
) -> Limited<Poly> {
    let [a, b] = [(); 2].map(|()| &pool[rng.usize(..pool.len())]);
    let [x, y] = [(); 2].map(|()| Poly::var(Var(rng.u32(..shape.vars))));
    let built = match rng.u32(..8) {
        0 => a.mul(b, budget)?,
        1 => a.mul(a, budget)? + b,
        2 => a.mul(&x, budget)? + b.mul(&y, budget)?,
        3 => a.mul(&x, budget)? + b,
        4 => a.clone(),
        _ => random_poly(rng, shape.vars, shape.degree, 4, 2),
    };
    Ok(if built.total_degree() <= shape.degree { built } else { a + b })
}

/// A comparison of `poly` with zero, unless it is constant.
pub fn random_constraint(rng: &mut Rng, poly: Poly) -> Option<Constraint> {
    match Constraint::new(poly, Relation::ALL[rng.usize(..6)]) {
        Decided::When(constraint) => Some(constraint),
        Decided::Always | Decided::Never => None,
    }
}

fn pool(rng: &mut Rng, shape: Shape) -> [Poly; 4] {
    [1, 1, 1, shape.degree.min(2)].map(|degree| random_poly(rng, shape.vars, degree, 3, 1))
}

pub fn random_problem(rng: &mut Rng, shape: Shape, budget: &Budget) -> Limited<Problem> {
    let mut problem = Problem { reals: shape.vars as usize, ..Problem::default() };
    let pool = pool(rng, shape);
    for _ in 0..shape.clauses {
        let mut clause = Vec::new();
        for _ in 0..rng.usize(1..=shape.width) {
            let poly = degenerate_poly(rng, &pool, shape, budget)?;
            clause.extend(random_constraint(rng, poly).map(Decided::When));
        }
        if !clause.is_empty() {
            problem.add_clause(clause);
        }
    }
    Ok(problem)
}

/// A random problem and a model of it. The model lies on many of the polynomials' zero sets, and
/// may have an irrational coordinate.
pub fn planted_problem(rng: &mut Rng, shape: Shape, budget: &Budget) -> Limited<(Problem, Model)> {
    let mut problem = Problem { reals: shape.vars as usize, ..Problem::default() };
    let (mut reals, mut pool) = (Sample::default(), pool(rng, shape).to_vec());
    for var in (0..shape.vars).map(Var) {
        reals.set(var, Rational::new(rng.i32(-2..3), rng.i32(1..3)));
        if shape.degree > 1 && rng.u32(..4) == 0 {
            let square = Poly::var(var).pow(2, budget)? - Poly::constant(rng.i32(2..4));
            reals
                .set(var, real_roots(&square.to_univariate(), budget)?.swap_remove(rng.usize(..2)));
        }
        let value = reals.get(var).expect("just set");
        pool.push(Poly::from_univariate(var, &*value.minimal_polynomial(budget)?));
    }
    for _ in 0..shape.clauses {
        let mut clause = Vec::new();
        for position in 0..rng.usize(1..=shape.width) {
            let poly = degenerate_poly(rng, &pool, shape, budget)?;
            let relation = Relation::ALL[rng.usize(..6)];
            let keep = position > 0 || relation.holds(reals.sign(&poly, budget)?);
            clause.push(Constraint::new(poly, if keep { relation } else { relation.negated() }));
        }
        rng.shuffle(&mut clause);
        problem.add_clause(clause);
    }
    Ok((problem, Model { reals, booleans: Vec::new() }))
}
