//! Evaluates a term to a literal or a polynomial, with a stack in place of recursion.
//!
//! A quantifier is evaluated to its body at fresh variables. That is right in any polarity if they
//! are witnesses, of the body for `exists` and of its negation for `forall`. Only the rules of
//! `rules/quantifier.rs` make use of that. The others hold for all values of the variables.

use dashu_int::IBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::datatypes::Member;
use super::declare::NOW;
use super::sexpr::{self, Expr, Node};
use super::{Context, Name, Script, Sort, Symbol, Value, derived};
use crate::checker::fault::{Checked, invalid, require};
use crate::checker::logic::{Lit, Logic};
use crate::checker::rules::definition::{Real, Term};
use crate::checker::rules::quantifier::{Quantifier, Variable};

enum Task {
    Evaluate(Expr),
    /// The arguments are on the stack of values.
    Apply {
        head: Expr,
        count: usize,
    },
    /// Their values are on the stack.
    Bind(Vec<String>),
    Unbind(Vec<String>),
    Expect(Sort),
    /// The body is on the stack, and is yet to be put into the quantifier.
    Close {
        quantifier: Quantifier,
        is_universal: bool,
    },
    /// With the number of uses of local names before its term.
    Label(String, usize),
    /// The polynomial and the index of a `root-obj` are on the stack.
    Root,
    /// A function's body has been evaluated. It is remembered unless it made variables.
    Remember {
        call: Call,
        variables: usize,
    },
    Return(Scope),
}

/// A function that the script has defined, and its arguments.
type Call = (String, Vec<Value>);

struct Scope {
    /// For each name, what it is bound to, innermost last.
    locals: FxHashMap<String, Vec<Value>>,
    /// Only names from commands before this one are seen.
    horizon: usize,
    open_quantifiers: usize,
}

impl Scope {
    fn new(horizon: usize) -> Scope {
        Scope { locals: FxHashMap::default(), horizon, open_quantifiers: 0 }
    }
}

struct Evaluation<'a, 'b> {
    script: &'a mut Script,
    cx: &'a mut Context<'b>,
    tasks: Vec<Task>,
    values: Vec<Value>,
    scope: Scope,
    calls: FxHashMap<Call, Value>,
    variables: usize,
    local_uses: usize,
}

impl Script {
    pub(super) fn evaluate(&mut self, term: &Expr, cx: &mut Context) -> Checked<Value> {
        let mut evaluation = Evaluation {
            script: self,
            cx,
            tasks: vec![Task::Evaluate(term.clone())],
            values: Vec::new(),
            scope: Scope::new(NOW),
            calls: FxHashMap::default(),
            variables: 0,
            local_uses: 0,
        };
        while let Some(task) = evaluation.tasks.pop() {
            evaluation.cx.meter.spend(50)?;
            evaluation.run(task)?;
        }
        Ok(evaluation.top())
    }
}

impl Evaluation<'_, '_> {
    fn run(&mut self, task: Task) -> Checked<()> {
        match task {
            Task::Evaluate(term) if matches!(term.node(), Node::List(..)) => {
                self.enter(&term.list()?)?
            }
            Task::Evaluate(head) => self.apply(&head, Vec::new())?,
            Task::Apply { head, count } => {
                let args = self.take(count);
                self.apply(&head, args)?
            }
            Task::Bind(names) => {
                for (value, name) in self.take(names.len()).into_iter().zip(names) {
                    self.scope.locals.entry(name).or_default().push(value);
                }
            }
            Task::Unbind(names) => {
                names.iter().for_each(|name| _ = self.scope.locals.get_mut(name).and_then(Vec::pop))
            }
            Task::Expect(sort) => {
                let value = self.take(1)[0].coerced(sort)?;
                self.values.push(value)
            }
            Task::Close { quantifier, is_universal } => {
                let body = self.top().as_bool()?;
                let body = if is_universal { !body } else { body };
                self.cx.definitions.quantifiers.add(Quantifier { body, ..quantifier });
                self.scope.open_quantifiers -= 1
            }
            Task::Label(name, earlier_uses) => {
                let is_outermost = self.scope.horizon == NOW;
                let is_closed = self.local_uses == earlier_uses
                    || (is_outermost && self.scope.open_quantifiers == 0);
                require(is_closed, "a term with parameters or bound variables cannot be named")?;
                if is_outermost {
                    self.script.give(Name::Term(name), Symbol::Constant(self.top()))?
                }
            }
            Task::Root => self.root()?,
            Task::Remember { call, variables } if variables == self.variables => {
                self.calls.insert(call, self.top());
            }
            Task::Remember { .. } => {}
            Task::Return(outer) => self.scope = outer,
        }
        Ok(())
    }

