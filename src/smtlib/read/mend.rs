//! Rewrites a command into the strict form that smt2parser accepts.
//!
//! Its lexer knows ASCII only, takes quadratic time on long numerals and reports no places for
//! terms. So each symbol, keyword and literal is passed as the number of its token, and each token
//! has a line of its own: the line of a syntax error is then the token that caused it.

use std::io::Write;

use super::{Frame, Kind, TokenId};

/// The commands that we know, each with the form of its arguments.
const COMMANDS: &[(&str, &str)] = &[
    ("assert", " TERM"),
    ("check-sat", ""),
    ("check-sat-assuming", " (TERM ...)"),
    ("declare-const", " NAME SORT"),
    ("declare-fun", " NAME () SORT"),
    ("define-const", " NAME SORT TERM"),
    ("define-fun", " NAME ((NAME SORT) ...) SORT TERM"),
    ("define-sort", " NAME (NAME ...) SORT"),
    ("echo", " STRING"),
    ("exit", ""),
    ("get-assertions", ""),
    ("get-assignment", ""),
    ("get-info", " KEYWORD"),
    ("get-model", ""),
    ("get-option", " KEYWORD"),
    ("get-proof", ""),
    ("get-unsat-assumptions", ""),
    ("get-unsat-core", ""),
    ("get-value", " (TERM ...)"),
    ("pop", " NUMERAL"),
    ("push", " NUMERAL"),
    ("reset", ""),
    ("reset-assertions", ""),
    ("set-info", " KEYWORD VALUE"),
    ("set-logic", " NAME"),
    ("set-option", " KEYWORD VALUE"),
];

/// The words that shape a term, when they follow a parenthesis.
pub const BINDERS: [&str; 7] = ["let", "!", "_", "as", "exists", "forall", "match"];

/// The form of a command's arguments, if we know the command.
pub fn usage(head: &str) -> Option<&'static str> {
    COMMANDS.iter().find(|command| command.0 == head).map(|command| command.1)
}

pub fn mend(frame: &Frame, out: &mut impl Write) -> std::io::Result<()> {
    let (head, last) = (frame.head(), frame.len() - 1);
    // The parser's `get-value` has no parentheses around its terms, and its `check-sat-assuming`
    // takes literals only. Both go in as the former.
    let lists_terms = matches!(head, "get-value" | "check-sat-assuming")
        && frame.kind(TokenId(2)) == Kind::Open
        && frame.elements(2).len() == 1;
    for at in 0..=last {
        let token = TokenId(at);
        let follows_open = at > 0 && frame.kind(TokenId(at - 1)) == Kind::Open;
        match (frame.kind(token), frame.text(token)) {
            _ if lists_terms && (at == 2 || at == last - 1) => {}
            (_, "check-sat-assuming") if at == 1 && lists_terms && last == 4 => {
                out.write_all(b"check-sat")?
            }
            _ if at == 1 && lists_terms => out.write_all(b"get-value")?,
            (_, "get-value" | "check-sat-assuming") if at == 1 => out.write_all(b"exit")?,
            (_, "push" | "pop") if at == 1 && last == 2 => out.write_all(b"push 0")?,
            (_, "define-const") if at == 1 => out.write_all(b"define-fun")?,
            (Kind::Open | Kind::Close, text) => out.write_all(text.as_bytes())?,
            (_, text) if at == 1 => out.write_all(text.as_bytes())?,
            (Kind::Symbol, text)
                if follows_open && head != "set-info" && BINDERS.contains(&text) =>
            {
                out.write_all(text.as_bytes())?
            }
            (Kind::Symbol | Kind::Quoted, _) if at == 2 && head == "define-const" => {
                out.write_all(b"s2 ()")?
            }
            (Kind::Symbol | Kind::Quoted, _) => write!(out, "s{at}")?,
            (Kind::Keyword, _) => write!(out, ":{at}")?,
            (Kind::Number, _) => write!(out, "{at}")?,
            (Kind::String, _) => write!(out, "\"{at}\"")?,
        }
        if at < last {
            out.write_all(b"\n")?;
        }
    }
    Ok(())
}
