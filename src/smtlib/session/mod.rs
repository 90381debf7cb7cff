//! Runs a script: one response for each command.

mod eliminate;
mod optimise;
mod proof;
mod provenance;
mod query;
mod slow;
mod unread;

use std::fs::File;
use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

use super::objectives::states_a_goal;
use super::options::{Diagnostics, Options};
use super::read::{Command, Kind, Reader, Syntax, TokenId};
use super::{Error, Notation, Script, print};
use crate::budget::{Budget, Limits};
use crate::poly::Var;
use crate::proof::Proof;
use crate::quantified;
use crate::settings::Settings;
use crate::solver::{Answer, IncrementalChecker, Reason, Solver};
use crate::stats::Stats;
use crate::term::{Sort, Term};
use optimise::Optimised;
pub use optimise::{Best, Progress};
pub use proof::refutation;
use proof::{Evidence, Tee};
use provenance::Provenance;
use unread::{Lookahead, Unread};

/// What the command line decides about a session.
#[derive(Clone, Default)]
pub struct Config {
    pub settings: Settings,
    /// The deadline here is for the whole session.
    pub limits: Limits,
    /// For each check, with the reading of the commands since the last response.
    pub timeout: Option<Duration>,
    /// Whether each `sat` is followed by its model.
    pub print_models: bool,
    pub notation: Notation,
    /// Whether cores are shrunk until they are minimal or time is up.
    pub minimal_cores: bool,
    /// Where the certificate of each `unsat` goes.
    pub proof_file: Option<std::path::PathBuf>,
    /// Whether an `unsat` is printed only once the checker has accepted its certificate.
    pub certify: bool,
    /// Keywords and values for `set-option`, which hold from the start and after each `reset`.
    pub presets: Vec<(String, String)>,
    /// Values of constants, by name, that the search for an optimum starts from.
    pub start: Vec<(String, f64)>,
    pub diagnostics: Diagnostics,
    pub progress: Progress,
}

impl Config {
    /// Adds a preset if the option is supported, and returns whether it is.
    pub fn preset(&mut self, keyword: &str, value: &str) -> Result<bool, String> {
        let is_supported = Options::new(0, Diagnostics::default()).set(keyword, value)?;
        self.presets.extend(is_supported.then(|| (keyword.into(), value.into())));
        Ok(is_supported)
    }

    fn options(&self) -> Options {
        let mut options = Options::new(self.settings.seed, self.diagnostics.clone());
        self.presets.iter().for_each(|(keyword, value)| _ = options.set(keyword, value));
        options
    }
}

/// Told when a long computation starts, with `true`, and when it ends.
pub type Watcher<'a> = &'a mut dyn FnMut(bool);

/// The last check, for as long as the assertions stay as they were.
struct Checked {
    pub answer: Answer,
    /// Each with its source.
    pub assumptions: Vec<(Term, String)>,
    /// Once asked for: the indices of the core among the assertions and then the assumptions.
    pub core: Option<Vec<usize>>,
    pub evidence: Evidence,
    /// Comparisons of objectives with numbers, which the evidence may use after the assumptions.
    pub bounds: Vec<String>,
    /// If there are objectives and a model, whatever the answer.
    pub optimised: Option<Optimised>,
}

impl Checked {
    fn new(answer: Answer, assumptions: Vec<(Term, String)>, evidence: Evidence) -> Checked {
        Checked { answer, assumptions, core: None, evidence, bounds: Vec::new(), optimised: None }
    }
}

enum Response {
    Success,
    Unsupported,
    Text(String),
}

pub struct Session<'a> {
    config: Config,
    script: Script,
    options: Options,
    solver: Solver,
    checked: Option<Checked>,
    provenance: Provenance,
    /// Under `--certify`, it is given the very text that has been read.
    checker: IncrementalChecker,
    /// Open from the first certificate on.
    proof_file: Option<File>,
    watcher: Watcher<'a>,
    errors: usize,
    /// Set while the script lacks statements, since a limit was reached.
    unread: Option<Unread>,
    lookahead: Lookahead,
    /// When the work for the next response began, had there been no waiting for input.
    busy_since: Instant,
}

