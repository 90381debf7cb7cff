//! What a script has declared and asserted, level by level.

use super::elaborate::Elaborator;
use super::read::{Command, Expr, Frame, Kind, Reader, Syntax, TokenId, usage};
use super::symbols::{Mark, Name, Symbols};
use super::{Error, declare};
use crate::optimise::Goal;
use crate::term::{Term, TermMark, Terms};

pub struct Assertion {
    pub term: Term,
    pub name: Option<Name>,
    /// As it was written.
    pub source: String,
}

/// The levels that one `push` has opened.
struct Levels {
    count: u64,
    assertions: usize,
    goals: usize,
    symbols: Mark,
    terms: TermMark,
    refused: bool,
}

#[derive(Default)]
pub struct Script {
    pub terms: Terms,
    pub symbols: Symbols,
    pub assertions: Vec<Assertion>,
    pub goals: Vec<Goal>,
    /// By goal: the name under which its objective is listed.
    pub goal_labels: Vec<String>,
    /// Whether an assertion that should be on the stack was refused.
    refused: bool,
    /// Whether a global definition was refused that might have constrained the model.
    refused_globally: bool,
    pub global_declarations: bool,
    stack: Vec<Levels>,
}

impl Script {
    pub fn depth(&self) -> u64 {
        self.stack.iter().map(|levels| levels.count).sum()
    }

    pub fn push(&mut self, count: u32) {
        let (assertions, symbols) = (self.assertions.len(), self.symbols.mark());
        self.stack.push(Levels {
            count: count.into(),
            assertions,
            goals: self.goals.len(),
            symbols,
            terms: self.terms.mark(),
            refused: self.refused,
        });
    }

    /// Returns false, and changes nothing, if there are fewer than `count` levels.
    pub fn pop(&mut self, count: u32) -> bool {
        let mut left = u64::from(count);
        let mut open = self.stack.iter().rev().scan(0, |sum, levels| {
            *sum += levels.count;
            Some(*sum)
        });
        if left > 0 && !open.any(|sum| sum >= left) {
            return false;
        }
        while left > 0
            && let Some(levels) = self.stack.last_mut()
        {
            let taken = left.min(levels.count);
            (left, levels.count) = (left - taken, levels.count - taken);
            self.assertions.truncate(levels.assertions);
            self.goals.truncate(levels.goals);
            self.goal_labels.truncate(levels.goals);
            self.refused = levels.refused;
            if !self.global_declarations {
                self.symbols.forget_since(levels.symbols);
                self.symbols.forget_terms_since(levels.terms);
                self.terms.forget_since(levels.terms);
            }
            self.stack.pop_if(|levels| levels.count == 0);
        }
        true
    }

    pub fn reset_assertions(&mut self) {
        let is_existential = self.symbols.is_existential;
        *self = match std::mem::take(self) {
            old if old.global_declarations => Script {
                terms: old.terms,
                symbols: old.symbols,
                global_declarations: true,
                refused_globally: old.refused_globally,
                ..Script::default()
            },
            _ => Script::default(),
        };
        self.symbols.is_existential = is_existential;
    }

    pub fn asserted(&self) -> Vec<Term> {
        self.assertions.iter().map(|assertion| assertion.term).collect()
    }

    /// Whether a model of the assertions may fail something that the script meant to state.
    pub fn is_incomplete(&self) -> bool {
        self.refused || self.refused_globally
    }

    /// Takes note of a command that was not carried out. Returns whether it might have constrained
    /// the model: as an assertion, a recursive definition or a command that we do not know, or by
    /// swallowing one of those.
    pub fn note_refusal(&mut self, frame: &Frame) -> bool {
        declare::note_refusal(frame, &mut self.symbols);
        let holds = |words: &[&str]| {
            let word = |at| frame.kind(at) == Kind::Symbol && words.contains(&frame.text(at));
            (0..frame.len()).map(TokenId).any(word)
        };
        let head = frame.head();
        let is_known = usage(head).is_some()
            || ["get-", "set-", "check-"].iter().any(|start| head.starts_with(start));
        let may_define = !is_known || holds(&["define-fun-rec", "define-funs-rec"]);
        let may_constrain = may_define || holds(&["assert"]);
        self.refused_globally |= may_define && self.global_declarations;
        self.refused |= may_constrain;
        may_constrain
    }

