//! Reads and prints formulas as people type them: `forall x: x > 0 -> x + 1/x >= 2`, `x² − ax = 1`.
//!
//! A comparison is false where one of its terms is undefined. `docs/formulas.md` has the language.

mod formula;
mod parser;
mod polynomial;
mod print;
mod term;
#[cfg(test)]
mod tests;
mod token;
mod verdict;
mod words;

use std::collections::BTreeSet;

use parser::{Parser, Scope, Within};
pub use polynomial::{read_name, read_number, read_polynomial_in, read_polynomials};
pub use print::{Markup, print};
use rustc_hash::FxHashMap;
use token::{Fault, Located, Token, is_line_end};
pub use verdict::Report;
pub use words::spell;

use crate::smtlib::Script;
use crate::term::{Domains, Op, Sort, Term};

/// What a text must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Formula,
    Term,
    /// A formula, or a term that is to be 0.
    Equation,
}

/// Texts over the same variables and abbreviations.
#[derive(Default)]
pub struct Request<'a> {
    pub texts: &'a [(Kind, &'a str)],
    /// The indices of the texts that come from files, where the end of a line may end a statement.
    pub files: &'a [usize],
    /// Words that are never read as products.
    pub names: &'a [String],
    /// The names of the variables of sort Int.
    pub integers: &'a [String],
}

pub struct Reading {
    /// By text. Each comparison is joined with the conditions under which its sides are defined.
    pub terms: Vec<Term>,
    /// By text, without those conditions.
    pub unguarded: Vec<Term>,
    /// By text: where all of it is defined.
    pub domains: Vec<Term>,
    /// All conditions, as typed formulas.
    pub conditions: Vec<String>,
    /// The words that were read as products of their letters.
    pub products: BTreeSet<String>,
    /// Other readings that the writer may not expect.
    pub notes: BTreeSet<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// The index of the text among those read together.
    pub index: usize,
    /// From 1, if the text has several.
    pub line: Option<usize>,
    /// In characters, from 1.
    pub column: usize,
    /// The text around the place, and under it a line that points there.
    pub picture: String,
    pub message: String,
}

impl std::fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let line = self.line.map_or(String::new(), |line| format!("line {line} "));
        write!(f, "{line}column {}: {}\n{}", self.column, self.message, self.picture)
    }
}

impl Request<'_> {
    fn error(&self, index: usize, (position, message): Fault) -> SyntaxError {
        let chars = Vec::from_iter(self.texts[index].1.chars());
        let before = &chars[..(position - 1).min(chars.len())];
        let start = before.iter().rposition(|&c| is_line_end(c)).map_or(0, |end| end + 1);
        let earlier = String::from_iter(before).replace("\r\n", "\n").matches(is_line_end).count();
        let column = position - start;
        let skipped = column.saturating_sub(60);
        let shown = chars[start..].iter().take_while(|&&c| !is_line_end(c)).skip(skipped).take(76);
        let shown = String::from_iter(shown).replace(char::is_control, " ");
        let picture = format!("  {shown}\n  {:>1$}", "^", column - skipped);
        let line = chars.iter().any(|&c| is_line_end(c)).then_some(earlier + 1);
        SyntaxError { index, line, column, picture, message }
    }
}

/// A name is the script's constant. New ones are declared, in alphabetical order.
pub fn read(script: &mut Script, request: &Request) -> Result<Reading, SyntaxError> {
    let mut scope = Scope::default();
    scope.sorts.extend(request.integers.iter().map(|name| (name.clone(), Sort::Int)));
    let constants = script.symbols.constants();
    scope.sorts.extend(constants.map(|(name, term)| (name.to_string(), script.terms.sort(term))));
    let Parsed { mut scope, terms: unguarded, products } = parse(request, scope, false)?;

    let domains = Domains::of(&mut scope.script.terms, &unguarded);
    let names = FxHashMap::from_iter(scope.variables.iter().map(|(name, &term)| (term, name)));
    let name = |term| spell(names[&term], |word| scope.variables.contains_key(word));
    let conditions = domains.conditions.iter().map(|&c| print(&scope.script.terms, c, &name));

    let mut images = FxHashMap::default();
    for (name, &term) in &scope.variables {
        let taken =
            || request.error(0, (1, format!("'{name}' cannot be the name of a variable here")));
        images
            .insert(term, script.constant(name, scope.script.terms.sort(term)).ok_or_else(taken)?);
    }
    let roots = [&domains.guarded[..], &unguarded, &domains.domains].concat();
    copy(&scope, &roots, script, &mut images);
    let copies = |terms: &[Term]| terms.iter().map(|term| images[term]).collect();
    Ok(Reading {
        terms: copies(&domains.guarded),
        unguarded: copies(&unguarded),
        domains: copies(&domains.domains),
        conditions: conditions.collect(),
        products,
        notes: scope.notes.clone(),
    })
}

/// Builds the scope's terms in the script, where each quantifier gets variables of its own.
fn copy(scope: &Scope, roots: &[Term], script: &mut Script, images: &mut FxHashMap<Term, Term>) {
    let source = &scope.script.terms;
    let bound_in = |script: &Script, term| {
        let nodes = script.terms.subterms(&[term]).order.into_iter().map(|t| script.terms.node(t));
        let quantifiers = nodes.filter(|node| node.op == Op::Exists);
        Vec::from_iter(quantifiers.flat_map(|node| node.args[1..].iter().copied()))
    };
    for term in source.subterms(roots).order {
        let node = source.node(term);
        if images.contains_key(&term) {
            continue;
        }
        let mut args = Vec::from_iter(node.args.iter().map(|arg| images[arg]));
        if node.op == Op::Exists {
            let (body, mut pairs) = (args[0], Vec::new());
            for (variable, own) in args[1..].iter_mut().zip(&node.args[1..]) {
                let fresh = script.terms.variable(source.sort(*own));
                let name = scope.variables.iter().find(|entry| entry.1 == own).expect("it has one");
                script.symbols.bound.insert(fresh, name.0.as_str().into());
                pairs.push((std::mem::replace(variable, fresh), fresh));
            }
            args[0] = script.terms.substitute(body, pairs);
            // The inner quantifiers have new variables now, which keep their names.
            for (old, new) in bound_in(script, body).into_iter().zip(bound_in(script, args[0])) {
                let name = script.symbols.bound[&old].clone();
                script.symbols.bound.insert(new, name);
            }
        }
        images.insert(term, script.terms.apply(node.op.clone(), &args));
    }
}

