//! Sort expressions, and the check that a term has a sort.

use rustc_hash::FxHashSet;

use super::Elaborator;
use crate::smtlib::read::{Expr, ExprId, TokenId};
use crate::smtlib::symbols::SortValue;
use crate::smtlib::{Error, builtin};
use crate::term::{Op, Sort, Term};

/// The deepest nesting of a sort, which is read recursively.
const MAX_SORT_DEPTH: usize = 100;
/// The sorts that other theories name with no index. Any other unknown sort is a slip of the pen.
const OTHER_SORTS: &str = "Array Bag Char Float16 Float32 Float64 Float128 List RegEx RegLan \
    Relation RoundingMode Seq Set String Table Tuple Unicode UnitTuple ->";

impl Elaborator<'_> {
    /// `parameters` are those of the `define-sort` that holds the expression.
    pub fn sort_value(&self, expr: ExprId, parameters: &[TokenId]) -> Result<SortValue, Error> {
        self.nested_sort(expr, parameters, 0)
    }

    fn nested_sort(
        &self,
        expr: ExprId,
        parameters: &[TokenId],
        depth: usize,
    ) -> Result<SortValue, Error> {
        let (token, args) = match &self.syntax.exprs[expr.0] {
            _ if depth > MAX_SORT_DEPTH => {
                return Err(self.error(expr, "this sort is nested too deeply"));
            }
            Expr::Apply(token, args) => (*token, &args[..]),
            Expr::Atom(token) => (*token, &[][..]),
            Expr::Indexed { .. } => return Ok(SortValue::Foreign),
            _ => unreachable!("the grammar of sorts"),
        };
        let name = self.text(token);
        let parameter = parameters.iter().position(|&parameter| self.text(parameter) == name);
        let (arity, value) = match (name, parameter, self.symbols.sorts.get(name)) {
            (_, Some(at), _) if args.is_empty() => return Ok(SortValue::Parameter(at)),
            (_, _, Some((_, SortValue::Foreign))) => return Ok(SortValue::Foreign),
            (_, _, Some(&defined)) => defined,
            ("Bool", ..) => (0, SortValue::Known(Sort::Bool)),
            ("Real", ..) => (0, SortValue::Known(Sort::Real)),
            ("Int", ..) => (0, SortValue::Int),
            _ if OTHER_SORTS.split(' ').any(|other| other == name) => {
                return Ok(SortValue::Foreign);
            }
            _ => return Err(self.error(expr, self.outside(expr))),
        };
        if args.len() != arity {
            let message = format!("the sort '{name}' takes {arity} arguments, not {}", args.len());
            return Err(self.error(expr, message));
        }
        let args = args
            .iter()
            .map(|&arg| self.nested_sort(arg, parameters, depth + 1))
            .collect::<Result<Vec<_>, _>>()?;
        Ok(if let SortValue::Parameter(at) = value { args[at] } else { value })
    }

    /// The words for a sort that no variable can have.
    pub fn outside(&self, sort: ExprId) -> String {
        let name = self.text(self.first_token(sort));
        format!("the sort '{name}' is outside QF_NRA, which has Real and Bool")
    }

    /// The sort of a variable.
    pub fn sort(&self, expr: ExprId) -> Result<Sort, Error> {
        match self.sort_value(expr, &[])? {
            SortValue::Known(sort) => Ok(sort),
            _ => Err(self.foreign(expr, self.outside(expr))),
        }
    }

    /// A variable for a parameter. An `Int` one is a real for which only whole numbers are put.
    pub(super) fn parameter(&mut self, sort: ExprId) -> Result<Term, Error> {
        if self.sort_value(sort, &[])? != SortValue::Int {
            return Ok(self.terms.variable(self.sort(sort)?));
        }
        let variable = self.terms.variable(Sort::Real);
        self.symbols.whole.insert(variable);
        Ok(variable)
    }

    pub fn expect(&self, expr: ExprId, term: Term, sort: Sort) -> Result<(), Error> {
        builtin::wrong_sort(self.terms, term, sort).map_or(Ok(()), |why| Err(self.error(expr, why)))
    }

    /// Checks a term against the sort that a definition or `as` states for it.
    pub fn expect_stated(&mut self, expr: ExprId, term: Term, sort: ExprId) -> Result<(), Error> {
        match self.sort_value(sort, &[])? {
            SortValue::Int => self.expect_whole(term, sort),
            _ => self.expect(expr, term, self.sort(sort)?),
        }
    }

    /// Checks that a term is a whole number by its form. An error stands at `blamed`.
    pub(super) fn expect_whole(&mut self, term: Term, blamed: ExprId) -> Result<(), Error> {
        let (mut pending, mut seen) = (vec![term], FxHashSet::default());
        while let Some(part) = pending.pop() {
            let node = self.terms.node(part);
            match &node.op {
                _ if self.symbols.whole.contains(&part) || !seen.insert(part) => {}
                Op::Number(value) if value.is_integer() => {}
                Op::Add | Op::Negate | Op::Mul | Op::Pow(_) => pending.extend(&node.args),
                Op::Ite => pending.extend(&node.args[1..]),
                _ => {
                    let message = "a term of sort 'Int' must be built from whole numbers";
                    return Err(self.error(blamed, message));
                }
            }
        }
        self.symbols.whole.insert(term);
        Ok(())
    }
}
