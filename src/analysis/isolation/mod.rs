//! The roots in a box of equations with elementary functions, by bisection and Krawczyk's operator
//! (Moore and Jones, "Safe starting regions for iterative methods", 1977).
//!
//! Each part of the box is shown to hold no root or one simple root, or else is reported as open.

mod union;

use std::sync::Arc;

use union::Union;

use super::system::Bounds;
use crate::budget::{Budget, Halt, Limited};
use crate::number::{FloatInterval, Integer, Rational, Relation, Sign};
use crate::poly::Var;
use crate::sort::StableSort;
use crate::term::enclose::{Enclosed, Krawczyk, Number, System, Tape, Values};
use crate::term::{Assignment, Estimate, Op, Term, Terms};

/// A side is not cut once it is this short, relative to its distance from 0 and to 1.
const MIN_WIDTH: f64 = 1e-9;
/// After this many open boxes, all that is left is reported as open too.
const MAX_OPEN: usize = 100_000;
/// A coordinate is tried as a fraction, or a fraction of π, of at most this many bits.
const SIMPLE_BITS: usize = 16;

type Sides = Vec<FloatInterval>;

pub struct Isolation {
    /// Disjoint boxes, each around one simple root, in ascending order.
    pub roots: Vec<Vec<Bounds>>,
    /// Any other root is in one of these.
    pub open: Vec<Vec<Bounds>>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Unsuitable {
    /// The variable with this index.
    Unbounded(usize),
    TooFewEquations,
}

struct Root {
    /// It holds no other root of the square system.
    region: Sides,
    narrow: Sides,
    /// `None` if the formulas do not hold there, or cannot be seen to.
    model: Option<Assignment>,
}

struct Search<'a> {
    terms: &'a Terms,
    formulas: &'a [Term],
    variables: &'a [Term],
    tape: Tape,
    conjuncts: Vec<usize>,
    system: System,
    values: Values<FloatInterval>,
    unions: Values<Union>,
    roots: Vec<Root>,
    open: Vec<Sides>,
    budget: &'a Budget,
}

/// The points where all formulas hold. Those must be false where a term is undefined, and have no
/// variables but these reals. No root's box is wider than `precision`.
pub fn isolate(
    terms: &Terms,
    formulas: &[Term],
    variables: &[Term],
    precision: &Rational,
    budget: &Budget,
) -> Limited<Result<Isolation, Unsuitable>> {
    let mut tape = Tape::default();
    let unknowns = tape.add(terms, variables, budget)?;
    let mut pending = tape.add(terms, formulas, budget)?;
    pending.reverse();
    let mut conjuncts = Vec::new();
    while let Some(step) = pending.pop() {
        budget.spend(conjuncts.len())?;
        match tape.steps()[step].op {
            Op::And => pending.extend(tape.steps()[step].args.iter().rev()),
            _ if conjuncts.contains(&step) => {}
            _ => conjuncts.push(step),
        }
    }
    let equations = conjuncts
        .iter()
        .copied()
        .filter(|&step| tape.steps()[step].op == Op::Compare(Relation::Eq));
    let system = System { equations: equations.take(unknowns.len()).collect(), unknowns };
    if system.equations.len() < variables.len() {
        return Ok(Err(Unsuitable::TooFewEquations));
    }
    let (values, unions, roots, open) =
        (Values::new(&tape), Values::new(&tape), Vec::new(), Vec::new());
    let mut search = Search {
        terms,
        formulas,
        variables,
        tape,
        conjuncts,
        system,
        values,
        unions,
        roots,
        open,
        budget,
    };
    match search.first_box() {
        Err(unsuitable) => return Ok(Err(unsuitable)),
        Ok(Some(sides)) => search.cover(sides)?,
        Ok(None) => {}
    }
    search.report(precision).map(Ok)
}

fn is_inside(inner: &[FloatInterval], outer: &[FloatInterval]) -> bool {
    inner.iter().zip(outer).all(|(a, b)| b.low <= a.low && a.high <= b.high)
}

fn meet(a: &[FloatInterval], b: &[FloatInterval]) -> Option<Sides> {
    a.iter().zip(b).map(|(a, b)| a.meet(*b)).collect()
}