/// Why a session could not go on.
#[derive(Debug)]
pub enum Failure {
    Input(io::Error),
    Output(io::Error),
}

impl<'a> Session<'a> {
    pub fn new(config: Config, watcher: Watcher<'a>) -> Self {
        let (options, solver) = (config.options(), Solver::new(config.settings.clone()));
        let mut script = Script::default();
        script.global_declarations = options.is_on(":global-declarations");
        Session {
            config,
            script,
            options,
            solver,
            checked: None,
            provenance: Provenance::default(),
            checker: IncrementalChecker::default(),
            proof_file: None,
            watcher,
            errors: 0,
            unread: None,
            lookahead: Lookahead::default(),
            busy_since: Instant::now(),
        }
    }

    /// The number of `(error …)` responses so far.
    pub fn errors(&self) -> usize {
        self.errors
    }

    pub fn stats(&mut self) -> &mut Stats {
        self.solver.stats()
    }

    /// Responds as to `(get-info :all-statistics)`.
    pub fn send_statistics(&mut self, stdout: &mut dyn Write) -> io::Result<()> {
        let text = self.statistics();
        self.options.regular.send(stdout, &text)
    }

    pub fn run(&mut self, input: &mut dyn Read, stdout: &mut dyn Write) -> Result<(), Failure> {
        let copy = std::cell::RefCell::default();
        let mut reader = Reader::new(Tee { input, copy: self.config.certify.then_some(&copy) });
        reader.set_budget(self.reading_budget());
        self.busy_since = Instant::now();
        while self.keep_time(&mut reader, stdout)?
            && let Some((syntax, command)) = reader.next().map_err(Failure::Input)?
        {
            self.checker.append(&copy.take());
            self.busy_since += syntax.waited;
            if syntax.frame.kind(TokenId(0)) == Kind::Open {
                self.provenance.begin_command();
            }
            let (head, was_confirming) =
                (syntax.frame.head(), self.options.is_on(":print-success"));
            let is_exit = head == "exit" && command.is_ok();
            let is_answered = !syntax.frame.is_silent()
                && std::mem::take(&mut self.lookahead) == Lookahead::Answered
                && head == "check-sat";
            if is_answered {
                self.give_up(Reason::Timeout);
                self.busy_since = Instant::now();
                continue;
            }
            let response = command.and_then(|command| self.execute(syntax, &command));
            let is_whole_again = response.is_ok()
                && self.unread.take_if(|unread| unread.ends_with(head, &self.script)).is_some();
            let text = match response {
                Err(_) if syntax.budget.stopped().is_some() => self.pass_over(syntax),
                Ok(Response::Success) if was_confirming && head == "reset" => {
                    Some("success".into())
                }
                Ok(Response::Success) => {
                    self.options.is_on(":print-success").then(|| "success".into())
                }
                Ok(Response::Unsupported) => Some("unsupported".into()),
                Ok(Response::Text(text)) => Some(text),
                Err(error) => {
                    self.errors += 1;
                    if self.script.note_refusal(syntax.frame) {
                        self.checked = None;
                    }
                    Some(format!("(error {})", print::string(&error.to_string())))
                }
            };
            self.provenance.note(&self.script);
            if let Some(text) = text {
                self.options.regular.send(stdout, &text).map_err(Failure::Output)?;
                self.busy_since = Instant::now();
            }
            if is_exit {
                break;
            } else if is_whole_again {
                reader.set_budget(self.reading_budget());
            }
        }
        Ok(())
    }

