//! `realsat ampl`, which speaks AMPL's protocol, and `realsat MODEL.nl`, which prints for a person.
//!
//! The model is written as a script and run, so that a certificate has something to refer to.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;

use super::output::{self, with_ending};
use super::{Failure, Plain, solve};
use crate::ampl::{Model, Status, foreign_format, variable_name};
use crate::budget::{Budget, Limited};
use crate::optimise::Optimum;
use crate::real::Algebraic;
use crate::smtlib::{Best, Config, Session, decode_all};
use crate::solver::{Answer, Reason};

const VERSION: &str = concat!("realsat ", env!("CARGO_PKG_VERSION"));

/// The names of each option, of which the first is its flag, and what it does.
const OPTIONS: [(&str, &str); 10] = [
    ("gap mipgap rel_gap", "stop at this relative gap; 1e-6 by default"),
    ("absolute-gap mipgapabs abs_gap", "stop at this absolute gap; 1e-6 by default"),
    ("timeout timelimit time_limit", "stop after these seconds, with the best point so far"),
    ("memory", "the same at these MiB"),
    ("jobs threads", "threads to solve with"),
    ("seed", "fixes every random choice"),
    ("certify", "1: give a bound only once the checker has accepted its certificate"),
    ("proof", "write that certificate to this file, and its script beside it"),
    ("verbose outlev", "1: log on stderr"),
    ("wantsol", "1: write the .sol file even without -AMPL"),
];

#[derive(clap::Args)]
#[command(disable_help_flag = true)]
pub struct Args {
    /// STUB or STUB.nl, then -AMPL to write STUB.sol, then NAME=VALUE; -= lists those, -v the version
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    words: Vec<OsString>,
}

pub fn run(Args { words }: Args) -> Result<ExitCode, Failure> {
    let has = |flags: &[&str]| words.iter().any(|word| flags.iter().any(|flag| word == flag));
    let mut plain = words.iter().filter(|word| !word.as_encoded_bytes().starts_with(b"-"));
    let (stub, mut stdout) = (plain.next(), io::stdout());
    if has(&["-v", "--version"]) {
        return Ok(writeln!(stdout, "{VERSION}").map(|()| ExitCode::SUCCESS)?);
    }
    let Some(stub) = stub.filter(|_| !has(&["-=", "-?", "-h", "--help"])) else {
        writeln!(stdout, "Usage: realsat-ampl STUB [-AMPL] [NAME=VALUE]...\n")?;
        for (names, meaning) in OPTIONS {
            writeln!(stdout, "{:<34}{meaning}", names.replace('-', "_").replace(' ', ", "))?;
        }
        return Ok(ExitCode::from(if words.is_empty() { 2 } else { 0 }));
    };
    let has_ending = Path::new(stub).extension().is_some_and(|ending| ending == "nl");
    let path = match with_ending(stub.as_ref(), "nl") {
        path if !has_ending && (path.is_file() || !Path::new(stub).is_file()) => path,
        _ => stub.into(),
    };
    // AMPL passes options in the environment, and Pyomo both ways. The last one counts.
    let variables = ["realsat_options", "realsat_ampl_options", "realsat-ampl_options"];
    let texts = variables.into_iter().filter_map(|name| std::env::var(name).ok());
    let mut options =
        Vec::from_iter(texts.flat_map(|text| shlex::split(&text).unwrap_or(vec![text])));
    let later = words.iter().skip_while(|&word| word != stub).skip(1);
    options.extend(
        later
            .map(|word| word.to_string_lossy().into())
            .filter(|it: &String| !["-AMPL", "-s"].contains(&it.as_str())),
    );
    let (wanted, flags): (Vec<_>, Vec<_>) =
        flags(&options)?.into_iter().partition(|it| it == "--wantsol");
    let flags =
        ["realsat", "--gap=1e-6", "--absolute-gap=1e-6"].map(String::from).into_iter().chain(flags);
    let parsed = Plain::try_parse_from(flags).map_err(|error| {
        let text = error.to_string();
        Failure::Usage(text.lines().next().unwrap_or_default().trim_start_matches("error: ").into())
    })?;
    let solution = (!wanted.is_empty() || has(&["-AMPL", "-s"])).then(|| match path.extension() {
        Some(extension) if extension == "nl" => path.with_extension("sol"),
        _ => with_ending(&path, "sol"),
    });
    solve::run_on(parsed.solve, Some(&path), solution.as_deref())
}

/// The flags for options that are written `NAME=VALUE` or `NAME VALUE`.
fn flags(words: &[String]) -> Result<Vec<String>, Failure> {
    let (mut words, mut flags) = (words.iter().filter(|word| *word != "="), Vec::<String>::new());
    while let Some(word) = words.next() {
        let (name, value) = word.split_once('=').unwrap_or((word, ""));
        let value = Some(value)
            .filter(|it| !it.is_empty())
            .or_else(|| words.next().map(|it| it.trim_start_matches('=')));
        let spelled = |it: &str| it.replace('-', "_").to_ascii_lowercase();
        let row =
            OPTIONS.iter().find(|row| row.0.split(' ').any(|it| spelled(it) == spelled(name)));
        let fault = |what: &str| Failure::Usage(format!("the option '{name}' {what}"));
        let flag =
            row.ok_or_else(|| fault("is unknown; realsat-ampl -= lists them"))?.0.split(' ').next();
        let (flag, value) =
            (flag.unwrap_or_default(), value.ok_or_else(|| fault("needs a value"))?);
        if !["certify", "verbose", "wantsol"].contains(&flag) {
            flags.push(format!("--{flag}={value}"));
            continue;
        }
        flags.retain(|earlier| earlier[2..] != *flag);
        match value.to_ascii_lowercase().as_str() {
            "0" | "false" | "no" => {}
            "1" | "true" | "yes" => flags.push(format!("--{flag}")),
            _ => return Err(fault("takes 0 or 1")),
        }
    }
    Ok(flags)
}