impl Search<'_> {
    /// From the comparisons of a variable with a constant. `None` if it is empty.
    fn first_box(&mut self) -> Result<Option<Sides>, Unsuitable> {
        self.values.evaluate(&self.tape, 0..self.tape.steps().len());
        let mut sides = vec![FloatInterval::ALL; self.variables.len()];
        for step in self.conjuncts.iter().map(|&step| &self.tape.steps()[step]) {
            let Op::Compare(relation) = step.op else { continue };
            for (at, relation) in [(0, relation), (1, relation.flipped())] {
                let axis =
                    self.system.unknowns.iter().position(|&unknown| unknown == step.args[at]);
                let (Some(axis), Some(end)) = (axis, self.values.numbers[step.args[1 - at]]) else {
                    continue;
                };
                let low = if relation.holds(Sign::Negative) { f64::NEG_INFINITY } else { end.low };
                let high = if relation.holds(Sign::Positive) { f64::INFINITY } else { end.high };
                let Some(side) = sides[axis].meet(FloatInterval { low, high }) else {
                    return Ok(None);
                };
                sides[axis] = side;
            }
        }
        sides
            .iter()
            .position(|side| !side.width().is_finite())
            .map_or(Ok(Some(sides)), |axis| Err(Unsuitable::Unbounded(axis)))
    }

    fn cover(&mut self, first: Sides) -> Limited<()> {
        let mut pending = vec![first];
        while let Some(sides) = pending.pop() {
            self.budget.spend(100 * self.tape.steps().len() + 2 * self.roots.len())?;
            if self.is_excluded(&sides)
                || self.roots.iter().any(|root| is_inside(&sides, &root.region))
            {
                continue;
            }
            // A root on a wall is in the interior of the larger box.
            let region = Vec::from_iter(sides.iter().map(|side| {
                let slack = side.width() / 16.0 + 1e-3 * MIN_WIDTH * side.magnitude().max(1.0);
                FloatInterval { low: side.low - slack, high: side.high + slack }
            }));
            let sides = match Krawczyk::new(
                &self.tape,
                &self.system,
                &region,
                &mut self.values,
                self.budget,
            )? {
                Some(operator)
                    if operator.isolates(&region) && self.add_root(&region, &operator.image)? =>
                {
                    continue;
                }
                Some(operator) => meet(&sides, &operator.image),
                None => Some(sides),
            };
            let Some(sides) = sides else { continue };
            let share = |&axis: &usize| sides[axis].width() / sides[axis].magnitude().max(1.0);
            let axis = (0..sides.len())
                .max_by(|a, b| share(a).total_cmp(&share(b)))
                .expect("there is a variable");
            let was_wide = region
                .iter()
                .any(|side| side.width() > 4.0 * MIN_WIDTH * side.magnitude().max(1.0));
            if !was_wide || self.open.len() >= MAX_OPEN {
                self.open.push(sides);
                continue;
            }
            let (mut left, mut right) = (sides.clone(), sides);
            let middle = left[axis].midpoint();
            (left[axis].high, right[axis].low) = (middle, middle);
            pending.extend([right, left]);
        }
        Ok(())
    }

    fn is_excluded(&mut self, sides: &[FloatInterval]) -> bool {
        let unknowns = self.system.unknowns.iter().zip(sides);
        unknowns.for_each(|(&step, &side)| self.unions.numbers[step] = Some(Union::of(side)));
        self.unions.evaluate(&self.tape, 0..self.tape.steps().len());
        self.conjuncts.iter().any(|&step| {
            let is_equation = self.tape.steps()[step].op == Op::Compare(Relation::Eq);
            self.unions.truths[step] == Some(false)
                || is_equation
                    && self.unions.numbers[step].is_some_and(|value| !value.may_be_zero())
        })
    }

    /// The region holds one root, within `image`. Returns whether that is now accounted for.
    fn add_root(&mut self, region: &[FloatInterval], image: &[FloatInterval]) -> Limited<bool> {
        let mut narrow = image.to_vec();
        for _ in 0..12 {
            let operator =
                Krawczyk::new(&self.tape, &self.system, &narrow, &mut self.values, self.budget)?;
            narrow = operator.and_then(|operator| meet(&narrow, &operator.image)).unwrap_or(narrow);
        }
        if self
            .roots
            .iter()
            .any(|root| is_inside(&narrow, &root.region) || is_inside(&root.narrow, region))
        {
            return Ok(true);
        } else if self.roots.iter().any(|root| meet(&narrow, &root.narrow).is_some()) {
            return Ok(false);
        }
        let centre = Vec::from_iter(narrow.iter().map(|side| side.midpoint()));
        let exact = Assignment::default();
        let enclosed = Enclosed::by_equations(
            self.tape.clone(),
            self.system.clone(),
            &centre,
            &exact,
            self.budget,
        )?;
        let Some(enclosed) = enclosed else { return Ok(false) };
        let enclosed = Assignment { enclosed: Some(Arc::new(enclosed)), ..exact };
        if !self.lies_in(&enclosed, region)? {
            return Ok(false);
        }
        // A closed form at which the formulas hold is the root, and shows more than an enclosure.
        let model = match self.closed_form(&narrow)? {
            Some(model) if self.lies_in(&model, region)? && self.solves_equations(&model)? => model,
            _ => enclosed,
        };
        let model = match model.check(self.terms, self.formulas, self.budget) {
            Err(Halt::GaveUp) => {
                self.open.push(narrow.clone());
                None
            }
            verdict => verdict?.map(|_| model),
        };
        self.roots.push(Root { region: region.to_vec(), narrow, model });
        Ok(true)
    }

    fn solves_equations(&self, model: &Assignment) -> Limited<bool> {
        let mut tape = self.tape.clone();
        let all = self.terms.subterms_within(self.formulas, self.budget)?.order;
        let steps = tape.add(self.terms, &all, self.budget)?;
        let equations =
            all.iter().zip(steps).filter(|entry| self.system.equations.contains(&entry.1));
        model.is_proved(self.terms, &Vec::from_iter(equations.map(|entry| *entry.0)), self.budget)
    }

    /// A point in the box whose coordinates are simple fractions, or such multiples of π.
    fn closed_form(&self, sides: &[FloatInterval]) -> Limited<Option<Assignment>> {
        let simple = |side: FloatInterval| {
            let [low, high] = [side.low.next_down(), side.high.next_up()].map(Rational::from_f64);
            Some(Rational::simplest_between(low.as_ref(), high.as_ref()))
                .filter(|value| value.bits() <= SIMPLE_BITS)
        };
        let (mut model, mut tape) = (Assignment::default(), Tape::default());
        for (&step, &side) in self.system.unknowns.iter().zip(sides) {
            let number = self.tape.variable(step).expect("an unknown is a variable");
            match (simple(side), simple(side * FloatInterval::PI.reciprocal())) {
                (Some(value), _) => model.reals.set(Var(number), value),
                (None, Some(share)) => {
                    let factors = [
                        tape.push_number(&share.into(), self.budget)?,
                        tape.push(Op::Pi, &[], self.budget)?,
                    ];
                    let product = tape.push(Op::Mul, &factors, self.budget)?;
                    tape.define(number, product);
                }
                (None, None) => return Ok(None),
            }
        }
        model.enclosed = Some(Arc::new(Enclosed::by_definitions(tape)));
        Ok(Some(model))
    }

    /// At most `2^−bits` wide.
    fn bounds(&self, model: &Assignment, bits: usize) -> Limited<Vec<Bounds>> {
        let side =
            |&variable: &Term| match model.estimate(self.terms, variable, bits, self.budget)? {
                Estimate::Exact(value) => value.bounds(bits, self.budget),
                Estimate::Between(value) => Ok([value.low.to_rational(), value.high.to_rational()]),
                Estimate::Bool(_) => unreachable!("the variables are reals"),
            };
        self.variables.iter().map(side).collect()
    }

    fn lies_in(&self, model: &Assignment, region: &[FloatInterval]) -> Limited<bool> {
        let float = |[low, high]: &Bounds| FloatInterval::from(low).hull(high.into());
        Ok(is_inside(&Vec::from_iter(self.bounds(model, 80)?.iter().map(float)), region))
    }

    fn report(mut self, precision: &Rational) -> Limited<Isolation> {
        let mut places = 0;
        while Rational::from(Integer::from(10).pow(places)) * precision < Rational::ONE {
            self.budget.spend(100 + places as usize)?;
            places += 1;
        }
        let models = Vec::from_iter(self.roots.iter().filter_map(|root| root.model.as_ref()));
        let mut roots = loop {
            let round = |model: &&Assignment| {
                Ok(on_grid(self.bounds(model, 4 * places as usize + 40)?, places))
            };
            let boxes = models.iter().map(round).collect::<Limited<Vec<_>>>()?;
            self.budget.spend(4 * boxes.len() * boxes.len())?;
            let touch = |a: &[Bounds], b: &[Bounds]| {
                a.iter().zip(b).all(|(a, b)| a[0] <= b[1] && b[0] <= a[1])
            };
            let is_narrow = boxes.iter().flatten().all(|[low, high]| high - low <= *precision);
            if is_narrow && (0..boxes.len()).all(|i| (0..i).all(|j| !touch(&boxes[i], &boxes[j]))) {
                break boxes;
            }
            places += 1;
        };
        roots.stable_sort();
        let mut merged = Vec::<Sides>::new();
        for mut sides in std::mem::take(&mut self.open) {
            self.budget.spend(10 * merged.len())?;
            let around = |sides: &[FloatInterval]| {
                Vec::from_iter(
                    sides.iter().map(|&side| side + FloatInterval { low: -1e-6, high: 1e-6 }),
                )
            };
            while let Some(at) =
                merged.iter().position(|other| meet(other, &around(&sides)).is_some())
            {
                sides = sides.iter().zip(merged.swap_remove(at)).map(|(a, b)| a.hull(b)).collect();
            }
            merged.push(sides);
        }
        let exact = |side: &FloatInterval| {
            [side.low, side.high].map(|end| Rational::from_f64(end).expect("the box is bounded"))
        };
        let mut open = Vec::from_iter(
            merged
                .iter()
                .map(|sides| on_grid(sides.iter().map(exact).collect(), places.clamp(6, 12))),
        );
        open.stable_sort();
        Ok(Isolation { roots, open })
    }
}

/// Outward to this many decimal places. A point stays as it is.
fn on_grid(sides: Vec<Bounds>, places: u32) -> Vec<Bounds> {
    let scale = Rational::from(Integer::from(10).pow(places));
    let round = |[low, high]: Bounds| match low == high {
        true => [low, high],
        false => {
            [(low * &scale).floor(), (high * &scale).ceil()].map(|end| Rational::from(end) / &scale)
        }
    };
    sides.into_iter().map(round).collect()
}
