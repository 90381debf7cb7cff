//! `realsat classify`: the complete root classification of a polynomial on an interval, or the
//! number of solutions of a system.

mod json;
mod system;
mod text;

use std::process::ExitCode;

use super::Failure;
use super::job::Job;
use crate::analysis::classify::{Task, classify};
use crate::poly::Var;
use crate::real::crc::Span;
use crate::typed::{read_name, read_number, read_polynomials};

#[derive(clap::Args)]
pub struct Args {
    /// A polynomial such as 'x^3 + a*x + b', or equations and side conditions
    #[arg(required = true)]
    polynomials: Vec<String>,
    /// The variable, or the unknowns of a system; all other names are parameters
    #[arg(long, value_name = "X,Y", default_value = "x", value_delimiter = ',', value_parser = name)]
    var: Vec<String>,
    /// The open interval; an end may be -inf or inf
    #[arg(long, value_name = "A,B", default_value = "-inf,inf", value_parser = interval)]
    on: Span,
    /// Keep the classes and sign lists that no parameters realise, and find no witnesses
    #[arg(long)]
    no_prune: bool,
    #[command(flatten)]
    job: Job,
}

fn name(text: &str) -> Result<String, String> {
    read_name(text).ok_or_else(|| "expected a name such as x".into())
}

fn interval(text: &str) -> Result<Span, String> {
    let text = text.trim();
    if text.starts_with('[') || text.ends_with(']') {
        return Err("the interval is open; write A,B".into());
    }
    let inner = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let ends = inner.filter(|inner| !inner.contains(['(', ')'])).unwrap_or(text).split(',');
    let [low, high] = Vec::from_iter(ends)[..] else {
        return Err("expected two ends, such as 0,2 or -inf,1/2".into());
    };
    let end = |text: &str, upper: bool| {
        let word = text.trim().trim_start_matches(['+', '-', '−']).to_lowercase();
        if !["inf", "infinity", "oo", "∞"].contains(&word.as_str()) {
            read_number(text.trim()).map(Some).map_err(|error| error.to_string())
        } else if text.contains(['-', '−']) == upper {
            Err("the lower end must be below the upper one".into())
        } else {
            Ok(None)
        }
    };
    match [end(low, false)?, end(high, true)?] {
        [Some(low), Some(high)] if low >= high => {
            Err("the lower end must be below the upper one".into())
        }
        ends => Ok(Span(ends)),
    }
}

pub fn run(args: Args) -> Result<ExitCode, Failure> {
    let read = match (&args.polynomials[..], &args.var[..]) {
        ([text], [_]) => read_polynomials(&[text.trim()], &args.var).ok(),
        _ => None,
    };
    let Some(read) = read else { return system::run(&args) };
    super::typed::note_products(&read.products);
    if !read.polys[0].contains(Var(0)) {
        let message = format!(
            "the polynomial does not contain {}; name its variable with --var",
            args.var[0]
        );
        return Err(Failure::Usage(message));
    }
    // The highest variable leads when terms are printed, so the order is reversed.
    let names: Vec<_> = read.names.into_iter().rev().collect();
    let var = Var::new(names.len() - 1);
    let poly = read.polys[0].rename(|old| Var(var.0 - old.0));
    args.job.run(|show, budget| {
        let progress =
            &|done: f64| show(format!("classifying, {:.0}% of the cases done", 100.0 * done));
        let task = Task { poly: &poly, var, span: &args.on, prune: !args.no_prune, progress };
        let found = classify(&task, budget)?;
        let report = if args.job.json { json::report } else { text::report };
        report(&task, &found, &names, budget).map(Ok)
    })
}