struct Parsed {
    scope: Scope,
    /// By text.
    terms: Vec<Term>,
    products: BTreeSet<String>,
}

/// If `is_closed`, there are no variables but the request's names.
fn parse(request: &Request, mut scope: Scope, is_closed: bool) -> Result<Parsed, SyntaxError> {
    let (lexed, products) = lex(request, &scope, is_closed)?;
    let is_angle =
        |token: &Located| matches!(token.0, Token::Keyword(f) if words::is_trigonometric(f));
    scope.has_pi = lexed.iter().flatten().any(is_angle) && !scope.sorts.contains_key("pi");
    if lexed.iter().any(|tokens| token::may_have_decimal_comma(tokens)) {
        let note =
            "a comma between digits separates two numbers; decimals are written with a point";
        scope.notes.insert(note.into());
    }
    let statements = Vec::from_iter(lexed.iter().map(|tokens| formula::statements(tokens)));
    for statement in statements.iter().flatten().filter(|statement| statement.is_definition) {
        let first = statement.tokens.iter().find(|token| token.0 != Token::Keyword("let"));
        if let Some((Token::Name(name), _)) = first
            && !scope.pending.insert(name.clone())
        {
            scope.notes.insert(format!("'{name}' is defined twice, and the later one counts"));
        }
    }
    let mut parts = vec![Vec::new(); lexed.len()];
    // Definitions come first, since every text may use them.
    for is_defining in [true, false] {
        for (index, &(kind, _)) in request.texts.iter().enumerate() {
            for statement in statements[index].iter().filter(|s| s.is_definition == is_defining) {
                let (tokens, scope) = (statement.tokens, &mut scope);
                let mut parser = Parser { tokens, scope, within: Within::Brackets, depth: 0 };
                let result = match kind {
                    _ if is_defining => parser.definitions().and_then(|()| parser.end_statement()),
                    Kind::Term if !parts[index].is_empty() => Err(parser.expected("one term only")),
                    _ => parser.statement(kind).map(|term| parts[index].push(term)),
                };
                result.map_err(|fault| request.error(index, fault))?;
            }
        }
    }
    let join = |(index, parts): (usize, Vec<Term>)| match (request.texts[index].0, &parts[..]) {
        (Kind::Term, []) => Err(request.error(index, (1, "there are only definitions".into()))),
        (_, []) => Ok(scope.script.terms.apply(Op::Truth(true), &[])),
        _ => Ok(scope.script.terms.apply(Op::And, &parts)),
    };
    let terms = parts.into_iter().enumerate().map(join).collect::<Result<_, _>>()?;
    Ok(Parsed { scope, terms, products })
}

/// The tokens of each text, with products spelled out, and those products.
fn lex(
    request: &Request,
    scope: &Scope,
    is_closed: bool,
) -> Result<(Vec<Vec<Located>>, BTreeSet<String>), SyntaxError> {
    let mut lexed = Vec::new();
    for (index, &(_, text)) in request.texts.iter().enumerate() {
        let mut tokens = token::tokens(text).map_err(|fault| request.error(index, fault))?;
        words::mark_keywords(&mut tokens);
        if request.files.contains(&index) {
            tokens = words::separate_lines(text, tokens);
        }
        lexed.push(tokens);
    }
    let mut whole = BTreeSet::from_iter(request.names.iter().chain(scope.sorts.keys()).cloned());
    whole.extend(lexed.iter().flat_map(|tokens| words::introduced(tokens)));
    let names = |lexed: &[Vec<Located>], with_quoted: bool| {
        BTreeSet::from_iter(lexed.iter().flatten().filter_map(|token| match &token.0 {
            Token::Name(name) => Some(name.clone()),
            Token::Quoted(name) if with_quoted => Some(name.clone()),
            _ => None,
        }))
    };
    let (written, mut products) = (names(&lexed, true), names(&lexed, false));
    products.retain(|word| match is_closed {
        _ if whole.contains(word) => false,
        true => word.chars().all(|letter| whole.contains(&letter.to_string())),
        false => words::is_product(word, &|name| written.contains(name) || whole.contains(name)),
    });
    let spelled = |tokens| words::spell_out(tokens, |word| products.contains(word));
    let lexed = Vec::from_iter(lexed.into_iter().map(spelled));
    let variables = names(&lexed, false);
    let is_variable = |name: &String| variables.contains(name) || request.names.contains(name);
    for (index, tokens) in lexed.iter().enumerate() {
        for (token, position) in tokens {
            let message = match token {
                Token::Scientific(_, e) if is_variable(&e.to_string()) => {
                    format!("{e} is a variable, so write * before it, or else a plain decimal")
                }
                Token::Name(name) if is_closed && !whole.contains(name) => match request.names {
                    [] => format!("expected a number, but found '{name}'"),
                    names => format!("expected one of {}, but found '{name}'", names.join(", ")),
                },
                _ => continue,
            };
            return Err(request.error(index, (*position, message)));
        }
    }
    Ok((lexed, products))
}
