//! `realsat bench`: many files under many settings, with tables and plots.

mod ablation;
mod answers;
mod child;
mod files;
mod grid;
mod journal;
mod page;
mod plot;
mod read;
mod response;
mod run;
mod sheet;
mod summary;
pub(super) mod table;

use std::io::{Write, stdout};
use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Mutex;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use rustc_hash::FxHashSet;

use super::flags::seconds;
use super::{Failure, output};
use crate::solver::row_names;
use files::Benchmark;
use grid::{Limits, Setting};
use journal::Journal;
use run::Run;
use summary::Summary;

#[derive(clap::Args)]
pub struct Args {
    /// Files, or folders to search for *.smt2
    #[arg(value_name = "PATH", required_unless_present = "report")]
    paths: Vec<PathBuf>,
    /// Try each value of a method flag; several make a grid. Join a chain with +, as in modules=cad,vs+cad
    #[arg(long, value_name = "FLAG=A,B,…")]
    vary: Vec<String>,
    /// Run each setting also without each of these rows of the portfolio in turn; by default, all
    #[arg(long, value_name = "ROW,…", num_args = 0..=1, require_equals = true, value_delimiter = ',', value_parser = row_names(), hide_possible_values = true)]
    ablate: Option<Vec<String>>,
    /// Run another solver too, with the file as its last argument
    #[arg(long, value_name = "NAME=COMMAND")]
    peer: Vec<String>,
    /// Count an unsat of ours only once the checker has accepted it; a rejection counts as a crash
    #[arg(long)]
    certify: bool,
    /// The limit on the wall-clock time of one run
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "10")]
    timeout: Duration,
    /// The limit on the resident memory of one run
    #[arg(long, value_name = "MIB", default_value = "4096")]
    memory: NonZero<u32>,
    /// Runs at once
    #[arg(long, value_name = "N", default_value = "1")]
    parallel: NonZero<u16>,
    /// Take every Nth file only
    #[arg(long, value_name = "N", default_value = "1")]
    every: NonZero<usize>,
    /// Start with the Nth file; with --every 2, the values 1 and 2 give two halves
    #[arg(long, value_name = "N", default_value = "1")]
    first: NonZero<usize>,
    /// Answers for files that state none: lines of FAMILY/NAME, a tab, and sat or unsat
    #[arg(long, value_name = "FILE")]
    answers: Option<PathBuf>,
    /// Where runs.csv, report.html and the plots go; the runs already there are kept
    #[arg(long, value_name = "FOLDER", default_value = "results")]
    out: PathBuf,
    /// Run nothing, and report on the runs in this file
    #[arg(long, value_name = "CSV", conflicts_with_all = ["paths", "vary", "ablate", "first", "peer", "certify", "every", "answers", "memory", "parallel"])]
    report: Option<PathBuf>,
    #[command(flatten)]
    fixed: grid::Fixed,
}

pub fn run(args: Args) -> Result<ExitCode, Failure> {
    let runs = match &args.report {
        Some(path) => read::read(path, args.timeout)?,
        None => campaign(&args)?,
    };
    let summary = Summary::new(&runs);
    let (plots, page) = (plot::all(&summary), args.out.join("report.html"));
    std::fs::create_dir_all(&args.out).map_err(|error| Failure::unwritable(&args.out, error))?;
    let files = plots.iter().map(|plot| (args.out.join(format!("{}.svg", plot.name)), &plot.svg));
    for (path, text) in files.chain([(page.clone(), &page::render(&summary, &plots))]) {
        output::expect_writable(&path, args.report.as_deref().as_slice())?;
        output::write(&path, text)?;
    }
    let (faults, crashes) = (summary.faults(), summary.crashes());
    let (optima, ablation) = (summary.different_optima(), ablation::table(&summary));
    let tables = [&faults, &optima, &crashes, &summary.by_family(), &summary.totals(), &ablation];
    let shown = tables.into_iter().filter(|table| !table.rows.is_empty());
    let text = String::from_iter(shown.map(|table| table.text() + "\n"));
    let printed = writeln!(stdout(), "{text}Report: {}", page.display());
    if !faults.rows.is_empty() || !optima.rows.is_empty() {
        return Ok(ExitCode::FAILURE);
    }
    Ok(printed.map(|()| ExitCode::SUCCESS)?)
}

/// Makes the runs that the journal lacks, and returns all that it then holds.
fn campaign(args: &Args) -> Result<Vec<Run>, Failure> {
    let limits = Limits { time: args.timeout, mebibytes: args.memory.get() };
    let ablated = match &args.ablate {
        Some(rows) if rows.is_empty() => row_names().into_iter().map(String::from).collect(),
        rows => rows.clone().unwrap_or_default(),
    };
    let settings =
        grid::settings(&args.fixed, &args.vary, &ablated, &args.peer, args.certify, limits)?;
    let files = files::find(&args.paths, args.first.get() - 1, args.every.get())?;
    if files.is_empty() {
        return Err(Failure::Usage(format!("there are fewer than {} files", args.first)));
    }
    let names = Vec::from_iter(files.iter().map(|file| file.name.as_str()));
    let answers = args.answers.as_deref().map(|path| answers::read(path, &names));
    let answers = answers.transpose()?.unwrap_or_default();
    let journal = Journal::open(&args.out)?;
    journal.check_comparable(&settings, limits)?;

    let done: FxHashSet<_> = journal.runs.iter().map(|run| (&run.file, &run.setting)).collect();
    let all = files.iter().flat_map(|file| settings.iter().map(move |setting| (file, setting)));
    let left: Vec<_> =
        all.filter(|(file, setting)| !done.contains(&(&file.name, &setting.name))).collect();
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} runs, {eta} left  {wide_msg}");
    let bar = ProgressBar::new(left.len() as u64).with_style(style.expect("a valid template"));

    let (queue, journal) = (Mutex::new(left), Mutex::new(journal));
    let queue_of = || queue.lock().expect("no worker panics");
    queue_of().reverse();
    let one = |(file, setting): (&Benchmark, &Setting)| {
        bar.set_message(table::printable(&file.name));
        let run = child::measure(file, file.expected(&answers)?, setting, limits)?;
        bar.inc(1);
        journal.lock().expect("no worker panics").append(run)
    };
    let work = || {
        let failure = std::iter::from_fn(|| queue_of().pop()).try_for_each(one);
        queue_of().clear();
        failure
    };
    let result = std::thread::scope(|scope| {
        let workers = Vec::from_iter((0..args.parallel.get()).map(|_| scope.spawn(work)));
        workers.into_iter().try_for_each(|worker| worker.join().expect("no worker panics"))
    });
    bar.finish_and_clear();
    result.map(|()| journal.into_inner().expect("no worker panics").runs)
}
