//! Typed formulas as the terms of a script.

use crate::cli::Failure;
use crate::poly::infix::{Fraction, Item, read_statements};
use crate::poly::{Poly, Var};
use crate::quantified::{compare, sum};
use crate::smtlib::Script;
use crate::term::{Op, Sort, Term, Terms};

/// Reads formulas and then terms. A name is the script's real constant, which is declared if need be.
pub fn read(script: &mut Script, formulas: &[&str], terms: &[&str]) -> Result<Vec<Term>, Failure> {
    let [formulas, terms] =
        [formulas, terms].map(|texts| Vec::from_iter(texts.iter().map(|t| t.trim())));
    let declared =
        Vec::from_iter(script.symbols.constants().map(|constant| constant.0.to_string()));
    let read = read_statements(&formulas, &terms, &declared).map_err(|error| {
        let what = if error.index < formulas.len() { "formula" } else { "term" };
        Failure::Usage(format!("cannot read the {what} at {error}"))
    })?;
    crate::cli::job::note_products(&read.products);
    let mut variables = Vec::new();
    for (var, name) in read.names.iter().enumerate().map(|(index, name)| (Var::new(index), name)) {
        let mut items = read.formulas.iter().flatten();
        let is_real = !items.clone().any(|item| *item == Item::Boolean(var));
        let is_mixed = !is_real
            && (read.terms.iter().any(|term| term.0.contains(var))
                || items.any(|item| matches!(item, Item::Compare(poly, _) if poly.contains(var))));
        let (sort, kind) = if is_real { (Sort::Real, "real") } else { (Sort::Bool, "Boolean") };
        let taken =
            || Failure::Usage(format!("'{name}' cannot be the name of a {kind} variable here"));
        variables.push(script.constant(name, sort).filter(|_| !is_mixed).ok_or_else(taken)?);
    }
    let mut builder = Builder { terms: &mut script.terms, variables };
    let mut built = Vec::from_iter(read.formulas.into_iter().map(|items| builder.formula(items)));
    built.extend(read.terms.into_iter().map(|term| builder.term(term)));
    Ok(built)
}

struct Builder<'a> {
    terms: &'a mut Terms,
    /// By the variables of the text.
    variables: Vec<Term>,
}

impl Builder<'_> {
    fn renamed(&self, poly: &Poly) -> Poly {
        poly.rename(|var| match self.terms.node(self.variables[var.index()]).op {
            Op::Variable(_, index) => Var(index),
            _ => unreachable!("a constant is a variable"),
        })
    }

    fn term(&mut self, Fraction(poly, denominator): Fraction) -> Term {
        let poly = self.renamed(&poly);
        let parts = [sum(self.terms, poly.terms()), self.terms.number(denominator)];
        self.terms.apply(Op::Div, &parts)
    }

    fn formula(&mut self, items: Vec<Item>) -> Term {
        let mut stack = Vec::new();
        for item in items {
            let mut last = |count: usize| stack.split_off(stack.len() - count);
            let term = match item {
                Item::Truth(truth) => self.terms.apply(Op::Truth(truth), &[]),
                Item::Compare(poly, relation) => {
                    let poly = self.renamed(&poly);
                    compare(self.terms, poly.terms(), relation)
                }
                Item::Boolean(var) => self.variables[var.index()],
                Item::Not => self.terms.apply(Op::Not, &last(1)),
                Item::And(count) => self.terms.apply(Op::And, &last(count)),
                Item::Or(count) => self.terms.apply(Op::Or, &last(count)),
                Item::Iff => self.terms.apply(Op::Iff, &last(2)),
                Item::Exists(vars) => {
                    let names = vars.iter().map(|var| self.variables[var.index()]);
                    let fresh =
                        names.clone().map(|name| self.terms.variable(self.terms.sort(name)));
                    let fresh = Vec::from_iter(fresh);
                    let body = self.terms.substitute(last(1)[0], names.zip(fresh.clone()));
                    self.terms.apply(Op::Exists, &[vec![body], fresh].concat())
                }
            };
            stack.push(term);
        }
        stack[0]
    }
}
