//! Real terms as polynomials in variables and names.

use super::{Meaning, Translator};
use crate::budget::{Halt, Limited};
pub use crate::lower::Scaled;
use crate::number::{Integer, Rational, Relation};
use crate::poly::{Poly, Var};
use crate::real::real_roots;
use crate::term::{Op, Partial, Term};

/// A product beyond these sizes ends the translation.
const MAX_DEGREE: u32 = 10_000;
const MAX_BITS: usize = 1 << 20;

impl Translator<'_> {
    pub(super) fn scaled(&self, term: Term) -> &Scaled {
        match &self.meanings[self.subterms.place(term)] {
            Meaning::Real(scaled) => scaled,
            Meaning::Bool(_) => unreachable!("sorts are checked"),
        }
    }

    pub(super) fn real(&mut self, term: Term) -> Limited<Scaled> {
        let node = self.terms.node(term);
        let arg = |at: usize| self.scaled(node.args[at]).clone();
        match &node.op {
            Op::Number(value) => Ok(Scaled::constant(value)),
            Op::Variable(_, index) => Ok(Scaled::var(Var(*index))),
            Op::Add => self.sum(&node.args),
            Op::Negate => self.product(&arg(0), &Scaled::constant(&-Rational::ONE)),
            Op::Mul => {
                node.args[1..].iter().try_fold(arg(0), |all, &f| self.product(&all, self.scaled(f)))
            }
            Op::Pow(exponent) => self.power(&arg(0), *exponent),
            Op::Div => self.quotient(term, arg(0), arg(1)),
            Op::NthRoot(degree) => self.nth_root(term, arg(0), *degree),
            Op::Ite => {
                let (condition, branches) = (self.outcomes(node.args[0]), [arg(1), arg(2)]);
                let var = self.formulas.fresh();
                let [then, otherwise] =
                    branches.map(|branch| self.equal(&Scaled::var(var), &branch));
                let definition = self.cases(condition, then, otherwise);
                Ok(self.define((term, var), definition, condition.is_exact))
            }
            Op::Root(poly, index) => {
                let (var, roots) = (self.formulas.fresh(), real_roots(poly, self.budget)?);
                let definition = self.formulas.pinned(var, &roots[*index], self.budget)?;
                Ok(self.define((term, var), definition, true))
            }
            _ => unreachable!("sorts are checked"),
        }
    }

    fn sum(&self, summands: &[Term]) -> Limited<Scaled> {
        let summands = summands.iter().map(|&summand| self.scaled(summand));
        let denominator = summands.clone().fold(Integer::ONE, |all, s| all.lcm(&s.denominator));
        let mut terms = Vec::new();
        for summand in summands {
            self.budget.spend((10 + denominator.words()) * summand.poly.terms().len())?;
            terms.extend(summand.poly.scale(&(&denominator / &summand.denominator)).into_terms());
        }
        Ok(Scaled { poly: Poly::from_terms(terms), denominator }.cancelled())
    }

    fn product(&self, a: &Scaled, b: &Scaled) -> Limited<Scaled> {
        if a.poly.total_degree() + b.poly.total_degree() > MAX_DEGREE
            || a.bits() + b.bits() > MAX_BITS
        {
            return Err(Halt::TooLarge);
        }
        let poly = a.poly.mul(&b.poly, self.budget)?;
        Ok(Scaled { poly, denominator: &a.denominator * &b.denominator }.cancelled())
    }

    fn power(&self, base: &Scaled, exponent: u32) -> Limited<Scaled> {
        let mut bits = (0..32 - exponent.leading_zeros()).rev();
        bits.try_fold(Scaled::constant(&Rational::ONE), |power, bit| {
            let square = self.product(&power, &power)?;
            if exponent >> bit & 1 == 1 { self.product(&square, base) } else { Ok(square) }
        })
    }

    fn quotient(&mut self, term: Term, dividend: Scaled, divisor: Scaled) -> Limited<Scaled> {
        if divisor.poly.is_constant() && !divisor.poly.is_zero() {
            let inverse = Rational::new(divisor.denominator, divisor.poly.constant_term());
            return self.product(&dividend, &Scaled::constant(&inverse));
        }
        let var = self.formulas.fresh();
        let product = self.product(&Scaled::var(var), &divisor)?;
        let regular = self.equal(&product, &dividend);
        let is_zero = self.formulas.compare(divisor.poly, Relation::Eq);
        Ok(self.define_partial((term, Partial::Division), var, &dividend, is_zero, regular))
    }

    fn nth_root(&mut self, term: Term, radicand: Scaled, degree: u32) -> Limited<Scaled> {
        let var = self.formulas.fresh();
        let power = self.power(&Scaled::var(var), degree)?;
        let is_root = self.equal(&power, &radicand);
        if degree % 2 == 1 {
            return Ok(self.define((term, var), is_root, true));
        }
        let is_principal = self.formulas.compare(Poly::var(var), Relation::Ge);
        let regular = self.formulas.and([is_root, is_principal]);
        let is_negative = self.formulas.compare(radicand.poly.clone(), Relation::Lt);
        Ok(self.define_partial((term, Partial::Root(degree)), var, &radicand, is_negative, regular))
    }
}
