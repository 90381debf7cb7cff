//! From expressions to terms: looks up names and checks sorts, with a stack in place of recursion.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::read::{Expr, ExprId, Kind, Syntax, TokenId};
use super::symbols::{SortValue, Symbol, Symbols};
use super::{Error, builtin};
use crate::formula::{Op, Sort, Term, Terms};
use crate::number::parse_decimal;

/// The most new terms that expanding definitions may make in one command.
const MAX_EXPANSION: usize = 500_000;
/// The deepest nesting of a sort, which is read recursively.
const MAX_SORT_DEPTH: usize = 100;

pub struct Elaborator<'a> {
    pub syntax: Syntax<'a>,
    pub terms: &'a mut Terms,
    pub symbols: &'a mut Symbols,
    /// For each name, what `let`, `exists` and parameters bind it to, innermost last.
    locals: FxHashMap<&'a str, SmallVec<[Term; 1]>>,
    /// The parameters, and the variables of each `exists` that is still open.
    bound: Vec<Term>,
    /// The terms that expanding definitions has made.
    expansion: usize,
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
            expansion: 0,
        }
    }

    fn text(&self, token: TokenId) -> &'a str {
        self.syntax.frame.text(token)
    }

    /// An error at the first name or literal of an expression.
    pub fn error(&self, mut expr: ExprId, message: impl Into<String>) -> Error {
        let token = loop {
            match &self.syntax.exprs[expr.0] {
                Expr::Atom(token) | Expr::Apply(token, _) | Expr::Foreign(token, _) => {
                    break *token;
                }
                Expr::Let(_, inner)
                | Expr::Exists(_, inner)
                | Expr::Annotated(inner, _)
                | Expr::Sorted(inner, _) => expr = *inner,
            }
        };
        self.syntax.frame.error(token, message)
    }

    /// The text of a token that is about to get a meaning.
    pub fn new_name(&self, token: TokenId) -> Result<&'a str, Error> {
        let name = self.text(token);
        let fault = match self.symbols.terms.get(name) {
            Some(_) => "is already declared",
            None if builtin::is_reserved(name) => "is built in, and cannot be declared",
            None => return Ok(name),
        };
        Err(self.syntax.frame.error(token, format!("'{name}' {fault}")))
    }

    pub fn sort_value(
        &self,
        expr: ExprId,
        parameters: &[TokenId],
        depth: usize,
    ) -> Result<SortValue, Error> {
        let (token, args) = match &self.syntax.exprs[expr.0] {
            _ if depth > MAX_SORT_DEPTH => {
                return Err(self.error(expr, "this sort is nested too deeply"));
            }
            Expr::Apply(token, args) => (*token, &args[..]),
            Expr::Atom(token) | Expr::Foreign(token, _) => (*token, &[][..]),
            _ => unreachable!("the grammar of sorts"),
        };
        let name = self.text(token);
        let parameter = parameters.iter().position(|&parameter| self.text(parameter) == name);
        let (arity, value) = match (name, parameter, self.symbols.sorts.get(name)) {
            (_, Some(at), _) if args.is_empty() => return Ok(SortValue::Parameter(at)),
            (_, _, Some(&defined)) => defined,
            ("Bool", ..) => (0, SortValue::Known(Sort::Bool)),
            ("Real", ..) => (0, SortValue::Known(Sort::Real)),
            _ => {
                return Err(self.error(
                    expr,
                    format!("the sort '{name}' is outside QF_NRA, which has Real and Bool"),
                ));
            }
        };
        if args.len() != arity {
            return Err(self.error(
                expr,
                format!("the sort '{name}' takes {arity} arguments, not {}", args.len()),
            ));
        }
        let args = args
            .iter()
            .map(|&arg| self.sort_value(arg, parameters, depth + 1))
            .collect::<Result<Vec<_>, _>>()?;
        Ok(if let SortValue::Parameter(at) = value { args[at] } else { value })
    }

    pub fn sort(&self, expr: ExprId) -> Result<Sort, Error> {
        match self.sort_value(expr, &[], 0)? {
            SortValue::Known(sort) => Ok(sort),
            SortValue::Parameter(_) => unreachable!("there are no parameters"),
        }
    }

    fn bind(&mut self, names: &[(TokenId, ExprId)], values: &[Term]) -> Result<(), Error> {
        let mut sorted: SmallVec<[_; 4]> =
            names.iter().map(|&(token, _)| (self.text(token), token.0)).collect();
        sorted.sort_unstable();
        if let Some([_, (name, at)]) = sorted.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(self.syntax.frame.error(TokenId(*at), format!("'{name}' is bound twice")));
        }
        for (&(token, _), &value) in names.iter().zip(values) {
            self.locals.entry(self.text(token)).or_default().push(value);
        }
        Ok(())
    }

    /// Binds names to new variables of the given sorts.
    pub fn bind_variables(&mut self, names: &[(TokenId, ExprId)]) -> Result<Vec<Term>, Error> {
        let sorts =
            names.iter().map(|&(_, sort)| self.sort(sort)).collect::<Result<Vec<_>, _>>()?;
        let variables: Vec<_> = sorts.into_iter().map(|sort| self.terms.variable(sort)).collect();
        self.bound.extend(&variables);
        self.bind(names, &variables).map(|()| variables)
    }

    fn unbind(&mut self, names: &[(TokenId, ExprId)]) -> Vec<Term> {
        names
            .iter()
            .filter_map(|&(token, _)| self.locals.get_mut(self.text(token))?.pop())
            .collect()
    }

    pub fn term_of_sort(&mut self, expr: ExprId, sort: Sort) -> Result<Term, Error> {
        let term = self.term(expr)?;
        self.expect(expr, term, sort).map(|()| term)
    }

    /// A formula to assert or assume.
    pub fn formula(&mut self, expr: ExprId) -> Result<Term, Error> {
        let term = self.term_of_sort(expr, Sort::Bool)?;
        if self.symbols.has_exists && self.terms.needs_a_universal(term, true) {
            return Err(self.error(expr, "'exists' occurs negated here, which is outside QF_NRA"));
        }
        Ok(term)
    }

    pub fn expect(&self, expr: ExprId, term: Term, sort: Sort) -> Result<(), Error> {
        match self.terms.sort(term) {
            found if found == sort => Ok(()),
            found => Err(self.error(
                expr,
                format!("expected a term of sort {sort:?}, but this one is {found:?}"),
            )),
        }
    }

    pub fn term(&mut self, root: ExprId) -> Result<Term, Error> {
        let (mut tasks, mut values) = (vec![Task::Enter(root)], Vec::new());
        let exprs = self.syntax.exprs;
        while let Some(task) = tasks.pop() {
            let (Task::Enter(id) | Task::Bind(id) | Task::Leave(id)) = task;
            match (task, &exprs[id.0]) {
                (_, Expr::Atom(token)) => values.push(self.atom(id, *token)?),
                (_, Expr::Foreign(token, what)) => {
                    return Err(self.error(
                        id,
                        format!("'{}' is {what}, which is outside QF_NRA", self.text(*token)),
                    ));
                }
                (Task::Enter(_), Expr::Apply(head, args)) if self.text(*head) == "root-obj" => {
                    values.push(self.root_object(id, args)?);
                }
                (Task::Enter(_), Expr::Apply(_, args)) => {
                    tasks.push(Task::Leave(id));
                    tasks.extend(args.iter().rev().map(|&arg| Task::Enter(arg)));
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
                    self.bind(bindings, &bound)?;
                }
                (_, Expr::Let(bindings, _)) => _ = self.unbind(bindings),
                (Task::Enter(_), Expr::Exists(names, body)) => {
                    self.bind_variables(names)?;
                    tasks.extend([Task::Leave(id), Task::Enter(*body)]);
                }
                (_, Expr::Exists(names, body)) => {
                    let args: Vec<_> = values.pop().into_iter().chain(self.unbind(names)).collect();
                    self.expect(*body, args[0], Sort::Bool)?;
                    self.bound.truncate(self.bound.len() - names.len());
                    self.symbols.has_exists = true;
                    values.push(self.terms.apply(Op::Exists, &args));
                }
                (Task::Enter(_), Expr::Annotated(inner, _) | Expr::Sorted(inner, _)) => {
                    tasks.extend([Task::Leave(id), Task::Enter(*inner)])
                }
                (_, Expr::Sorted(_, sort)) => {
                    self.expect(id, values[values.len() - 1], self.sort(*sort)?)?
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
            return Err(self.error(id, "a string is outside QF_NRA"));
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
            None => return self.builtin(id, name, exprs, args),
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
        }
        let before = self.terms.count();
        let term =
            self.terms.substitute(body, parameters.iter().copied().zip(args.iter().copied()));
        self.expansion += self.terms.count() - before;
        if self.expansion > MAX_EXPANSION {
            return Err(
                self.error(id, format!("expanding '{name}' goes beyond {MAX_EXPANSION} terms"))
            );
        }
        Ok(term)
    }
}
