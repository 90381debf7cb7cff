//! From expressions to terms: looks up names and checks sorts, with a stack in place of recursion.

mod binders;
mod call;
mod root_object;
mod sorts;

use std::cell::Cell;

use call::Call;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::datatype::Typed;
use super::read::{Expr, ExprId, Kind, STOPPED, Syntax, TokenId};
use super::symbols::{Symbol, Symbols};
use super::{Error, builtin, derived, extensions, foreign};
use crate::number::parse_decimal;
use crate::quantified::needs_a_universal;
use crate::term::{Sort, Term, Terms};

pub struct Elaborator<'a> {
    pub syntax: Syntax<'a>,
    pub terms: &'a mut Terms,
    pub symbols: &'a mut Symbols,
    /// For each name, what `let`, quantifiers and parameters bind it to, innermost last.
    locals: FxHashMap<&'a str, SmallVec<[Typed; 1]>>,
    /// The parameters, and the variables of each quantifier that is still open.
    bound: Vec<Term>,
    /// The terms that expanding definitions has made.
    expansion: usize,
    met_foreign: Cell<bool>,
}

enum Task {
    Enter(ExprId),
    /// The values of a `let` are on the stack.
    Bind(ExprId),
    /// The subject of a `match` is on the stack, under the values of the cases before this one.
    Case(ExprId, usize),
    /// The body of a quantifier is on the stack, and its variables are the bound ones from this on.
    Close(ExprId, usize),
    /// The arguments or the body are on the stack.
    Leave(ExprId),
}

impl<'a> Elaborator<'a> {
    pub fn new(syntax: Syntax<'a>, terms: &'a mut Terms, symbols: &'a mut Symbols) -> Self {
        Elaborator {
            syntax,
            terms,
            symbols,
            locals: FxHashMap::default(),
            bound: Vec::new(),
            expansion: 0,
            met_foreign: Cell::new(false),
        }
    }

