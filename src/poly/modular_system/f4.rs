//! Gröbner bases over a prime field, in the graded reverse lexicographic order, by Faugère's F4
//! (1999): all S-polynomials of the lowest degree are reduced together, as the rows of one matrix.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::matrix::{Goal, Matrix, Multiple, Pool};
use crate::budget::{Budget, Halt, Limited};
use crate::poly::field::Field;
use crate::poly::{Monomial, Var};
use crate::sort::StableSort;

/// Below this degree, no exponent of a product overflows.
pub const MAX_DEGREE: u32 = 1 << 24;

/// A monomial as its total degree and its negated exponents, so that the derived order is the
/// graded reverse lexicographic one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Powers(SmallVec<[i32; 14]>);

impl Powers {
    pub fn new(exponents: impl IntoIterator<Item = u32>) -> Powers {
        let mut all: SmallVec<_> = [0].into_iter().chain(exponents).map(|e| -(e as i32)).collect();
        all[0] = -all.iter().sum::<i32>();
        Powers(all)
    }

    pub fn of(monomial: &Monomial, vars: usize) -> Powers {
        Powers::new((0..vars).map(|var| monomial.degree(Var::new(var))))
    }

    pub fn monomial(&self) -> Monomial {
        let powers = self.exponents().enumerate().map(|(var, n)| (Var::new(var), n));
        Monomial::from_descending(Vec::from_iter(powers).into_iter().rev())
    }

    pub fn exponents(&self) -> impl Iterator<Item = u32> {
        self.0[1..].iter().map(|negated| negated.unsigned_abs())
    }

    pub fn degree(&self) -> u32 {
        self.0[0].unsigned_abs()
    }

    pub fn mul(&self, other: &Powers) -> Powers {
        Powers(self.0.iter().zip(&other.0).map(|(a, b)| a + b).collect())
    }

    fn div(&self, divisor: &Powers) -> Powers {
        Powers(self.0.iter().zip(&divisor.0).map(|(a, b)| a - b).collect())
    }

    fn lcm(&self, other: &Powers) -> Powers {
        Powers::new(self.exponents().zip(other.exponents()).map(|(a, b)| a.max(b)))
    }

    pub fn divides(&self, other: &Powers) -> bool {
        self.0[0] <= other.0[0] && self.0[1..].iter().zip(&other.0[1..]).all(|(a, b)| a >= b)
    }
}

/// A sum of terms, in descending order.
pub type Sparse = Vec<(Powers, u64)>;

struct Pair {
    multiple: Powers,
    members: [usize; 2],
}

/// A polynomial of the pool, and the leading monomial of a multiple of it.
type Shifted = (Powers, usize);

pub struct Basis {
    field: Field,
    /// The generators, and the members, which are monic.
    pool: Pool,
    /// The monomials of the polynomials in the pool.
    supports: Vec<Vec<Powers>>,
    /// The members whose leading monomials are not multiples of later ones.
    active: Vec<usize>,
    /// Remainders that are yet to be made members, the next one last.
    waiting: Vec<usize>,
    pairs: Vec<Pair>,
    /// What leads from the generators to the rest of the pool.
    trace: Vec<Matrix>,
}

impl Basis {
    pub fn new(field: Field) -> Basis {
        let (pool, supports, active, waiting, pairs, trace) = Default::default();
        Basis { field, pool, supports, active, waiting, pairs, trace }
    }

    pub fn heads(&self) -> Vec<Powers> {
        self.active.iter().map(|&member| self.supports[member][0].clone()).collect()
    }

    /// The pool modulo another prime, from the generators there. Its members are in the ideal and
    /// have the same leading monomials. `None` if the primes disagree. The generators must all have
    /// been added at once.
    pub fn replay(&self, field: Field, mut pool: Pool, budget: &Budget) -> Limited<Option<Pool>> {
        for matrix in &self.trace {
            if !matrix.replay(field, &mut pool, budget)? {
                return Ok(None);
            }
        }
        Ok(Some(pool))
    }

