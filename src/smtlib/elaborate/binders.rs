//! What binds names inside a term: `let`, quantifiers, `match`, and a definition's parameters.

use smallvec::SmallVec;

use super::Elaborator;
use crate::smtlib::Error;
use crate::smtlib::datatype::{Type, Typed};
use crate::smtlib::read::{Expr, ExprId, TokenId};
use crate::term::{Op, Sort, Term, Terms};

/// A pattern, which is a name or a constructor with names, and the term for it.
type Case = (Vec<TokenId>, ExprId);
type Bindings = Vec<(TokenId, Typed)>;

impl Elaborator<'_> {
    /// Of a repeated name, the last one counts.
    pub(super) fn bind(&mut self, name: TokenId, value: Typed) {
        self.locals.entry(self.text(name)).or_default().push(value);
    }

    pub(super) fn unbind(&mut self, names: impl IntoIterator<Item = TokenId>) {
        for name in names {
            self.locals.get_mut(self.text(name)).and_then(SmallVec::pop);
        }
    }

    /// The names of a `let` must differ, unlike those of a quantifier.
    pub(super) fn expect_distinct(&self, names: &[(TokenId, ExprId)]) -> Result<(), Error> {
        let mut sorted: SmallVec<[_; 4]> =
            names.iter().map(|&(token, _)| (self.text(token), token.0)).collect();
        sorted.sort_unstable();
        match sorted.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some([_, (name, at)]) => {
                Err(self.syntax.frame.error(TokenId(*at), format!("'{name}' is bound twice")))
            }
            _ => Ok(()),
        }
    }

    fn variables(&mut self, name: TokenId, sorts: impl Iterator<Item = Sort>) -> Vec<Term> {
        let variables = Vec::from_iter(sorts.map(|sort| self.terms.variable(sort)));
        let name = self.text(name);
        self.symbols.bound.extend(variables.iter().map(|&variable| (variable, name.into())));
        self.bound.extend(&variables);
        variables
    }

    fn sorts(&mut self, names: &[(TokenId, ExprId)]) -> Result<Vec<Type>, Error> {
        names.iter().map(|&(_, sort)| self.sort(sort)).collect()
    }

    /// Binds the parameters of a definition to new variables, one for each leaf.
    pub fn bind_parameters(&mut self, names: &[(TokenId, ExprId)]) -> Result<Vec<Typed>, Error> {
        let mut parameters = Vec::new();
        for (&(name, _), sort) in names.iter().zip(self.sorts(names)?) {
            let leaves = self.variables(name, sort.leaves().iter().map(|leaf| leaf.sort()));
            let parameter = sort.with_leaves(leaves);
            self.bind(name, parameter.clone());
            parameters.push(parameter);
        }
        Ok(parameters)
    }

    pub(super) fn bind_quantified(&mut self, names: &[(TokenId, ExprId)]) -> Result<(), Error> {
        for (&(name, _), sort) in names.iter().zip(self.sorts(names)?) {
            let unknowns = self.variables(name, sort.unknowns().into_iter());
            let value = sort.of_unknowns(self.terms, &unknowns);
            self.bind(name, value);
        }
        Ok(())
    }

    /// Closes the bound variables from `first` on. `(forall vs F)` is `(not (exists vs (not F)))`.
    pub(super) fn quantified(
        &mut self,
        word: &str,
        first: usize,
        expr: ExprId,
        body: Term,
    ) -> Term {
        if first == self.bound.len() {
            return body;
        }
        let dual = |terms: &mut Terms, term| if word == "forall" { terms.not(term) } else { term };
        let (patterns, mut args) = (self.patterns(expr), vec![dual(self.terms, body)]);
        args.extend(self.bound.drain(first..));
        let exists = self.terms.apply(Op::Exists, &args);
        if !patterns.is_empty() {
            self.terms.set_patterns(exists, patterns);
        }
        dual(self.terms, exists)
    }

    /// The patterns that a quantifier's body is annotated with. They are hints, so a faulty one is
    /// left out. The reader keeps only those with no binder, so this recurses once.
    fn patterns(&mut self, mut body: ExprId) -> Vec<Vec<Term>> {
        let (mut found, had_met_foreign) = (Vec::new(), self.met_foreign.get());
        while let Expr::Annotated { term, patterns, .. } = &self.syntax.exprs[body.0] {
            for pattern in patterns {
                let values = pattern.iter().map(|&expr| self.value(expr).ok());
                if let Some(values) = values.collect::<Option<Vec<_>>>() {
                    found.push(values.iter().flat_map(Typed::leaves).copied().collect());
                }
            }
            body = *term;
        }
        self.met_foreign.set(had_met_foreign);
        found
    }

    /// The names that a case binds, with their values, and the condition under which it applies.
    pub(super) fn case(
        &mut self,
        subject: &Typed,
        pattern: &[TokenId],
    ) -> Result<(Bindings, Option<Term>), Error> {
        let (head, names) = (pattern[0], &pattern[1..]);
        let fields = subject.datatype().map_or(&[][..], |datatype| &datatype.fields);
        match subject.test(self.terms, self.syntax.frame.text(head)) {
            Some(test) if names.len() == fields.len() => {
                let values = fields.iter().filter_map(|field| subject.select(&field.0));
                Ok((names.iter().copied().zip(values).collect(), Some(test)))
            }
            None if names.is_empty() => Ok((vec![(head, subject.clone())], None)),
            _ => Err(self.syntax.frame.error(head, "this pattern does not fit the term's sort")),
        }
    }

    /// The value of a `match`, from those of its cases.
    pub(super) fn matched(
        &mut self,
        subject: &Typed,
        cases: &[Case],
        values: &[Typed],
    ) -> Result<Typed, Error> {
        let is_real = |value: &Typed| value.type_in(self.terms) == Type::Basic(Sort::Real);
        let common = values.iter().find(|value| is_real(value)).unwrap_or(&values[0]);
        let (common, mut result) = (common.type_in(self.terms), None::<Typed>);
        let mut missing = Vec::from_iter(subject.datatype().iter().flat_map(|it| &it.constructors));
        for ((pattern, expr), value) in cases.iter().zip(values).rev() {
            let (value, test) =
                (self.convert(*expr, value, &common)?, self.case(subject, pattern)?.1);
            missing.retain(|&name| test.is_some() && **name != *self.text(pattern[0]));
            result = Some(match test.zip(result) {
                Some((test, rest)) => value.or_else(self.terms, test, &rest),
                None => value,
            });
        }
        match missing.first() {
            Some(name) => {
                Err(self.syntax.frame.error(cases[0].0[0], format!("no case matches '{name}'")))
            }
            None => Ok(result.expect("the grammar asks for a case")),
        }
    }
}