    fn text(&self, token: TokenId) -> &'a str {
        self.syntax.frame.text(token)
    }

    /// The first name or literal of an expression.
    fn first_token(&self, mut expr: ExprId) -> TokenId {
        loop {
            match &self.syntax.exprs[expr.0] {
                Expr::Atom(token)
                | Expr::Apply(token, _)
                | Expr::Indexed { name: token, .. }
                | Expr::Quantified { word: token, .. } => return *token,
                Expr::Let(_, inner)
                | Expr::Annotated { term: inner, .. }
                | Expr::Sorted(inner, _)
                | Expr::Match(inner, _) => expr = *inner,
            }
        }
    }

    pub fn error(&self, expr: ExprId, message: impl Into<String>) -> Error {
        self.syntax.frame.error(self.first_token(expr), message)
    }

    /// An error for something that may be well formed, but lies outside the logic.
    fn foreign(&self, expr: ExprId, message: impl Into<String>) -> Error {
        self.met_foreign.set(true);
        self.error(expr, message)
    }

    /// Whether an error was of that kind.
    pub fn has_met_foreign(&self) -> bool {
        self.met_foreign.get()
    }

    /// The text of a token that is about to get a meaning.
    pub fn new_name(&self, token: TokenId) -> Result<&'a str, Error> {
        let fault = match self.text(token) {
            name if builtin::is_reserved(name) => "is built in, and cannot be declared",
            name if self.symbols.is_free(name) => return Ok(name),
            _ => "is already declared",
        };
        Err(self.syntax.frame.error(token, format!("'{}' {fault}", self.text(token))))
    }

    /// For `Sort::Real`, the term may also be an Int.
    pub fn term_of_sort(&mut self, expr: ExprId, sort: Sort) -> Result<Term, Error> {
        let value = self.value(expr)?;
        self.expect(expr, &value, sort)
    }

    /// A formula to assert or assume.
    pub fn formula(&mut self, expr: ExprId) -> Result<Term, Error> {
        let term = self.term_of_sort(expr, Sort::Bool)?;
        if self.symbols.is_existential && needs_a_universal(self.terms, &[term]) {
            let message =
                "a 'forall' that is not negated, or an 'exists' that is, is outside QF_NRA";
            return Err(self.error(expr, message));
        }
        if self.symbols.is_existential
            && let Some(theory) = self.terms.theory(&[term])
        {
            return Err(self.error(expr, format!("this command takes QF_NRA, and no {theory}")));
        }
        Ok(term)
    }

    pub fn value(&mut self, root: ExprId) -> Result<Typed, Error> {
        let (mut tasks, mut values) = (vec![Task::Enter(root)], Vec::<Typed>::new());
        let exprs = self.syntax.exprs;
        while let Some(task) = tasks.pop() {
            let (Task::Enter(id)
            | Task::Bind(id)
            | Task::Case(id, _)
            | Task::Close(id, _)
            | Task::Leave(id)) = task;
            self.syntax.budget.spend(15).map_err(|_| self.error(id, STOPPED))?;
            match (task, &exprs[id.0]) {
                (_, Expr::Atom(token)) => values.push(self.atom(id, *token)?),
                (Task::Enter(_), Expr::Apply(head, args))
                    if self.text(*head) == "root-obj"
                        && self.symbols.terms.get("root-obj").is_none() =>
                {
                    values.push(Typed::Basic(self.root_object(id, args)?));
                }
                (Task::Enter(_), Expr::Indexed { name, .. })
                    if !extensions::takes_indices(self.text(*name)) =>
                {
                    let name = self.text(*name);
                    let unknown = || format!("the indexed identifier '{name}' is not supported");
                    return Err(self.foreign(id, foreign::function(name).unwrap_or_else(unknown)));
                }
                (Task::Enter(_), Expr::Apply(_, args) | Expr::Indexed { args, .. }) => {
                    tasks.push(Task::Leave(id));
                    tasks.extend(args.iter().rev().map(|&arg| Task::Enter(arg)));
                }
                (
                    _,
                    expr @ (Expr::Apply(name, exprs) | Expr::Indexed { name, args: exprs, .. }),
                ) => {
                    let start = values.len() - exprs.len();
                    let call = Call { id, name: self.text(*name), exprs, args: &values[start..] };
                    let value = match expr {
                        Expr::Indexed { indices, .. } => self.indexed(call, indices)?,
                        _ => self.call(call)?,
                    };
                    values.truncate(start);
                    values.push(value);
                }
                (Task::Enter(_), Expr::Let(bindings, body)) => {
                    tasks.extend([Task::Leave(id), Task::Enter(*body), Task::Bind(id)]);
                    tasks.extend(bindings.iter().rev().map(|&(_, value)| Task::Enter(value)));
                }
                (Task::Bind(_), Expr::Let(bindings, _)) => {
                    self.expect_distinct(bindings)?;
                    let bound = values.drain(values.len() - bindings.len()..);
                    bindings.iter().zip(bound).for_each(|(&(name, _), it)| self.bind(name, it));
                }
                (_, Expr::Let(bindings, _)) => self.unbind(bindings.iter().map(|pair| pair.0)),
                (Task::Close(_, first), Expr::Quantified { word, variables, body }) => {
                    let formula =
                        self.expect(*body, &values.pop().expect("the body"), Sort::Bool)?;
                    let closed = self.quantified(self.text(*word), first, *body, formula);
                    self.unbind(variables.iter().map(|pair| pair.0));
                    values.push(Typed::Basic(closed));
                }
                (_, Expr::Quantified { variables, body, .. }) => {
                    tasks.extend([Task::Close(id, self.bound.len()), Task::Enter(*body)]);
                    self.bind_quantified(variables)?;
                }
                (Task::Case(_, at), Expr::Match(_, cases)) => {
                    let start = values.len() - at - 1;
                    let subject = values[start].clone();
                    if let Some((done, _)) = cases[..at].last() {
                        let bound = self.case(&subject, done)?.0;
                        self.unbind(bound.iter().map(|pair| pair.0));
                    }
                    if let Some((pattern, body)) = cases.get(at) {
                        let bound = self.case(&subject, pattern)?.0;
                        bound.into_iter().for_each(|(name, value)| self.bind(name, value));
                        tasks.extend([Task::Case(id, at + 1), Task::Enter(*body)]);
                    } else {
                        values[start] = self.matched(&subject, cases, &values[start + 1..])?;
                        values.truncate(start + 1);
                    }
                }
                (_, Expr::Match(subject, _)) => {
                    tasks.extend([Task::Case(id, 0), Task::Enter(*subject)])
                }
                (Task::Enter(_), Expr::Annotated { term, .. } | Expr::Sorted(term, _)) => {
                    tasks.extend([Task::Leave(id), Task::Enter(*term)])
                }
                (_, Expr::Sorted(_, sort)) => {
                    let (value, sort) = (values.pop().expect("the term"), self.sort(*sort)?);
                    values.push(self.admit(id, &value, &sort)?);
                }
                (_, Expr::Annotated { attributes, .. }) => {
                    for &(key, value) in attributes {
                        if self.text(key) == ":named" {
                            self.label(key, value, &values[values.len() - 1])?;
                        }
                    }
                }
            }
        }
        Ok(values.swap_remove(0))
    }

    fn label(&mut self, key: TokenId, name: Option<TokenId>, value: &Typed) -> Result<(), Error> {
        let frame = self.syntax.frame;
        let name = name.ok_or_else(|| frame.error(key, "':named' needs a name"))?;
        if !self.bound.is_empty()
            && self.terms.subterms(value.leaves()).order.iter().any(|it| self.bound.contains(it))
        {
            return Err(
                frame.error(name, "a term with parameters or bound variables cannot be named")
            );
        }
        let symbol = match *value {
            Typed::Basic(term) => Symbol::Label(term),
            Typed::Datatype(_) => Symbol::Defined([].into(), value.clone()),
        };
        self.symbols.terms.insert(self.new_name(name)?, symbol);
        Ok(())
    }

    fn atom(&mut self, id: ExprId, token: TokenId) -> Result<Typed, Error> {
        let (kind, name) = (self.syntax.frame.kind(token), self.text(token));
        if kind == Kind::String {
            return Err(self.foreign(id, "strings are not supported"));
        }
        if kind != Kind::Number {
            if let Some(value) = self.locals.get(name).and_then(|bound| bound.last()) {
                return Ok(value.clone());
            }
            if self.symbols.terms.get(name).is_some()
                || builtin::is_reserved(name)
                || derived::arity(name) == Some(0)
            {
                return self.call(Call { id, name, exprs: &[], args: &[] });
            }
        }
        match parse_decimal(name).filter(|_| kind != Kind::Quoted) {
            Some(Ok(value)) if name.bytes().any(|byte| b".eE".contains(&byte)) => {
                Ok(Typed::Basic(self.terms.number(value)))
            }
            Some(Ok(value)) => Ok(Typed::Basic(self.terms.integer(value.floor()))),
            Some(Err(reason)) => Err(self.error(id, reason)),
            None if kind == Kind::Number => {
                Err(self.error(id, format!("'{name}' is not a numeral")))
            }
            None => Err(match foreign::function(name).filter(|_| !name.starts_with("bv")) {
                Some(reason) => self.error(id, format!("'{name}' is not declared; {reason}")),
                None => self.error(id, format!("'{name}' is not declared")),
            }),
        }
    }
}