    /// Adds nonzero generators to the ideal. It is a Gröbner basis again after [`Self::complete`].
    /// An interruption leaves it useless.
    pub fn extend(&mut self, generators: Vec<Sparse>, budget: &Budget) -> Limited<()> {
        let mut rows = self.push(generators);
        rows.stable_sort();
        self.insert_waiting(budget)?;
        self.reduce(Vec::new(), rows, budget)?;
        self.insert_waiting(budget)
    }

    /// After an interruption, the next call goes on with the same degree.
    pub fn complete(&mut self, budget: &Budget) -> Limited<()> {
        self.insert_waiting(budget)?;
        while let Some(degree) = self.pairs.iter().map(|pair| pair.multiple.degree()).min() {
            if degree > MAX_DEGREE {
                return Err(Halt::TooLarge);
            }
            let due = self.pairs.iter().filter(|pair| pair.multiple.degree() == degree);
            let halves = due.flat_map(|pair| pair.members.map(|at| (pair.multiple.clone(), at)));
            // Of the multiples that start with one monomial, one reduces the others.
            let (mut pivots, mut rows) = (Vec::<Shifted>::new(), Vec::new());
            for half in BTreeSet::from_iter(halves) {
                match pivots.last() {
                    Some(pivot) if pivot.0 == half.0 => rows.push(half),
                    _ => pivots.push(half),
                }
            }
            let is_due = |pair: &mut Pair| pair.multiple.degree() == degree;
            let due = Vec::from_iter(self.pairs.extract_if(.., is_due));
            self.reduce(pivots, rows, budget).inspect_err(|_| self.pairs.extend(due))?;
            self.insert_waiting(budget)?;
        }
        Ok(())
    }

    /// The normal forms of nonzero polynomials, and the matrix that appends them to a pool to which
    /// the polynomials have been appended.
    pub fn normal_forms(
        &mut self,
        polys: Vec<Sparse>,
        budget: &Budget,
    ) -> Limited<(Vec<Sparse>, Matrix)> {
        debug_assert!(self.pairs.is_empty());
        let count = self.pool.len();
        let rows = self.push(polys);
        let learned = self.learn(Goal::NormalForms, Vec::new(), rows, budget);
        let added = self.supports.split_off(count).into_iter().zip(self.pool.split_off(count));
        let matrix = learned?;
        let forms = added.skip(matrix.supports().len());
        Ok((forms.map(|(support, c)| support.into_iter().zip(c).collect()).collect(), matrix))
    }

    /// Puts polynomials in the pool.
    fn push(&mut self, polys: Vec<Sparse>) -> Vec<Shifted> {
        let rows = Vec::from_iter(polys.iter().map(|p| p[0].0.clone()).zip(self.pool.len()..));
        for poly in polys {
            debug_assert!(poly.is_sorted_by(|a, b| a.0 > b.0));
            let (support, coefficients) = poly.into_iter().unzip();
            self.supports.push(support);
            self.pool.push(coefficients);
        }
        rows
    }

    /// Lets the remainders of the rows wait to be members. It changes nothing if it is interrupted.
    fn reduce(&mut self, pivots: Vec<Shifted>, rows: Vec<Shifted>, budget: &Budget) -> Limited<()> {
        debug_assert!(self.waiting.is_empty());
        let count = self.pool.len();
        let matrix = self.learn(Goal::Echelon, pivots, rows, budget)?;
        let mut fresh = Vec::from_iter(count..self.pool.len());
        if !fresh.is_empty() {
            self.trace.push(matrix);
        }
        fresh.stable_sort_by(|&a, &b| self.supports[b][0].cmp(&self.supports[a][0]));
        self.waiting.extend(fresh.into_iter().rev());
        Ok(())
    }

    /// One step may leave thousands, so this can be interrupted between any two.
    fn insert_waiting(&mut self, budget: &Budget) -> Limited<()> {
        while let Some(member) = self.waiting.pop() {
            self.insert(member);
            let each = 12 + self.supports[member][0].0.len();
            budget.spend(self.pairs.len() / 2 + each * self.active.len())?;
        }
        Ok(())
    }

