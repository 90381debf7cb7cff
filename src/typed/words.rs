//! Decides what each word is: a keyword, a function, a name, or a product of its letters.

use std::collections::BTreeSet;

use super::token::{Located, Token, is_line_end, tokens};

const GREEK: [&str; 12] =
    ["mu", "nu", "xi", "pi", "eps", "eta", "rho", "tau", "phi", "chi", "psi", "lam"];
/// Functions whose names no variable can have.
const RESERVED: [&str; 10] = ["sqrt", "sin", "cos", "tan", "exp", "log", "ln", "abs", "min", "max"];
/// These are functions only before a bracket.
const CALLED: [&str; 22] = [
    "cbrt", "root", "pow", "sign", "sgn", "floor", "ceil", "div", "mod", "if", "ite", "sinh",
    "cosh", "tanh", "asin", "acos", "atan", "atan2", "arcsin", "arccos", "arctan", "arctan2",
];
/// The keywords that stand between two operands.
pub const JOINTS: [&str; 5] = ["then", "else", "in", "where", "modulo"];

pub fn is_trigonometric(function: &str) -> bool {
    ["sin", "cos", "tan"].iter().any(|stem| function.trim_end_matches('2').ends_with(stem))
}

/// The name as it must be typed beside these variables: in double quotes, if it would be misread.
pub fn spell(name: &str, is_variable: impl Fn(&str) -> bool) -> String {
    match is_word(name) && !is_product(name, &is_variable) {
        true => name.into(),
        false => format!("\"{}\"", name.replace('"', "\"\"")),
    }
}

/// Whether the name is read as one token, and no keyword.
fn is_word(name: &str) -> bool {
    let is_name = |tokens: Vec<_>| matches!(&tokens[..], [(Token::Name(n), _), _] if n == name);
    tokens(name).is_ok_and(is_name) && name != "then" && !RESERVED.contains(&name)
}

/// A word is a product if each of its letters is also a variable. With two or three letters one is
/// enough, as for `ax` in `x^2 + ax`, unless it names a Greek letter.
pub fn is_product(word: &str, is_variable: &dyn Fn(&str) -> bool) -> bool {
    let length = word.chars().count();
    let known = word.chars().filter(|letter| is_variable(&letter.to_string())).count();
    let is_short = length <= 3 && word.chars().all(char::is_alphabetic) && !GREEK.contains(&word);
    length > 1 && known >= if is_short { 1 } else { length }
}

/// A keyword counts only within its construct, so that a variable may be called `in` or `root`.
pub fn mark_keywords(tokens: &mut [Located]) {
    let has_then = tokens.iter().any(|token| matches!(&token.0, Token::Name(w) if w == "then"));
    let mut has_let = false;
    for at in 0..tokens.len() {
        let Token::Name(word) = &tokens[at].0 else { continue };
        let next = |offset: usize| tokens.get(at + offset).map_or(&Token::End, |token| &token.0);
        let names_next = matches!(next(1), Token::Name(_) | Token::Quoted(_));
        let defines = names_next && matches!(next(2), Token::Mark('=' | '≔' | '('));
        let follows_operand = at > 0 && tokens[at - 1].0.ends_operand();
        let precedes_operand = names_next || matches!(next(1), Token::Number(_) | Token::Mark('('));
        let keyword = match word.as_str() {
            "if" if has_then => Some("if"),
            "then" if follows_operand => Some("then"),
            "else" if has_then => Some("else"),
            "let" if defines => Some("let"),
            "in" if has_let && follows_operand => Some("in"),
            "where" if defines && follows_operand => Some("where"),
            "mod" if follows_operand && precedes_operand => Some("modulo"),
            _ => {
                let called = CALLED.iter().filter(|_| *next(1) == Token::Mark('('));
                RESERVED.iter().chain(called).copied().find(|function| function == word)
            }
        };
        if let Some(keyword) = keyword {
            has_let |= keyword == "let";
            tokens[at].0 = Token::Keyword(keyword);
        }
    }
}

/// Puts `;` where a line of a file ends a statement: outside brackets, and where neither an operator
/// nor, before a minus, an indentation joins it to the next.
pub fn separate_lines(text: &str, tokens: Vec<Located>) -> Vec<Located> {
    let chars = Vec::from_iter(text.trim_end().chars());
    let (mut separated, mut depth, mut margin) = (Vec::<Located>::new(), 0, None);
    for (token, position) in tokens {
        let previous = separated.last().map_or(0, |last| last.1);
        let gap = chars.get(previous.min(position - 1)..position - 1).unwrap_or_default();
        let line_end = gap.iter().rposition(|&c| is_line_end(c));
        let indentation = line_end.map(|end| gap.len() - end - 1);
        let first = *margin.get_or_insert(indentation.unwrap_or(gap.len()));
        let begins = match &token {
            Token::Mark('-') => indentation.is_some_and(|indentation| indentation <= first),
            Token::Mark(mark) => "([{|√∛¬∀∃⊤⊥".contains(*mark),
            Token::Keyword(word) => !JOINTS.contains(word),
            other => *other != Token::End,
        };
        let ends = separated.last().is_some_and(|last| last.0.ends_operand());
        if indentation.is_some() && depth == 0 && ends && begins {
            separated.push((Token::Mark(';'), previous));
            margin = indentation;
        }
        depth += token.nesting();
        separated.push((token, position));
    }
    separated
}

/// The names that a quantifier binds or a definition gives, parameters included.
pub fn introduced(tokens: &[Located]) -> BTreeSet<String> {
    let name = |token: &Located| match &token.0 {
        Token::Name(name) | Token::Quoted(name) => Some(name.clone()),
        _ => None,
    };
    let is_listed = |token: &&Located| name(token).is_some() || token.0 == Token::Mark(',');
    let (mut names, mut is_defining) = (BTreeSet::new(), false);
    for (at, (token, _)) in tokens.iter().enumerate() {
        match token {
            Token::Mark('∀' | '∃') => {
                names.extend(tokens[at + 1..].iter().take_while(is_listed).filter_map(name));
            }
            Token::Keyword("let" | "where") => is_defining = true,
            Token::Keyword("in") | Token::Mark(';') => is_defining = false,
            Token::Mark(mark) if *mark == '≔' || (*mark == '=' && is_defining) => {
                let mut before = tokens[..at].iter().rev().peekable();
                if before.next_if(|token| token.0 == Token::Mark(')')).is_some() {
                    // This takes the opening bracket too.
                    names.extend(before.by_ref().take_while(is_listed).filter_map(name));
                }
                names.extend(before.next().and_then(name));
            }
            _ => {}
        }
    }
    names
}

/// Writes products letter by letter, and takes the quotes off.
pub fn spell_out(tokens: Vec<Located>, is_product: impl Fn(&str) -> bool) -> Vec<Located> {
    let letters = |(token, position)| match token {
        Token::Name(word) if is_product(&word) => {
            word.chars().map(|letter| Token::Name(letter.into())).zip(position..).collect()
        }
        Token::Quoted(name) => vec![(Token::Name(name), position)],
        other => vec![(other, position)],
    };
    tokens.into_iter().flat_map(letters).collect()
}
