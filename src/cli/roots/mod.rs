//! `realsat roots`: all real solutions of a polynomial, a system or a piecewise system.

pub mod partition;
mod report;
mod transcendental;

use std::path::PathBuf;
use std::process::ExitCode;

use partition::Partition;
use report::Report;

use super::Failure;
use super::job::{Job, approximately};
use super::typed::{Flags, note_products};
use crate::analysis::system::{
    Cases, Grid, Infinite, Solutions, closed_forms, solve, solve_piecewise,
};
use crate::budget::{Budget, Limited};
use crate::number::{Rational, Sign};
use crate::smtlib::Script;
use crate::term::Term;
use crate::term::enclose::is_transcendental;
use crate::typed::{Kind, Reading, read_number, read_polynomials};

#[derive(clap::Args)]
pub struct Args {
    /// Polynomials, equations and side conditions, such as 'x^2 + y^2 = 4' 'y - 1/x' 'x > 0'
    #[arg(required_unless_present = "partition", conflicts_with = "partition")]
    polynomials: Vec<String>,
    /// A piecewise system on a partition into simplices
    #[arg(long, value_name = "FILE.toml")]
    partition: Option<PathBuf>,
    /// The most width of a box
    #[arg(long, value_name = "EPS", default_value = "1e-6", value_parser = precision)]
    precision: Rational,
    /// Print closed forms, such as (1 + sqrt(5))/2, where they are short
    #[arg(long)]
    exact: bool,
    #[command(flatten)]
    job: Job,
}

fn precision(text: &str) -> Result<Rational, String> {
    let value = read_number(text.trim()).map_err(|error| error.to_string())?;
    if value.sign() == Sign::Positive {
        Ok(value)
    } else {
        Err("expected a positive number".into())
    }
}

/// Typed formulas, where a term stands for its being zero.
pub struct System {
    pub script: Script,
    pub reading: Reading,
    /// The variables, in alphabetical order.
    pub named: Vec<(String, Term)>,
}

impl System {
    /// The `names` are never read as products.
    pub fn read(texts: &[String], names: &[String]) -> Result<System, Failure> {
        let arguments = Vec::from_iter(texts.iter().map(|text| (Kind::Equation, text.as_str())));
        let mut script = Script::default();
        let reading = Flags::default().read(&mut script, &arguments, names)?;
        let named =
            script.symbols.constants().map(|(name, term)| (name.to_string(), term)).collect();
        Ok(System { script, reading, named })
    }

    pub fn refuse_obstacles(&self, command: &str) -> Result<(), Failure> {
        match Cases::obstacle(&self.script.terms, &self.reading.terms) {
            Some(obstacle) => Err(Failure::Usage(format!("{command} does not take {obstacle}"))),
            None => Ok(()),
        }
    }
}

pub fn run(args: Args) -> Result<ExitCode, Failure> {
    if let Some(path) = &args.partition {
        let partition = Partition::read(path)?;
        let Partition { pieces, variables, .. } = &partition;
        return report(&args, variables, Some(&partition), &[], |show, budget| {
            let progress = |cell: usize| show(format!("cell {} of {}", cell + 1, pieces.len()));
            solve_piecewise(pieces, variables.len(), &progress, budget)
        });
    }
    // Polynomials are multiplied out in full, which keeps their multiplicities.
    let texts = Vec::from_iter(args.polynomials.iter().map(|text| text.trim()));
    if let Ok(read) = read_polynomials(&texts, &[]) {
        note_products(&read.products);
        let cases = Cases::of_equations(&read.polys, read.names.len());
        return report(&args, &read.names, None, &[], |_, budget| solve(&cases, budget));
    }
    let system = System::read(&args.polynomials, &[])?;
    if is_transcendental(&system.script.terms, &system.reading.terms) {
        return transcendental::run(
            &system.script,
            &system.reading.terms,
            &args.precision,
            &args.job,
        );
    }
    system.refuse_obstacles("roots")?;
    let (names, variables): (Vec<_>, Vec<_>) = system.named.iter().cloned().unzip();
    report(&args, &names, None, &system.reading.conditions, |_, budget| {
        solve(&Cases::new(&system.script.terms, &system.reading.terms, &variables, budget)?, budget)
    })
}

/// Runs a search, and prints its solutions. The terms are defined where the conditions hold.
fn report(
    args: &Args,
    names: &[String],
    partition: Option<&Partition>,
    conditions: &[String],
    search: impl FnOnce(&dyn Fn(String), &Budget) -> Limited<Solutions>,
) -> Result<ExitCode, Failure> {
    if names.is_empty() {
        return Err(Failure::Usage("the polynomials have no variable".into()));
    }
    args.job.run(|show, budget| match search(show, budget)? {
        Ok(solutions) => {
            let grid = Grid { precision: &args.precision, budget };
            let mut report = Report::new(&solutions, names, partition, &grid)?;
            if args.exact || args.job.json {
                report.add_forms(closed_forms(&solutions, budget)?);
            }
            Ok(Ok(if args.job.json { report.json(conditions) } else { report.text() }))
        }
        Err(infinite) => Ok(Err(Failure::Failed(explain(&infinite, names, partition, budget)?))),
    })
}

/// The dimension, a sample, and the way on.
fn explain(
    Infinite { point, free, is_highest, cell }: &Infinite,
    names: &[String],
    partition: Option<&Partition>,
    budget: &Budget,
) -> Limited<String> {
    let mut values = Vec::new();
    for (name, (_, value)) in names.iter().zip(point.iter()) {
        values.push(format!("{name} = {}", approximately(value, budget)?));
    }
    let place = cell.zip(partition).map(|(at, p)| format!(" in cell {}", p.labels[at].cell));
    let mut text = format!(
        "the system has infinitely many solutions{}: a set of dimension {}{} passes through {}",
        place.unwrap_or_default(),
        if *is_highest { "" } else { "at least " },
        free.len(),
        values.join(", ")
    );
    let is_free = |at: &usize| free.iter().any(|var| var.index() == *at);
    let (parameters, unknowns): (Vec<_>, Vec<_>) = (0..names.len()).partition(is_free);
    let list = |all: &[usize]| Vec::from_iter(all.iter().map(|&at| &names[at][..])).join(",");
    if partition.is_none() && !unknowns.is_empty() {
        text += &format!(
            "\nTo treat {} as {}, count the solutions with `realsat classify … --var {}`, or give {} in \
             one more equation",
            list(&parameters),
            if parameters.len() == 1 { "a parameter" } else { "parameters" },
            list(&unknowns),
            if parameters.len() == 1 { "it a value" } else { "each a value" },
        );
    }
    Ok(text)
}
