//! The commands that give names.
//!
//! Clients send a preamble of sorts and functions whether or not the goal needs them. So what lies
//! outside the logic gets its name in silence, and the error comes where the name is used.

use std::ops::Range;
use std::sync::Arc;

use super::datatype::{Datatype, Type};
use super::elaborate::Elaborator;
use super::read::{Command, ExprId, Frame, Kind, TokenId};
use super::symbols::{Name, SortValue, Symbol, Symbols, Uninterpreted};
use super::{Error, builtin, foreign};

/// Carries out a command if it declares or defines. Returns whether it does.
pub fn execute(e: &mut Elaborator, command: &Command) -> Result<bool, Error> {
    let frame = e.syntax.frame;
    match (command, frame.head()) {
        (Command::Declare { name, arguments, sort }, _) => {
            let name = e.new_name(*name)?;
            let symbol = unless_foreign(e, |e| declaration(e, arguments, *sort))?;
            e.symbols.terms.insert(name, symbol);
        }
        (Command::Define { name, parameters, sort, body }, _) => {
            let symbol = unless_foreign(e, |e| {
                let (parameters, sort) = (e.bind_parameters(parameters)?, e.sort(*sort)?);
                let value = e.value(*body)?;
                Ok(Symbol::Defined(parameters.into(), e.admit(*body, &value, &sort)?))
            })?;
            e.symbols.terms.insert(e.new_name(*name)?, symbol);
        }
        (Command::DefineSort { name, parameters, sort }, _) => {
            let value = e.sort_value(*sort, parameters)?;
            e.symbols.sorts.insert(new_sort(e, *name)?, (parameters.len(), value));
        }
        (_, "declare-sort") => {
            let (name, arity) = (new_sort(e, TokenId(2))?, TokenId(3));
            match if frame.len() == 4 { Ok(0) } else { frame.text(arity).parse() } {
                Ok(0) => _ = e.symbols.declare_sort(e.terms, name),
                Ok(arity) => e.symbols.sorts.insert(name, (arity, SortValue::Constructor)),
                Err(_) => return Err(frame.error(arity, "expected the number of its parameters")),
            }
        }
        (_, "declare-sort-parameter") => {
            let name = new_sort(e, TokenId(2))?;
            e.symbols.sorts.insert(name, (0, foreign::refused_sort(name, "sort parameters")));
        }
        (_, head @ ("declare-datatype" | "declare-datatypes")) => {
            let malformed = || frame.error(TokenId(1), format!("this '{head}' is malformed"));
            declare_datatypes(e, datatypes(frame).ok_or_else(malformed)?)?;
        }
        _ => return Ok(false),
    }
    Ok(true)
}

/// The symbol that a job makes, or a foreign one if it meets something outside the logic.
fn unless_foreign(
    e: &mut Elaborator,
    job: impl FnOnce(&mut Elaborator) -> Result<Symbol, Error>,
) -> Result<Symbol, Error> {
    let mark = e.symbols.mark();
    match job(e) {
        Err(error) if e.has_met_foreign() => {
            e.symbols.forget_since(mark);
            Ok(Symbol::Foreign(error.message.into()))
        }
        result => result,
    }
}

fn declaration(e: &mut Elaborator, arguments: &[ExprId], sort: ExprId) -> Result<Symbol, Error> {
    let result = e.sort(sort)?;
    if !arguments.is_empty() {
        // A function that nothing uses may have any sorts.
        let argument = |&sort| e.sort(sort).map_err(|error| Symbol::Foreign(error.message.into()));
        return Ok(match arguments.iter().map(argument).collect() {
            Ok(types) => Symbol::Uninterpreted(Uninterpreted::new(e.terms, types, result).into()),
            Err(foreign) => foreign,
        });
    }
    if let Type::Basic(sort) = result {
        return Ok(Symbol::Declared(e.terms.variable(sort)));
    }
    let unknowns = Vec::from_iter(result.unknowns().into_iter().map(|it| e.terms.variable(it)));
    Ok(Symbol::Flattened(result.of_unknowns(e.terms, &unknowns)))
}

/// The text of a token that is about to name a sort.
fn new_sort<'a>(e: &Elaborator<'a>, name: TokenId) -> Result<&'a str, Error> {
    let (frame, text) = (e.syntax.frame, e.syntax.frame.text(name));
    if matches!(text, "Bool" | "Real") || e.symbols.sorts.get(text).is_some() {
        return Err(frame.error(name, format!("the sort '{text}' is already defined")));
    }
    Ok(text)
}

/// Declares each datatype after those that its fields need. What is left in the end is recursive.
fn declare_datatypes(e: &mut Elaborator, mut pending: Vec<Declaration>) -> Result<(), Error> {
    let frame = e.syntax.frame;
    while !pending.is_empty() {
        let is_pending =
            |at| pending.iter().any(|it| frame.text(it.name) == frame.text(TokenId(at)));
        let is_ready = |it: &Declaration| !it.fields().flat_map(|f| f.1.clone()).any(is_pending);
        let ready = pending.iter().position(is_ready);
        let declaration = pending.remove(ready.unwrap_or(0));
        let name = new_sort(e, declaration.name)?;
        let value = match ready {
            Some(_) => declaration.flattened(e, name),
            None => foreign::refused_sort(name, "recursive datatypes"),
        };
        let constructors =
            declaration.cases.iter().enumerate().map(|(at, case)| (case.0, Some(at)));
        for (token, index) in constructors.chain(declaration.fields().map(|f| (f.0, None))) {
            let symbol = match (&value, index) {
                (SortValue::Foreign(reason), _) => Symbol::Foreign(reason.clone()),
                (SortValue::Known(Type::Datatype(made)), Some(index)) => {
                    Symbol::Constructor(made.clone(), index)
                }
                _ => Symbol::Selector,
            };
            // Datatypes may share these names, with each other and with constants.
            if let Ok(name) = e.new_name(token) {
                e.symbols.terms.insert(name, symbol);
            }
        }
        e.symbols.sorts.insert(name, (0, value));
    }
    Ok(())
}

