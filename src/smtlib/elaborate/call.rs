//! A name applied to arguments: a script's own, a standard one or an extension.

use smallvec::SmallVec;

use super::Elaborator;
use crate::number::parse_decimal;
use crate::smtlib::builtin::{self, CallError};
use crate::smtlib::datatype::{self, Type, Typed};
use crate::smtlib::read::{ExprId, TokenId};
use crate::smtlib::symbols::Symbol;
use crate::smtlib::{Error, extensions, foreign};
use crate::term::{Op, Sort, Term};

/// The most new terms that expanding definitions may make in one command.
const MAX_EXPANSION: usize = 500_000;

/// An application whose arguments have been elaborated.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub id: ExprId,
    pub name: &'a str,
    pub exprs: &'a [ExprId],
    pub args: &'a [Typed],
}

impl Elaborator<'_> {
    pub(super) fn call(&mut self, call: Call) -> Result<Typed, Error> {
        let Call { id, name, args, .. } = call;
        let Some(symbol) = self.symbols.terms.get(name) else { return self.predefined(call) };
        match symbol.clone() {
            Symbol::Declared(term) | Symbol::Label(term) if args.is_empty() => {
                Ok(Typed::Basic(term))
            }
            Symbol::Flattened(value) if args.is_empty() => Ok(value),
            // A selector may share its name with a constant and with other selectors.
            Symbol::Declared(_) | Symbol::Label(_) | Symbol::Flattened(_) | Symbol::Selector => {
                let selected = if let [record] = args { record.select(name) } else { None };
                selected.ok_or_else(|| match symbol {
                    Symbol::Selector => {
                        self.error(id, format!("'{name}' takes one record that has this field"))
                    }
                    _ => self.error(id, format!("'{name}' takes no arguments")),
                })
            }
            Symbol::Defined(parameters, body) => self.expand(call, &parameters, &body),
            Symbol::Uninterpreted(declared) => {
                let leaves = self.leaves(call, &declared.arguments, Self::convert)?;
                let apply = |&function| self.terms.apply(Op::Apply(function), &leaves);
                let unknowns = Vec::from_iter(declared.functions.iter().map(apply));
                Ok(declared.result.of_unknowns(self.terms, &unknowns))
            }
            Symbol::Constructor(made, index) => {
                let fields = Vec::from_iter(made.fields.iter().map(|field| field.1.clone()));
                let mut leaves = self.leaves(call, &fields, Self::convert)?;
                leaves.extend(fields.is_empty().then(|| datatype::index(self.terms, index)));
                Ok(Type::Datatype(made).with_leaves(leaves))
            }
            Symbol::Foreign(reason) => {
                // A definition that uses the name takes on the reason, which must not grow.
                let reason = reason.rsplit("' cannot be used: ").next().unwrap_or_default();
                Err(self.foreign(id, format!("'{name}' cannot be used: {reason}")))
            }
            Symbol::Refused => {
                Err(self.error(id, format!("'{name}' is not declared: that command was refused")))
            }
        }
    }

    fn expect_arity(&self, call: Call, arity: usize) -> Result<(), Error> {
        let (name, count) = (call.name, call.args.len());
        let wrong =
            || self.error(call.id, format!("'{name}' takes {arity} arguments, not {count}"));
        (count == arity).then_some(()).ok_or_else(wrong)
    }

    /// The leaves of all arguments, once each has been made to fit its type.
    fn leaves(
        &mut self,
        call: Call,
        types: &[Type],
        fit: fn(&mut Self, ExprId, &Typed, &Type) -> Result<Typed, Error>,
    ) -> Result<Vec<Term>, Error> {
        self.expect_arity(call, types.len())?;
        let mut leaves = Vec::new();
        for ((&expr, arg), wanted) in call.exprs.iter().zip(call.args).zip(types) {
            leaves.extend(fit(self, expr, arg, wanted)?.leaves());
        }
        Ok(leaves)
    }

    fn expand(&mut self, call: Call, parameters: &[Typed], body: &Typed) -> Result<Typed, Error> {
        let Call { id, name, .. } = call;
        let types = Vec::from_iter(parameters.iter().map(|one| one.type_in(self.terms)));
        let values = self.leaves(call, &types, Self::admit)?;
        if values.is_empty() {
            return Ok(body.clone());
        }
        let (before, mut leaves) = (self.terms.count(), Vec::new());
        for &leaf in body.leaves() {
            let variables = parameters.iter().flat_map(Typed::leaves).copied();
            let images = variables.zip(values.iter().copied());
            let image = self.terms.substitute_by(leaf, images, |terms, op, args| match op {
                // The exponent may have become a constant.
                Op::Power => extensions::power(terms, args[0], args[1])
                    .map(|power| builtin::to_real(terms, power)),
                op => Ok(terms.apply(op, args)),
            });
            leaves.push(
                image.map_err(|why| self.error(id, format!("in '{name}': {}", why.message)))?,
            );
        }
        self.expansion += self.terms.count() - before;
        if self.expansion > MAX_EXPANSION {
            let message = format!("expanding '{name}' goes beyond {MAX_EXPANSION} terms");
            return Err(self.error(id, message));
        }
        Ok(body.type_in(self.terms).with_leaves(leaves))
    }

    /// A name to which the script has given no meaning.
    fn predefined(&mut self, call: Call) -> Result<Typed, Error> {
        let Call { id, name, args, .. } = call;
        let basic = |arg: &Typed| if let Typed::Basic(term) = *arg { Some(term) } else { None };
        let Some(terms) = args.iter().map(basic).collect::<Option<SmallVec<[Term; 8]>>>() else {
            return self.on_datatypes(call);
        };
        extensions::apply(self.terms, name, &terms).map(Typed::Basic).map_err(|error| {
            match foreign::function(name) {
                Some(reason) => self.foreign(id, reason),
                None => self.locate(call, error),
            }
        })
    }

    fn on_datatypes(&mut self, call: Call) -> Result<Typed, Error> {
        let Call { id, name, exprs, args } = call;
        let first = usize::from(name == "ite");
        let formula = match (name, args) {
            ("ite", [_, _, _]) | ("=" | "distinct", [_, _, ..]) => {
                let common = args[first].type_in(self.terms);
                for (&expr, arg) in exprs.iter().zip(args).skip(first) {
                    self.convert(expr, arg, &common)?;
                }
                if name == "ite" {
                    let condition = self.expect(exprs[0], &args[0], Sort::Bool)?;
                    return Ok(args[1].or_else(self.terms, condition, &args[2]));
                }
                let mut parts = Vec::new();
                for (at, arg) in args.iter().enumerate().skip(1) {
                    for other in &args[if name == "=" { at - 1 } else { 0 }..at] {
                        let cost = 30 * arg.leaves().len();
                        self.syntax
                            .budget
                            .spend(cost)
                            .map_err(|_| self.error(id, super::STOPPED))?;
                        let same = other.equals(self.terms, arg);
                        parts.push(if name == "=" { same } else { self.terms.not(same) });
                    }
                }
                Some(self.terms.apply(Op::And, &parts))
            }
            (_, [value]) => name.strip_prefix("is-").and_then(|made| value.test(self.terms, made)),
            _ => None,
        };
        formula.map(Typed::Basic).ok_or_else(|| {
            self.error(id, format!("'{name}' cannot be applied to these values of a datatype"))
        })
    }

    /// `((_ name indices…) args…)`.
    pub(super) fn indexed(&mut self, call: Call, indices: &[TokenId]) -> Result<Typed, Error> {
        let Call { id, name, exprs, args } = call;
        let unknown = |this: &Self, what: &str| {
            this.error(id, format!("'{name}' takes a value of a datatype that has this {what}"))
        };
        match (name, indices, args) {
            ("is", &[made], [value]) => {
                let test = value.test(self.terms, self.syntax.frame.text(made));
                return test.map(Typed::Basic).ok_or_else(|| unknown(self, "constructor"));
            }
            ("update" | "update-field", &[field], [record, value]) => {
                let field = record.datatype().and_then(|made| made.field(self.text(field)));
                let (wanted, range) = field.ok_or_else(|| unknown(self, "field"))?;
                let mut leaves = record.leaves().to_vec();
                leaves[range].copy_from_slice(self.convert(exprs[1], value, wanted)?.leaves());
                return Ok(record.type_in(self.terms).with_leaves(leaves));
            }
            _ if args.iter().any(|arg| arg.datatype().is_some()) => return self.on_datatypes(call),
            _ => {}
        }
        let number = |&index: &TokenId| {
            let not_one = || Err(format!("'{}' is not a numeral", self.text(index)));
            let value = parse_decimal(self.text(index)).unwrap_or_else(not_one);
            value.map_err(|reason| self.syntax.frame.error(index, reason))
        };
        let indices = indices.iter().map(number).collect::<Result<Vec<_>, _>>()?;
        let terms = Vec::from_iter(args.iter().map(|arg| arg.leaves()[0]));
        let term = extensions::indexed(self.terms, name, &indices, &terms);
        term.map(Typed::Basic).map_err(|error| self.locate(call, error))
    }

    fn locate(&self, call: Call, error: CallError) -> Error {
        self.error(error.argument.map_or(call.id, |at| call.exprs[at]), error.message)
    }
}