    fn execute(&mut self, syntax: Syntax, command: &Command) -> Result<Response, Error> {
        let frame = syntax.frame;
        let (head, first) = (frame.head(), frame.text(TokenId(2)));
        if let Some(unread) = self.unread.filter(|_| !Unread::allows(head)) {
            return self
                .respond_unread(head, unread)
                .map_err(|fault| frame.error(TokenId(1), fault));
        }
        let variables = self.script.terms.variable_count(Sort::Real);
        if self.script.execute(syntax, command)? {
            if head.starts_with("declare-") && self.checked.is_some() {
                self.keep_universes(variables);
            }
            if head == "reset-assertions" && !self.script.global_declarations {
                self.renew_solver();
            }
            if matches!(head, "assert" | "push" | "pop" | "reset-assertions") {
                self.checked = None;
            }
            return Ok(Response::Success);
        }
        let exprs = if let Command::Terms(exprs) = command { &exprs[..] } else { &[] };
        let fail = |message: String| frame.error(TokenId(1), message);
        Ok(match head {
            "check-sat" | "check-sat-assuming" | "check-sat-using" => {
                self.checked = None;
                let terms = self.script.elaborate(syntax, |e| {
                    exprs.iter().map(|&expr| e.formula(expr)).collect::<Result<Vec<_>, _>>()
                })?;
                Response::Text(self.check(terms.into_iter().zip(syntax.sources()).collect()))
            }
            "get-value" => {
                let pairs = syntax.sources().zip(self.values(syntax, exprs)?);
                Response::Text(query::list(
                    pairs.map(|(term, value)| format!("({term} {value})")),
                    " ",
                ))
            }
            "eval" => Response::Text(self.values(syntax, exprs)?.concat()),
            "apply" => self.apply(frame).map_err(fail)?,
            "get-qe" => {
                let formula = self.script.elaborate(syntax, |e| e.formula(exprs[0]))?;
                Response::Text(self.eliminated(&[formula]).map_err(fail)?)
            }
            _ if states_a_goal(head) => {
                self.script.state_goal(syntax, command)?;
                self.checked = None;
                Response::Success
            }
            "get-objectives" => Response::Text(self.objectives().map_err(fail)?),
            "get-model" => Response::Text(self.model().map_err(fail)?),
            "get-assignment" => Response::Text(self.assignment().map_err(fail)?),
            "get-unsat-core" => Response::Text(self.core(true).map_err(fail)?),
            "get-unsat-assumptions" => Response::Text(self.core(false).map_err(fail)?),
            "get-proof" if self.wants_proofs() => Response::Text(self.proof().map_err(fail)?),
            "get-assertions" => Response::Text(self.assertions()),
            "get-info" => {
                self.info(first).map_err(fail)?.map_or(Response::Unsupported, Response::Text)
            }
            "get-option" => self.options.get(first).map_or(Response::Unsupported, Response::Text),
            "echo" => Response::Text(print::string(first)),
            "set-option" => {
                let value = if frame.len() == 5 { frame.text(TokenId(3)) } else { "" };
                let supported = self
                    .options
                    .set(first, value)
                    .map_err(|message| frame.error(TokenId(3), message))?;
                self.script.global_declarations = self.options.is_on(":global-declarations");
                if supported { Response::Success } else { Response::Unsupported }
            }
            "reset" => {
                (self.script, self.options, self.checked) =
                    (Script::default(), self.config.options(), None);
                self.script.global_declarations = self.options.is_on(":global-declarations");
                self.renew_solver();
                Response::Success
            }
            // Any logic will do: what lies outside ours is refused where it is used.
            "set-logic" | "set-info" | "exit" => Response::Success,
            _ => Response::Unsupported,
        })
    }

    /// The model may list numbers beyond its own variables. A constant of a declared sort that comes
    /// after the check must not take one, as that would add an element to the sort.
    fn keep_universes(&mut self, first_new: usize) {
        let terms = &self.script.terms;
        let is_element =
            |&index: &u32| matches!(terms.sort(terms.numeric_variable(index)), Sort::Declared(_));
        let new = (first_new as u32..terms.variable_count(Sort::Real) as u32).filter(is_element);
        for index in new {
            if let Some(mut model) = self.solver.model().cloned() {
                model.reals.unset(Var(index));
                self.solver.adopt(model, self.solver.unspecified().clone());
            }
        }
    }

