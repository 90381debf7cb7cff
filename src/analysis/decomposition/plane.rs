//! A decomposition of the plane, traced for drawing. Cells and truth values are exact; only the
//! coordinates that come out are rounded.

use std::f64::consts::PI;
use std::ops::Range;

use super::Decomposition;
use super::cells::Sections;
use crate::budget::{Budget, Limited};
use crate::formula::Problem;
use crate::number::Rational;
use crate::real::{Algebraic, Sample};
use crate::sat::{Answer, Core, NoTheory, Restarts};

/// The lines on which the curves are traced, across the whole width and at least in each cylinder.
const LINES: f64 = 240.0;
const MIN_LINES: f64 = 16.0;

/// The cylinder over one cell of the horizontal axis.
pub struct Column {
    /// The visible part of the cell; a section's is empty.
    pub span: Range<f64>,
    /// From left to right, an abscissa with the heights of the sections there. A section of the
    /// axis has one, and a sector many, unless it is too narrow to be seen.
    pub lines: Vec<(f64, Vec<f64>)>,
    /// For each section, the number of its curve.
    pub curves: Vec<usize>,
    /// For each cell from the bottom up, whether the formula holds there.
    pub holds: Vec<bool>,
}

pub struct Plane {
    /// The part in which all the curves' meeting and turning points lie.
    pub view: [Range<f64>; 2],
    /// Sectors and sections in turn.
    pub columns: Vec<Column>,
}

impl Decomposition {
    /// For two variables. The one lifted first runs horizontally.
    pub fn plane(&self, problem: &Problem, budget: &Budget) -> Limited<Plane> {
        let [x, y] = self.projector.order().try_into().expect("two variables");
        let mut core = Core::new(problem.atoms.count(), Restarts::default());
        problem.clauses.iter().for_each(|clause| core.add_clause(clause.clone()));
        let axis = self.stack(0, &Sample::default(), budget)?;
        let cuts = floats(&axis.roots, budget)?;
        let (mut columns, mut sample) = (Vec::new(), Sample::default());
        for at in 0..axis.cells() {
            sample.set(x, axis.sample(at, budget)?);
            let (stack, mut holds) = (self.stack(1, &sample, budget)?, Vec::new());
            for cell in 0..stack.cells() {
                sample.set(y, stack.sample(cell, budget)?);
                holds.push(is_solution(problem, &mut core, &sample, budget)?);
            }
            let line = (sample.enclosure(x).low, floats(&stack.roots, budget)?);
            columns.push(Column { span: 0.0..0.0, lines: vec![line], curves: stack.owners, holds });
        }
        // A closed curve may reach far beyond its turning points, so bounded cylinders count too.
        let outer = usize::from(!cuts.is_empty());
        let bounded = &columns[outer..columns.len() - outer];
        let heights: Vec<_> = bounded.iter().flat_map(|column| column.lines[0].1.clone()).collect();
        let view = squared([padded_hull(&cuts), padded_hull(&heights)]);

        let ends = [&[view[0].start], &cuts[..], &[view[0].end]].concat();
        for (at, column) in columns.iter_mut().enumerate() {
            column.span = ends[at.div_ceil(2)]..ends[at / 2 + 1];
            if at % 2 == 1 {
                column.lines[0].0 = column.span.start;
            } else {
                column.lines = self.trace(&axis, at / 2, &column.span, &view[0], budget)?;
            }
        }
        Ok(Plane { view, columns })
    }

    fn stack(&self, level: usize, sample: &Sample, budget: &Budget) -> Limited<Sections> {
        Ok(self.sections(level, sample, true, budget)?.expect("no operator fails in the plane"))
    }

    /// The sections over one sector of the axis, on lines that crowd towards its ends, where
    /// curves turn.
    fn trace(
        &self,
        axis: &Sections,
        sector: usize,
        span: &Range<f64>,
        view: &Range<f64>,
        budget: &Budget,
    ) -> Limited<Vec<(f64, Vec<f64>)>> {
        let width = span.end - span.start;
        let steps = 2 * (MIN_LINES.max(LINES * width / (view.end - view.start)) as usize / 2);
        let mut lines = Vec::new();
        for step in 0..=steps {
            let share = (1.0 - (PI * step as f64 / steps as f64).cos()) / 2.0;
            let abscissa = span.start + width * share.clamp(1e-9, 1.0 - 1e-9);
            let Some(exact) = Rational::from_f64(abscissa).map(Algebraic::from) else { continue };
            if exact.search(&axis.roots, budget)? == Err(sector) {
                let mut sample = Sample::default();
                sample.set(self.projector.order()[0], exact);
                lines.push((abscissa, floats(&self.stack(1, &sample, budget)?.roots, budget)?));
            }
        }
        Ok(lines)
    }
}

/// Whether the clauses hold at the sample, for some values of their Boolean variables.
fn is_solution(
    problem: &Problem,
    core: &mut Core,
    sample: &Sample,
    budget: &Budget,
) -> Limited<bool> {
    let mut values = Vec::new();
    for (var, atom) in problem.used_atoms() {
        values.push(var.lit(atom.holds_at(sample, budget)?));
    }
    Ok(matches!(core.solve(&values, &mut NoTheory, budget)?, Answer::Sat))
}

fn floats(numbers: &[Algebraic], budget: &Budget) -> Limited<Vec<f64>> {
    const FAR: f64 = 1e300;
    numbers.iter().map(|number| Ok(number.to_f64(budget)?.clamp(-FAR, FAR))).collect()
}

/// A range that holds the values with a margin.
fn padded_hull(values: &[f64]) -> Range<f64> {
    let [low, high] =
        [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick).unwrap_or(0.0));
    let size = low.abs().max(high.abs());
    let margin = if high - low > 1e-9 * size { 0.15 * (high - low) } else { size.max(2.0) };
    low - margin..high + margin
}

/// Gives both axes one scale, if that wastes little room.
fn squared(ranges: [Range<f64>; 2]) -> [Range<f64>; 2] {
    let [width, height] = ranges.clone().map(|range| range.end - range.start);
    let side = width.max(height);
    if side > 3.0 * width.min(height) {
        return ranges;
    }
    ranges
        .map(|range| range.start.midpoint(range.end))
        .map(|mid| mid - side / 2.0..mid + side / 2.0)
}
