//! From expressions to terms: looks up names and checks sorts, with a stack in place of recursion.

mod root_object;
mod sorts;

use std::cell::Cell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::builtin::{self, Misfit};
use super::read::{Expr, ExprId, Kind, STOPPED, Syntax, TokenId};
use super::symbols::{Symbol, Symbols};
use super::{Error, extensions};
use crate::number::parse_decimal;
use crate::quantified::needs_a_universal;
use crate::term::{Op, Sort, Term, Terms};

/// The most new terms that expanding definitions may make in one command.
const MAX_EXPANSION: usize = 500_000;

pub struct Elaborator<'a> {
    pub syntax: Syntax<'a>,
    pub terms: &'a mut Terms,
    pub symbols: &'a mut Symbols,
    /// For each name, what `let`, quantifiers and parameters bind it to, innermost last.
    locals: FxHashMap<&'a str, SmallVec<[Term; 1]>>,
    /// The parameters, and the variables of each quantifier that is still open.
    bound: Vec<Term>,
    /// How many of those are the parameters of a definition.
    parameter_count: usize,
    /// The terms that expanding definitions has made.
    expansion: usize,
    met_foreign: Cell<bool>,
}

enum Task {
    Enter(ExprId),
    /// The values of a `let` are on the stack.
    Bind(ExprId),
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
            parameter_count: 0,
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
                | Expr::Quantified { word: token, .. }
                | Expr::Foreign(token, _) => return *token,
                Expr::Let(_, inner) | Expr::Annotated(inner, _) | Expr::Sorted(inner, _) => {
                    expr = *inner
                }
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

