//! `realsat minimize` and `realsat maximize`: the optimum of a typed polynomial.
//!
//! The problem is written as a script and run, so that a certificate has something to refer to.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use serde_json::{Value, json};

use super::flags::{Methods, seconds};
use super::job::approximately;
use super::progress::CtrlC;
use super::{Failure, output, solve};
use crate::budget::{Budget, Limited, Limits};
use crate::number::Rational;
use crate::optimise::{Goal, Objective, Optimum, Sense, Tolerance};
use crate::poly::{Poly, Var};
use crate::real::Algebraic;
use crate::smtlib::{self, Best, Config, Notation, Script, Session, print};
use crate::solver::Answer;
use crate::term::Op;
use crate::typed::Kind;

#[derive(clap::Args)]
pub struct Args {
    /// A term, such as 'x^4 + y^4 - x*y'
    objective: String,
    /// Such as 'x^2 + y^2 <= 1', with connectives and quantifiers as for qe; may be repeated
    #[arg(long, value_name = "FORMULA")]
    subject_to: Vec<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// After this long, give proved bounds and the best point so far; so does Ctrl-C
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// The same when the process's memory comes close to this
    #[arg(long, value_name = "MIB", default_value_t = 4096, value_parser = clap::value_parser!(u32).range(1..))]
    memory: u32,
    /// How irrational values are written in SMT-LIB, under --json
    #[arg(long, value_name = "NOTATION", default_value = "root-obj")]
    algebraic: Notation,
    /// Give an optimum only once the checker has accepted a certificate that nothing is better
    #[arg(long)]
    certify: bool,
    /// Write that certificate to FILE, and the script that it refers to as FILE.smt2
    #[arg(long, value_name = "FILE")]
    proof: Option<PathBuf>,
    /// Log on stderr; repeat for more
    #[arg(short, long, action = clap::ArgAction::Count)]
    verbose: u8,
    #[command(flatten)]
    gaps: Gaps,
    #[command(flatten)]
    typed: super::typed::Flags,
    #[command(flatten)]
    methods: Methods,
}

#[derive(clap::Args, Debug, Default, PartialEq)]
pub struct Gaps {
    /// Accept an optimum once its bounds differ by at most this share of the larger
    #[arg(long, value_name = "REL", value_parser = gap, allow_negative_numbers = true)]
    gap: Option<Rational>,
    /// Accept an optimum once its bounds differ by at most this
    #[arg(long, value_name = "EPS", value_parser = gap, allow_negative_numbers = true)]
    absolute_gap: Option<Rational>,
}

fn gap(text: &str) -> Result<Rational, String> {
    Tolerance::read(text).map_err(|wanted| format!("expected {wanted}"))
}

impl Gaps {
    /// As options of a script.
    pub fn presets(&self) -> Vec<(String, String)> {
        let gaps = [(":opt.gap", &self.gap), (":opt.absolute-gap", &self.absolute_gap)];
        gaps.into_iter()
            .filter_map(|(key, gap)| Some((key.into(), gap.as_ref()?.to_string())))
            .collect()
    }
}

pub fn run(args: Args, sense: Sense) -> Result<ExitCode, Failure> {
    let Stated { text, free, conditions } = script(&args, sense)?;
    let (ctrl_c, diagnostics) = (CtrlC::install(), solve::start_logging(args.verbose));
    let config = Config {
        settings: args.methods.settings().map_err(Failure::Usage)?,
        limits: Limits {
            deadline: None,
            memory: Some(u64::from(args.memory) << 20),
            interrupts: vec![ctrl_c.raised.clone()],
        },
        timeout: args.timeout,
        proof_file: args.proof.clone(),
        certify: args.certify,
        presets: args.gaps.presets(),
        diagnostics,
        ..Config::default()
    };
    if let Some(proof) = &args.proof {
        output::expect_writable(proof, &[])?;
        output::write_script(&output::with_ending(proof, "smt2"), &text)?;
    }
    let mut watcher = ctrl_c.into_watcher(config.progress.clone());
    let mut responses = Vec::new();
    let mut session = std::mem::ManuallyDrop::new(Session::new(config, &mut watcher));
    session.run(&mut &text[..], &mut responses).expect("memory can be read and written");
    let mut best = session.best();
    best.point.iter_mut().for_each(|point| point.retain(|entry| free.contains(&entry.0)));
    let report = Report { best, sense, notation: args.algebraic, budget: &Budget::unlimited() };
    let json = |mut json: Value| {
        json["conditions"] = conditions.into();
        format!("{json:#}")
    };
    let output = if args.json { report.json().map(json) } else { report.text() };
    writeln!(io::stdout(), "{}", output.expect("the budget is unlimited"))?;
    solve::expect_no_error(&responses)?;
    Ok(ExitCode::from(u8::from(matches!(report.best.answer, Answer::Unknown(_)))))
}

struct Stated {
    /// The problem in SMT-LIB.
    text: Vec<u8>,
    /// The names that occur free in it.
    free: Vec<String>,
    /// Under which its terms are defined.
    conditions: Vec<String>,
}

