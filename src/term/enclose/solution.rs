//! The part of a model that is given by definitions and by equations.

use std::sync::{Mutex, PoisonError};

use super::evaluate::{Evaluation, Method};
use super::tape::float_enclosure;
use super::{Krawczyk, System, Tape, Values};
use crate::budget::{Budget, Halt, Limited};
use crate::number::{Dyadic, FloatInterval, Interval, Relation};
use crate::poly::Var;
use crate::term::{Assignment, Op, Sort};

/// The variables of a model that have no exact value.
#[derive(Debug, Default)]
pub struct Enclosed {
    /// It has the definitions and the equations.
    pub(super) tape: Tape,
    pub(super) system: System,
    operator: Option<Krawczyk>,
    /// The values of the other variables, on which the solution depends.
    parameters: Assignment,
    /// A box around the solution, and the precision to which it has been narrowed.
    solution: Mutex<(Vec<Interval>, usize)>,
}

impl Enclosed {
    /// The variables that the tape defines stand for their steps.
    pub fn by_definitions(tape: Tape) -> Enclosed {
        Enclosed { tape, ..Enclosed::default() }
    }

    /// The same, and the unknowns are the solution near a point, if Krawczyk's test proves one.
    /// The other variables have their values in `exact`.
    pub fn by_equations(
        tape: Tape,
        system: System,
        point: &[f64],
        exact: &Assignment,
        budget: &Budget,
    ) -> Limited<Option<Enclosed>> {
        let is_equation = |&step: &usize| tape.steps()[step].op == Op::Compare(Relation::Eq);
        let is_real = |&step: &usize| matches!(tape.steps()[step].op, Op::Variable(Sort::Real, _));
        assert!(system.equations.iter().all(is_equation) && system.unknowns.iter().all(is_real));
        let mut values = Values::<FloatInterval>::new(&tape);
        for (index, step) in tape.steps().iter().enumerate() {
            match step.op {
                Op::Variable(Sort::Bool, number) => {
                    values.truths[index] = Some(exact.boolean(number))
                }
                Op::Variable(sort, number) => {
                    values.numbers[index] =
                        Some(float_enclosure(&exact.real(sort, number, budget)?, budget)?);
                }
                _ => {}
            }
        }
        let Some(operator) = Krawczyk::near(&tape, &system, point, &mut values, budget)? else {
            return Ok(None);
        };
        let end = |x: f64| Dyadic::from_f64(x).expect("it is inside a box");
        let sides =
            operator.image.iter().map(|side| Interval { low: end(side.low), high: end(side.high) });
        let solution = Mutex::new((sides.collect(), 0));
        Ok(Some(Enclosed {
            tape,
            system,
            operator: Some(operator),
            parameters: exact.clone(),
            solution,
        }))
    }

    /// The box, narrowed for as long as arithmetic of this precision makes progress.
    pub(super) fn solution(
        &self,
        model: &Assignment,
        bits: usize,
        budget: &Budget,
    ) -> Limited<Vec<Interval>> {
        if !self.suits(model) {
            return Err(Halt::GaveUp);
        }
        let (sides, reached) = &mut *self.solution.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(operator) = self.operator.as_ref().filter(|_| *reached < bits) else {
            return Ok(sides.clone());
        };
        let cone = self.tape.cone(&self.system.equations);
        let widest =
            |sides: &[Interval]| sides.iter().map(Interval::width).max().unwrap_or(Dyadic::ZERO);
        while widest(sides) > Dyadic::power_of_two(-(bits as i64)) {
            let centre = sides.iter().map(|side| Interval::point(side.low.midpoint(&side.high)));
            let (centre, finer) = (centre.collect(), bits + 64);
            let mut at = Evaluation::new(&self.tape, self, model, centre, finer, budget);
            at.run(&cone, Method::Intervals)?;
            let residuals = self.system.equations.iter().map(|&step| at.number(step).cloned());
            let Some(residuals) = residuals.collect::<Option<Vec<_>>>() else { break };
            let before = widest(sides);
            *sides = operator.narrowed(sides, &residuals, finer, budget)?;
            if widest(sides).scaled(1) > before {
                break;
            }
        }
        *reached = bits;
        Ok(sides.clone())
    }

    /// Whether a model still gives the equations' other variables their values.
    fn suits(&self, model: &Assignment) -> bool {
        self.tape.cone(&self.system.equations).into_iter().all(|index| {
            match self.tape.steps()[index].op {
                Op::Variable(Sort::Bool, number) => {
                    self.parameters.boolean(number) == model.boolean(number)
                }
                Op::Variable(_, number) if !self.system.unknowns.contains(&index) => {
                    match [&self.parameters, model].map(|own| own.reals.get(Var(number))) {
                        [Some(before), Some(now)] => before.is_same(now),
                        [before, now] => before.is_none() && now.is_none(),
                    }
                }
                _ => true,
            }
        })
    }

    /// The index of a variable among the unknowns.
    pub(super) fn unknown(&self, number: u32) -> Option<usize> {
        self.system.unknowns.iter().position(|&step| self.tape.variable(step) == Some(number))
    }
}