    fn misfit(&self, id: ExprId, args: &[ExprId], misfit: Misfit) -> Error {
        self.error(misfit.argument.map_or(id, |at| args[at]), misfit.message)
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

    /// Of a repeated name, the last one counts.
    fn bind(&mut self, names: &[(TokenId, ExprId)], values: &[Term]) {
        for (&(token, _), &value) in names.iter().zip(values) {
            self.locals.entry(self.text(token)).or_default().push(value);
        }
    }

    /// The names of a `let` must differ, unlike those of a quantifier.
    fn expect_distinct(&self, names: &[(TokenId, ExprId)]) -> Result<(), Error> {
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

    /// Binds the parameters of a definition to new variables.
    pub fn bind_parameters(&mut self, names: &[(TokenId, ExprId)]) -> Result<Vec<Term>, Error> {
        self.parameter_count = names.len();
        self.bind_variables(names)
    }

    fn bind_variables(&mut self, names: &[(TokenId, ExprId)]) -> Result<Vec<Term>, Error> {
        let variables =
            names.iter().map(|&(_, sort)| self.parameter(sort)).collect::<Result<Vec<_>, _>>()?;
        self.bound.extend(&variables);
        for (&variable, &(name, _)) in variables.iter().zip(names) {
            self.symbols.bound.insert(variable, self.text(name).into());
        }
        self.bind(names, &variables);
        Ok(variables)
    }

    fn unbind(&mut self, names: &[(TokenId, ExprId)]) {
        for &(token, _) in names {
            self.locals.get_mut(self.text(token)).and_then(SmallVec::pop);
        }
    }

    pub fn term_of_sort(&mut self, expr: ExprId, sort: Sort) -> Result<Term, Error> {
        let term = self.term(expr)?;
        self.expect(expr, term, sort).map(|()| term)
    }

    /// A formula to assert or assume.
    pub fn formula(&mut self, expr: ExprId) -> Result<Term, Error> {
        let term = self.term_of_sort(expr, Sort::Bool)?;
        if self.symbols.is_existential && needs_a_universal(self.terms, &[term]) {
            let message =
                "a 'forall' that is not negated, or an 'exists' that is, is outside QF_NRA";
            return Err(self.error(expr, message));
        }
        Ok(term)
    }

    pub fn term(&mut self, root: ExprId) -> Result<Term, Error> {
        let (mut tasks, mut values) = (vec![Task::Enter(root)], Vec::new());
        let exprs = self.syntax.exprs;
        while let Some(task) = tasks.pop() {
            let (Task::Enter(id) | Task::Bind(id) | Task::Leave(id)) = task;
            self.syntax.budget.spend(15).map_err(|_| self.error(id, STOPPED))?;
            match (task, &exprs[id.0]) {
                (_, Expr::Atom(token)) => values.push(self.atom(id, *token)?),
                (_, Expr::Foreign(token, what)) => {
                    return Err(self.foreign(
                        id,
                        format!("'{}' is {what}, which is outside QF_NRA", self.text(*token)),
                    ));
                }
                (Task::Enter(_), Expr::Apply(head, args))
                    if self.text(*head) == "root-obj"
                        && self.symbols.terms.get("root-obj").is_none() =>
                {
                    values.push(self.root_object(id, args)?);
                }
                (Task::Enter(_), Expr::Indexed { name, .. })
                    if extensions::pseudo_boolean(self.text(*name)).is_none() =>
                {
                    let name = self.text(*name);
                    let message = format!("the indexed identifier '{name}' is outside QF_NRA");
                    return Err(self.foreign(id, message));
                }
                (Task::Enter(_), Expr::Apply(_, args) | Expr::Indexed { args, .. }) => {
                    tasks.push(Task::Leave(id));
                    tasks.extend(args.iter().rev().map(|&arg| Task::Enter(arg)));
                }
                (_, Expr::Indexed { name, indices, args }) => {
                    let given = values.split_off(values.len() - args.len());
                    let term = self.indexed(*name, indices, &given)?;
                    values.push(term.map_err(|misfit| self.misfit(id, args, misfit))?);
                }
                (_, Expr::Apply(head, args)) => {
                    let start = values.len() - args.len();
                    let term = self.call(id, self.text(*head), args, &values[start..])?;
                    values.truncate(start);
                    values.push(term);
                }
                (Task::Enter(_), Expr::Let(bindings, body)) => {
                    tasks.extend([Task::Leave(id), Task::Enter(*body), Task::Bind(id)]);
                    tasks.extend(bindings.iter().rev().map(|&(_, value)| Task::Enter(value)));
                }
                (Task::Bind(_), Expr::Let(bindings, _)) => {
                    let bound = values.split_off(values.len() - bindings.len());
                    self.expect_distinct(bindings)?;
                    self.bind(bindings, &bound);
                }
                (_, Expr::Let(bindings, _)) => self.unbind(bindings),
                (Task::Enter(_), Expr::Quantified { variables, body, .. }) => {
                    variables.iter().try_for_each(|&(_, sort)| self.sort(sort).map(drop))?;
                    self.bind_variables(variables)?;
                    tasks.extend([Task::Leave(id), Task::Enter(*body)]);
                }
                (_, Expr::Quantified { word, variables, body }) => {
                    let formula = values.pop().expect("the body");
                    self.expect(*body, formula, Sort::Bool)?;
                    self.unbind(variables);
                    values.push(self.quantified(self.text(*word), variables.len(), formula));
                }
                (Task::Enter(_), Expr::Annotated(inner, _) | Expr::Sorted(inner, _)) => {
                    tasks.extend([Task::Leave(id), Task::Enter(*inner)])
                }
                (_, Expr::Sorted(_, sort)) => {
                    self.expect_stated(id, values[values.len() - 1], *sort)?
                }
                (_, Expr::Annotated(_, attributes)) => {
                    for &(key, value) in attributes {
                        if self.text(key) == ":named" {
                            self.label(key, value, values[values.len() - 1])?;
                        }
                    }
                }
            }
        }
        Ok(values[0])
    }

    /// Closes the last `count` bound variables. `(forall vs F)` is `(not (exists vs (not F)))`.
    fn quantified(&mut self, word: &str, count: usize, body: Term) -> Term {
        let dual = |terms: &mut Terms, term| if word == "forall" { terms.not(term) } else { term };
        let mut args = vec![dual(self.terms, body)];
        args.extend(self.bound.drain(self.bound.len() - count..));
        let exists = self.terms.apply(Op::Exists, &args);
        dual(self.terms, exists)
    }

    fn indexed(
        &mut self,
        name: TokenId,
        indices: &[TokenId],
        args: &[Term],
    ) -> Result<Result<Term, Misfit>, Error> {
        let number = |&index: &TokenId| {
            let not_one = || Err(format!("'{}' is not a numeral", self.text(index)));
            let value = parse_decimal(self.text(index)).unwrap_or_else(not_one);
            value.map_err(|reason| self.syntax.frame.error(index, reason))
        };
        let (name, indices) =
            (self.text(name), indices.iter().map(number).collect::<Result<Vec<_>, _>>()?);
        Ok(extensions::indexed(self.terms, name, &indices, args))
    }

    fn label(&mut self, key: TokenId, name: Option<TokenId>, term: Term) -> Result<(), Error> {
        let frame = self.syntax.frame;
        let name = name.ok_or_else(|| frame.error(key, "':named' needs a name"))?;
        if !self.bound.is_empty()
            && self.terms.subterms(&[term]).order.iter().any(|part| self.bound.contains(part))
        {
            return Err(
                frame.error(name, "a term with parameters or bound variables cannot be named")
            );
        }
        self.symbols.terms.insert(self.new_name(name)?, Symbol::Label(term));
        Ok(())
    }

    fn atom(&mut self, id: ExprId, token: TokenId) -> Result<Term, Error> {
        let (kind, text) = (self.syntax.frame.kind(token), self.text(token));
        if kind == Kind::String {
            return Err(self.foreign(id, "a string is outside QF_NRA"));
        }
        if kind != Kind::Number {
            if let Some(&term) = self.locals.get(text).and_then(|bound| bound.last()) {
                return Ok(term);
            }
            if self.symbols.terms.get(text).is_some() || builtin::is_reserved(text) {
                return self.call(id, text, &[], &[]);
            }
        }
        match parse_decimal(text).filter(|_| kind != Kind::Quoted) {
            Some(value) => {
                value.map(|value| self.terms.number(value)).map_err(|reason| self.error(id, reason))
            }
            None if kind == Kind::Number => {
                Err(self.error(id, format!("'{text}' is not a numeral")))
            }
            None => Err(self.error(id, format!("'{text}' is not declared"))),
        }
    }

    fn call(
        &mut self,
        id: ExprId,
        name: &str,
        exprs: &[ExprId],
        args: &[Term],
    ) -> Result<Term, Error> {
        let (parameters, body) = match self.symbols.terms.get(name).cloned() {
            Some(Symbol::Declared(term) | Symbol::Label(term)) if args.is_empty() => {
                return Ok(term);
            }
            Some(Symbol::Declared(_) | Symbol::Label(_)) => {
                return Err(self.error(id, format!("'{name}' takes no arguments")));
            }
            Some(Symbol::Defined(parameters, body)) => (parameters, body),
            Some(Symbol::Foreign(reason)) => {
                // A definition that uses the name takes on the reason, which must not grow.
                let reason = reason.rsplit("' cannot be used: ").next().unwrap_or_default();
                return Err(self.foreign(id, format!("'{name}' cannot be used: {reason}")));
            }
            Some(Symbol::Refused) => {
                let message = format!("'{name}' is not declared: that command was refused");
                return Err(self.error(id, message));
            }
            None if matches!(name, "^" | "pow")
                && args.len() == 2
                && args.iter().all(|&arg| self.terms.sort(arg) == Sort::Real) =>
            {
                return power(self.terms, &self.bound[..self.parameter_count], args)
                    .map_err(|misfit| self.misfit(id, exprs, misfit));
            }
            None => {
                let is_standard = builtin::is_reserved(name);
                let apply = if is_standard { builtin::apply } else { extensions::apply };
                return apply(self.terms, name, args)
                    .map_err(|misfit| self.misfit(id, exprs, misfit));
            }
        };
        if args.len() != parameters.len() {
            return Err(self.error(
                id,
                format!("'{name}' takes {} arguments, not {}", parameters.len(), args.len()),
            ));
        }
        if args.is_empty() {
            return Ok(body);
        }
        for ((&expr, &arg), &parameter) in exprs.iter().zip(args).zip(parameters.iter()) {
            self.expect(expr, arg, self.terms.sort(parameter))?;
            if self.symbols.whole.contains(&parameter) {
                self.expect_whole(arg, expr)?;
            }
        }
        let before = self.terms.count();
        let values = parameters.iter().copied().zip(args.iter().copied());
        let term = self.terms.substitute_by(body, values, |terms, op, args| match (op, args) {
            (Op::Pow(_), [_, _]) => power(terms, &self.bound[..self.parameter_count], args),
            (op, _) => Ok(terms.apply(op, args)),
        });
        let term =
            term.map_err(|misfit| self.error(id, format!("in '{name}': {}", misfit.message)))?;
        self.expansion += self.terms.count() - before;
        if self.expansion > MAX_EXPANSION {
            return Err(
                self.error(id, format!("expanding '{name}' goes beyond {MAX_EXPANSION} terms"))
            );
        }
        Ok(term)
    }
}

/// While its exponent holds one of a definition's parameters, a power keeps both its arguments. Each
/// use of the definition comes back here, so no such term is ever asserted.
fn power(terms: &mut Terms, parameters: &[Term], args: &[Term]) -> Result<Term, Misfit> {
    let is_open = !parameters.is_empty()
        && terms.as_number(args[1]).is_none()
        && terms.subterms(&args[1..]).order.iter().any(|part| parameters.contains(part));
    if is_open { Ok(terms.apply(Op::Pow(0), args)) } else { extensions::apply(terms, "^", args) }
}
