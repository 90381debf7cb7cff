//! Rewrites a command into the strict form that smt2parser accepts.
//!
//! Its lexer knows ASCII only, takes quadratic time on long numerals and reports no positions for
//! terms. So each symbol, keyword and literal is passed as the number of its token, and each token
//! has a line of its own: the line of a syntax error is then the token that caused it.

use std::io::Write;
use std::ops::Range;

use super::frame::{Frame, Kind, TokenId};
use crate::smtlib::lexicon::BINDERS;

/// The commands that we know, each with the form of its arguments.
const COMMANDS: &[(&str, &str)] = &[
    ("apply", " TACTIC"),
    ("assert", " TERM"),
    ("assert-soft", " TERM [:weight NUMBER] [:id NAME]"),
    ("check-sat", " TERM ..."),
    ("check-sat-assuming", " (TERM ...)"),
    ("check-sat-using", " TACTIC"),
    ("declare-const", " NAME SORT"),
    ("declare-datatype", " NAME (CONSTRUCTOR ...)"),
    ("declare-datatypes", " ((NAME NUMERAL) ...) ((CONSTRUCTOR ...) ...)"),
    ("declare-fun", " NAME (SORT ...) SORT"),
    ("declare-sort", " NAME NUMERAL"),
    ("declare-sort-parameter", " NAME"),
    ("define-const", " NAME SORT TERM"),
    ("define-fun", " NAME ((NAME SORT) ...) SORT TERM"),
    ("define-sort", " NAME (NAME ...) SORT"),
    ("echo", " STRING"),
    ("eval", " TERM"),
    ("exit", ""),
    ("get-assertions", ""),
    ("get-assignment", ""),
    ("get-info", " KEYWORD"),
    ("get-model", ""),
    ("get-objectives", ""),
    ("get-option", " KEYWORD"),
    ("get-proof", ""),
    ("get-qe", " TERM"),
    ("get-unsat-assumptions", ""),
    ("get-unsat-core", ""),
    ("get-value", " (TERM ...)"),
    ("maximize", " TERM [:id NAME]"),
    ("minimize", " TERM [:id NAME]"),
    ("pop", " NUMERAL"),
    ("push", " NUMERAL"),
    ("reset", ""),
    ("reset-assertions", ""),
    ("set-info", " KEYWORD VALUE"),
    ("set-logic", " NAME"),
    ("set-option", " KEYWORD VALUE"),
];

/// The form of a command's arguments, if we know the command.
pub fn usage(head: &str) -> Option<&'static str> {
    COMMANDS.iter().find(|command| command.0 == head).map(|command| command.1)
}

/// For a command that takes terms and gives no names, the tokens of each term. The parser sees
/// these alone, as the arguments of its `get-value`.
pub fn listed_terms(frame: &Frame) -> Option<Vec<Range<usize>>> {
    let is = |at: usize, kind: Kind| frame.kind(TokenId(at)) == kind;
    match frame.head() {
        "get-value" | "check-sat-assuming" if is(2, Kind::Open) && frame.elements(2).len() == 1 => {
            Some(frame.elements(3)).filter(|terms| !terms.is_empty() || frame.head() != "get-value")
        }
        "check-sat" => Some(frame.elements(2)),
        "get-qe" => Some(frame.elements(2)).filter(|terms| terms.len() == 1),
        "eval" | "minimize" | "maximize" | "assert-soft" => {
            let mut arguments = frame.elements(2);
            let has_options = arguments.get(1).is_some_and(|next| is(next.start, Kind::Keyword));
            (arguments.len() == 1 || has_options).then(|| Vec::from_iter(arguments.drain(..1)))
        }
        _ => None,
    }
}

pub fn mend(frame: &Frame, out: &mut impl Write) -> std::io::Result<()> {
    let (head, last) = (frame.head(), frame.len() - 1);
    let is = |at: usize, kind: Kind| frame.kind(TokenId(at)) == kind;
    let listed = listed_terms(frame);
    let (command, shown) = match (listed.as_deref(), head) {
        (Some([]), _) => ("check-sat", 0..0),
        (Some(terms), _) => ("get-value", terms[0].start..terms[terms.len() - 1].end),
        // These are read off their tokens.
        (_, "apply" | "check-sat-using" | "declare-datatype" | "declare-datatypes") if last > 2 => {
            ("exit", 0..0)
        }
        // These have the wrong shape. One parenthesis or term too many makes the parser say so.
        (_, "get-value" | "check-sat-assuming" | "eval" | "get-qe")
        | (_, "minimize" | "maximize" | "assert-soft") => {
            (if last == 2 { "get-value" } else { "exit" }, 2..last)
        }
        (_, "get-objectives") => ("exit", 2..last),
        (_, "push" | "pop") if last == 2 => ("push 0", 2..last),
        (_, "declare-sort-parameter") => ("set-logic", 2..last),
        (_, "define-const") => ("define-fun", 2..last),
        _ => (head, 2..last),
    };
    let is_empty_connective = |open: usize| {
        shown.contains(&open)
            && is(open, Kind::Open)
            && !is(open - 1, Kind::Keyword)
            && is(open + 2, Kind::Close)
            && matches!(frame.text(TokenId(open + 1)), "and" | "or")
    };
    // The parser is not shown what an attribute's list holds, which may be any words.
    let mut hidden = 0..0;
    writeln!(out, "(\n{command}")?;
    for at in 2..last {
        let token = TokenId(at);
        match (frame.kind(token), frame.text(token)) {
            _ if !shown.contains(&at) || hidden.contains(&at) => {}
            (Kind::Open, _) if is(at - 1, Kind::Keyword) => {
                hidden = at + 1..frame.elements(at + 1).last().map_or(at + 1, |inner| inner.end);
                out.write_all(b"(")?
            }
            (Kind::Open, _) if is_empty_connective(at) => {}
            (Kind::Close, _) if is_empty_connective(at - 2) => {}
            (Kind::Open | Kind::Close, text) => out.write_all(text.as_bytes())?,
            (Kind::Symbol, text)
                if is(at - 1, Kind::Open)
                    && shown.contains(&(at - 1))
                    && BINDERS.contains(&text) =>
            {
                out.write_all(text.as_bytes())?
            }
            (Kind::Symbol | Kind::Quoted, _) if at == 2 && head == "define-const" => {
                out.write_all(b"s2 ()")?
            }
            (Kind::Symbol | Kind::Quoted, _) if last == 3 && head == "declare-sort" => {
                out.write_all(b"s2 0")?
            }
            (Kind::Symbol | Kind::Quoted, _) => write!(out, "s{at}")?,
            (Kind::Keyword, _) => write!(out, ":{at}")?,
            (Kind::Number, _) => write!(out, "{at}")?,
            (Kind::String, _) => write!(out, "\"{at}\"")?,
        }
        out.write_all(b"\n")?;
    }
    out.write_all(b")")
}
