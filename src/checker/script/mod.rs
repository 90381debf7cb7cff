//! Replays an SMT-LIB script, and turns each assertion into one literal.
//!
//! The reader fails closed. A command that it does not understand ends the replay, since a skipped
//! `pop`, option or definition could strengthen the assertions. It passes over only what adds a
//! formula or a name: no certificate can then use that formula, or a term with that name.

mod characters;
mod claims;
mod datatypes;
mod declare;
mod derived;
mod evaluate;
mod functions;
mod objectives;
mod sexpr;
mod value;

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::algebra::Var;
use super::fault::{Checked, Fault, Meter, invalid, require};
use super::logic::Lit;
use super::rules::definition::{Definitions, Function};
use characters::{Characters, Cursor};
pub use claims::Claim;
pub use objectives::Bound;
use objectives::Objective;
use sexpr::Expr;
use value::{Sort, Value};

/// With those that start with `get-`, the commands that change no assertion and give only labels.
const QUERIES: [&str; 8] =
    ["display", "echo", "eval", "help", "labels", "set-info", "set-logic", "simplify"];

/// After `declare` or `define`: the commands that give a name, and say nothing about older ones.
const HARMLESS: [&str; 6] =
    ["-const", "-fun", "-sort", "-sort-parameter", "-datatype", "-datatypes"];

#[derive(Clone, PartialEq)]
enum Symbol {
    Declared(Value),
    /// A definition without parameters, or a label.
    Constant(Value),
    /// The sorts in its body are checked at each call.
    Function {
        parameters: Vec<(String, Sort)>,
        sort: Sort,
        body: Expr,
    },
    /// It has a function for each real and Boolean of its result.
    Uninterpreted {
        parameters: Vec<Sort>,
        sort: Sort,
        functions: Vec<Function>,
    },
    Member(datatypes::Member),
    Sort(Sort),
    SortConstructor {
        command: usize,
        arity: usize,
    },
    /// The script may have taken the name for something that the checker has not read.
    Unusable(Fault),
}

/// Sorts and terms have separate names.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Name {
    Term(String),
    Sort(String),
}

/// The levels that one `push` opened: the depth below them, and the counts at that time.
#[derive(Clone, Copy, Default)]
struct Levels {
    depth: u64,
    assertions: usize,
    objectives: usize,
    names: usize,
}

/// What reading a term works with.
pub struct Context<'a> {
    pub definitions: &'a mut Definitions,
    pub meter: &'a Meter<'a>,
}

/// Commands are numbered from 1.
#[derive(Default)]
pub struct Script {
    text: Vec<u8>,
    /// The end of what has been replayed, and the line on which each command starts.
    cursor: Cursor,
    lines: Vec<usize>,
    has_exited: bool,
    /// Each name with the command that gave it, and all of them from the oldest on.
    symbols: FxHashMap<Name, (usize, Symbol)>,
    names: Vec<Name>,
    global_declarations: bool,
    /// Each with its command, in ascending order.
    assertions: Vec<(usize, Checked<Lit>)>,
    objectives: Vec<(usize, Checked<Objective>)>,
    levels: Vec<Levels>,
    depth: u64,
    /// Those of the last command, if it is a check.
    assumptions: Option<Checked<Vec<Lit>>>,
    /// The formula of the last command, if it is an elimination.
    eliminated: Option<Checked<Lit>>,
    /// Whether a command was passed over that may restrict the models, as a recursive definition can.
    may_hide_axioms: bool,
    /// By command: the variables that it declared or bound, in order.
    reals: FxHashMap<usize, Vec<Var>>,
    booleans: FxHashMap<usize, Vec<Lit>>,
    functions: FxHashMap<usize, Vec<Function>>,
    /// The index of each, by its constructor's command and its arguments.
    declared_sorts: RefCell<FxHashMap<(usize, Vec<Sort>), usize>>,
    function_count: usize,
    /// For each datatype that is a record, the sorts of its leaves.
    datatypes: Vec<Vec<Sort>>,
}

impl Script {
    pub fn append(&mut self, text: &[u8]) {
        self.text.extend(text);
    }

    pub fn line_of(&self, command: usize) -> usize {
        self.lines[command - 1]
    }

    /// Goes on to a command, which must be a check or an elimination.
    pub fn replay(&mut self, check: usize, cx: &mut Context) -> Checked<()> {
        require(check >= self.lines.len(), "the checks are out of order")?;
        while self.lines.len() < check {
            require(!self.has_exited, "the script exits before that command")?;
            let mut text = Characters { text: &self.text, cursor: self.cursor };
            let (command, line) = sexpr::command(&mut text, cx.meter)?;
            let end = text.cursor;
            self.execute(&command, line, cx)
                .map_err(|fault| fault.at(format_args!("line {line} of the script")))?;
            self.lines.push(line);
            self.cursor = end;
        }
        if self.eliminated.is_some() { Ok(()) } else { self.assumptions().map(drop) }
    }

    pub fn assertion(&self, command: usize) -> Checked<Lit> {
        match self.assertions.binary_search_by_key(&command, |assertion| assertion.0) {
            Ok(index) => self.assertions[index].1.clone(),
            Err(_) => invalid("that command is not an assertion in force at the check"),
        }
    }

    pub fn assumptions(&self) -> Checked<&[Lit]> {
        match &self.assumptions {
            Some(assumptions) => assumptions.as_deref().map_err(Fault::clone),
            None => invalid("that command of the script is not a check"),
        }
    }

    pub fn real(&self, command: usize, index: usize) -> Option<Var> {
        self.reals.get(&command)?.get(index).copied()
    }

    pub fn boolean(&self, command: usize, index: usize) -> Option<Lit> {
        self.booleans.get(&command)?.get(index).copied()
    }