    fn top(&self) -> Value {
        self.values.last().expect("each term leaves one value").clone()
    }

    fn take(&mut self, count: usize) -> Vec<Value> {
        self.values.split_off(self.values.len() - count)
    }

    fn symbol(&self, name: &str) -> Checked<Option<&Symbol>> {
        self.script.lookup(&Name::Term(name.into()), self.scope.horizon)
    }

    /// Evaluates `body` with the names bound to the values that will be on the stack.
    fn within(&mut self, names: Vec<String>, body: &Expr) {
        self.tasks.extend([
            Task::Unbind(names.clone()),
            Task::Evaluate(body.clone()),
            Task::Bind(names),
        ]);
    }

    /// The tasks that are pushed next see no local name, and no name from `horizon` on.
    fn enter_scope(&mut self, horizon: usize) {
        self.tasks.push(Task::Return(std::mem::replace(&mut self.scope, Scope::new(horizon))));
    }

    fn enter(&mut self, items: &[Expr]) -> Checked<()> {
        let Some((head, args)) = items.split_first() else { return invalid("a term is empty") };
        match (head.word().unwrap_or_default(), args) {
            ("let", [bindings, body]) => {
                let (names, terms): (Vec<_>, Vec<_>) = bindings.pairs()?.into_iter().unzip();
                let are_distinct = FxHashSet::from_iter(&names).len() == names.len();
                require(
                    are_distinct && !names.is_empty(),
                    "'let' binds one or more distinct names",
                )?;
                self.within(names, body);
                self.tasks.extend(terms.into_iter().rev().map(Task::Evaluate));
            }
            ("exists" | "forall", [bindings, body]) => {
                let (names, sorts): (_, Vec<_>) = bindings.pairs()?.into_iter().unzip();
                require(!sorts.is_empty(), "a quantifier binds nothing")?;
                let (age, command) = (self.cx.definitions.logic.age(), self.script.command());
                for sort in &sorts {
                    let sort = self.script.sort(sort, self.scope.horizon)?;
                    self.values.push(self.script.variable(sort, self.cx)?);
                }
                // Its reals come first, and then its Booleans.
                let reals = self
                    .script
                    .reals
                    .get(&command)
                    .into_iter()
                    .flatten()
                    .map(|&v| Variable::Real(v));
                let booleans = self.script.booleans.get(&command).into_iter().flatten();
                let booleans = booleans.map(|&lit| Variable::Boolean(lit));
                let is_new = |variable: &Variable| !variable.is_older_than(age);
                let latest =
                    booleans.rev().take_while(is_new).chain(reals.rev().take_while(is_new));
                let mut variables = Vec::from_iter(latest);
                variables.reverse();
                let first_inner = self.cx.definitions.quantifiers.all.len();
                let quantifier =
                    Quantifier { variables, body: Lit::TRUE, age, first_inner, parameter: None };
                self.variables += sorts.len();
                self.scope.open_quantifiers += 1;
                self.tasks
                    .push(Task::Close { quantifier, is_universal: head.word() == Some("forall") });
                self.within(names, body);
            }
            ("!", [term, attributes @ ..]) if !attributes.is_empty() => {
                for (key, value) in sexpr::attributes(attributes)? {
                    if key == ":named" {
                        let name = value.map_or(invalid("':named' needs a name"), Expr::symbol)?;
                        self.tasks.push(Task::Label(name.into(), self.local_uses));
                    }
                }
                self.tasks.push(Task::Evaluate(term.clone()));
            }
            ("as", [name, sort]) => self.call_as(name, sort, &[])?,
            (word, _) if head.is_binder() => {
                return invalid(format!("this '{word}' is not understood"));
            }
            // The arguments are notation, so the script's names mean nothing in them.
            (_, [poly, index])
                if head.symbol() == Ok("root-obj") && self.symbol("root-obj")?.is_none() =>
            {
                let is_plain =
                    poly.parts().all(|part| part.is_notation()) && index.word().is_some();
                require(is_plain, "'root-obj' takes a polynomial in x and a numeral")?;
                self.enter_scope(0);
                self.tasks.extend([Task::Root, Task::Evaluate(index.clone())]);
                self.values.push(Value::real(Term::var(Logic::X).into()));
                self.within(vec!["x".into()], poly);
            }
            (word, []) if word != "and" && word != "or" => {
                return invalid("arguments are expected");
            }
            _ => match &head.list().unwrap_or_default()[..] {
                [word, name, sort] if word.word() == Some("as") => {
                    self.call_as(name, sort, args)?
                }
                _ => self.call(head, args),
            },
        }
        Ok(())
    }

