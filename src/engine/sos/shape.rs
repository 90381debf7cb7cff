//! The shape of a certificate of one degree: which products of constraints get a sum of squares,
//! and of which polynomials.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Limited};
use crate::number::{Integer, Relation};
use crate::poly::{Monomial, Poly, Var};
use crate::real::Constraint;
use crate::sort::StableSort;

/// Larger shapes are not tried.
const MAX_MONOMIALS: usize = 500;
const MAX_BLOCK: usize = 60;
const MAX_UNKNOWNS: usize = 6_000;
const MAX_PRODUCTS: usize = 200;

/// Stands for `weight · Σ Xᵢⱼ·basis[i]·basis[j]`, with an unknown matrix `X ⪰ 0`.
pub struct Block {
    /// The indices of the constraints whose product the weight is.
    pub factors: Vec<usize>,
    /// Oriented so that it is not negative.
    pub weight: Poly,
    pub basis: Vec<Poly>,
    /// Whether it is positive once `X ≠ 0`: its constraints are strict, and its basis is 1.
    pub is_strict: bool,
}

#[derive(Default)]
pub struct Shape {
    pub blocks: Vec<Block>,
    /// Each stands for any number times a monomial times the equation at this index.
    pub multiples: Vec<(usize, Monomial)>,
}

/// The polynomial of a constraint, with the sign that makes it not negative.
pub fn oriented(constraint: &Constraint) -> Arc<Poly> {
    match constraint.relation {
        Relation::Lt | Relation::Le => Arc::new(-&*constraint.poly),
        _ => constraint.poly.clone(),
    }
}

/// Those of at most this degree, unless they are too many.
fn monomials(vars: &[Var], degree: u32) -> Option<Vec<Monomial>> {
    let mut all = vec![Monomial::one()];
    for &var in vars {
        let multiples = |m: Monomial| {
            (0..=degree - m.total_degree()).map(move |n| m.mul(&Monomial::power(var, n)))
        };
        all = all.into_iter().flat_map(multiples).take(MAX_MONOMIALS + 1).collect();
    }
    (all.len() <= MAX_MONOMIALS).then_some(all)
}

/// The changes of signs of variables that leave all constraints as they are. A certificate can be
/// averaged over them, so only monomials that they change alike need meet in one square.
struct Symmetry<'a> {
    vars: &'a [Var],
    /// A basis over GF(2) of the exponents that occur. Each has its own highest bit, and they descend.
    span: Vec<u64>,
}

impl Symmetry<'_> {
    fn class(&self, monomial: &Monomial) -> u64 {
        let bit =
            |&(var, n): &(Var, u32)| u64::from(n % 2) << self.vars.partition_point(|&v| v < var);
        let parity = monomial.powers().iter().map(bit).sum();
        self.span.iter().fold(parity, |rest, row| rest.min(rest ^ row))
    }
}

