//! `realsat roots`: all real solutions of a polynomial, a system or a piecewise system.

pub mod partition;
mod report;

use std::path::PathBuf;
use std::process::ExitCode;

use partition::Partition;
use report::Report;

use super::Failure;
use super::job::{self, Job, approximately};
use crate::analysis::system::{Grid, Infinite, solve, solve_piecewise};
use crate::number::{Rational, Sign};
use crate::typed::read_number;

#[derive(clap::Args)]
pub struct Args {
    /// Polynomials or equations, such as 'x^2 + y^2 = 4' 'x*y - 1'
    #[arg(required_unless_present = "partition", conflicts_with = "partition")]
    polynomials: Vec<String>,
    /// A piecewise system on a partition into simplices
    #[arg(long, value_name = "FILE.toml")]
    partition: Option<PathBuf>,
    /// The most width of a box
    #[arg(long, value_name = "EPS", default_value = "1e-6", value_parser = precision)]
    precision: Rational,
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

pub fn run(args: Args) -> Result<ExitCode, Failure> {
    let partition = args.partition.as_deref().map(Partition::read).transpose()?;
    let typed = job::read(&args.polynomials, &[])?;
    let names = partition.as_ref().map_or(&typed.names, |partition| &partition.variables);
    if names.is_empty() {
        return Err(Failure::Usage("the polynomials have no variable".into()));
    }
    args.job.run(|show, budget| {
        let found = match &partition {
            None => solve(&typed.polys, names.len(), budget)?,
            Some(Partition { pieces, .. }) => {
                let progress = |cell: usize| show(format!("cell {} of {}", cell + 1, pieces.len()));
                solve_piecewise(pieces, names.len(), &progress, budget)?
            }
        };
        match found {
            Ok(solutions) => {
                let grid = Grid { precision: &args.precision, budget };
                let report = Report::new(&solutions, names, partition.as_ref(), &grid)?;
                Ok(Ok(if args.job.json { report.json() } else { report.text() }))
            }
            Err(Infinite { point, cell }) => {
                let mut values = Vec::new();
                for (name, (_, value)) in names.iter().zip(point.iter()) {
                    values.push(format!("{name} = {}", approximately(value, budget)?));
                }
                let place = cell
                    .zip(partition.as_ref())
                    .map(|(i, p)| format!(" in cell {}", p.labels[i].cell));
                Ok(Err(Failure::Failed(format!(
                    "the system has infinitely many solutions{}: a curve of them passes through {}",
                    place.unwrap_or_default(),
                    values.join(", ")
                ))))
            }
        }
    })
}
