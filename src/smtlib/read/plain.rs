//! A short cut for the plain commands of which most files consist.
//!
//! Starting smt2parser takes 0.7 ms, a third of the whole run on a small file. So it is started
//! only for a command that is not recognised here, and that includes every faulty one.

use std::ops::Range;

use super::{Command, Expr, ExprId, Frame, Kind, TokenId};
use crate::budget::Budget;
use crate::smtlib::lexicon::BINDERS;

/// A term whose last parenthesis is still to come.
enum Unfinished {
    Apply(TokenId, Vec<ExprId>),
    /// The bindings of a `let` so far, and the name whose value comes next, unless the body does.
    Let(Vec<(TokenId, ExprId)>, Option<TokenId>),
}

fn is_name(frame: &Frame, at: usize) -> bool {
    match frame.kind(TokenId(at)) {
        Kind::Symbol => !BINDERS.contains(&frame.text(TokenId(at))),
        kind => kind == Kind::Quoted,
    }
}

fn add(exprs: &mut Vec<Expr>, expr: Expr) -> ExprId {
    exprs.push(expr);
    ExprId(exprs.len() - 1)
}

/// What smt2parser would make of the command, or `None`.
pub fn parse(frame: &Frame, exprs: &mut Vec<Expr>, budget: &Budget) -> Option<Command> {
    use Kind::{Close, Keyword, Number, Open, Quoted, String, Symbol};
    exprs.clear();
    if frame.head() == "assert" {
        return term(frame, 2..frame.len() - 1, exprs, budget).map(Command::Assert);
    }
    let last = frame.len() - 1;
    let arguments = Vec::from_iter((2..last).map(|at| frame.kind(TokenId(at))));
    match (frame.head(), &arguments[..]) {
        ("check-sat" | "get-model" | "exit", [])
        | ("push" | "pop", [Number])
        | ("set-logic", [Symbol])
        | ("set-info" | "set-option", [Keyword, Symbol | Quoted | Number | String]) => {
            Some(Command::Plain)
        }
        ("declare-fun", [Symbol | Quoted, Open, Close, Symbol])
        | ("declare-const", [Symbol | Quoted, Symbol]) => Some(Command::Declare {
            name: TokenId(2),
            arguments: Vec::new(),
            sort: add(exprs, Expr::Atom(TokenId(last - 1))),
        }),
        _ => None,
    }
}

/// Reads the terms of each `:pattern`, which smt2parser is not shown.
pub fn add_patterns(frame: &Frame, exprs: &mut Vec<Expr>, budget: &Budget) {
    for at in 0..exprs.len() {
        let Expr::Annotated { attributes, .. } = &exprs[at] else { continue };
        let keys = attributes.iter().map(|pair| pair.0).filter(|&key| {
            frame.text(key) == ":pattern" && frame.kind(TokenId(key.0 + 1)) == Kind::Open
        });
        let lists = Vec::from_iter(keys.map(|key| frame.elements(key.0 + 2)));
        let mut read = |tokens: Range<usize>| {
            let has_let = tokens.clone().any(|at| frame.text(TokenId(at)) == "let");
            if has_let { None } else { term(frame, tokens, exprs, budget) }
        };
        let lists = lists.into_iter().filter(|list| !list.is_empty());
        let found = lists.filter_map(|list| list.into_iter().map(&mut read).collect()).collect();
        if let Expr::Annotated { patterns, .. } = &mut exprs[at] {
            *patterns = found;
        }
    }
}

/// A term of names, numerals, applications and `let` that fills the tokens.
fn term(
    frame: &Frame,
    tokens: Range<usize>,
    exprs: &mut Vec<Expr>,
    budget: &Budget,
) -> Option<ExprId> {
    let is = |at: usize, kind: Kind| frame.kind(TokenId(at)) == kind;
    let starts_binding = |at: usize| is(at, Kind::Open) && is_name(frame, at + 1);
    let (mut at, mut stack) = (tokens.start, Vec::new());
    loop {
        budget.spend(4).ok()?;
        if is(at, Kind::Open) {
            let head = TokenId(at + 1);
            if is_name(frame, head.0) {
                stack.push(Unfinished::Apply(head, Vec::new()));
                at += 2;
            } else {
                (frame.text(head) == "let" && is(head.0, Kind::Symbol)).then_some(())?;
                (is(at + 2, Kind::Open) && starts_binding(at + 3)).then_some(())?;
                stack.push(Unfinished::Let(Vec::new(), Some(TokenId(at + 4))));
                at += 5;
            }
            continue;
        }
        (is_name(frame, at) || is(at, Kind::Number)).then_some(())?;
        let mut value = add(exprs, Expr::Atom(TokenId(at)));
        at += 1;
        // The value goes into the innermost unfinished term, which may then be finished too.
        loop {
            budget.spend(4).ok()?;
            let finished = match stack.last_mut() {
                None => return (at == tokens.end).then_some(value),
                Some(Unfinished::Apply(head, args)) => {
                    args.push(value);
                    if !is(at, Kind::Close) {
                        break;
                    }
                    Expr::Apply(*head, std::mem::take(args))
                }
                Some(_) if !is(at, Kind::Close) => return None,
                Some(Unfinished::Let(bindings, None)) => Expr::Let(std::mem::take(bindings), value),
                Some(Unfinished::Let(bindings, name)) => {
                    bindings.push((name.take()?, value));
                    *name = starts_binding(at + 1).then_some(TokenId(at + 2));
                    (name.is_some() || is(at + 1, Kind::Close)).then_some(())?;
                    at += if name.is_some() { 3 } else { 2 };
                    break;
                }
            };
            stack.pop();
            (value, at) = (add(exprs, finished), at + 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::Reader;
    use super::*;

    #[test]
    fn smt2parser_agrees_on_whatever_the_short_cut_takes() {
        let commands = [
            "( assert ( let ( ( a 1 ) ( |b| ( f a 2.5 ) ) ) ( g ( let ( ( c a ) ) c ) b ) ) )",
            "( assert x )",
            "( declare-fun x ( ) Real )",
            "( declare-const |x| Real )",
            "( set-info :status sat )",
            "( set-logic QF_NRA )",
            "( push 1 )",
            "( check-sat )",
        ];
        let words = ["(", ")", "( )", "( x", "let", "|let|", "!", "x", "7", ":k", "\"s\"", ""];
        let (rng, mut taken) = (&mut fastrand::Rng::with_seed(1), 0);
        for _ in 0..4_000 {
            let mut tokens = Vec::from_iter(rng.choice(commands).unwrap().split(' '));
            for _ in 0..rng.u32(..4) {
                let at = rng.usize(2..tokens.len());
                tokens.splice(at..at + rng.usize(..2), rng.choice(words));
            }
            let (text, mut exprs) = (tokens.join(" "), Vec::new());
            let mut reader = Reader::new(text.as_bytes());
            if reader.framer.next(&Budget::unlimited()).unwrap() == Some(Ok(()))
                && let Some(command) = parse(&reader.framer.frame, &mut exprs, &Budget::unlimited())
            {
                assert_eq!((reader.parse_fully(), &reader.exprs), (Ok(command), &exprs), "{text}");
                taken += 1;
            }
        }
        assert!((1_000..3_000).contains(&taken), "{taken}");
    }
}