impl Shape {
    /// With products of up to `width` inequalities. `None` if it is too large.
    pub fn new(
        constraints: &[Constraint],
        degree: u32,
        width: usize,
        budget: &Budget,
    ) -> Limited<Option<Shape>> {
        let vars = Vec::from_iter(BTreeSet::from_iter(
            constraints.iter().flat_map(|c| c.poly.variables()),
        ));
        if vars.len() > 64 {
            return Ok(None);
        }
        let mut symmetry = Symmetry { vars: &vars, span: Vec::new() };
        for (monomial, _) in constraints.iter().flat_map(|c| c.poly.terms()) {
            symmetry.span.extend(Some(symmetry.class(monomial)).filter(|&class| class != 0));
            symmetry.span.stable_sort_by(|a, b| b.cmp(a));
        }
        let (mut products, mut multiples) = (vec![(Vec::new(), Poly::one())], Vec::new());
        for (index, constraint) in constraints.iter().enumerate() {
            let Some(room) = degree.checked_sub(constraint.poly.total_degree()) else { continue };
            if constraint.relation == Relation::Eq {
                let Some(all) = monomials(&vars, room) else { return Ok(None) };
                multiples
                    .extend(all.into_iter().filter(|m| symmetry.class(m) == 0).map(|m| (index, m)));
                continue;
            }
            for at in 0..products.len().min(MAX_PRODUCTS) {
                let (factors, weight) = &products[at];
                if factors.len() < width && weight.total_degree() <= room {
                    let factors = [&factors[..], &[index]].concat();
                    products.push((factors, weight.mul(&oriented(constraint), budget)?));
                }
            }
        }
        let mut shape = Shape { blocks: Vec::new(), multiples };
        for (factors, weight) in products {
            let Some(all) = monomials(&vars, (degree - weight.total_degree()) / 2) else {
                return Ok(None);
            };
            budget.spend(30 * all.len())?;
            let is_strict = factors.iter().all(|&index| constraints[index].relation.is_strict());
            let block = |basis, is_strict| Block {
                factors: factors.clone(),
                weight: weight.clone(),
                basis,
                is_strict,
            };
            let mut classes = BTreeMap::<_, Vec<_>>::new();
            for monomial in all {
                classes
                    .entry(symmetry.class(&monomial))
                    .or_default()
                    .push(Poly::term(monomial, Integer::ONE));
            }
            let classes =
                classes.into_values().filter(|basis| !is_strict || *basis != [Poly::one()]);
            shape.blocks.extend(classes.map(|basis| block(basis, false)));
            shape.blocks.extend(is_strict.then(|| block(vec![Poly::one()], true)));
        }
        if shape.unknowns() > 5 * MAX_UNKNOWNS {
            return Ok(None);
        }
        while shape.drop_uncancelled(constraints, budget)? {}
        let fits = shape.blocks.iter().all(|block| block.basis.len() <= MAX_BLOCK);
        Ok((fits && shape.unknowns() <= MAX_UNKNOWNS).then_some(shape))
    }

    fn unknowns(&self) -> usize {
        let entries =
            self.blocks.iter().map(|block| block.basis.len() * (block.basis.len() + 1) / 2);
        entries.sum::<usize>() + self.multiples.len()
    }

    /// Drops each member of a basis whose square brings in a term that nothing can cancel, as those
    /// outside half the Newton polytope do. The bases must be monomials. Returns whether any went.
    fn drop_uncancelled(&mut self, constraints: &[Constraint], budget: &Budget) -> Limited<bool> {
        // By monomial: whether something can give it a positive coefficient, and a negative one.
        let mut reach = FxHashMap::<Monomial, [bool; 2]>::default();
        for (index, factor) in &self.multiples {
            budget.spend(10 * constraints[*index].poly.terms().len())?;
            reach.extend(
                constraints[*index].poly.terms().iter().map(|term| (term.0.mul(factor), [true; 2])),
            );
        }
        let product = |a: &Poly, b: &Poly| a.terms()[0].0.mul(&b.terms()[0].0);
        for Block { weight, basis, .. } in &self.blocks {
            for (i, j) in (0..basis.len()).flat_map(|j| (0..=j).map(move |i| (i, j))) {
                budget.spend(10 * weight.terms().len())?;
                let factor = product(&basis[i], &basis[j]);
                for (monomial, c) in weight.terms() {
                    let signs = reach.entry(monomial.mul(&factor)).or_default();
                    signs[usize::from(c.is_negative())] = true;
                    signs[usize::from(c.is_positive())] |= i != j;
                }
            }
        }
        let before = self.unknowns();
        for Block { weight, basis, .. } in &mut self.blocks {
            basis.retain(|b| {
                weight.terms().iter().all(|t| reach[&t.0.mul(&product(b, b))] == [true; 2])
            });
        }
        self.blocks.retain(|block| !block.basis.is_empty());
        Ok(self.unknowns() < before)
    }
}
