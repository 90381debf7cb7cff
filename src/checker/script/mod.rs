//! Replays an SMT-LIB script, and turns each assertion into one literal.
//!
//! A command that fails has no effect, as the standard says. So whatever the checker cannot read
//! is missing from the assertions, and a refutation of fewer assertions is still one of all.

mod evaluate;
mod functions;
mod objectives;
mod sexpr;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::algebra::Var;
use super::fault::{Checked, Fault, Meter, invalid, require};
use super::logic::Lit;
use super::rules::definition::{Definitions, Term};
use evaluate::Evaluation;
pub use objectives::Bound;
use sexpr::Expr;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Value {
    Bool(Lit),
    Real(Rc<Term>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Bool,
    Real,
}

#[derive(Clone)]
enum Symbol {
    Constant(Value),
    Function {
        parameters: Vec<String>,
        body: Expr,
    },
    Sort(Sort),
    /// The script has taken the name for something that the checker cannot read.
    Unknown,
}

/// Sorts and terms have separate names.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Name {
    Term(String),
    Sort(String),
}

/// So many levels, opened by one `push` when there were so many assertions and names.
struct Levels {
    count: u64,
    assertions: usize,
    objectives: usize,
    names: usize,
}

/// Commands are numbered from 1.
#[derive(Default)]
pub struct Script {
    text: Vec<u8>,
    /// How much of the text has been replayed, and the line on which each command starts.
    read: usize,
    lines: Vec<usize>,
    newlines: usize,
    /// Each name with the command that gave it, and all of them from the oldest on.
    symbols: FxHashMap<Name, (usize, Symbol)>,
    names: Vec<Name>,
    global_declarations: bool,
    /// Each with its command, in ascending order.
    assertions: Vec<(usize, Checked<Lit>)>,
    objectives: Vec<(usize, Checked<Value>)>,
    levels: Vec<Levels>,
    /// Those of the last command, if it is a check.
    assumptions: Option<Vec<Checked<Lit>>>,
    /// By command: the variables that it declared or bound, in order.
    reals: FxHashMap<usize, Vec<Var>>,
    booleans: FxHashMap<usize, Vec<Lit>>,
}

impl Script {
    pub fn append(&mut self, text: &[u8]) {
        self.text.extend(text);
    }

    pub fn line_of(&self, command: usize) -> usize {
        self.lines[command - 1]
    }

    /// Goes on to a command, which must be a check.
    pub fn replay(
        &mut self,
        check: usize,
        definitions: &mut Definitions,
        meter: &Meter,
    ) -> Checked<()> {
        require(check >= self.lines.len(), "the checks are out of order")?;
        while self.lines.len() < check {
            let (command, start, end) = sexpr::command(&self.text, self.read, meter)?;
            if self.execute(&command, definitions, meter) == Err(Fault::Stopped) {
                return Err(Fault::Stopped);
            }
            let count = |text: &[u8], end| text.iter().filter(|&&byte| byte == end).count();
            let newlines = |text: &[u8]| count(text, b'\n').max(count(text, b'\r'));
            self.lines.push(1 + self.newlines + newlines(&self.text[self.read..start]));
            (self.newlines, self.read) =
                (self.newlines + newlines(&self.text[self.read..end]), end);
        }
        require(self.assumptions.is_some(), "that command of the script is not a check")
    }

    pub fn assertion(&self, command: usize) -> Checked<Lit> {
        match self.assertions.binary_search_by_key(&command, |assertion| assertion.0) {
            Ok(at) => self.assertions[at].1.clone().map_err(|fault| fault.at("in the assertion")),
            Err(_) => invalid("that command is not an assertion in force at the check"),
        }
    }

    /// Counted from 1.
    pub fn assumption(&self, number: usize) -> Checked<Lit> {
        let found = self.assumptions.as_ref().and_then(|all| all.get(number.checked_sub(1)?));
        found.cloned().unwrap_or_else(|| invalid("the check has no such assumption"))
    }

    pub fn real(&self, command: usize, index: usize) -> Option<Var> {
        self.reals.get(&command)?.get(index).copied()
    }