/// Whether a file is for this module rather than a script: a model, or one in a format that is refused.
pub fn is_model(path: &Path) -> bool {
    let has_ending = |ending| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(ending));
    if has_ending("smt2") || !path.is_file() {
        return false;
    }
    let start = File::open(path).and_then(|file| decode_all(file.take(200))).unwrap_or_default();
    let start = start.trim_start();
    let is_text_model = matches!(start.as_bytes(), [b'g', b'0'..=b'9', ..]);
    let is_named_so = ["nl", "lp", "mps"].into_iter().any(has_ending);
    is_text_model
        || foreign_format(start).is_some()
        || is_named_so && !start.starts_with(['(', ';'])
}

/// Reads a model, and returns its script too.
pub fn read(path: &Path, config: &mut Config) -> Result<(Model, Vec<u8>), Failure> {
    let text =
        File::open(path).and_then(decode_all).map_err(|error| Failure::unreadable(path, error))?;
    let read = Model::read(&text).and_then(|model| Ok((model.to_script()?, model)));
    let (script, model) =
        read.map_err(|error| Failure::Failed(format!("{}: {error}", path.display())))?;
    if model.objective_count() > 1 {
        log::warn!("the model has {} objectives, and the first is taken", model.objective_count());
    }
    if let Some(proof) = &config.proof_file {
        output::write_script(&with_ending(proof, "smt2"), &script)?;
    }
    config.start =
        model.start.iter().map(|&(index, value)| (variable_name(index), value)).collect();
    Ok((model, script))
}

/// Prints the outcome, and writes it to the `solution` file if there is one.
pub fn report(
    session: &mut Session,
    model: &Model,
    path: &Path,
    solution: Option<&Path>,
) -> Result<ExitCode, Failure> {
    let best = session.best();
    let point = best.point.as_ref().map(|_| session.approximate_point()).transpose();
    let point = point.map_err(Failure::Failed)?.unwrap_or_default();
    let (status, message) = verdict(&best).expect("the budget is unlimited");
    let mut stdout = io::stdout().lock();
    if let Some(solution) = solution {
        let message = format!("{VERSION}: {message}");
        output::write(solution, model.solution(&message, status, &point))?;
        // The callers take any other status for a crash.
        return Ok(writeln!(stdout, "{message}").map(|()| ExitCode::SUCCESS)?);
    }
    writeln!(stdout, "{message}")?;
    let names = File::open(path.with_extension("col")).and_then(decode_all).unwrap_or_default();
    let names = Vec::from_iter(names.split(['\n', '\r']).filter(|name| !name.is_empty()));
    for (index, value) in point.iter().enumerate() {
        let name = names.get(index).filter(|_| names.len() >= point.len());
        writeln!(
            stdout,
            "{} = {value:?}",
            name.map_or_else(|| variable_name(index), |it| it.to_string())
        )?;
    }
    Ok(ExitCode::from(u8::from(matches!(best.answer, Answer::Unknown(_)))))
}

fn verdict(best: &Best) -> Limited<(Status, String)> {
    let number = |value: &Algebraic| value.to_decimal(12, &Budget::unlimited());
    let end =
        |end: &Option<Algebraic>, infinite: &str| end.as_ref().map_or(Ok(infinite.into()), number);
    let cause = match best.answer {
        Answer::Unsat => {
            return Ok((Status::Infeasible, "infeasible: no point meets the constraints".into()));
        }
        Answer::Unknown(Reason::Timeout) => "time limit",
        Answer::Unknown(Reason::Memory) => "memory limit",
        Answer::Unknown(Reason::Interrupted) => "interrupted",
        Answer::Unknown(_) | Answer::Sat => "the search gave up",
    };
    Ok(match &best.optimum {
        Optimum::Attained(value) => {
            (Status::Solved, format!("optimal: objective {}", number(value)?))
        }
        Optimum::WithinGap { low, high } => {
            let bounds = format!("[{}, {}]", number(low)?, number(high)?);
            (Status::Solved, format!("optimal within the gap: objective in {bounds}"))
        }
        Optimum::Approached(value) => (
            Status::NotAttained,
            format!("not attained: the objective approaches {}", number(value)?),
        ),
        Optimum::Unbounded => (Status::Unbounded, "unbounded".into()),
        Optimum::Between { low, high } if best.point.is_some() => {
            let bounds = format!("[{}, {}]", end(low, "-oo")?, end(high, "oo")?);
            (
                Status::Feasible,
                format!("{cause}: the point is feasible, and the optimum in {bounds}"),
            )
        }
        Optimum::Between { .. } => {
            let gave_up = best.answer == Answer::Unknown(Reason::Incomplete);
            let status = if gave_up { Status::Failure } else { Status::LimitWithNoPoint };
            (status, format!("{cause}: no feasible point was found"))
        }
    })
}
