//! The constraints that hold around a subformula, and the signs that they leave a polynomial.

use rustc_hash::FxHashMap;

use crate::number::{Integer, Rational, Relation, Sign};
use crate::poly::{Poly, Var};
use crate::real::Constraint;
use crate::real::crc::SignSet;

/// A stack of facts. Each compares a *form*, a primitive polynomial with no constant term, with a
/// number.
#[derive(Default)]
pub struct Facts {
    by_form: FxHashMap<Poly, Vec<(Relation, Rational)>>,
    stack: Vec<Poly>,
}

pub fn signs(allowed: impl Fn(Sign) -> bool) -> SignSet {
    Sign::ALL.into_iter().filter(|&sign| allowed(sign)).fold(SignSet::default(), SignSet::with)
}

/// The signs that a product can have.
pub fn product(a: SignSet, b: SignSet) -> SignSet {
    let gives = |sign, x: Sign| Sign::ALL.into_iter().any(|y| b.contains(y) && x * y == sign);
    signs(|sign| Sign::ALL.into_iter().any(|x| a.contains(x) && gives(sign, x)))
}

pub fn power(base: SignSet, exponent: u32) -> SignSet {
    signs(|sign| Sign::ALL.into_iter().any(|x| base.contains(x) && x.pow(exponent) == sign))
}

fn sum(a: SignSet, b: SignSet) -> SignSet {
    let cancels = |x: Sign| a.contains(x) && b.contains(-x);
    signs(|sign| match sign {
        Sign::Zero => Sign::ALL.into_iter().any(cancels),
        _ => a.contains(sign) || b.contains(sign),
    })
}

/// The form and the number whose difference is a positive multiple of the polynomial.
fn form(poly: &Poly) -> (Poly, Rational) {
    let constant = poly.constant_term();
    let rest = poly - Poly::constant(constant.clone());
    let content: Integer = rest.integer_content();
    (rest.primitive(), Rational::new(-constant, content))
}

impl Facts {
    /// To go [back](Self::forget) to.
    pub fn mark(&self) -> usize {
        self.stack.len()
    }

    pub fn assume(&mut self, fact: &Constraint) {
        let (form, number) = form(&fact.poly);
        self.by_form.entry(form.clone()).or_default().push((fact.relation, number));
        self.stack.push(form);
    }

    pub fn forget(&mut self, mark: usize) {
        for form in self.stack.drain(mark..) {
            self.by_form.get_mut(&form).expect("it was assumed").pop();
        }
    }

    /// The number that a variable is known to equal.
    pub fn value(&self, var: Var) -> Option<&Rational> {
        let facts = self.by_form.get(&Poly::var(var))?;
        facts.iter().find(|fact| fact.0 == Relation::Eq).map(|fact| &fact.1)
    }

    /// At least the signs that a normalized polynomial takes where the facts hold.
    pub fn signs(&self, poly: &Poly) -> SignSet {
        let (stated, mut by_terms) = (self.stated(poly), signs(Sign::is_zero));
        for (monomial, coefficient) in poly.terms() {
            let powers = monomial.powers().iter();
            let powers = powers.map(|&(var, n)| power(self.stated(&Poly::var(var)), n));
            by_terms = sum(by_terms, powers.fold(signs(|s| s == coefficient.sign()), product));
            if by_terms.contains(Sign::Negative) && by_terms.contains(Sign::Positive) {
                by_terms = if poly.terms().len() > 1 { signs(|_| true) } else { by_terms };
                break;
            }
        }
        signs(|sign| stated.contains(sign) && by_terms.contains(sign))
    }

    /// What the facts on the polynomial's own form allow.
    fn stated(&self, poly: &Poly) -> SignSet {
        let (form, number) = form(poly);
        let facts = self.by_form.get(&form).map_or(&[][..], Vec::as_slice);
        signs(|sign| {
            facts.iter().all(|(relation, bound)| match Sign::from(number.cmp(bound)) {
                Sign::Zero => relation.holds(sign),
                // Unless the form may pass the bound towards the number, it stays on its side.
                side => relation.holds(side) || sign == -side,
            })
        })
    }
}
