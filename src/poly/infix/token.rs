//! Splits a typed or pasted polynomial into tokens.

use crate::number::{Rational, parse_decimal};

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Number(Rational),
    /// A number such as `2e-1`, with its letter, which may also be the name of a variable.
    Scientific(Rational, char),
    Name(String),
    /// A name in double quotes, which is taken as it stands.
    Quoted(String),
    /// One of `+ - * / ^ =`, a bracket, or in a formula one of the [`LOGICAL`] marks.
    Mark(char),
    End,
}

/// A column, counted in characters from 1, and what is wrong there.
pub type Fault = (usize, String);

const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const LOWERED: &str = "₀₁₂₃₄₅₆₇₈₉";
const FUNCTIONS: [&str; 10] =
    ["sqrt", "sin", "cos", "tan", "exp", "log", "ln", "abs", "min", "max"];

/// The marks of formulas, each with its spellings, the usual one first.
const LOGICAL: [(char, &[&str]); 16] = [
    ('∀', &["forall"]),
    ('∃', &["exists"]),
    ('∧', &["and", "&&", "&", "/\\"]),
    ('∨', &["or", "||", "|", "\\/"]),
    ('¬', &["not", "!", "~"]),
    ('→', &["->", "=>", "==>", "-->", "⇒", "⟹", "implies"]),
    ('↔', &["<->", "<=>", "<==>", "⇔", "⟺", "iff"]),
    ('⊤', &["true"]),
    ('⊥', &["false"]),
    ('<', &[]),
    ('>', &[]),
    ('≤', &["<=", "=<", "⩽"]),
    ('≥', &[">=", "⩾"]),
    ('≠', &["!=", "/=", "<>"]),
    (':', &[":", "."]),
    (',', &[]),
];

pub fn spelling(mark: char) -> String {
    let usual = LOGICAL.iter().find(|entry| entry.0 == mark).and_then(|entry| entry.1.first());
    usual.map_or(mark.to_string(), |text| text.to_string())
}

fn is_in_name(c: char) -> bool {
    c.is_alphabetic() || c.is_ascii_digit() || c == '_' || LOWERED.contains(c)
}

/// The longest logical mark at the front, and its length.
fn logical(chars: &[char]) -> Option<(usize, char)> {
    let length = |text: &&str| {
        let length = text.chars().count();
        let is_whole = match chars.get(length) {
            Some(&next) if text.starts_with(char::is_alphabetic) => !is_in_name(next),
            Some(next) if *text == "." => !next.is_ascii_digit(),
            _ => true,
        };
        let front = chars.get(..length)?.iter().map(char::to_ascii_lowercase);
        (is_whole && front.eq(text.chars())).then_some(length)
    };
    let found = LOGICAL.iter().flat_map(|&(mark, spellings)| {
        let lengths = spellings.iter().filter_map(length).chain((chars[0] == mark).then_some(1));
        lengths.map(move |length| (length, mark))
    });
    found.max()
}

/// The ASCII digit for one of these ten characters.
fn digit(among: &str, c: char) -> Option<char> {
    among.chars().zip('0'..='9').find(|pair| pair.0 == c).map(|pair| pair.1)
}

fn fraction(c: char) -> Option<Rational> {
    let known = [('½', 1, 2), ('⅓', 1, 3), ('⅔', 2, 3), ('¼', 1, 4), ('¾', 3, 4)];
    known.iter().find(|entry| entry.0 == c).map(|&(_, n, d)| Rational::new(n, d))
}

/// Each token with its column. The last is `End`.
pub fn tokens(text: &str) -> Result<Vec<(Token, usize)>, Fault> {
    split(text, false)
}

/// The same, with the logical marks.
pub fn formula_tokens(text: &str) -> Result<Vec<(Token, usize)>, Fault> {
    split(text, true)
}

fn split(text: &str, is_formula: bool) -> Result<Vec<(Token, usize)>, Fault> {
    let typed = Vec::from_iter(text.chars());
    let chars = Vec::from_iter(typed.iter().map(|&c| if "−–‐‑".contains(c) { '-' } else { c }));
    let run = |from: usize, belongs: &dyn Fn(char) -> bool| {
        from + chars[from..].iter().take_while(|&&c| belongs(c)).count()
    };
    let (mut found, mut at) = (Vec::new(), 0);
    while let Some(&c) = chars.get(at) {
        let (start, column) = (at, at + 1);
        let number = |text: String| match parse_decimal(&text) {
            Some(value) => value.map_err(|reason| (column, reason)),
            None => Err((column, format!("'{text}' is not a number"))),
        };
        if let Some((length, mark)) = is_formula.then(|| logical(&chars[at..])).flatten() {
            found.push((Token::Mark(mark), column));
            at += length;
            continue;
        }
        at += 1;
        let token = match c {
            '\u{feff}' | '\u{200b}' => continue,
            _ if c.is_whitespace() => continue,
            '0'..='9' | '.' => {
                at = run(at, &|c| c.is_ascii_digit() || c == '.');
                match chars[at..] {
                    [e @ ('e' | 'E'), '0'..='9', ..]
                    | [e @ ('e' | 'E'), '+' | '-', '0'..='9', ..] => {
                        at = run(at + 2, &|c| c.is_ascii_digit());
                        Token::Scientific(number(chars[start..at].iter().collect())?, e)
                    }
                    _ => Token::Number(number(chars[start..at].iter().collect())?),
                }
            }
            _ if RAISED.contains(c) => {
                at = run(at, &|c| RAISED.contains(c));
                found.push((Token::Mark('^'), column));
                Token::Number(number(
                    chars[start..at].iter().filter_map(|&c| digit(RAISED, c)).collect(),
                )?)
            }
            _ if c.is_alphabetic() || c == '_' => {
                at = run(at, &is_in_name);
                let name: String =
                    chars[start..at].iter().map(|&c| digit(LOWERED, c).unwrap_or(c)).collect();
                if FUNCTIONS.contains(&name.as_str()) {
                    return Err((column, format!("'{name}' cannot occur in a polynomial")));
                }
                Token::Name(name)
            }
            '"' => {
                let mut name = String::new();
                loop {
                    at += match chars[at..] {
                        ['"', '"', ..] => 2,
                        ['"', ..] => break,
                        [] => return Err((column, "this quoted name has no end".into())),
                        _ => 1,
                    };
                    name.push(typed[at - 1]);
                }
                at += 1;
                Token::Quoted(name)
            }
            '*' | '=' if chars.get(at) == Some(&c) => {
                at += 1;
                Token::Mark(if c == '*' { '^' } else { '=' })
            }
            '×' | '·' | '⋅' | '∗' => Token::Mark('*'),
            '÷' | '⁄' | '∕' => Token::Mark('/'),
            _ if "+-*/^=()[]{}".contains(c) => Token::Mark(c),
            ',' => {
                return Err((column, "unexpected ','; decimals are written with a point".into()));
            }
            _ => Token::Number(fraction(c).ok_or((column, format!("unexpected '{c}'")))?),
        };
        found.push((token, column));
    }
    found.push((Token::End, chars.len() + 1));
    Ok(found)
}
