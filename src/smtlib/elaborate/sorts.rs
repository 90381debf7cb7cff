//! Sort expressions, and the check that a term has a sort.

use super::Elaborator;
use crate::smtlib::datatype::{Type, Typed};
use crate::smtlib::read::{Expr, ExprId, Kind, TokenId};
use crate::smtlib::symbols::SortValue;
use crate::smtlib::{Error, builtin, extensions, foreign};
use crate::term::{Sort, Term};

/// The deepest nesting of a sort, which is read recursively.
const MAX_SORT_DEPTH: usize = 100;

impl Elaborator<'_> {
    /// `parameters` are those of the `define-sort` that holds the expression.
    pub fn sort_value(&mut self, expr: ExprId, parameters: &[TokenId]) -> Result<SortValue, Error> {
        let start = match self.syntax.exprs[expr.0] {
            Expr::Apply(TokenId(head), _) => head - 1,
            Expr::Indexed { name, .. } => return Ok(foreign::indexed_sort(self.text(name))),
            _ => self.first_token(expr).0,
        };
        self.sort_at(start, parameters, 0)
    }

    /// The sort that starts at a token.
    pub fn sort_at(
        &mut self,
        start: usize,
        parameters: &[TokenId],
        depth: usize,
    ) -> Result<SortValue, Error> {
        let frame = self.syntax.frame;
        let (token, args) = match frame.kind(TokenId(start)) {
            Kind::Open => (TokenId(start + 1), frame.elements(start + 2)),
            _ => (TokenId(start), Vec::new()),
        };
        let (name, basic) = (self.text(token), |sort| (0, SortValue::Known(Type::Basic(sort))));
        let parameter = parameters.iter().position(|&parameter| self.text(parameter) == name);
        let (arity, value) = match (name, parameter, self.symbols.sorts.get(name)) {
            _ if depth > MAX_SORT_DEPTH => {
                return Err(frame.error(token, "this sort is nested too deeply"));
            }
            ("_", ..) if !args.is_empty() => {
                return Ok(foreign::indexed_sort(self.text(TokenId(start + 2))));
            }
            (_, Some(at), _) if args.is_empty() => return Ok(SortValue::Parameter(at)),
            (_, _, Some((_, foreign @ SortValue::Foreign(_)))) => return Ok(foreign.clone()),
            (_, _, Some(defined)) => defined.clone(),
            ("Bool", ..) => basic(Sort::Bool),
            ("Real", ..) => basic(Sort::Real),
            ("Int", ..) => basic(Sort::Int),
            _ => {
                let unknown = || frame.error(token, format!("the sort '{name}' is not declared"));
                return foreign::sort(name).ok_or_else(unknown);
            }
        };
        if args.len() != arity {
            let message = format!("the sort '{name}' takes {arity} arguments, not {}", args.len());
            return Err(frame.error(token, message));
        }
        let args = args.iter().map(|arg| self.sort_at(arg.start, parameters, depth + 1));
        let mut args = args.collect::<Result<Vec<_>, _>>()?;
        Ok(match value {
            SortValue::Parameter(at) => args.swap_remove(at),
            SortValue::Constructor => {
                let known = |argument| match argument {
                    SortValue::Known(known) => Ok(known),
                    foreign @ SortValue::Foreign(_) => Err(foreign),
                    _ => Err(foreign::refused_sort(name, "declared sorts under 'define-sort'")),
                };
                match args.into_iter().map(known).collect::<Result<Vec<_>, _>>() {
                    Ok(arguments) => self.symbols.instance(self.terms, name, &arguments),
                    Err(foreign) => foreign,
                }
            }
            _ => value,
        })
    }

    /// A sort that terms can have.
    pub fn sort(&mut self, expr: ExprId) -> Result<Type, Error> {
        match self.sort_value(expr, &[])? {
            SortValue::Known(known) => Ok(known),
            SortValue::Foreign(reason) => Err(self.foreign(expr, &*reason)),
            SortValue::Parameter(_) | SortValue::Constructor => unreachable!("it is a whole sort"),
        }
    }

    pub(super) fn wrong_sort(&self, expr: ExprId, value: &Typed, wanted: &str) -> Error {
        let found = self.symbols.type_name(&value.type_in(self.terms));
        self.error(expr, format!("expected a term of sort {wanted}, but this one is {found}"))
    }

    /// The value, as one of the wanted sort. An Int may stand for a Real.
    pub fn convert(&mut self, expr: ExprId, value: &Typed, wanted: &Type) -> Result<Typed, Error> {
        match (value, wanted) {
            _ if value.type_in(self.terms) == *wanted => Ok(value.clone()),
            (&Typed::Basic(term), Type::Basic(Sort::Real))
                if self.terms.sort(term) == Sort::Int =>
            {
                Ok(Typed::Basic(builtin::to_real(self.terms, term)))
            }
            _ => Err(self.wrong_sort(expr, value, &self.symbols.type_name(wanted))),
        }
    }

    /// The same for a definition, whose Int may also be a constant such as `4.0`.
    pub fn admit(&mut self, expr: ExprId, value: &Typed, wanted: &Type) -> Result<Typed, Error> {
        if let (&Typed::Basic(term), Type::Basic(Sort::Int)) = (value, wanted)
            && self.terms.sort(term) == Sort::Real
            && let Some(whole) = extensions::constant(self.terms, term).filter(|n| n.is_integer())
        {
            return Ok(Typed::Basic(self.terms.integer(whole.floor())));
        }
        self.convert(expr, value, wanted)
    }

    /// An Int that stands for a Real stays an Int.
    pub fn expect(&self, expr: ExprId, value: &Typed, sort: Sort) -> Result<Term, Error> {
        match *value {
            Typed::Basic(term) if builtin::fits(self.terms.sort(term), sort) => Ok(term),
            _ => Err(self.wrong_sort(expr, value, &self.symbols.sort_name(sort))),
        }
    }
}
