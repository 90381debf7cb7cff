//! A box, with the Bernstein form of each polynomial on it (Garloff, "Convergent bounds for the
//! range of multivariate polynomials").

use super::Region;
use super::table::{Comparison, Table};
use crate::budget::{Budget, Limited};
use crate::engine::elimination::{Elimination, Scope};
use crate::number::{End, Rational, Relation};
use crate::proof::Why;
use crate::real::bernstein::Tensor;
use crate::real::{Constraint, Sample};

/// The most Bernstein coefficients of all polynomials together, and the highest power.
const MAX_COEFFICIENTS: usize = 100_000;
const MAX_DEGREE: u32 = 60;

pub struct Cuboid {
    /// By axis: the lower and the upper end.
    sides: Vec<[End; 2]>,
    /// By polynomial.
    tensors: Vec<Tensor>,
}

impl Cuboid {
    fn exact(&self, table: &Table, index: usize, budget: &Budget) -> Limited<Tensor> {
        let side = |var| self.sides[table.axis(var)].each_ref().map(|end| &end.value);
        Tensor::new(&table.polys[index], side, budget)
    }

    /// The axis along which the polynomials change most, each in units of its own range. Where a
    /// single one is monotone, its extreme coefficients lie on a face already, and a cut gains little.
    fn best_axis(&self, table: &Table, open: &[usize]) -> Option<usize> {
        let mut scores = vec![0.0; table.vars.len()];
        for tensor in open.iter().map(|&index| &self.tensors[index]) {
            let [low, high] = tensor.range();
            for (score, &var) in scores.iter_mut().zip(&table.vars).filter(|_| low < high) {
                let [fall, rise] = tensor.slopes(var).map(f64::abs);
                let change = match open.len() {
                    1 => fall.min(rise) + fall.max(rise) / 64.0,
                    _ => fall + rise,
                };
                *score += change / (high - low);
            }
        }
        let can_help = |&axis: &usize| {
            scores[axis] > 0.0 && self.sides[axis][0].value < self.sides[axis][1].value
        };
        (0..scores.len()).filter(can_help).max_by(|&a, &b| scores[a].total_cmp(&scores[b]))
    }
}

impl Region for Cuboid {
    const STATISTIC: &str = "boxes.boxes";

    fn root(elimination: &mut Elimination, budget: &Budget) -> Limited<Option<(Table, Cuboid)>> {
        elimination.eliminate(Scope::Quotients, budget)?;
        elimination.add_missing_bounds(budget)?;
        elimination.eliminate(Scope::Unbounded, budget)?;
        elimination.add_missing_bounds(budget)?;
        let ranges = elimination.bounds();
        let is_bound =
            |unit: &Constraint| unit.relation != Relation::Ne && unit.as_bound().is_some();
        let table = Table::new(elimination.problem(), is_bound);
        let degrees = Vec::from_iter(table.polys.iter().map(|poly| poly.degrees()));
        let size = degrees.iter().map(|one| Tensor::size(one)).fold(0, usize::saturating_add);
        if size > MAX_COEFFICIENTS || degrees.iter().flatten().any(|entry| entry.1 > MAX_DEGREE) {
            return Ok(None);
        }
        let side = |&var| Some([ranges.get(var).low.clone()?, ranges.get(var).high.clone()?]);
        let Some(sides) = table.vars.iter().map(side).collect() else { return Ok(None) };
        let mut root = Cuboid { sides, tensors: Vec::new() };
        for index in 0..table.polys.len() {
            root.tensors.push(root.exact(&table, index, budget)?);
        }
        Ok(Some((table, root)))
    }

    fn walls(&self, table: &Table) -> Vec<Constraint> {
        let walls = table.vars.iter().zip(&self.sides).flat_map(|(&var, [low, high])| {
            let wall = |end: &End, strict, weak| {
                Constraint::bound(var, if end.open { strict } else { weak }, &end.value)
            };
            [wall(low, Relation::Gt, Relation::Ge), wall(high, Relation::Lt, Relation::Le)]
        });
        walls.collect()
    }

    fn decides(&self, Comparison { index, relation }: Comparison) -> Option<bool> {
        self.tensors[index].decides(relation)
    }

    fn reason(&self, _: &Table, _: usize) -> Why {
        Why::Bernstein
    }

    /// A tight inequality has coefficients that are exactly zero, which floats cannot tell.
    fn sharpen(&mut self, table: &Table, open: &[usize], budget: &Budget) -> Limited<bool> {
        let Some(&index) = open.iter().find(|&&index| self.tensors[index].is_blurred()) else {
            return Ok(false);
        };
        self.tensors[index] = self.exact(table, index, budget)?;
        Ok(true)
    }

    /// The lowest corner, if the values there suggest it. The first coefficient of a form is
    /// its value there.
    fn candidate(&self, table: &Table, _: &Budget) -> Limited<Option<Sample>> {
        let at_corner = |c: Comparison| c.relation.holds(self.tensors[c.index].sign_at_corner());
        Ok(table.admits(at_corner).then(|| {
            let mut point = Sample::default();
            for (&var, [low, high]) in table.vars.iter().zip(&self.sides) {
                // Just inside, since the end may be open.
                let near = &low.value + (&high.value - &low.value) * Rational::new(1, 64);
                match low.open {
                    true => {
                        point.set(var, Rational::simplest_between(Some(&low.value), Some(&near)))
                    }
                    false => point.set(var, low.value.clone()),
                }
            }
            point
        }))
    }

    fn halves(&self, table: &Table, open: &[usize], budget: &Budget) -> Limited<Option<[Self; 2]>> {
        let ticks = self.tensors.iter().map(Tensor::ticks).sum::<usize>();
        budget.spend(ticks * (6 + self.sides.len()))?;
        let Some(axis) = self.best_axis(table, open) else { return Ok(None) };
        let [low, high] = &self.sides[axis];
        let mut halves = [0, 1].map(|half| {
            let mut sides = self.sides.clone();
            sides[axis][1 - half] = End { value: low.value.midpoint(&high.value), open: half == 0 };
            Cuboid { sides, tensors: Vec::new() }
        });
        for tensor in &self.tensors {
            for (half, part) in halves.iter_mut().zip(tensor.halves(table.vars[axis])) {
                half.tensors.push(part);
            }
        }
        Ok(Some(halves))
    }
}