fn script(args: &Args, sense: Sense) -> Result<Stated, Failure> {
    let (mut script, mut text) = (Script::default(), Vec::new());
    let constraints = args.subject_to.iter().map(|text| (Kind::Formula, &text[..]));
    let texts = Vec::from_iter(constraints.chain([(Kind::Term, &args.objective[..])]));
    let reading = args.typed.read(&mut script, &texts, &[])?;
    let (mut terms, last) = (reading.terms, texts.len() - 1);
    if script.terms.node(reading.domains[last]).op != Op::Truth(true) {
        terms.insert(last, reading.domains[last]);
    }
    let used = script.terms.subterms(&terms).order;
    let free = script.symbols.constants().filter(|constant| used.contains(&constant.1));
    let free = free.map(|constant| constant.0.to_string()).collect();
    let goal = Goal::Optimise(Objective { term: terms.pop().expect("the objective"), sense });
    smtlib::write_problem(&script, &terms, &[goal], &mut text)?;
    Ok(Stated { text, free, conditions: reading.conditions })
}

/// All digits of an end of a gap.
fn decimal(end: &Algebraic, budget: &Budget) -> Limited<String> {
    end.to_decimal(end.as_rational().map_or(20, |value| value.denominator().bits()), budget)
}

struct Report<'a> {
    best: Best,
    sense: Sense,
    notation: Notation,
    budget: &'a Budget,
}

impl Report<'_> {
    fn text(&self) -> Limited<String> {
        let [extremum, bound, side] = match self.sense {
            Sense::Minimise => ["minimum", "infimum", "below"],
            Sense::Maximise => ["maximum", "supremum", "above"],
        };
        let end = |end: &Option<Algebraic>, infinite: &str| {
            end.as_ref().map_or(Ok(infinite.into()), |value| approximately(value, self.budget))
        };
        let (mut text, point) = match &self.best.optimum {
            _ if self.best.answer == Answer::Unsat => {
                return Ok("infeasible: no point meets the constraints".into());
            }
            Optimum::Attained(value) => (format!("{extremum}: {}", self.exactly(value)?), "at"),
            Optimum::Approached(value) => {
                (format!("{bound}, not attained: {}", self.exactly(value)?), "a point close to it:")
            }
            Optimum::Unbounded => (format!("unbounded {side}"), "a point far out:"),
            Optimum::WithinGap { low, high } => (
                format!(
                    "within the gap: the {bound} is in [{}, {}]",
                    decimal(low, self.budget)?,
                    decimal(high, self.budget)?
                ),
                "the best point:",
            ),
            Optimum::Between { low, high } => (
                format!("unknown: the {bound} is in [{}, {}]", end(low, "-oo")?, end(high, "oo")?),
                "the best point so far:",
            ),
        };
        for (at, (name, value)) in self.best.point.iter().flatten().enumerate() {
            let lead = if at == 0 { format!("\n{point} ") } else { ", ".into() };
            let decimal = self.best.enclosed.get(name).cloned();
            let value = decimal.map_or_else(|| approximately(value, self.budget), Ok)?;
            text += &format!("{lead}{name} = {value}");
        }
        Ok(text)
    }

    fn exactly(&self, value: &Algebraic) -> Limited<String> {
        let (digits, value) = (approximately(value, self.budget)?, value.simplified(self.budget)?);
        if value.as_rational().is_some() {
            return Ok(digits);
        }
        let minimal = Poly::from_univariate(Var(0), &*value.minimal_polynomial(self.budget)?);
        let index = value.root_index(self.budget)? + 1;
        Ok(format!("{digits}, real root {index} of {}", minimal.to_infix(|_| "t".into())))
    }

    fn json(&self) -> Limited<Value> {
        let (status, low, high) = match &self.best.optimum {
            _ if self.best.answer == Answer::Unsat => ("infeasible", None, None),
            Optimum::Attained(value) => ("attained", Some(value), Some(value)),
            Optimum::Approached(value) => ("approached", Some(value), Some(value)),
            Optimum::Unbounded => ("unbounded", None, None),
            Optimum::WithinGap { low, high } => ("within-gap", Some(low), Some(high)),
            Optimum::Between { low, high } => ("unknown", low.as_ref(), high.as_ref()),
        };
        let number = |value: Option<&Algebraic>| value.map(|value| self.number(value)).transpose();
        let entry = |(name, value): &(String, Algebraic)| {
            let mut number = self.number(value)?;
            if let Some(decimal) = self.best.enclosed.get(name) {
                number["rational"] = Value::Null;
                number["smtlib"] = Value::Null;
                number["enclosed"] = decimal.clone().into();
            }
            Ok((name.clone(), number))
        };
        let point = self.best.point.as_ref().map(|point| point.iter().map(entry).collect());
        Ok(json!({
            "version": 1,
            "sense": if self.sense == Sense::Minimise { "minimize" } else { "maximize" },
            "status": status,
            "value": number(low.filter(|_| ["attained", "approached"].contains(&status)))?,
            "low": number(low)?,
            "high": number(high)?,
            "point": point.transpose()?.map(Value::Object),
        }))
    }

    fn number(&self, value: &Algebraic) -> Limited<Value> {
        let value = value.simplified(self.budget)?;
        Ok(json!({
            "float": value.to_f64(self.budget)?,
            "rational": value.as_rational().map(ToString::to_string),
            "smtlib": print::real(&value, self.notation, self.budget)?,
        }))
    }
}