    fn renew_solver(&mut self) {
        let stats = std::mem::take(self.solver.stats());
        self.solver = Solver::new(self.config.settings.clone());
        *self.solver.stats() = stats;
    }

    /// That of the last check, while the assertions stay as they were.
    fn answer(&self) -> Option<Answer> {
        self.checked.as_ref().map(|checked| checked.answer)
    }

    /// The limits of one check that starts now.
    fn limits(&self) -> Limits {
        let mut limits = self.config.limits.clone();
        let ends = [(self.busy_since, self.config.timeout), (Instant::now(), self.options.timeout)]
            .map(|(start, timeout)| start.checked_add(timeout?));
        limits.deadline = ends.into_iter().chain([limits.deadline]).flatten().min();
        limits
    }

    /// Runs a job under those limits.
    fn limited<T>(&mut self, job: impl FnOnce(&mut Self, &Budget) -> T) -> T {
        let limits = self.limits();
        (self.watcher)(true);
        let result = job(self, &Budget::new(limits));
        (self.watcher)(false);
        self.busy_since = Instant::now();
        result
    }

    fn check(&mut self, assumptions: Vec<(Term, String)>) -> String {
        let mut all = self.script.asserted();
        all.extend(assumptions.iter().map(|assumption| assumption.0));
        self.solver.settings().seed = self.options.seed;
        self.provenance.note_check(&self.script);
        let delivered = self.limited(|this, budget| {
            let mut proof = this.wants_proofs().then(Proof::default);
            let terms = &mut this.script.terms;
            let answer = match this.script.goals.is_empty() {
                true => quantified::check(&mut this.solver, proof.as_ref(), terms, &all, budget),
                false => this.first_model(proof.as_mut(), &all, budget),
            };
            let answer = match answer {
                Answer::Sat if this.script.is_incomplete() => Answer::Unknown(Reason::Incomplete),
                answer => answer,
            };
            let proof = proof.filter(|_| answer == Answer::Unsat);
            let evidence = proof.map_or(Evidence::None, |proof| this.evidence(proof, &all));
            this.checked = Some(Checked::new(answer, assumptions, evidence));
            match answer {
                Answer::Unsat => this.deliver_certificate(budget),
                Answer::Sat if !this.script.goals.is_empty() => this.optimise(&all, budget),
                Answer::Sat => {
                    this.deliver_model(&all, budget);
                    Ok(())
                }
                _ => Ok(()),
            }
        });
        if self.answer().is_some_and(Answer::is_overdue) {
            self.diagnose(&all);
        }
        let response = self.verdict();
        let Err(message) = delivered else { return response };
        self.errors += 1;
        format!("{response}\n(error {})", print::string(&message))
    }

    /// What the log of an `unsat` for these formulas is worth.
    fn evidence(&self, proof: Proof, formulas: &[Term]) -> Evidence {
        match !proof.is_refutation() && quantified::needs_a_universal(&self.script.terms, formulas)
        {
            true => Evidence::Quantified(formulas.to_vec()),
            false => Evidence::Log(proof),
        }
    }

    /// The response to the check that has just ended.
    fn verdict(&mut self) -> String {
        match self.checked.as_ref().expect("just checked").answer {
            Answer::Sat if self.config.print_models => {
                let model = self.model().unwrap_or_else(|message| {
                    self.errors += 1;
                    format!("(error {})", print::string(&message))
                });
                format!("sat\n{model}")
            }
            Answer::Sat => "sat".into(),
            Answer::Unsat => "unsat".into(),
            Answer::Unknown(reason) => {
                log::info!("unknown: {}", reason.name());
                self.solver.stats().set_text("check.reason-unknown", reason.name());
                "unknown".into()
            }
        }
    }
}