    /// Runs a job that may give names. If it fails, it has given none.
    pub fn elaborate<T>(
        &mut self,
        syntax: Syntax,
        job: impl FnOnce(&mut Elaborator) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mark = self.symbols.mark();
        job(&mut Elaborator::new(syntax, &mut self.terms, &mut self.symbols))
            .inspect_err(|_| self.symbols.forget_since(mark))
    }

    /// Carries out a command if it declares, defines, asserts, pushes or pops. Returns whether it does.
    pub fn execute(&mut self, syntax: Syntax, command: &Command) -> Result<bool, Error> {
        let frame = syntax.frame;
        match (command, frame.head()) {
            (&Command::Assert(expr), _) => {
                let term = self.elaborate(syntax, |e| e.formula(expr))?;
                let name = match &syntax.exprs[expr.0] {
                    Expr::Annotated { attributes, .. } => {
                        attributes.iter().find(|a| frame.text(a.0) == ":named").and_then(|a| a.1)
                    }
                    _ => None,
                };
                let name = name.map(|token| frame.text(token).into());
                self.assertions.push(Assertion {
                    term,
                    name,
                    source: frame.source(2..frame.len() - 1),
                });
            }
            (_, head @ ("push" | "pop")) => {
                let count = if frame.len() == 3 { Ok(1) } else { frame.text(TokenId(2)).parse() };
                let count = count.map_err(|_| {
                    frame.error(
                        TokenId(2),
                        format!("'{head}' takes a whole number up to {}", u32::MAX),
                    )
                })?;
                if head == "push" {
                    self.push(count);
                } else if !self.pop(count) {
                    return Err(frame.error(
                        TokenId(1),
                        format!("cannot pop {count} level(s): there are {}", self.depth()),
                    ));
                }
            }
            (_, "reset-assertions") => self.reset_assertions(),
            _ => return self.elaborate(syntax, |e| declare::execute(e, command)),
        }
        Ok(true)
    }

    /// Reads a whole script for what is asserted at its first check, or else at its end. That must
    /// need no universal quantifier.
    pub fn read(source: impl std::io::Read) -> std::io::Result<Result<Script, Error>> {
        let mut script = Script::default();
        script.symbols.is_existential = true;
        Ok(script.extend(source)?.map(|()| script))
    }

    /// Carries out the declarations and assertions of a script up to its first check or error. An
    /// elimination counts as a check, and that of `get-qe` is about its own formula alone.
    pub fn extend(&mut self, source: impl std::io::Read) -> std::io::Result<Result<(), Error>> {
        self.extend_from(Reader::new(source))
    }

    fn extend_from(&mut self, mut reader: Reader) -> std::io::Result<Result<(), Error>> {
        while let Some((syntax, command)) = reader.next()? {
            let step = command.and_then(|command| match (&command, syntax.frame.head()) {
                (Command::Terms(exprs), "check-sat" | "check-sat-assuming") => {
                    for (&expr, source) in exprs.iter().zip(syntax.sources()) {
                        let term = self.elaborate(syntax, |e| e.formula(expr))?;
                        self.assertions.push(Assertion { term, name: None, source });
                    }
                    Ok(false)
                }
                (Command::Terms(exprs), "get-qe") => {
                    let term = self.elaborate(syntax, |e| e.formula(exprs[0]))?;
                    let source = syntax.sources().collect();
                    self.assertions = vec![Assertion { term, name: None, source }];
                    Ok(false)
                }
                (_, "check-sat" | "check-sat-assuming" | "check-sat-using" | "apply" | "exit") => {
                    Ok(false)
                }
                (_, "set-option") if syntax.frame.text(TokenId(2)) == ":global-declarations" => {
                    let fault = "':global-declarations' takes true or false";
                    let value = syntax.frame.text(TokenId(3)).parse();
                    self.global_declarations =
                        value.map_err(|_| syntax.frame.error(TokenId(3), fault))?;
                    Ok(true)
                }
                (_, head @ ("minimize" | "maximize" | "assert-soft")) => {
                    let message =
                        format!("'{head}' states an objective, which has no meaning here");
                    Err(syntax.frame.error(TokenId(1), message))
                }
                (_, "reset") => {
                    self.global_declarations = false;
                    self.reset_assertions();
                    Ok(true)
                }
                _ => self.execute(syntax, &command).map(|_| true),
            });
            if !matches!(step, Ok(true)) {
                return Ok(step.map(drop));
            }
        }
        Ok(Ok(()))
    }
}