    pub fn boolean(&self, command: usize, index: usize) -> Option<Lit> {
        self.booleans.get(&command)?.get(index).copied()
    }

    /// The number of the command that is being replayed.
    fn command(&self) -> usize {
        self.lines.len() + 1
    }

    fn give(&mut self, name: Name, symbol: Symbol) -> Checked<()> {
        let is_standard = match &name {
            Name::Term(name) => functions::is_standard(name),
            Name::Sort(name) => name == "Bool" || name == "Real",
        };
        require(!is_standard && !self.symbols.contains_key(&name), "a name is given twice")?;
        self.symbols.insert(name.clone(), (self.command(), symbol));
        self.names.push(name);
        Ok(())
    }

    fn forget(&mut self, kept: usize) {
        self.names
            .drain(kept.min(self.names.len())..)
            .for_each(|name| _ = self.symbols.remove(&name));
    }

    fn sort(&self, sort: &Expr) -> Checked<Sort> {
        match (sort.symbol()?, self.symbols.get(&Name::Sort(sort.symbol()?.into()))) {
            ("Bool", _) => Ok(Sort::Bool),
            ("Real", _) => Ok(Sort::Real),
            (_, Some(&(_, Symbol::Sort(sort)))) => Ok(sort),
            _ => invalid("the sort is neither Bool nor Real"),
        }
    }

    fn variable(&mut self, sort: Sort, definitions: &mut Definitions) -> Value {
        if sort == Sort::Bool {
            let lit = definitions.logic.fresh_boolean();
            self.booleans.entry(self.command()).or_default().push(lit);
            return Value::Bool(lit);
        }
        let var = definitions.logic.fresh_real();
        self.reals.entry(self.command()).or_default().push(var);
        Value::Real(Term::var(var).into())
    }

    /// If it fails, it has named no term.
    fn evaluate(
        &mut self,
        term: &Expr,
        definitions: &mut Definitions,
        meter: &Meter,
    ) -> Checked<Value> {
        let names = self.names.len();
        Evaluation::new(self, definitions, meter).run(term).inspect_err(|_| self.forget(names))
    }

    /// The outer error is a stop. The inner one is told to a certificate that needs the formula.
    fn formula(
        &mut self,
        term: &Expr,
        definitions: &mut Definitions,
        meter: &Meter,
    ) -> Checked<Checked<Lit>> {
        match self.evaluate(term, definitions, meter) {
            Err(Fault::Stopped) => Err(Fault::Stopped),
            value => Ok(value.and_then(|value| value.as_bool())),
        }
    }

