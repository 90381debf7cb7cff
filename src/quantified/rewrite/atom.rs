//! One constraint, simplified by its factors and the facts around it.

use super::Rewriter;
use super::facts::{power, product, signs};
use crate::budget::Limited;
use crate::number::{Decided, Relation, Sign};
use crate::poly::Poly;
use crate::quantified::formula::Formula;
use crate::real::crc::SignSet;
use crate::real::{Constraint, real_roots};

/// The roots of a polynomial in one variable are looked for up to this degree.
const MAX_ISOLATED_DEGREE: u32 = 12;

impl Rewriter<'_> {
    pub(super) fn atom(&mut self, atom: &Constraint) -> Limited<Formula> {
        self.budget.spend(150 + 50 * atom.poly.terms().len())?;
        let mut poly = Poly::clone(&atom.poly);
        if poly.variables().into_iter().any(|var| self.facts.value(var).is_some()) {
            poly = poly.substitute_values(|var| self.facts.value(var), self.budget)?;
        }
        let atom = match Constraint::new(poly, atom.relation) {
            Decided::When(atom) => atom,
            decided => return Ok(self.formulas.decided(decided)),
        };
        let possible = self.facts.signs(&atom.poly);
        match narrowed(atom.relation, possible) {
            Decided::When(relation) if atom.poly.is_linear() => {
                Ok(self.formulas.atom(Constraint { relation, ..atom }))
            }
            Decided::When(relation) => self.by_factors(Constraint { relation, ..atom }),
            decided => Ok(Formula::of(decided == Decided::Always)),
        }
    }

    /// A factor that never changes its sign only matters by its zeros.
    fn by_factors(&mut self, atom: Constraint) -> Limited<Formula> {
        let is_symmetric = atom.relation == atom.relation.flipped();
        let id = self.store.intern(atom.poly);
        let factorization = self.store.factors(id, self.budget)?;
        let (mut relation, mut zeros) = (atom.relation, Vec::new());
        let (mut changing, mut possible) = (Poly::one(), signs(|sign| sign == Sign::Positive));
        for &(factor, exponent) in &factorization.factors {
            let factor = self.store.get(factor).clone();
            let own = self.signs(&factor)?;
            let taken = power(own, exponent);
            if !is_symmetric && taken.contains(Sign::Negative) && taken.contains(Sign::Positive) {
                changing = changing.mul(&factor, self.budget)?;
                possible = product(possible, own);
                continue;
            }
            if taken.contains(Sign::Negative) {
                relation = relation.flipped();
            }
            zeros.push(self.vanishing(&factor, own));
        }
        debug_assert_eq!(factorization.sign, Sign::Positive, "a constraint is normalized");
        let rest = narrowed(relation, possible).and_then(|r| Constraint::new(changing, r));
        let (rest, zero) = (self.formulas.decided(rest), self.formulas.or(zeros));
        Ok(match relation.is_strict() {
            true => self.formulas.and([rest, !zero]),
            false => self.formulas.or([rest, zero]),
        })
    }

    /// At least the signs of a normalized polynomial.
    fn signs(&self, factor: &Poly) -> Limited<SignSet> {
        if let [(_, 2..=MAX_ISOLATED_DEGREE)] = factor.degrees()[..]
            && real_roots(&factor.to_univariate(), self.budget)?.is_empty()
        {
            return Ok(signs(|sign| sign == Sign::Positive));
        }
        Ok(self.facts.signs(factor))
    }

    /// Where a factor with these possible signs is zero.
    fn vanishing(&mut self, factor: &Poly, possible: SignSet) -> Formula {
        let is_square =
            |(monomial, coefficient): &(crate::poly::Monomial, crate::number::Integer)| {
                !coefficient.is_negative() && monomial.powers().iter().all(|power| power.1 % 2 == 0)
            };
        match narrowed(Relation::Eq, possible) {
            Decided::When(_) if factor.terms().iter().all(is_square) => {
                let mut terms = Vec::new();
                for (monomial, _) in factor.terms() {
                    let vars = monomial.powers().iter().map(|power| Poly::var(power.0));
                    let zeros =
                        Vec::from_iter(vars.map(|v| self.formulas.compare(v, Relation::Eq)));
                    terms.push(self.formulas.or(zeros));
                }
                self.formulas.and(terms)
            }
            Decided::When(_) => self.formulas.compare(factor.clone(), Relation::Eq),
            decided => Formula::of(decided == Decided::Always),
        }
    }
}

/// A relation that agrees with this one on the possible signs. `=` and `≠` are preferred, since
/// an equation eliminates a variable.
fn narrowed(relation: Relation, possible: SignSet) -> Decided<Relation> {
    let agrees = |truth: &dyn Fn(Sign) -> bool| {
        Sign::ALL.into_iter().all(|s| !possible.contains(s) || truth(s) == relation.holds(s))
    };
    if agrees(&|_| false) {
        return Decided::Never;
    } else if agrees(&|_| true) {
        return Decided::Always;
    }
    let simpler = [Relation::Eq, Relation::Ne].into_iter().find(|r| agrees(&|s| r.holds(s)));
    Decided::When(simpler.unwrap_or(relation))
}
