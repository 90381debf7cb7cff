//! Splits a typed or pasted formula into tokens.

use crate::number::{Rational, parse_decimal};

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Number(Rational),
    /// A number such as `2e-1`, with its letter, which may also be the name of a variable.
    Scientific(Rational, char),
    Name(String),
    /// A name in double quotes, which is taken as it stands.
    Quoted(String),
    /// A name that its context makes a keyword or a built-in function.
    Keyword(&'static str),
    /// One of `+ - * / % ^ = | ; √ ∛`, a bracket, or one of the [`LOGICAL`] marks.
    Mark(char),
    End,
}

/// A token, and its position in characters from 1.
pub type Located = (Token, usize);
/// A position, and what is wrong there.
pub type Fault = (usize, String);

const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const LOWERED: &str = "₀₁₂₃₄₅₆₇₈₉";

impl Token {
    pub fn ends_operand(&self) -> bool {
        match self {
            Token::Mark(mark) => ")]}|⊤⊥".contains(*mark),
            Token::Keyword(_) | Token::End => false,
            _ => true,
        }
    }

    /// The change in the depth of brackets.
    pub fn nesting(&self) -> isize {
        match self {
            Token::Mark('(' | '[' | '{') => 1,
            Token::Mark(')' | ']' | '}') => -1,
            _ => 0,
        }
    }
}

pub fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{2028}' | '\u{2029}')
}

/// Any dash is a minus. A file in Windows-1252 is decoded as Latin-1, which has control characters
/// in the places of its en dash and its ellipsis.
fn as_meant(c: char) -> char {
    match c {
        '−' | '–' | '‐' | '‑' | '\u{96}' => '-',
        '\u{85}' => '…',
        _ => c,
    }
}

/// Whether a comma follows a number and has a digit right after it, as in `0,5`.
pub fn may_have_decimal_comma(tokens: &[Located]) -> bool {
    let is_number = |token: &Token| matches!(token, Token::Number(_) | Token::Scientific(..));
    tokens.windows(3).any(|three| match three {
        [(before, _), (Token::Mark(','), comma), (after, at)] => {
            is_number(before) && is_number(after) && *at == comma + 1
        }
        _ => false,
    })
}

/// The marks of formulas, each with its spellings, the usual one first.
const LOGICAL: [(char, &[&str]); 17] = [
    ('∀', &["forall"]),
    ('∃', &["exists"]),
    ('∧', &["and", "&&", "&", "/\\"]),
    ('∨', &["or", "\\/"]),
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
    ('≔', &[":="]),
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

/// The last token is `End`. A comment runs from `#` to the end of its line.
pub fn tokens(text: &str) -> Result<Vec<Located>, Fault> {
    let typed = Vec::from_iter(text.chars());
    let chars = Vec::from_iter(typed.iter().copied().map(as_meant));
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
        if let Some((length, mark)) = logical(&chars[at..]) {
            found.push((Token::Mark(mark), column));
            at += length;
            continue;
        }
        at += 1;
        let token = match c {
            '\u{feff}' | '\u{200b}' => continue,
            _ if c.is_whitespace() => continue,
            '#' => {
                at = run(at, &|c| !is_line_end(c));
                continue;
            }
            '0'..='9' | '.' => {
                at = run(at, &|c| c.is_ascii_digit() || c == '.');
                match chars[at..] {
                    [e @ ('e' | 'E'), '0'..='9', ..]
                    | [e @ ('e' | 'E'), '+' | '-', '0'..='9', ..] => {
                        at = run(at + 2, &|c| c.is_ascii_digit());
                        Token::Scientific(number(chars[start..at].iter().collect())?, e)
                    }
                    ['_', '0'..='9', ..] => {
                        return Err((at + 1, "digits cannot be grouped with '_'".into()));
                    }
                    _ => Token::Number(number(chars[start..at].iter().collect())?),
                }
            }
            _ if c == '⁻' || RAISED.contains(c) => {
                at = run(at, &|c| RAISED.contains(c));
                found.push((Token::Mark('^'), column));
                found.extend((c == '⁻').then_some((Token::Mark('-'), column)));
                Token::Number(number(
                    chars[start..at].iter().filter_map(|&c| digit(RAISED, c)).collect(),
                )?)
            }
            _ if c.is_alphabetic() || c == '_' => {
                at = run(at, &is_in_name);
                let letters = chars[start..at].iter().map(|&c| digit(LOWERED, c).unwrap_or(c));
                Token::Name(letters.collect())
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
            _ if "+-*/%^=|;√∛()[]{}".contains(c) => Token::Mark(c),
            _ => Token::Number(fraction(c).ok_or((column, format!("unexpected '{c}'")))?),
        };
        found.push((token, column));
    }
    found.push((Token::End, chars.len() + 1));
    Ok(found)
}
