//! The functions of the Core and Reals theories, and the extensions that real files use.

use std::sync::Arc;

use super::Error;
use super::elaborate::Elaborator;
use super::read::{Expr, ExprId};
use crate::budget::{Budget, Limited};
use crate::formula::{Encoding, Op, Sort, Term, Terms};
use crate::number::{Rational, Relation};
use crate::poly::UPoly;
use crate::real::real_roots;

/// The largest exponent of `^`.
pub const MAX_EXPONENT: u32 = 10_000;
/// The most arguments of `distinct`, which means a comparison for each pair.
const MAX_DISTINCT: usize = 1_000;
/// The work allowed for isolating the roots of a `root-obj`.
const ROOT_TICKS: u64 = 200_000_000;

/// Whether the standard gives this name a meaning. Extensions such as `abs` may be redefined.
pub fn is_reserved(name: &str) -> bool {
    const NAMES: [&str; 18] = [
        "true", "false", "not", "and", "or", "xor", "=>", "=", "distinct", "ite", "+", "-", "*",
        "/", "<", "<=", ">", ">=",
    ];
    NAMES.contains(&name)
}

impl Elaborator<'_> {
    pub fn builtin(
        &mut self,
        id: ExprId,
        name: &str,
        exprs: &[ExprId],
        args: &[Term],
    ) -> Result<Term, Error> {
        const ANY: usize = usize::MAX;
        // All arguments have one sort, but for the condition of `ite`.
        let common = args.last().map_or(Sort::Bool, |&last| self.terms.sort(last));
        let (least, most, sort) = match name {
            "true" | "false" => (0, 0, common),
            "not" => (1, 1, Sort::Bool),
            "and" | "or" | "xor" => (1, ANY, Sort::Bool),
            "=>" => (2, ANY, Sort::Bool),
            "=" => (2, ANY, args.first().map_or(common, |&first| self.terms.sort(first))),
            "distinct" => (2, MAX_DISTINCT, common),
            "ite" => (3, 3, common),
            "+" | "-" | "*" => (1, ANY, Sort::Real),
            "/" | "<" | "<=" | ">" | ">=" => (2, ANY, Sort::Real),
            "^" => (2, 2, Sort::Real),
            "abs" | "to_real" => (1, 1, Sort::Real),
            _ => {
                return Err(self.error(
                    id,
                    format!("the function '{name}' is not defined, and is not part of QF_NRA"),
                ));
            }
        };
        if !(least..=most).contains(&args.len()) {
            let wanted = match args.len() {
                _ if least == most => format!("{least}"),
                count if count < least => format!("at least {least}"),
                _ => format!("at most {most}"),
            };
            return Err(
                self.error(id, format!("'{name}' takes {wanted} argument(s), not {}", args.len()))
            );
        }
        for (at, (&expr, &arg)) in exprs.iter().zip(args).enumerate() {
            self.expect(expr, arg, if name == "ite" && at == 0 { Sort::Bool } else { sort })?;
        }
        if name == "^" {
            return self.power(args[0], args[1]).ok_or_else(|| {
                self.error(
                    exprs[1],
                    format!(
                        "the exponent must be a whole number from -{MAX_EXPONENT} to {MAX_EXPONENT}"
                    ),
                )
            });
        }
        Ok(build(self.terms, name, args))
    }

    fn power(&mut self, base: Term, exponent: Term) -> Option<Term> {
        let exponent =
            self.terms.as_number(exponent).filter(|e| e.is_integer())?.numerator().to_i64()?;
        let magnitude =
            u32::try_from(exponent.unsigned_abs()).ok().filter(|&e| e <= MAX_EXPONENT)?;
        let (one, power) = (self.terms.number(1), self.terms.apply(Op::Pow(magnitude), &[base]));
        Some(if exponent < 0 { self.terms.apply(Op::Div, &[one, power]) } else { power })
    }

    /// `(root-obj POLYNOMIAL N)`: the Nth real root, from 1, of a polynomial in `x`.
    pub fn root_object(&mut self, id: ExprId, args: &[ExprId]) -> Result<Term, Error> {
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
        let (mut terms, mut symbols) = (Terms::default(), super::symbols::Symbols::default());
        symbols.terms.insert("x", super::symbols::Symbol::Declared(terms.variable(Sort::Real)));
        let mut inner = Elaborator::new(self.syntax, &mut terms, &mut symbols);
        let (poly, index) = (inner.term_of_sort(poly, Sort::Real)?, inner.term(index)?);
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

/// For arguments that fit the function.
pub fn build(terms: &mut Terms, name: &str, args: &[Term]) -> Term {
    let compare = |terms: &mut Terms, relation, a, b| match terms.sort(a) {
        Sort::Real => terms.apply(Op::Compare(relation), &[a, b]),
        Sort::Bool => {
            let same = terms.apply(Op::Iff, &[a, b]);
            if relation == Relation::Eq { same } else { terms.not(same) }
        }
    };
    let rest = args.get(1..).unwrap_or_default().iter().copied();
    let (op, args): (_, smallvec::SmallVec<[Term; 4]>) = match name {
        "true" | "false" => (Op::Truth(name == "true"), args.into()),
        "not" => (Op::Not, args.into()),
        "and" => (Op::And, args.into()),
        "or" => (Op::Or, args.into()),
        "ite" => (Op::Ite, args.into()),
        "+" | "to_real" => (Op::Add, args.into()),
        "*" => (Op::Mul, args.into()),
        "-" if args.len() == 1 => (Op::Negate, args.into()),
        "-" => (
            Op::Add,
            [args[0]].into_iter().chain(rest.map(|arg| terms.apply(Op::Negate, &[arg]))).collect(),
        ),
        "/" => return rest.fold(args[0], |all, arg| terms.apply(Op::Div, &[all, arg])),
        "xor" => return rest.fold(args[0], |all, arg| compare(terms, Relation::Ne, all, arg)),
        "=>" => (
            Op::Or,
            args.iter()
                .enumerate()
                .map(|(at, &arg)| if at + 1 < args.len() { terms.not(arg) } else { arg })
                .collect(),
        ),
        "abs" => {
            let zero = terms.number(Rational::ZERO);
            (
                Op::Ite,
                [
                    compare(terms, Relation::Ge, args[0], zero),
                    args[0],
                    terms.apply(Op::Negate, args),
                ][..]
                    .into(),
            )
        }
        "distinct" => {
            let pairs = (0..args.len()).flat_map(|j| (0..j).map(move |i| (args[i], args[j])));
            (Op::And, pairs.map(|(a, b)| compare(terms, Relation::Ne, a, b)).collect())
        }
        _ => {
            let relation = match name {
                "<" => Relation::Lt,
                "<=" => Relation::Le,
                ">" => Relation::Gt,
                ">=" => Relation::Ge,
                _ => Relation::Eq,
            };
            (
                Op::And,
                args.windows(2).map(|pair| compare(terms, relation, pair[0], pair[1])).collect(),
            )
        }
    };
    terms.apply(op, &args)
}
