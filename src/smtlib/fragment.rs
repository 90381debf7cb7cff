//! Pieces of SMT-LIB text that a program hands to the library.

use super::datatype::Type;
use super::objectives::states_a_goal;
use super::read::{Command, Reader, TokenId};
use super::symbols::{SortValue, Uninterpreted};
use super::{Error, Position, Script, Symbol, builtin, extensions};
use crate::budget::Budget;
use crate::optimise::Goal;
use crate::term::{Function, Sort, Term};

const IN_MEMORY: &str = "reading a string cannot fail";

impl Script {
    /// The declared sort with this name, new if need be. `None` if the name means something else.
    pub fn declare_sort(&mut self, name: &str) -> Option<Sort> {
        match self.symbols.sorts.get(name) {
            Some(&(_, SortValue::Known(Type::Basic(sort @ Sort::Declared(_))))) => Some(sort),
            None if !["Bool", "Real", "Int"].contains(&name) => {
                Some(self.symbols.declare_sort(&mut self.terms, name))
            }
            _ => None,
        }
    }

    /// The same for a function, which has arguments.
    pub fn function(&mut self, name: &str, arguments: &[Sort], result: Sort) -> Option<Function> {
        debug_assert!(!arguments.is_empty());
        let arguments = Vec::from_iter(arguments.iter().map(|&sort| Type::Basic(sort)));
        match (self.symbols.terms.get(name), Type::Basic(result)) {
            (Some(Symbol::Uninterpreted(known)), result) => {
                known.as_basic().filter(|_| known.arguments == arguments && known.result == result)
            }
            (None, result) if !builtin::is_reserved(name) => {
                let declared = Uninterpreted::new(&mut self.terms, arguments, result);
                let function = declared.as_basic();
                self.symbols.terms.insert(name, Symbol::Uninterpreted(declared.into()));
                function
            }
            _ => None,
        }
    }

    /// The constant with this name, new if need be. `None` if the name means something else.
    pub fn constant(&mut self, name: &str, sort: Sort) -> Option<Term> {
        match self.symbols.terms.get(name) {
            Some(&Symbol::Declared(term)) if self.terms.sort(term) == sort => Some(term),
            None if !builtin::is_reserved(name) => {
                let term = self.terms.variable(sort);
                self.symbols.terms.insert(name, Symbol::Declared(term));
                Some(term)
            }
            _ => None,
        }
    }

    /// Applies a standard function or an extension, whatever the script has defined.
    pub fn call(&mut self, name: &str, args: &[Term]) -> Result<Term, String> {
        extensions::apply(&mut self.terms, name, args).map_err(|error| error.message)
    }

    /// Reads a text that is one term.
    pub fn read_term(&mut self, text: &str, sort: Sort) -> Result<Term, Error> {
        // The reader knows commands only. The text gets lines of its own, so that positions carry over.
        let wrapped = format!("(get-value (\n{text}\n))");
        let (mut reader, mark) = (Reader::new(wrapped.as_bytes()), self.symbols.mark());
        let not_one = Error {
            position: Position { line: 1, column: 1 },
            message: "expected one term".into(),
        };
        let term = match reader.next().expect(IN_MEMORY) {
            Some((syntax, Ok(Command::Terms(exprs)))) if exprs.len() == 1 => {
                self.elaborate(syntax, |e| match sort {
                    Sort::Bool => e.formula(exprs[0]),
                    Sort::Real => e
                        .term_of_sort(exprs[0], sort)
                        .map(|it| builtin::with_real_numeral(e.terms, it)),
                    _ => e.term_of_sort(exprs[0], sort),
                })
            }
            Some((_, Err(error))) => Err(error),
            _ => Err(not_one.clone()),
        };
        let term = if reader.next().expect(IN_MEMORY).is_some() {
            term.and(Err(not_one.clone()))
        } else {
            term
        };
        let last = 2 + text.matches('\n').count() as u32;
        term.map_err(|mut error| {
            self.symbols.forget_since(mark);
            if !(2..=last).contains(&error.position.line) {
                return Error {
                    message: "expected one term, with balanced parentheses".into(),
                    ..not_one
                };
            }
            error.position.line -= 1;
            error
        })
    }

    pub fn read_assertions(&mut self, text: &str) -> Result<Vec<Term>, Error> {
        self.read_statements(text, false, &Budget::unlimited()).map(|statements| statements.0)
    }

    #[cfg(test)]
    pub fn read_problem(&mut self, text: &str) -> Result<(Vec<Term>, Vec<Goal>), Error> {
        self.read_statements(text, true, &Budget::unlimited())
    }

    /// Carries out the declarations and definitions of a script, and returns its assertions, and its
    /// objectives if it may have any. After an error it has done nothing. A limit is an error.
    pub fn read_statements(
        &mut self,
        text: &str,
        has_goals: bool,
        budget: &Budget,
    ) -> Result<(Vec<Term>, Vec<Goal>), Error> {
        debug_assert!(self.goals.is_empty());
        let (mut reader, mark, before) =
            (Reader::new(text.as_bytes()), self.symbols.mark(), self.assertions.len());
        reader.set_budget(budget.fork(None));
        let mut run = || {
            while let Some((syntax, command)) = reader.next().expect(IN_MEMORY) {
                match (command?, syntax.frame.head()) {
                    (_, "exit") => break,
                    (command, head) if has_goals && states_a_goal(head) => {
                        self.state_goal(syntax, &command).map(|()| true)?
                    }
                    (Command::Terms(_), "check-sat") => {
                        let message = "assumptions cannot be part of a list of assertions";
                        return Err(syntax.frame.error(TokenId(2), message));
                    }
                    (
                        _,
                        head @ ("push" | "pop" | "reset" | "reset-assertions"
                        | "check-sat-assuming" | "minimize" | "maximize" | "assert-soft"),
                    ) => {
                        let message = format!("'{head}' cannot be part of a list of assertions");
                        return Err(syntax.frame.error(TokenId(1), message));
                    }
                    (command, _) => self.execute(syntax, &command)?,
                };
            }
            Ok(())
        };
        let result = run();
        let asserted = self.assertions.drain(before..).map(|assertion| assertion.term).collect();
        self.goal_labels.clear();
        let goals = std::mem::take(&mut self.goals);
        result.map(|()| (asserted, goals)).inspect_err(|_| self.symbols.forget_since(mark))
    }
}
