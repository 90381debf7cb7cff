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

/// A constraint that holds only in a thin parabolic band through the model, so that a search
/// which starts elsewhere meets conflicts.
pub fn band_through(
    model: &Sample,
    rng: &mut Rng,
    budget: &Budget,
) -> Limited<Decided<Constraint>> {
    let mut offset = || {
        let (var, value) = rng.choice(Vec::from_iter(model.iter())).expect("a variable");
        let offset = Poly::from_univariate(var, &*value.minimal_polynomial(budget)?);
        Ok(offset.scale(&[-4, -2, 2, 4][rng.usize(..4)].into()))
    };
    let poly = (offset()? + offset()?).pow(2, budget)? + offset()? - Poly::one();
    Ok(Constraint::new(poly, Relation::Lt))
}

/// A conjunction, and a point over which it is degenerate in its last variable.
///
/// Its polynomials are products from one small pool, plus a term that vanishes at the point. So
/// there, and along a section through it, they have common roots and tangencies, lose their leading
/// terms, or vanish on the whole line. Some equations keep the search on those sections.
pub fn degenerate_problem(rng: &mut Rng, budget: &Budget) -> Limited<(Problem, Sample)> {
    let below = [1, 2, 2, 2, 3, 3][rng.usize(..6)];
    let mut problem = Problem { reals: below as usize + 1, ..Problem::default() };
    let (mut point, mut coordinates) = (Sample::default(), Vec::new());
    for var in (0..below).map(Var) {
        let is_irrational = rng.u32(..10) == 0;
        let minimal = match is_irrational {
            true => Poly::var(var).pow(2, budget)? - Poly::constant(2),
            false => Poly::var(var) - Poly::constant(rng.i32(-1..3)),
        };
        point.set(var, real_roots(&minimal.to_univariate(), budget)?.swap_remove(0));
        if is_irrational || rng.u32(..8) == 0 {
            problem.add_clause([Constraint::new(minimal.clone(), Relation::Eq)]);
        }
        coordinates.push(minimal);
    }
    let small = |rng: &mut Rng| {
        Poly::var(Var(rng.u32(..below))).scale(&rng.i32(-2..3).into())
            + Poly::constant(rng.i32(-2..3))
    };
    let mut vanishing = Vec::new();
    for _ in 0..[1, 1, 2][rng.usize(..3)] {
        let [a, b] = [(); 2].map(|()| &coordinates[rng.usize(..coordinates.len())]);
        let wall = a + b.mul(&small(rng), budget)?;
        if rng.u32(..3) == 0 {
            problem.add_clause([Constraint::new(wall.clone(), Relation::Eq)]);
        }
        vanishing.push(wall);
    }
    let last = Poly::var(Var(below));
    let roots: Vec<_> = (0..rng.usize(2..4)).map(|_| &last - small(rng)).collect();
    for at in 0..rng.usize(2..5) {
        let is_equation = rng.u32(..if at == 0 { 2 } else { 8 }) == 0;
        let pick = |rng: &mut Rng, pool: &[Poly]| pool[rng.usize(..pool.len())].clone();
        let mut product = match rng.u32(..6) {
            0 => pick(rng, &vanishing),
            1..4 if !is_equation => small(rng),
            _ => Poly::one(),
        };
        for _ in 0..[1, 1, 1, 2][rng.usize(..4)] + usize::from(at == 0) {
            product = product.mul(&pick(rng, &roots), budget)?;
        }
        let power =
            last.pow([0, 0, 0, 1, product.degree(Var(below)) + 1][rng.usize(..5)], budget)?;
        let factor = power.scale(&[-2, -1, -1, 0, 1, 1, 2][rng.usize(..7)].into());
        let poly = product + pick(rng, &vanishing).mul(&factor, budget)?;
        let relation = if is_equation { Relation::Eq } else { Relation::ALL[rng.usize(..6)] };
        problem.add_clause([Constraint::new(poly, relation)]);
    }
    Ok((problem, point))
}
