//! Gröbner bases over a prime field, in the graded reverse lexicographic order, by Faugère's F4:
//! all S-polynomials of the lowest degree are reduced together, as the rows of one matrix.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::budget::{Budget, Limited};
use crate::poly::field::{Field, STEPS_PER_TICK};

/// A monomial as its total degree and its negated exponents, so that the derived order is the
/// graded reverse lexicographic one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Powers(SmallVec<[i32; 10]>);

impl Powers {
    pub fn new(exponents: impl IntoIterator<Item = u32>) -> Powers {
        let mut all: SmallVec<_> = [0].into_iter().chain(exponents).map(|e| -(e as i32)).collect();
        all[0] = -all.iter().sum::<i32>();
        Powers(all)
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

/// A sum of terms. Those that come out of a reduction descend.
pub type Sparse = Vec<(Powers, u64)>;

/// The pairs of members whose S-polynomials have come to nothing. Nearly all primes agree on them,
/// so later primes skip most of the work.
pub type Trace = FxHashSet<[usize; 2]>;

struct Pair {
    multiple: Powers,
    members: [usize; 2],
}

pub struct Basis {
    field: Field,
    /// Monic.
    members: Vec<Sparse>,
    /// The members whose leading monomials are not multiples of later ones.
    active: Vec<usize>,
    pairs: Vec<Pair>,
}

impl Basis {
    pub fn new(field: Field) -> Basis {
        Basis { field, members: Vec::new(), active: Vec::new(), pairs: Vec::new() }
    }

    pub fn heads(&self) -> impl DoubleEndedIterator<Item = &Powers> {
        self.active.iter().map(|&member| &self.members[member][0].0)
    }

    /// Adds generators to the ideal. It is a Gröbner basis again after [`Self::complete`].
    pub fn extend(&mut self, generators: &[Sparse], budget: &Budget) -> Limited<()> {
        let reduced = self.reduce(generators, true, budget)?;
        self.insert(reduced);
        budget.spend(self.pairs.len())
    }

    /// After an interruption, the next call goes on with the same degree.
    pub fn complete(&mut self, trace: &mut Trace, budget: &Budget) -> Limited<()> {
        while let Some(degree) = self.pairs.iter().map(|pair| pair.multiple.degree()).min() {
            let is_due = |pair: &&Pair| pair.multiple.degree() == degree;
            let due = self.pairs.iter().filter(is_due).filter(|p| !trace.contains(&p.members));
            let due: Vec<_> = due.collect();
            let rows: Vec<_> = due.iter().map(|pair| self.s_polynomial(pair)).collect();
            let reduced = self.reduce(&rows, true, budget)?;
            let fresh = reduced.iter().filter(|row| !row.is_empty()).count();
            budget.spend(fresh * (self.pairs.len() / 2 + 12 * (self.active.len() + fresh)))?;
            let idle = due.iter().zip(&reduced).filter(|(_, row)| row.is_empty());
            trace.extend(idle.map(|(pair, _)| pair.members));
            self.pairs.retain(|pair| pair.multiple.degree() != degree);
            self.insert(reduced);
        }
        Ok(())
    }

    pub fn normal_forms(&self, polys: &[Sparse], budget: &Budget) -> Limited<Vec<Sparse>> {
        debug_assert!(self.pairs.is_empty());
        self.reduce(polys, false, budget)
    }

    fn s_polynomial(&self, pair: &Pair) -> Sparse {
        let [first, second] = pair.members.map(|member| {
            let (head, tail) = self.members[member].split_first().expect("a member is not zero");
            let shift = pair.multiple.div(&head.0);
            tail.iter().map(move |(powers, c)| (powers.mul(&shift), *c))
        });
        first.chain(second.map(|(powers, c)| (powers, self.field.sub(0, c)))).collect()
    }

    /// Makes members of the rows, with the pairs that Gebauer and Möller's criteria leave.
    fn insert(&mut self, mut rows: Vec<Sparse>) {
        rows.retain(|row| !row.is_empty());
        rows.sort_by(|a, b| b[0].0.cmp(&a[0].0));
        for row in rows {
            let (head, index, members) = (&row[0].0, self.members.len(), &self.members);
            self.pairs.retain(|pair| {
                !head.divides(&pair.multiple)
                    || pair.members.iter().any(|&m| members[m][0].0.lcm(head) == pair.multiple)
            });
            let mut candidates = Vec::from_iter(self.active.iter().map(|&member| {
                let other = &members[member][0].0;
                let multiple = other.lcm(head);
                let shares_a_variable = multiple.degree() < other.degree() + head.degree();
                (multiple, shares_a_variable, member)
            }));
            candidates.sort();
            let mut minimal = Vec::<Powers>::new();
            for (multiple, shares_a_variable, member) in candidates {
                if !minimal.iter().any(|known| known.divides(&multiple)) {
                    minimal.push(multiple.clone());
                    let pair = Pair { multiple, members: [member, index] };
                    self.pairs.extend(shares_a_variable.then_some(pair));
                }
            }
            self.active.retain(|&member| !head.divides(&members[member][0].0));
            self.active.push(index);
            self.members.push(row);
        }
    }

    /// The remainder of each polynomial. With `echelon` it is monic, and reduces those after it.
    fn reduce(&self, polys: &[Sparse], echelon: bool, budget: &Budget) -> Limited<Vec<Sparse>> {
        let field = self.field;
        let Matrix { columns, rows, mut pivots } = self.matrix(polys, budget)?;
        let (mut dense, mut remainders) = (vec![0; columns.len()], Vec::new());
        for row in rows {
            row.iter().for_each(|&(column, c)| dense[column] = field.add(dense[column], c));
            let (mut rest, mut steps) = (Row::new(), columns.len() / 2);
            for column in 0..columns.len() {
                match (std::mem::take(&mut dense[column]), &pivots[column]) {
                    (0, _) => {}
                    (entry, None) => rest.push((column, entry)),
                    (entry, Some(tail)) => {
                        for &(at, c) in tail {
                            dense[at] = field.sub(dense[at], field.mul(entry, c));
                        }
                        steps += 2 * tail.len();
                    }
                }
            }
            budget.spend(2 * rest.len() + steps / STEPS_PER_TICK)?;
            if echelon && let Some(&(column, leading)) = rest.first() {
                let inverse = field.invert(leading);
                rest.iter_mut().for_each(|entry| entry.1 = field.mul(entry.1, inverse));
                pivots[column] = Some(rest[1..].to_vec());
            }
            remainders.push(rest.into_iter().map(|(at, c)| (columns[at].clone(), c)).collect());
        }
        Ok(remainders)
    }

    /// Symbolic preprocessing: finds a multiple of a member for each monomial that has one.
    fn matrix(&self, polys: &[Sparse], budget: &Budget) -> Limited<Matrix> {
        let (mut places, mut met) = (FxHashMap::default(), Vec::new());
        let mut place = |powers: Powers, met: &mut Vec<Powers>| {
            *places.entry(powers).or_insert_with_key(|powers| {
                met.push(powers.clone());
                met.len() - 1
            })
        };
        let (mut rows, mut tails) = (Vec::<Row>::new(), Vec::<Option<Row>>::new());
        for poly in polys {
            budget.spend(8 * poly.len())?;
            rows.push(poly.iter().map(|(m, c)| (place(m.clone(), &mut met), *c)).collect());
        }
        while let Some(powers) = met.get(tails.len()).cloned() {
            let mut members = self.active.iter().rev().map(|&member| &self.members[member]);
            let divisor = members.find(|member| member[0].0.divides(&powers));
            let length = divisor.map_or(0, Vec::len);
            budget.spend(30 + self.active.len() / 4 + length * (3 + powers.0.len() / 3))?;
            tails.push(divisor.map(|member| {
                let shift = powers.div(&member[0].0);
                member[1..].iter().map(|(m, c)| (place(m.mul(&shift), &mut met), *c)).collect()
            }));
        }
        let mut order = Vec::from_iter(0..met.len());
        order.sort_by(|&a, &b| met[b].cmp(&met[a]));
        let mut rank = vec![0; met.len()];
        order.iter().enumerate().for_each(|(column, &old)| rank[old] = column);
        let entries = rows.iter_mut().chain(tails.iter_mut().flatten()).flatten();
        entries.for_each(|entry| entry.0 = rank[entry.0]);
        Ok(Matrix {
            columns: order.iter().map(|&old| met[old].clone()).collect(),
            pivots: order.iter().map(|&old| tails[old].take()).collect(),
            rows,
        })
    }
}

/// Columns with their entries.
type Row = Vec<(usize, u64)>;

struct Matrix {
    /// Descending.
    columns: Vec<Powers>,
    rows: Vec<Row>,
    /// By column: the rest of a row of the ideal that starts there with 1.
    pivots: Vec<Option<Row>>,
}
