//! Makes a model of sin² + cos² = 1 and the addition theorems a true one, by giving the angles the
//! values that have those sines and cosines. That succeeds whenever the angles occur nowhere else.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use crate::budget::{Budget, Limited};
use crate::extension::Lattice;
use crate::lower::{Definition, Operation, Scaled};
use crate::number::{Elementary, Rational, Sign};
use crate::poly::Var;
use crate::real::Algebraic;
use crate::term::enclose::{Enclosed, Tape};
use crate::term::{Assignment, Op, Sort, Terms};

/// An argument, with the variables of its cosine and its sine.
type Angle<'a> = (&'a Scaled, [Option<Var>; 2]);

/// The model with some variables defined as terms, if there are any to define.
pub fn by_inverses(
    model: &Assignment,
    terms: &Terms,
    definitions: &[Definition],
    budget: &Budget,
) -> Limited<Option<Assignment>> {
    let (mut angles, mut pi) = (Vec::<Angle>::new(), None);
    for Definition { value, operation } in definitions {
        match operation {
            Operation::Pi => pi = Some(*value),
            Operation::Elementary(function @ (Elementary::Cos | Elementary::Sin), argument) => {
                budget.spend(angles.len())?;
                let index =
                    angles.iter().position(|angle| angle.0 == argument).unwrap_or_else(|| {
                        angles.push((argument, [None; 2]));
                        angles.len() - 1
                    });
                angles[index].1[usize::from(*function == Elementary::Sin)] = Some(*value);
            }
            _ => {}
        }
    }
    let is_declared = |var: Var| var.index() < terms.variable_count(Sort::Real);
    let is_linear = |angle: &Angle| {
        angle.0.poly.is_linear()
            && angle.0.poly.variables().into_iter().all(|var| is_declared(var) || Some(var) == pi)
    };
    angles.retain(is_linear);
    let mut lattice = Lattice::default();
    for (index, angle) in angles.iter().enumerate() {
        lattice.insert(index, angle.0, pi, budget)?;
    }
    let (mut builder, mut steps) =
        (Builder { tape: Tape::default(), model, budget }, BTreeMap::new());
    let mut defined = model.clone();
    for form in lattice.basis() {
        let mut monomials = form.terms.iter().rev();
        let Some((&[(var, _)], slope)) =
            monomials.next().map(|(monomial, c)| (monomial.powers(), c))
        else {
            continue;
        };
        if terms.sort(terms.numeric_variable(var.0)) != Sort::Real {
            continue;
        }
        let mut parts = vec![(-&form.of_pi, builder.push(Op::Pi, &[])?)];
        for (&index, multiple) in &form.multiples {
            parts.push((multiple.clone(), builder.angle(&angles[index])?));
        }
        for (monomial, coefficient) in monomials {
            let step = match *monomial.powers() {
                [(other, _)] if steps.contains_key(&other) => steps[&other],
                [(other, _)] => builder.tape.push_number(builder.value(other), budget)?,
                _ => builder.number(Rational::ONE)?,
            };
            parts.push((-coefficient, step));
        }
        let step = builder.sum(parts.into_iter().map(|(factor, step)| (factor / slope, step)))?;
        builder.tape.define(var.0, step);
        steps.insert(var, step);
    }
    defined.enclosed = Some(Arc::new(Enclosed::by_definitions(builder.tape)));
    Ok((!steps.is_empty()).then_some(defined))
}

struct Builder<'a> {
    tape: Tape,
    model: &'a Assignment,
    budget: &'a Budget,
}

impl<'a> Builder<'a> {
    fn push(&mut self, op: Op, args: &[usize]) -> Limited<usize> {
        self.tape.push(op, args, self.budget)
    }

    fn number(&mut self, value: Rational) -> Limited<usize> {
        self.push(Op::Number(Box::new(value)), &[])
    }

    fn value(&self, var: Var) -> &'a Algebraic {
        static ZERO: Algebraic = Algebraic::ZERO;
        self.model.reals.get(var).unwrap_or(&ZERO)
    }

    fn sum(&mut self, parts: impl IntoIterator<Item = (Rational, usize)>) -> Limited<usize> {
        let mut products = vec![self.number(Rational::ZERO)?];
        for (factor, step) in parts.into_iter().filter(|part| !part.0.is_zero()) {
            let factor = self.number(factor)?;
            products.push(self.push(Op::Mul, &[factor, step])?);
        }
        self.push(Op::Add, &products)
    }

    /// Of the angles with the model's cosine and sine, the nearest to the model's own.
    fn angle(&mut self, &(argument, [cos, sin]): &Angle) -> Limited<usize> {
        let near = argument.value_at(&self.model.reals, self.budget)?.to_f64(self.budget)?;
        let (inverse, known) =
            cos.map_or_else(|| (Elementary::Arcsin, sin), |cos| (Elementary::Arccos, Some(cos)));
        let known = self.value(known.expect("an angle has one of the two"));
        let principal = inverse.approximate(known.to_f64(self.budget)?.clamp(-1.0, 1.0));
        // Each way is a sign, and a number of half turns to add.
        let ways = match (cos, sin) {
            (Some(_), Some(sin)) if self.value(sin).sign(self.budget)? == Sign::Negative => {
                [(-1, 0.0); 2]
            }
            (Some(_), Some(_)) => [(1, 0.0); 2],
            (Some(_), None) => [(1, 0.0), (-1, 0.0)],
            (None, _) => [(1, 0.0), (-1, 1.0)],
        };
        let [first, second] = ways.map(|(sign, halves): (i32, f64)| {
            let offset = near - f64::from(sign) * principal - halves * PI;
            let turns = (offset / TAU).round();
            ((offset - turns * TAU).abs(), sign, halves + 2.0 * turns)
        });
        let (_, sign, halves) = if second.0 < first.0 { second } else { first };
        let known = self.tape.push_number(known, self.budget)?;
        let (principal, pi) =
            (self.push(Op::Elementary(inverse), &[known])?, self.push(Op::Pi, &[])?);
        self.sum([(sign.into(), principal), (Rational::from_f64(halves).unwrap_or_default(), pi)])
    }
}
