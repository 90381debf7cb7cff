//! Terms as typed formulas, or as LaTeX.

use crate::number::{Rational, Relation};
use crate::poly::{Poly, Var};
use crate::term::{Op, Term, Terms};

/// Sharing can make a text exponentially long, so a longer part is left out.
const MAX_LENGTH: usize = 20_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Markup {
    Typed,
    Latex,
}

/// How tightly the outermost operator of a text binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Quantifier,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Power,
    Atom,
}

#[derive(Clone)]
struct Text(String, Level);

/// `name` spells a variable.
pub fn print(terms: &Terms, term: Term, name: &dyn Fn(Term) -> String) -> String {
    print_as(Markup::Typed, terms, term, name)
}

pub fn print_as(
    markup: Markup,
    terms: &Terms,
    root: Term,
    name: &dyn Fn(Term) -> String,
) -> String {
    let (subterms, mut texts) = (terms.subterms(&[root]), Vec::<Text>::new());
    for &term in &subterms.order {
        let text =
            Printer { markup, terms, text: &|term| &texts[subterms.index(term)] }.node(term, name);
        texts.push(if text.0.len() > MAX_LENGTH { Text("…".into(), Level::Atom) } else { text });
    }
    texts.swap_remove(subterms.index(root)).0
}

struct Printer<'a> {
    markup: Markup,
    terms: &'a Terms,
    text: &'a dyn Fn(Term) -> &'a Text,
}