/// After a refused command: the names that it meant to give must not fall back on our extensions.
pub fn note_refusal(frame: &Frame, symbols: &mut Symbols) {
    let names = match frame.head() {
        "define-funs-rec" => {
            let signatures = list(frame, 2).unwrap_or_default();
            Vec::from_iter(signatures.iter().filter_map(|signature| leader(frame, signature)))
        }
        "declare-sort" | "declare-sort-parameter" | "define-sort" => Vec::new(),
        "declare-datatype" | "declare-datatypes" => Vec::from_iter((2..frame.len()).map(TokenId)),
        head if head.starts_with("declare-") || head.starts_with("define-") => vec![TokenId(2)],
        _ => Vec::new(),
    };
    for name in names.into_iter().filter(|&name| frame.is_name(name)).map(|name| frame.text(name)) {
        if symbols.terms.get(name).is_none() && !builtin::is_reserved(name) {
            symbols.terms.insert(name, Symbol::Refused);
        }
    }
}

/// A selector, and the tokens of its sort.
type Field = (TokenId, Range<usize>);

/// A datatype as it is written.
struct Declaration {
    name: TokenId,
    has_parameters: bool,
    /// The constructors.
    cases: Vec<(TokenId, Vec<Field>)>,
}

impl Declaration {
    fn fields(&self) -> impl Iterator<Item = &Field> {
        self.cases.iter().flat_map(|case| &case.1)
    }

    fn flattened(&self, e: &mut Elaborator, name: &str) -> SortValue {
        let frame = e.syntax.frame;
        let text = |token| Name::from(frame.text(token));
        let refused = |kind| foreign::refused_sort(name, kind);
        let mut names = Vec::from_iter(self.cases.iter().map(|case| text(case.0)));
        names.extend(self.fields().map(|field| text(field.0)));
        let datatype = match &self.cases[..] {
            _ if self.has_parameters => return refused("polymorphic datatypes"),
            [] => return refused("datatypes with no constructor"),
            _ if rustc_hash::FxHashSet::from_iter(&names).len() < names.len() => {
                return refused("datatypes that repeat a name");
            }
            _ if self.fields().next().is_none() => Some(Datatype::enumeration(name.into(), names)),
            [(constructor, fields)] => {
                let mut typed = Vec::new();
                for (selector, sort) in fields {
                    typed.push(match e.sort_at(sort.start, &[], 0) {
                        Ok(SortValue::Known(known)) => (text(*selector), known),
                        Ok(foreign) => return foreign,
                        Err(error) => return SortValue::Foreign(error.message.into()),
                    });
                }
                Datatype::record(name.into(), text(*constructor), typed)
            }
            _ => return refused("datatypes that are neither records nor enumerations"),
        };
        let known = |datatype| SortValue::Known(Type::Datatype(Arc::new(datatype)));
        datatype.map_or_else(|| refused("very large records"), known)
    }
}

/// The elements of the list that opens at a token.
fn list(frame: &Frame, open: usize) -> Option<Vec<Range<usize>>> {
    (frame.kind(TokenId(open)) == Kind::Open).then(|| frame.elements(open + 1))
}

/// The name that an s-expression is, or starts with.
fn leader(frame: &Frame, tokens: &Range<usize>) -> Option<TokenId> {
    Some(TokenId(tokens.start + usize::from(tokens.len() > 1))).filter(|&name| frame.is_name(name))
}

/// Reads the standard's two commands, and Z3's older `(declare-datatypes (T…) ((NAME CASE…)…))`.
fn datatypes(frame: &Frame) -> Option<Vec<Declaration>> {
    let [first, second] = &frame.elements(2)[..] else { return None };
    let datatype = |name: &Range<usize>, cases: &[Range<usize>], has_parameters| {
        let case = |case: &Range<usize>| {
            let field = |part: &Range<usize>| {
                Some((leader(frame, part)?, (part.start + 2).min(part.end - 1)..part.end - 1))
            };
            let parts = list(frame, case.start).unwrap_or_default();
            Some((leader(frame, case)?, parts.iter().skip(1).map(field).collect::<Option<_>>()?))
        };
        let cases = cases.iter().map(case).collect::<Option<_>>()?;
        Some(Declaration { name: leader(frame, name)?, has_parameters, cases })
    };
    let standard = |name: &Range<usize>, body: &Range<usize>| match &list(frame, body.start)?[..] {
        [word, _, cases] if frame.text(TokenId(word.start)) == "par" => {
            datatype(name, &list(frame, cases.start)?, true)
        }
        cases => datatype(name, cases, false),
    };
    if frame.head() == "declare-datatype" {
        return Some(vec![standard(first, second)?]);
    }
    let (names, bodies) = (list(frame, first.start)?, list(frame, second.start)?);
    if names.iter().all(|name| name.len() == 1) {
        let older = |body: &Range<usize>| {
            datatype(body, list(frame, body.start)?.get(1..)?, !names.is_empty())
        };
        return bodies.iter().map(older).collect();
    }
    (names.len() == bodies.len()).then_some(())?;
    names.iter().zip(&bodies).map(|(name, body)| standard(name, body)).collect()
}