    fn execute(
        &mut self,
        command: &Expr,
        definitions: &mut Definitions,
        meter: &Meter,
    ) -> Checked<()> {
        self.assumptions = None;
        self.reals.remove(&self.command());
        self.booleans.remove(&self.command());
        let items = command.list()?;
        let Some((head, args)) = items.split_first() else { return Ok(()) };
        let is_empty = |list: &Expr| list.list().is_ok_and(|items| items.is_empty());
        match (head.word().unwrap_or_default(), args) {
            ("assert", [term]) => {
                let formula = self.formula(term, definitions, meter)?;
                self.assertions.push((self.command(), formula));
            }
            (head @ ("minimize" | "maximize" | "assert-soft"), [term, attributes @ ..]) => {
                let value = match head {
                    "assert-soft" => self.penalty(term, attributes, definitions, meter),
                    _ => self.evaluate(term, definitions, meter),
                };
                if matches!(value, Err(Fault::Stopped)) {
                    return Err(Fault::Stopped);
                }
                self.objectives.push((self.command(), value));
            }
            (head @ ("check-sat" | "check-sat-assuming" | "check-sat-using"), _) => {
                let terms = match (head, args) {
                    ("check-sat-assuming", [terms]) => terms.list()?,
                    ("check-sat", terms) => terms.to_vec(),
                    _ => Vec::new(),
                };
                let formulas = terms.iter().map(|term| self.formula(term, definitions, meter));
                self.assumptions = Some(formulas.collect::<Checked<_>>()?);
            }
            ("declare-const", [name, sort]) => self.declare(name, sort, definitions)?,
            ("declare-fun", [name, none, sort]) if is_empty(none) => {
                self.declare(name, sort, definitions)?
            }
            ("define-const", [name, _, body]) => self.define(name, body, definitions, meter)?,
            ("define-fun", [name, none, _, body]) if is_empty(none) => {
                self.define(name, body, definitions, meter)?
            }
            ("define-fun", [name, parameters, _, body]) => {
                let parameters = parameters.pairs()?.into_iter().map(|pair| pair.0).collect();
                self.give(
                    Name::Term(name.symbol()?.into()),
                    Symbol::Function { parameters, body: body.clone() },
                )?
            }
            ("define-sort" | "declare-sort", [name, rest @ ..]) => {
                let symbol = match rest {
                    [none, sort] if is_empty(none) => {
                        self.sort(sort).map_or(Symbol::Unknown, Symbol::Sort)
                    }
                    _ => Symbol::Unknown,
                };
                self.give(Name::Sort(name.symbol()?.into()), symbol)?
            }
            ("declare-fun" | "define-fun-rec", [name, ..]) => {
                self.give(Name::Term(name.symbol()?.into()), Symbol::Unknown)?
            }
            // It may give a meaning to any name in it, and that then is no extension of ours.
            (head, _) if head.starts_with("declare-") || head.starts_with("define-") => {
                for name in command.everything() {
                    if let Some(name) =
                        name.symbol().ok().filter(|name| functions::is_extension(name))
                    {
                        _ = self.give(Name::Term(name.into()), Symbol::Unknown);
                    }
                }
            }
            ("push", _) => self.levels.push(Levels {
                count: count(args)?,
                assertions: self.assertions.len(),
                objectives: self.objectives.len(),
                names: self.names.len(),
            }),
            ("pop", _) => self.pop(count(args)?)?,
            (head @ ("reset" | "reset-assertions"), []) => {
                self.global_declarations &= head != "reset";
                self.levels = vec![Levels { count: 1, assertions: 0, objectives: 0, names: 0 }];
                self.pop(1)?
            }
            ("set-option", [key, value]) if key.word() == Some(":global-declarations") => {
                self.global_declarations =
                    value.symbol()?.parse().or_else(|_| invalid("no truth value"))?
            }
            _ => {}
        }
        Ok(())
    }

    fn declare(&mut self, name: &Expr, sort: &Expr, definitions: &mut Definitions) -> Checked<()> {
        let value = self.sort(sort).map(|sort| self.variable(sort, definitions));
        self.give(
            Name::Term(name.symbol()?.into()),
            value.map_or(Symbol::Unknown, Symbol::Constant),
        )
    }

    fn define(
        &mut self,
        name: &Expr,
        body: &Expr,
        definitions: &mut Definitions,
        meter: &Meter,
    ) -> Checked<()> {
        let symbol = match self.evaluate(body, definitions, meter) {
            Err(Fault::Stopped) => return Err(Fault::Stopped),
            value => value.map_or(Symbol::Unknown, Symbol::Constant),
        };
        self.give(Name::Term(name.symbol()?.into()), symbol)
    }

    fn pop(&mut self, mut count: u64) -> Checked<()> {
        require(count <= self.levels.iter().map(|levels| levels.count).sum(), "too few levels")?;
        while count > 0
            && let Some(levels) = self.levels.pop()
        {
            self.assertions.truncate(levels.assertions);
            self.objectives.truncate(levels.objectives);
            if !self.global_declarations {
                self.forget(levels.names);
            }
            if levels.count > count {
                self.levels.push(Levels { count: levels.count - count, ..levels });
            }
            count = count.saturating_sub(levels.count);
        }
        Ok(())
    }
}

/// The argument of `push` or `pop`.
fn count(args: &[Expr]) -> Checked<u64> {
    let count = match args {
        [] => Some(1),
        [count] => count.word().and_then(|word| word.parse::<u32>().ok()),
        _ => None,
    };
    count.map_or_else(|| invalid("a number is expected"), |count| Ok(count.into()))
}