    pub fn function(&self, command: usize, index: usize) -> Option<Function> {
        self.functions.get(&command)?.get(index).copied()
    }

    /// The number of the command that is being replayed.
    fn command(&self) -> usize {
        self.lines.len() + 1
    }

    fn execute(&mut self, command: &Expr, line: usize, cx: &mut Context) -> Checked<()> {
        // A command that was stopped is replayed from its start.
        (self.assumptions, self.eliminated) = (None, None);
        self.reals.remove(&self.command());
        self.booleans.remove(&self.command());
        let items = command.list()?;
        let (Some(head), Some(args)) = (items.first().and_then(Expr::word), items.get(1..)) else {
            return invalid("the name of a command is expected");
        };
        match (head, args) {
            ("assert", _) => {
                let formula = self.attempt(command, line, |script| match args {
                    [term] => script.evaluate(term, cx)?.as_bool(),
                    _ => invalid("one term is expected"),
                })?;
                self.assertions.push((self.command(), formula));
            }
            ("minimize" | "maximize" | "assert-soft", _) => {
                let objective = self.attempt(command, line, |s| s.objective(head, args, cx))?;
                self.objectives.push((self.command(), objective));
            }
            ("check-sat" | "check-sat-assuming" | "check-sat-using", _) => {
                self.assumptions = Some(self.attempt(command, line, |script| {
                    let terms = match (head, args) {
                        ("check-sat", terms) => terms.to_vec(),
                        ("check-sat-assuming", [terms]) => terms.list()?,
                        ("check-sat-using", [_, ..]) => Vec::new(),
                        _ => return invalid("the check is malformed"),
                    };
                    terms.iter().map(|term| script.evaluate(term, cx)?.as_bool()).collect()
                })?);
            }
            _ if head.starts_with("declare-") || head.starts_with("define-") => {
                if let Err(fault) = self.attempt(command, line, |s| s.declare(command, cx))? {
                    self.spoil(declare::introduced(head, args)?, &fault);
                    self.may_hide_axioms |=
                        !HARMLESS.contains(&&head[head.find('-').unwrap_or(0)..]);
                }
            }
            ("apply" | "get-qe", _) => {
                self.eliminated =
                    Some(self.attempt(command, line, |script| match (head, args) {
                        ("get-qe", [term]) => script.evaluate(term, cx)?.as_bool(),
                        ("apply", [_, ..]) if declare::labels(command).is_empty() => {
                            script.all_asserted().map(|all| cx.definitions.and(all))
                        }
                        _ => invalid("the elimination is malformed"),
                    })?);
            }
            _ if head.starts_with("get-") || QUERIES.contains(&head) => {
                _ = self.attempt::<()>(command, line, |_| invalid("its labels cannot be used"))?;
            }
            ("push", _) => {
                let (assertions, objectives) = (self.assertions.len(), self.objectives.len());
                let levels =
                    Levels { depth: self.depth, assertions, objectives, names: self.names.len() };
                self.depth += count(args)?;
                self.levels.extend((self.depth > levels.depth).then_some(levels));
            }
            // The standard makes it an error with no effect to pop more levels than there are.
            ("pop", _) => self.pop_to(self.depth.checked_sub(count(args)?).unwrap_or(self.depth)),
            ("reset" | "reset-assertions", []) => {
                self.global_declarations &= head != "reset";
                (self.levels, self.depth) = (vec![Levels::default()], 1);
                self.pop_to(0);
            }
            ("set-option", [key, values @ ..]) if key.keyword() == Some(":global-declarations") => {
                self.global_declarations = match values {
                    [value] if value.text() == Some("true") => true,
                    [value] if value.text() == Some("false") => false,
                    _ => return invalid("':global-declarations' takes true or false"),
                }
            }
            ("set-option", [key, ..]) if key.keyword().is_some() => {}
            ("exit", []) => self.has_exited = true,
            _ => return invalid(format!("this '{}' is not understood", head.escape_debug())),
        }
        Ok(())
    }

    /// Reads a command that may be passed over, in which case its labels are unusable. The outer
    /// error is a stop. The inner one is told to a certificate that needs the command.
    fn attempt<T>(
        &mut self,
        command: &Expr,
        line: usize,
        read: impl FnOnce(&mut Script) -> Checked<T>,
    ) -> Checked<Checked<T>> {
        const PLACE: &str = "the checker passes over the script's line";
        let names = self.names.len();
        let fault = match read(self) {
            Ok(result) => return Ok(Ok(result)),
            Err(fault) if fault.reason().starts_with(PLACE) => fault,
            Err(fault) => fault.at(format_args!("{PLACE} {line}")),
        };
        self.forget(names);
        if fault == Fault::Stopped {
            return Err(fault);
        }
        self.spoil(declare::labels(command), &fault);
        Ok(Err(fault))
    }

    fn pop_to(&mut self, depth: u64) {
        while self.depth > depth {
            let levels = *self.levels.last().expect("a level is open");
            self.assertions.truncate(levels.assertions);
            self.objectives.truncate(levels.objectives);
            if !self.global_declarations {
                self.forget(levels.names);
            }
            self.depth = depth.max(levels.depth);
            self.levels.pop_if(|levels| levels.depth == self.depth);
        }
    }
}

/// The argument of `push` or `pop`.
fn count(args: &[Expr]) -> Checked<u64> {
    let count = match args {
        [] => Some(1),
        [count] if count.symbol().is_err() => {
            count.word().and_then(|word| word.parse::<u32>().ok())
        }
        _ => None,
    };
    count.map_or_else(|| invalid("a number of levels is expected"), |count| Ok(count.into()))
}
