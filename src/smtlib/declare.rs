//! The commands that give names.
//!
//! Clients send a preamble of sorts and functions whether or not the goal needs them. So what lies
//! outside the logic gets its name in silence, and the error comes where the name is used.

use std::ops::Range;

use super::elaborate::Elaborator;
use super::read::{Command, ExprId, Frame, Kind, TokenId};
use super::symbols::{SortValue, Symbol, Symbols};
use super::{Error, builtin};

/// Carries out a command if it declares or defines. Returns whether it does.
pub fn execute(e: &mut Elaborator, command: &Command) -> Result<bool, Error> {
    let frame = e.syntax.frame;
    match (command, frame.head()) {
        (&Command::Declare { name, arity, sort }, _) => {
            let name = e.new_name(name)?;
            let symbol = match (arity, e.sort_value(sort, &[])?) {
                (0, SortValue::Known(sort)) => Symbol::Declared(e.terms.variable(sort)),
                (0, _) => Symbol::Foreign(e.outside(sort).into()),
                _ => Symbol::Foreign("an uninterpreted function is outside QF_NRA".into()),
            };
            e.symbols.terms.insert(name, symbol);
        }
        (Command::Define { name, parameters, sort, body }, _) => {
            let mark = e.symbols.mark();
            let symbol = match definition(e, parameters, *sort, *body) {
                Err(error) if e.has_met_foreign() => {
                    e.symbols.forget_since(mark);
                    Symbol::Foreign(error.message.into())
                }
                result => result?,
            };
            e.symbols.terms.insert(e.new_name(*name)?, symbol);
        }
        (Command::DefineSort { name, parameters, sort }, _) => {
            let value = e.sort_value(*sort, parameters)?;
            new_sort(e, *name, parameters.len(), value)?;
        }
        (_, "declare-sort" | "declare-sort-parameter") => {
            new_sort(e, TokenId(2), 0, SortValue::Foreign)?
        }
        (_, head @ ("declare-datatype" | "declare-datatypes")) => {
            let malformed = || frame.error(TokenId(1), format!("this '{head}' is malformed"));
            for datatype in datatypes(frame).ok_or_else(malformed)? {
                new_sort(e, datatype.name, 0, SortValue::Foreign)?;
                // Datatypes may share the names of these, with each other and with constants.
                for name in datatype.functions.into_iter().map(|token| frame.text(token)) {
                    if e.symbols.is_free(name) && !builtin::is_reserved(name) {
                        let symbol = Symbol::Foreign("a datatype is outside QF_NRA".into());
                        e.symbols.terms.insert(name, symbol);
                    }
                }
            }
        }
        _ => return Ok(false),
    }
    Ok(true)
}

fn definition(
    e: &mut Elaborator,
    parameters: &[(TokenId, ExprId)],
    sort: ExprId,
    body: ExprId,
) -> Result<Symbol, Error> {
    let parameters = e.bind_parameters(parameters)?;
    let term = e.term(body)?;
    e.expect_stated(body, term, sort)?;
    Ok(Symbol::Defined(parameters.into(), term))
}

fn new_sort(
    e: &mut Elaborator,
    name: TokenId,
    arity: usize,
    value: SortValue,
) -> Result<(), Error> {
    let (frame, text) = (e.syntax.frame, e.syntax.frame.text(name));
    if matches!(text, "Bool" | "Real") || e.symbols.sorts.get(text).is_some() {
        return Err(frame.error(name, format!("the sort '{text}' is already defined")));
    }
    e.symbols.sorts.insert(text, (arity, value));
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

struct Datatype {
    name: TokenId,
    /// The constructors and selectors.
    functions: Vec<TokenId>,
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
fn datatypes(frame: &Frame) -> Option<Vec<Datatype>> {
    let [first, second] = &frame.elements(2)[..] else { return None };
    let datatype = |name: &Range<usize>, cases: &[Range<usize>]| {
        let mut functions = Vec::new();
        for case in cases {
            for part in list(frame, case.start).unwrap_or_else(|| vec![case.clone()]) {
                functions.push(leader(frame, &part)?);
            }
        }
        Some(Datatype { name: leader(frame, name)?, functions })
    };
    let standard = |name: &Range<usize>, body: &Range<usize>| match &list(frame, body.start)?[..] {
        [word, _, cases] if frame.text(TokenId(word.start)) == "par" => {
            datatype(name, &list(frame, cases.start)?)
        }
        cases => datatype(name, cases),
    };
    if frame.head() == "declare-datatype" {
        return Some(vec![standard(first, second)?]);
    }
    let (names, bodies) = (list(frame, first.start)?, list(frame, second.start)?);
    if names.iter().all(|name| name.len() == 1) {
        let older = |body: &Range<usize>| datatype(body, list(frame, body.start)?.get(1..)?);
        return bodies.iter().map(older).collect();
    }
    (names.len() == bodies.len()).then_some(())?;
    names.iter().zip(&bodies).map(|(name, body)| standard(name, body)).collect()
}