    /// Makes a member, with the pairs that the criteria of Gebauer and Möller (1988) leave.
    fn insert(&mut self, fresh: usize) {
        let head_of = |member: usize| &self.supports[member][0];
        let head = head_of(fresh);
        self.pairs.retain(|pair| {
            !head.divides(&pair.multiple)
                || pair.members.iter().any(|&member| head_of(member).lcm(head) == pair.multiple)
        });
        let mut candidates = Vec::from_iter(self.active.iter().map(|&member| {
            let multiple = head_of(member).lcm(head);
            let shares_a_variable = multiple.degree() < head_of(member).degree() + head.degree();
            (multiple, shares_a_variable, member)
        }));
        candidates.stable_sort();
        let mut minimal = Vec::<(u128, Powers)>::new();
        for (multiple, shares_a_variable, member) in candidates {
            // The variables in which it exceeds the head. Those of a divisor are among them.
            let excess = multiple.exponents().zip(head.exponents()).map(|(own, least)| own > least);
            let mask = excess
                .enumerate()
                .fold(0u128, |all, (at, is)| all | (u128::from(is) << (at % 128)));
            if !minimal.iter().any(|known| known.0 & !mask == 0 && known.1.divides(&multiple)) {
                minimal.push((mask, multiple.clone()));
                let pair = Pair { multiple, members: [member, fresh] };
                self.pairs.extend(shares_a_variable.then_some(pair));
            }
        }
        self.active.retain(|&member| !head.divides(head_of(member)));
        self.active.push(fresh);
    }

    /// Symbolic preprocessing finds a multiple of a member for each monomial that has one. Then the
    /// remainders of the rows are put in the pool.
    fn learn(
        &mut self,
        goal: Goal,
        given: Vec<Shifted>,
        rows: Vec<Shifted>,
        budget: &Budget,
    ) -> Limited<Matrix> {
        let (mut indices, mut met) = (FxHashMap::default(), Vec::new());
        let mut multiple = |(head, poly): &Shifted, met: &mut Vec<Powers>| {
            let support = &self.supports[*poly];
            budget.spend(10 + support.len() * (3 + head.0.len() / 4))?;
            let shift = head.div(&support[0]);
            let columns = support.iter().map(|powers| {
                *indices.entry(powers.mul(&shift)).or_insert_with_key(|product: &Powers| {
                    met.push(product.clone());
                    met.len() as u32 - 1
                })
            });
            Ok(Multiple { poly: *poly, columns: columns.collect() })
        };
        let rows = rows.iter().map(|row| multiple(row, &mut met));
        let (mut rows, given) = (rows.collect::<Limited<Vec<_>>>()?, FxHashMap::from_iter(given));
        let mut pivots = Vec::new();
        while let Some(powers) = met.get(pivots.len()).cloned() {
            budget.spend(20 + self.active.len() / 4)?;
            let divides = |&&member: &&usize| self.supports[member][0].divides(&powers);
            let member = given.get(&powers).or_else(|| self.active.iter().rev().find(divides));
            pivots.push(member.map(|&member| multiple(&(powers, member), &mut met)).transpose()?);
        }
        let mut order = Vec::from_iter(0..met.len());
        order.stable_sort_by(|&a, &b| met[b].cmp(&met[a]));
        let mut rank = vec![0; met.len()];
        order.iter().zip(0..).for_each(|(&old, column)| rank[old] = column);
        for row in rows.iter_mut().chain(pivots.iter_mut().flatten()) {
            row.columns.iter_mut().for_each(|column| *column = rank[*column as usize]);
        }
        let pivots = order.iter().map(|&old| pivots[old].take()).collect();
        let matrix = Matrix::learn(goal, pivots, rows, self.field, &mut self.pool, budget)
            .inspect_err(|_| self.pool.truncate(self.supports.len()))?;
        let monomial = |&column: &u32| met[order[column as usize]].clone();
        self.supports.extend(matrix.supports().iter().map(|s| s.iter().map(monomial).collect()));
        Ok(matrix)
    }
}
