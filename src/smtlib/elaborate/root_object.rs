//! `(root-obj POLYNOMIAL N)`: the Nth real root, from 1, of a polynomial in `x`.

use std::sync::Arc;

use super::Elaborator;
use crate::budget::{Budget, Limited};
use crate::extension::Encoding;
use crate::number::{Rational, Relation};
use crate::poly::UPoly;
use crate::real::real_roots;
use crate::smtlib::Error;
use crate::smtlib::read::{Expr, ExprId};
use crate::smtlib::symbols::{Symbol, Symbols};
use crate::term::{Op, Sort, Term, Terms};

/// The work allowed for isolating the roots.
const ROOT_TICKS: u64 = 200_000_000;

impl Elaborator<'_> {
    /// The arguments are notation, so the script's names mean nothing in them.
    pub(super) fn root_object(&mut self, id: ExprId, args: &[ExprId]) -> Result<Term, Error> {
        let malformed = self.error(
            id,
            "'root-obj' takes a polynomial in x and the number of one of its real roots, from 1",
        );
        let &[poly, index] = args else { return Err(malformed) };
        // A polynomial has no `root-obj` inside, which also keeps this from recursing.
        let mut pending = args.to_vec();
        while let Some(expr) = pending.pop() {
            match &self.syntax.exprs[expr.0] {
                Expr::Atom(_) => {}
                Expr::Apply(head, inner)
                    if ["+", "-", "*", "/", "^"].contains(&self.syntax.frame.text(*head)) =>
                {
                    pending.extend(inner)
                }
                _ => return Err(malformed),
            }
        }
        let (mut terms, mut symbols) = (Terms::default(), Symbols::default());
        symbols.terms.insert("x", Symbol::Declared(terms.variable(Sort::Real)));
        let mut inner = Elaborator::new(self.syntax, &mut terms, &mut symbols);
        let (poly, index) =
            (inner.term_of_sort(poly, Sort::Real)?, inner.value(index)?.leaves()[0]);
        let index = terms
            .as_number(index)
            .filter(|n| n.is_integer())
            .and_then(|n| usize::try_from(n.numerator().to_i64()?).ok()?.checked_sub(1));
        let budget = Budget::unlimited();
        let found = budget.slice(ROOT_TICKS, || with_root_count(&mut terms, poly, &budget));
        match (
            found.map_err(|_| self.error(id, "the polynomial of this 'root-obj' is too large"))?,
            index,
        ) {
            (Some((poly, count)), Some(index)) if index < count => {
                Ok(self.terms.apply(Op::Root(Arc::new(poly), index), &[]))
            }
            _ => Err(malformed),
        }
    }
}

/// The polynomial that a term in one variable is, and the number of its real roots.
fn with_root_count(
    terms: &mut Terms,
    term: Term,
    budget: &Budget,
) -> Limited<Option<(UPoly, usize)>> {
    let zero = terms.number(Rational::ZERO);
    let equation = terms.apply(Op::Compare(Relation::Eq), &[term, zero]);
    let problem = Encoding::new(terms, &[equation], &[], budget)?.problem;
    let Some((_, atom)) = problem.atoms.iter().next().filter(|_| problem.reals == 1) else {
        return Ok(None);
    };
    let poly = atom.poly.to_univariate();
    real_roots(&poly, budget).map(|roots| Some((poly, roots.len())))
}
