//! Evaluates a term to a literal or a polynomial, with a stack in place of recursion.
//!
//! A quantifier is evaluated to its body at fresh variables. That is right in any polarity if they
//! are witnesses, of the body for `exists` and of its negation for `forall` (Hilbert's ε). Nothing
//! says so to the certificate, which thus refutes the assertions for all values of them.

use dashu_int::IBig;
use rustc_hash::FxHashMap;

use super::functions::Functions;
use super::sexpr::{Expr, Node};
use super::{Name, Script, Symbol, Value};
use crate::checker::fault::{Checked, Meter, invalid, require};
use crate::checker::logic::Logic;
use crate::checker::rules::definition::{Definitions, Real, Term};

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
    Label(String),
    /// The polynomial and the index of a `root-obj` are on the stack.
    Root,
    /// A function's body has been evaluated. It is remembered unless it made variables.
    Return {
        call: Call,
        variables: usize,
        outer: Scope,
    },
}

/// A function that the script has defined, and its arguments.
type Call = (String, Vec<Value>);

struct Scope {
    /// For each name, what it is bound to, innermost last.
    locals: FxHashMap<String, Vec<Value>>,
    /// Only names from commands before this one are seen, so no definition can use itself.
    horizon: usize,
}

pub struct Evaluation<'a> {
    script: &'a mut Script,
    functions: Functions<'a>,
    tasks: Vec<Task>,
    values: Vec<Value>,
    scope: Scope,
    calls: FxHashMap<Call, Value>,
    variables: usize,
}

impl<'a> Evaluation<'a> {
    pub fn new(
        script: &'a mut Script,
        definitions: &'a mut Definitions,
        meter: &'a Meter<'a>,
    ) -> Self {
        Evaluation {
            scope: Scope { locals: FxHashMap::default(), horizon: usize::MAX },
            script,
            functions: Functions { definitions, meter },
            tasks: Vec::new(),
            values: Vec::new(),
            calls: FxHashMap::default(),
            variables: 0,
        }
    }

    pub fn run(mut self, term: &Expr) -> Checked<Value> {
        self.tasks.push(Task::Evaluate(term.clone()));
        while let Some(task) = self.tasks.pop() {
            self.functions.meter.spend(50)?;
            match task {
                Task::Evaluate(term) if matches!(term.node(), Node::List(_)) => {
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
                Task::Unbind(names) => names
                    .iter()
                    .for_each(|name| _ = self.scope.locals.get_mut(name).and_then(Vec::pop)),
                Task::Label(name) => {
                    self.script.give(Name::Term(name), Symbol::Constant(self.top()))?
                }
                Task::Root => self.root()?,
                Task::Return { call, variables, outer } => {
                    if variables == self.variables {
                        self.calls.insert(call, self.top());
                    }
                    self.scope = outer;
                }
            }
        }
        Ok(self.top())
    }

    fn top(&self) -> Value {
        self.values.last().expect("each term leaves one value").clone()
    }

    fn take(&mut self, count: usize) -> Vec<Value> {
        self.values.split_off(self.values.len() - count)
    }

    fn symbol(&self, name: &str) -> Option<&Symbol> {
        let (command, symbol) = self.script.symbols.get(&Name::Term(name.into()))?;
        (*command < self.scope.horizon).then_some(symbol)
    }

    /// Evaluates `body` with the names bound to the values that will be on the stack.
    fn within(&mut self, names: Vec<String>, body: &Expr) {
        self.tasks.extend([
            Task::Unbind(names.clone()),
            Task::Evaluate(body.clone()),
            Task::Bind(names),
        ]);
    }

    fn enter(&mut self, items: &[Expr]) -> Checked<()> {
        let Some((head, args)) = items.split_first() else { return invalid("a term is empty") };
        match (head.word().unwrap_or_default(), args) {
            ("let", [bindings, body]) => {
                let (names, terms): (_, Vec<_>) = bindings.pairs()?.into_iter().unzip();
                self.within(names, body);
                self.tasks.extend(terms.into_iter().rev().map(Task::Evaluate));
            }
            ("exists" | "forall", [bindings, body]) => {
                let (names, sorts): (_, Vec<_>) = bindings.pairs()?.into_iter().unzip();
                for sort in &sorts {
                    let sort = self.script.sort(sort)?;
                    self.values.push(self.script.variable(sort, self.functions.definitions));
                }
                self.variables += sorts.len();
                self.within(names, body);
            }
            ("!", [term, attributes @ ..]) => {
                // A label inside a function's body would be given anew by each call.
                for pair in attributes.windows(2).filter(|_| self.scope.horizon == usize::MAX) {
                    if pair[0].word() == Some(":named") {
                        self.tasks.push(Task::Label(pair[1].symbol()?.into()));
                    }
                }
                self.tasks.push(Task::Evaluate(term.clone()));
            }
            ("as", [term, _]) => self.tasks.push(Task::Evaluate(term.clone())),
            ("root-obj", [poly, index]) if self.symbol("root-obj").is_none() => {
                self.tasks.extend([Task::Root, Task::Evaluate(index.clone())]);
                self.values.push(Value::Real(Term::var(Logic::X).into()));
                self.within(vec!["x".into()], poly);
            }
            _ => {
                self.tasks.push(Task::Apply { head: head.clone(), count: args.len() });
                self.tasks.extend(args.iter().rev().cloned().map(Task::Evaluate));
            }
        }
        Ok(())
    }

    fn root(&mut self) -> Checked<()> {
        let args = self.take(2);
        let poly = args[0].as_real()?.poly().clone().normalized();
        let Ok(index) = usize::try_from(args[1].as_integer()? - IBig::ONE) else {
            return invalid("roots are counted from 1");
        };
        let value = self.functions.define(Real::Algebraic(poly, index))?;
        self.values.push(Value::Real(value));
        Ok(())
    }

    fn apply(&mut self, head: &Expr, args: Vec<Value>) -> Checked<()> {
        let name = head.symbol().ok();
        let local = name.and_then(|name| self.scope.locals.get(name)?.last().cloned());
        let symbol = local.map(Symbol::Constant).or_else(|| self.symbol(name?).cloned());
        let value = match (symbol, name) {
            (Some(Symbol::Constant(value)), _) if args.is_empty() => value,
            (Some(Symbol::Function { parameters, body }), Some(name)) => {
                require(
                    parameters.len() == args.len(),
                    "a function has the wrong number of arguments",
                )?;
                let call = (name.to_string(), args);
                let Some(known) = self.calls.get(&call) else {
                    let horizon = self.script.symbols[&Name::Term(name.into())].0;
                    let inner = Scope { locals: FxHashMap::default(), horizon };
                    let outer = std::mem::replace(&mut self.scope, inner);
                    self.values.extend(call.1.iter().cloned());
                    self.tasks.push(Task::Return { call, variables: self.variables, outer });
                    self.within(parameters, &body);
                    return Ok(());
                };
                known.clone()
            }
            (Some(_), name) => {
                return invalid(format!("'{}' is not understood", name.unwrap_or_default()));
            }
            (None, _) => self.functions.apply(head, args)?,
        };
        self.values.push(value);
        Ok(())
    }
}