impl Printer<'_> {
    fn choose<T>(&self, typed: T, latex: T) -> T {
        if self.markup == Markup::Typed { typed } else { latex }
    }

    /// In brackets, unless it binds at least as tightly as this.
    fn at(&self, term: Term, level: Level) -> String {
        match (self.text)(term) {
            Text(text, own) if *own >= level => text.clone(),
            Text(text, _) => self.brackets(text),
        }
    }

    fn brackets(&self, text: &str) -> String {
        self.choose(format!("({text})"), format!("\\left({text}\\right)"))
    }

    fn joined(&self, args: &[Term], joint: &str, level: Level) -> String {
        Vec::from_iter(args.iter().map(|&arg| self.at(arg, level))).join(joint)
    }

    fn call(&self, function: &str, args: &[Term]) -> Text {
        let function = self.choose(function.into(), format!("\\operatorname{{{function}}}"));
        Text(function + &self.brackets(&self.joined(args, ", ", Level::Or)), Level::Atom)
    }

    fn number(&self, value: &Rational) -> Text {
        let (size, sign) = (value.abs(), if value.numerator().is_negative() { "-" } else { "" });
        let latex = format!("\\frac{{{}}}{{{}}}", size.numerator(), size.denominator());
        let text = if value.is_integer() {
            size.to_string()
        } else {
            self.choose(size.to_string(), latex)
        };
        let level = if value.is_integer() { Level::Atom } else { Level::Product };
        Text(format!("{sign}{text}"), if sign.is_empty() { level } else { Level::Sum })
    }

    fn variable(&self, name: String) -> Text {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let (stem, index) = (stem.trim_end_matches('_'), &name[stem.len()..]);
        let escaped = String::from_iter(stem.chars().map(|c| match c {
            '_' | '{' | '}' | '$' | '%' | '&' | '#' | ' ' => format!("\\{c}"),
            '\\' | '~' | '^' => "?".into(),
            _ => c.into(),
        }));
        let stem =
            if stem.chars().count() == 1 { escaped } else { format!("\\mathit{{{escaped}}}") };
        let latex = if index.is_empty() { stem } else { format!("{stem}_{{{index}}}") };
        Text(self.choose(name, latex), Level::Atom)
    }

    fn sum(&self, args: &[Term]) -> Text {
        let signed = args[1..].iter().map(|&arg| match self.at(arg, Level::Sum) {
            text if self.terms.node(arg).op == Op::Add => format!(" + {}", self.brackets(&text)),
            text if text.starts_with('-') => format!(" - {}", &text[1..]),
            text => format!(" + {text}"),
        });
        Text(self.at(args[0], Level::Sum) + &String::from_iter(signed), Level::Sum)
    }

    fn product(&self, args: &[Term]) -> Text {
        let mut text = String::new();
        for equal in args.chunk_by(|a, b| a == b) {
            let is_signed = text.is_empty() && self.terms.as_number(equal[0]).is_some();
            let factor = match (equal.len(), self.at(equal[0], Level::Atom)) {
                (1, _) => self.at(equal[0], if is_signed { Level::Sum } else { Level::Product }),
                (n, base) => self.choose(format!("{base}^{n}"), format!("{base}^{{{n}}}")),
            };
            let is_numeral =
                factor.starts_with(|c: char| c.is_ascii_digit()) || factor.starts_with("\\frac");
            if !text.is_empty() {
                text += self.choose("*", if is_numeral { " \\cdot " } else { " " });
            }
            text += &factor;
        }
        let level = if text.starts_with('-') { Level::Sum } else { Level::Product };
        Text(text, level)
    }

    fn conditional(&self, args: &[Term]) -> Text {
        let (test, otherwise) = (self.terms.node(args[0]), self.terms.node(args[2]));
        let is_zero = |term| self.terms.as_number(term).is_some_and(Rational::is_zero);
        let is_negation = otherwise.op == Op::Negate && otherwise.args[0] == args[1];
        match (&test.op, &test.args[..]) {
            (Op::Compare(Relation::Ge), &[a, zero])
                if a == args[1] && is_zero(zero) && is_negation =>
            {
                let inner = self.at(a, Level::Sum);
                Text(
                    self.choose(format!("abs({inner})"), format!("\\left|{inner}\\right|")),
                    Level::Atom,
                )
            }
            (Op::Compare(Relation::Ge), sides) if *sides == args[1..] => self.call("max", sides),
            (Op::Compare(Relation::Le), sides) if *sides == args[1..] => self.call("min", sides),
            _ => self.call("if", args),
        }
    }

    fn node(&self, term: Term, name: &dyn Fn(Term) -> String) -> Text {
        let node = self.terms.node(term);
        let (args, loose) =
            (&node.args[..], |index: usize| self.at(node.args[index], Level::Quantifier));
        let power = |exponent: String, bare: String| {
            let base = self.at(args[0], Level::Atom);
            Text(
                self.choose(format!("{base}^{exponent}"), format!("{base}^{{{bare}}}")),
                Level::Power,
            )
        };
        match &node.op {
            Op::Truth(truth) => {
                Text(self.choose(truth.to_string(), format!("\\text{{{truth}}}")), Level::Atom)
            }
            Op::Number(value) | Op::IntNumber(value) => self.number(value),
            Op::Root(poly, index) => {
                let poly = Poly::from_univariate(Var(0), poly).to_infix(|_| "t".into());
                let text = format!("real root {} of {poly}", index + 1);
                Text(
                    self.choose(text.clone(), format!("\\texttt{{{}}}", text.replace('^', "**"))),
                    Level::Quantifier,
                )
            }
            Op::Variable(..) => self.variable(name(term)),
            Op::Pi => Text(self.choose("pi", "\\pi").into(), Level::Atom),
            Op::Not => {
                let text = self.choose("not ", "\\neg ").to_string()
                    + &self.at(args[0], Level::Comparison);
                Text(text, Level::Comparison)
            }
            Op::And => {
                Text(self.joined(args, self.choose(" and ", " \\land "), Level::And), Level::And)
            }
            Op::Or => Text(self.joined(args, self.choose(" or ", " \\lor "), Level::Or), Level::Or),
            Op::Iff => Text(
                self.joined(args, self.choose(" <-> ", " \\iff "), Level::Or),
                Level::Quantifier,
            ),
            Op::Exists => {
                let (bound, head) =
                    (self.joined(&args[1..], ", ", Level::Atom), self.choose("", "\\"));
                Text(format!("{head}exists {bound}: {}", loose(0)), Level::Quantifier)
            }
            Op::Ite => self.conditional(args),
            Op::Compare(relation) => {
                let mark = match (self.markup, relation) {
                    (Markup::Latex, Relation::Le) => "\\le".into(),
                    (Markup::Latex, Relation::Ge) => "\\ge".into(),
                    (Markup::Latex, Relation::Ne) => "\\ne".into(),
                    _ => relation.to_string(),
                };
                Text(self.joined(args, &format!(" {mark} "), Level::Sum), Level::Comparison)
            }
            Op::Add => self.sum(args),
            Op::Negate => Text(format!("-{}", self.at(args[0], Level::Product)), Level::Sum),
            Op::Mul => self.product(args),
            Op::Div => {
                let typed = format!(
                    "{}/{}",
                    self.at(args[0], Level::Product),
                    self.at(args[1], Level::Power)
                );
                Text(
                    self.choose(typed, format!("\\frac{{{}}}{{{}}}", loose(0), loose(1))),
                    Level::Product,
                )
            }
            Op::Pow(1) | Op::ToReal => (self.text)(args[0]).clone(),
            Op::Pow(exponent) => power(exponent.to_string(), exponent.to_string()),
            Op::Power => power(self.at(args[1], Level::Atom), loose(1)),
            Op::NthRoot(2) => Text(
                self.choose(format!("sqrt({})", loose(0)), format!("\\sqrt{{{}}}", loose(0))),
                Level::Atom,
            ),
            Op::NthRoot(n) => {
                let inner = loose(0);
                Text(
                    self.choose(format!("root({inner}, {n})"), format!("\\sqrt[{n}]{{{inner}}}")),
                    Level::Atom,
                )
            }
            Op::Floor => self.call("floor", args),
            Op::IntDiv => self.call("div", args),
            Op::Mod => self.call("mod", args),
            Op::Elementary(kind) => self.call(kind.name(), args),
            Op::Apply(_) => self.call(&name(term), args),
        }
    }
}