    fn call(&mut self, head: &Expr, args: &[Expr]) {
        self.tasks.push(Task::Apply { head: head.clone(), count: args.len() });
        self.tasks.extend(args.iter().rev().cloned().map(Task::Evaluate));
    }

    fn call_as(&mut self, name: &Expr, sort: &Expr, args: &[Expr]) -> Checked<()> {
        name.symbol()?;
        self.tasks.push(Task::Expect(self.script.sort(sort, self.scope.horizon)?));
        self.call(name, args);
        Ok(())
    }

    fn root(&mut self) -> Checked<()> {
        let args = self.take(2);
        let poly = args[0].as_real()?.poly().clone().normalized();
        let Ok(index) = usize::try_from(args[1].as_integer()? - IBig::ONE) else {
            return invalid("roots are counted from 1");
        };
        require(poly.degrees().into_keys().eq([Logic::X]), "a polynomial in x is expected")?;
        let value = self.cx.define(Real::Algebraic(poly, index))?;
        self.values.push(Value::real(value));
        Ok(())
    }

    /// The word and the member of a head such as `(_ is nil)`.
    fn indexed_member(&self, head: &Expr) -> Checked<Option<(String, Member)>> {
        let Node::List(..) = head.node() else { return Ok(None) };
        if let [underscore, word, name] = &head.list()?[..]
            && let (Some("_"), Some(word), Ok(name)) =
                (underscore.word(), word.word(), name.symbol())
            && let Some(Symbol::Member(member)) = self.symbol(name)?
        {
            return Ok(Some((word.into(), member.clone())));
        }
        Ok(None)
    }

    fn apply(&mut self, head: &Expr, args: Vec<Value>) -> Checked<()> {
        let name = head.symbol().ok();
        let local = name.and_then(|name| self.scope.locals.get(name)?.last().cloned());
        self.local_uses += usize::from(local.is_some());
        let symbol = match (local, name) {
            (None, Some(name)) => self.symbol(name)?.cloned(),
            (local, _) => local.map(Symbol::Constant),
        };
        let name = name.unwrap_or_default();
        let value = match symbol {
            None => {
                match (derived::find(name, args.len(), self.cx.meter)?, self.indexed_member(head)?)
                {
                    (Some((parameters, body)), _) => {
                        self.enter_scope(0);
                        self.values.extend(args);
                        self.within(parameters, &body);
                        return Ok(());
                    }
                    (_, Some((word, member))) => member.apply_indexed(&word, &args, self.cx)?,
                    _ => self.cx.apply(head, args)?,
                }
            }
            Some(Symbol::Member(member)) => member.apply(&args, self.cx)?,
            Some(Symbol::Uninterpreted { parameters, sort, functions })
                if parameters.len() == args.len() =>
            {
                let args = args.iter().zip(parameters).map(|(arg, sort)| arg.coerced(sort));
                let (args, leaves) = (args.collect::<Checked<Vec<_>>>()?, self.script.leaves(sort));
                self.cx.application((sort, &leaves), &functions, &args)?
            }
            Some(Symbol::Declared(value) | Symbol::Constant(value)) if args.is_empty() => value,
            Some(Symbol::Function { parameters, sort, body }) if parameters.len() == args.len() => {
                let args = args.iter().zip(&parameters).map(|(arg, pair)| arg.coerced(pair.1));
                let call = (name.to_string(), args.collect::<Checked<Vec<_>>>()?);
                let Some(known) = self.calls.get(&call) else {
                    self.enter_scope(self.script.symbols[&Name::Term(name.into())].0);
                    self.values.extend(call.1.iter().cloned());
                    let variables = self.variables;
                    self.tasks.extend([Task::Remember { call, variables }, Task::Expect(sort)]);
                    self.within(parameters.into_iter().map(|pair| pair.0).collect(), &body);
                    return Ok(());
                };
                known.clone()
            }
            Some(_) => return invalid(format!("'{name:.40}' has the wrong number of arguments")),
        };
        self.values.push(value);
        Ok(())
    }
}
