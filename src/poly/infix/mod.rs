//! Reads polynomials as people type them: `3x^2 - y/2`, `x**2 = 1.5`, `x² − ax`. And formulas
//! over them.

mod formula;
mod parse;
#[cfg(test)]
mod tests;
mod token;

use std::collections::BTreeSet;

pub use formula::Item;
pub use parse::Fraction;
use parse::Parser;
use token::{Fault, Token, formula_tokens, tokens};

use super::Poly;
use crate::budget::Budget;
use crate::number::Rational;

/// The most work for multiplying out one text: about two seconds.
const TICKS: u64 = 200_000_000;
const GREEK: [&str; 12] =
    ["mu", "nu", "xi", "pi", "eps", "eta", "rho", "tau", "phi", "chi", "psi", "lam"];

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("column {column}: {message}\n{picture}")]
pub struct SyntaxError {
    /// The index of the text among those read together.
    pub index: usize,
    /// The text around the place, and under it a line that points there.
    pub picture: String,
    /// In characters, from 1.
    pub column: usize,
    pub message: String,
}

fn error(text: &str, (column, message): Fault) -> SyntaxError {
    let skipped = column.saturating_sub(60);
    let shown: String =
        text.replace(char::is_control, " ").chars().skip(skipped).take(76).collect();
    SyntaxError {
        index: 0,
        picture: format!("  {shown}\n  {:>1$}", "^", column - skipped),
        column,
        message,
    }
}

/// Polynomials over the same variables.
pub struct Polynomials {
    /// By variable: the given names, then the others in alphabetical order.
    pub names: Vec<String>,
    /// Each is a positive multiple of its text; of `lhs − rhs` for an equation.
    pub polys: Vec<Poly>,
    /// The words that were read as products of their letters.
    pub products: BTreeSet<String>,
}

/// Formulas and terms over the same variables.
pub struct Statements {
    /// By variable, in alphabetical order.
    pub names: Vec<String>,
    pub formulas: Vec<Vec<Item>>,
    pub terms: Vec<Fraction>,
    /// The words that were read as products of their letters.
    pub products: BTreeSet<String>,
}

type Tokens = Vec<(Token, usize)>;

/// Texts with their products of letters spelled out.
struct Words {
    lexed: Vec<Tokens>,
    names: Vec<String>,
    products: BTreeSet<String>,
}

fn placed(index: usize) -> impl Fn(SyntaxError) -> SyntaxError {
    move |error| SyntaxError { index, ..error }
}

fn lex(
    texts: &[&str],
    lexer: fn(&str) -> Result<Tokens, Fault>,
) -> Result<Vec<Tokens>, SyntaxError> {
    let texts = texts.iter().enumerate();
    texts.map(|(i, text)| lexer(text).map_err(|fault| placed(i)(error(text, fault)))).collect()
}

/// A word is a product if each of its letters is also a variable. With two or three letters one is
/// enough, as for `ax` in `x^2 + ax`, unless it names a Greek letter. Given names stay whole.
pub fn read_polynomials(texts: &[&str], given: &[String]) -> Result<Polynomials, SyntaxError> {
    let Words { lexed, names, products } = words(lex(texts, tokens)?, given);
    let polys =
        (0..texts.len()).map(|i| Ok(evaluate(texts[i], &lexed[i], &names).map_err(placed(i))?.0));
    Ok(Polynomials { polys: polys.collect::<Result<_, _>>()?, names, products })
}

/// Words are read as for [`read_polynomials`], and a name that is bound somewhere stays whole. In an
/// error, the terms count after the formulas.
pub fn read_statements(
    formulas: &[&str],
    terms: &[&str],
    given: &[String],
) -> Result<Statements, SyntaxError> {
    let texts = [formulas, terms].concat();
    let lexed = lex(&texts, formula_tokens)?;
    let (mut whole, mut is_binding) = (BTreeSet::from_iter(given.iter().cloned()), false);
    for (token, _) in lexed.iter().flatten() {
        match token {
            Token::Name(name) | Token::Quoted(name) => {
                whole.extend(is_binding.then(|| name.clone()))
            }
            Token::Mark(',') => {}
            other => is_binding = matches!(other, Token::Mark('∀' | '∃')),
        }
    }
    let Words { lexed, mut names, products } = words(lexed, &Vec::from_iter(whole));
    names
        .retain(|name| lexed.iter().flatten().any(|t| matches!(&t.0, Token::Name(n) if n == name)));
    names.sort();
    let (mut read, mut values, budget) = (Vec::new(), Vec::new(), &Budget::unlimited());
    for (i, tokens) in lexed.iter().enumerate() {
        let mut parser = Parser { tokens, names: &names, budget };
        let result = budget.slice(TICKS, || match i < formulas.len() {
            true => parser.whole_formula().map(|formula| read.push(formula)),
            false => parser.sum(0).map(|term| values.push(term)).and_then(|()| parser.end()),
        });
        result.map_err(|fault| placed(i)(error(texts[i], fault)))?;
    }
    Ok(Statements { names, formulas: read, terms: values, products })
}

fn words(lexed: Vec<Tokens>, given: &[String]) -> Words {
    let name = |token: &(Token, usize)| match &token.0 {
        Token::Name(name) | Token::Quoted(name) => Some(name.clone()),
        _ => None,
    };
    let words: BTreeSet<_> =
        lexed.iter().flatten().filter_map(name).chain(given.to_vec()).collect();
    let is_bare =
        |word: &&String| lexed.iter().flatten().any(|t| t.0 == Token::Name(word.to_string()));
    let products =
        words.iter().filter(|w| is_product(w, |v| words.contains(v)) && !given.contains(w));
    let products: BTreeSet<_> = products.filter(is_bare).cloned().collect();
    let lexed: Vec<_> = lexed.into_iter().map(|t| spell_out(t, |w| products.contains(w))).collect();
    let others: BTreeSet<_> =
        lexed.iter().flatten().filter_map(name).filter(|name| !given.contains(name)).collect();
    Words { lexed, names: given.iter().cloned().chain(others).collect(), products }
}

/// A polynomial in these variables only.
pub fn read_polynomial_in(text: &str, names: &[String]) -> Result<Poly, SyntaxError> {
    let is_known = |word: &str| names.iter().any(|name| name == word);
    let is_product = |word: &str| !is_known(word) && word.chars().all(|c| is_known(&c.to_string()));
    let tokens = spell_out(tokens(text).map_err(|fault| error(text, fault))?, is_product);
    Ok(evaluate(text, &tokens, names)?.0)
}

/// A number such as `-2`, `1e-6` or `1/3`.
pub fn read_number(text: &str) -> Result<Rational, SyntaxError> {
    let tokens = tokens(text).map_err(|fault| error(text, fault))?;
    if let Some((_, column)) = tokens.iter().find(|token| token.0 == Token::Mark('=')) {
        return Err(error(text, (*column, "expected a number, but found '='".into())));
    }
    Ok(evaluate(text, &tokens, &[])?.as_number().expect("there are no variables"))
}

/// The name in its usual spelling, if the text is one.
pub fn read_name(text: &str) -> Option<String> {
    match &tokens(text).ok()?[..] {
        [(Token::Name(name) | Token::Quoted(name), _), _] => Some(name.clone()),
        _ => None,
    }
}

/// The name as it must be typed beside these variables: in double quotes, if it would be misread.
pub fn spell(name: &str, is_variable: impl Fn(&str) -> bool) -> String {
    let is_word = |tokens: Tokens| matches!(&tokens[..], [(Token::Name(n), _), _] if n == name);
    match formula_tokens(name).is_ok_and(is_word) && !is_product(name, is_variable) {
        true => name.into(),
        false => format!("\"{}\"", name.replace('"', "\"\"")),
    }
}

fn is_product(word: &str, is_variable: impl Fn(&str) -> bool) -> bool {
    let length = word.chars().count();
    let known = word.chars().filter(|letter| is_variable(&letter.to_string())).count();
    let is_short = length <= 3 && word.chars().all(char::is_alphabetic) && !GREEK.contains(&word);
    length > 1 && known >= if is_short { 1 } else { length }
}

fn spell_out(
    tokens: Vec<(Token, usize)>,
    is_product: impl Fn(&str) -> bool,
) -> Vec<(Token, usize)> {
    let letters = |(token, column)| match token {
        Token::Name(word) if is_product(&word) => {
            word.chars().map(|letter| Token::Name(letter.into())).zip(column..).collect()
        }
        Token::Quoted(name) => vec![(Token::Name(name), column)],
        other => vec![(other, column)],
    };
    tokens.into_iter().flat_map(letters).collect()
}

fn evaluate(
    text: &str,
    tokens: &[(Token, usize)],
    names: &[String],
) -> Result<Fraction, SyntaxError> {
    let budget = &Budget::unlimited();
    budget.slice(TICKS, || Parser { tokens, names, budget }.equation()).map_err(|f| error(text, f))
}
