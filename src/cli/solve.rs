//! `realsat FILE`: runs an SMT-LIB script.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::ValueEnum;

use super::flags::{Methods, seconds};
use super::progress::CtrlC;
use super::{Failure, ampl, output, peers};
use crate::analysis::markup::printable;
use crate::budget::Limits;
use crate::settings::Settings;
use crate::smtlib::{self, Config, Diagnostics, Notation, Session};
use crate::solver::{DIAGNOSIS, row_names};
use crate::stats::{Figure, Stats};

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum StatsFormat {
    Text,
    Json,
}

#[derive(clap::Args, Debug, Default, PartialEq)]
pub struct Args {
    /// An SMT-LIB 2 script or an .nl model; without one, or with -, commands are read from stdin. Z3's NAME=VALUE
    /// parameters may stand beside it
    file: Vec<PathBuf>,
    /// Answer unknown when a check takes longer than this; also -t:MILLISECONDS
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// What -t: is respelled as
    #[arg(long, alias = "tlimit-per", value_name = "MILLISECONDS", hide = true)]
    timeout_ms: Option<u64>,
    /// cvc5's limit on the whole run
    #[arg(long, value_name = "MILLISECONDS", hide = true)]
    tlimit: Option<u64>,
    /// Answer unknown once the whole run has taken this long; also -T:SECONDS
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    total_timeout: Option<Duration>,
    /// Answer unknown when the process's memory comes close to this; also -memory:MIB
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u32).range(1..))]
    memory: Option<u32>,
    /// Print the model after each sat
    #[arg(long)]
    model: bool,
    /// How irrational values are written
    #[arg(long, value_name = "NOTATION", default_value = "root-obj")]
    algebraic: Notation,
    /// Shrink each unsat core until it is minimal or time is up
    #[arg(long)]
    minimal_cores: bool,
    /// Write the certificate of each unsat to this file, for `realsat check`
    #[arg(long, value_name = "FILE")]
    proof: Option<PathBuf>,
    /// Print unsat only once the checker has accepted a certificate; otherwise unknown, and why
    #[arg(long)]
    certify: bool,
    /// Print statistics on stderr at the end
    #[arg(long, value_name = "FORMAT", num_args = 0..=1, require_equals = true, default_missing_value = "text")]
    stats: Option<StatsFormat>,
    /// Print statistics on stdout at the end, as -st tells Z3
    #[arg(long, hide = true)]
    st: bool,
    /// Log on stderr; repeat for more
    #[arg(short, long, action = clap::ArgAction::Count)]
    verbose: u8,
    /// Read from stdin, as -in tells Z3
    #[arg(long = "in", hide = true)]
    stdin: bool,
    /// Every session is incremental and in SMT-LIB 2, so these flags of other solvers always hold
    #[arg(short, long, visible_alias = "smt2", aliases = ["interactive", "no-interactive", "no-interactive-prompt"])]
    incremental: bool,
    /// Log no warnings, as -q tells cvc5
    #[arg(short, long, hide = true)]
    quiet: bool,
    #[arg(short = 'L', long, hide = true, value_parser = ["smt2", "smt", "smtlib", "smtlib2", "smt2.6"])]
    lang: Option<String>,
    /// Leave these rows out of the portfolio, to measure what they add
    #[arg(long, value_name = "ROW,…", value_delimiter = ',', value_parser = row_names(), hide_possible_values = true)]
    without: Vec<String>,
    #[command(flatten)]
    gaps: super::optimise::Gaps,
    #[command(flatten)]
    methods: Methods,
}

impl Args {
    /// What these words mean if none is a flag. Describing the flags to the parser would be a tenth
    /// of the time of an easy file.
    pub fn without_flags(words: &[OsString]) -> Option<Args> {
        let is_plain =
            |word: &OsString| word.as_encoded_bytes().first().is_some_and(|&c| c != b'-');
        let file = words.iter().map(|word| is_plain(word).then(|| word.into()));
        Some(Args { file: file.collect::<Option<_>>()?, ..Args::default() })
    }
}

/// Returns the channel that the log goes to.
pub fn start_logging(verbosity: u8) -> Diagnostics {
    let level =
        ["warn", "realsat=info", "realsat=debug", "realsat=trace"][usize::from(verbosity.min(3))];
    let diagnostics = Diagnostics::default();
    env_logger::Builder::from_env(env_logger::Env::default().default_filter_or(level))
        .target(env_logger::Target::Pipe(Box::new(diagnostics.clone())))
        .init();
    diagnostics
}

pub fn run(args: Args) -> Result<ExitCode, Failure> {
    run_on(args, None, None)
}

/// `model` is an `.nl` file in place of the arguments' own, and `solution` its `.sol` file.
pub fn run_on(
    args: Args,
    model: Option<&Path>,
    solution: Option<&Path>,
) -> Result<ExitCode, Failure> {
    let (start, mut diagnostics) = (Instant::now(), start_logging(args.verbose));
    if args.quiet {
        log::set_max_level(log::LevelFilter::Error);
    }
    let in_milliseconds =
        |limit: Option<u64>| limit.filter(|&ms| ms > 0).map(Duration::from_millis);
    let total = args.total_timeout.into_iter().chain(in_milliseconds(args.tlimit)).min();
    let ctrl_c = CtrlC::install();
    let mut config = Config {
        settings: Settings {
            without: args.without,
            ..args.methods.settings().map_err(Failure::Usage)?
        },
        limits: Limits {
            deadline: total.and_then(|timeout| start.checked_add(timeout)),
            memory: args.memory.map(|mebibytes| u64::from(mebibytes) << 20),
            interrupts: vec![ctrl_c.raised.clone()],
        },
        timeout: args.timeout.into_iter().chain(in_milliseconds(args.timeout_ms)).min(),
        print_models: args.model,
        notation: args.algebraic,
        minimal_cores: args.minimal_cores,
        proof_file: args.proof.clone(),
        certify: args.certify,
        presets: args.gaps.presets(),
        diagnostics: diagnostics.clone(),
        ..Config::default()
    };
    let file = peers::configure(&mut config, &args.file)?;
    if let Some(file) = file.as_ref().filter(|_| args.stdin) {
        let file = file.display();
        return Err(Failure::Usage(format!("-in cannot be used with the file '{file}'")));
    }
    let path = model.map(PathBuf::from).or(file).unwrap_or_else(|| "-".into());
    args.proof.iter().try_for_each(|proof| output::expect_writable(proof, &[&path]))?;
    let is_model = model.is_some() || ampl::is_model(&path);
    let model = is_model.then(|| ampl::read(&path, &mut config)).transpose()?;
    let input: Box<dyn Read> = match (&model, path.to_str()) {
        (Some((_, script)), _) => Box::new(&script[..]),
        (_, Some("-")) => Box::new(io::stdin().lock()),
        _ => Box::new(File::open(&path).map_err(|error| Failure::unreadable(&path, error))?),
    };
    let mut watcher = ctrl_c.into_watcher(config.progress.clone());
    // The process is about to end, which frees a large session faster than dropping it.
    let mut session = std::mem::ManuallyDrop::new(Session::new(config, &mut watcher));
    // Not locked, since other threads may log to it.
    let stdout = &mut io::stdout();
    let mut responses = Vec::new();
    let out: &mut dyn Write = if is_model { &mut responses } else { stdout };
    session.run(&mut { input }, out).map_err(|failure| match failure {
        smtlib::Failure::Input(error) => Failure::unreadable(&path, error),
        smtlib::Failure::Output(error) => error.into(),
    })?;
    let status = match &model {
        Some((model, _)) => ampl::report(&mut session, model, &path, solution)?,
        None => ExitCode::from(u8::from(session.errors() > 0)),
    };
    session.stats().add_time("total.time", start.elapsed());
    if args.st {
        session.send_statistics(stdout)?;
    }
    if let Some(format) = args.stats {
        writeln!(diagnostics, "{}", report(session.stats(), format))?;
    } else if io::stderr().is_terminal() && !args.quiet {
        for (key, figure) in session.stats().iter().filter(|entry| entry.0.starts_with(DIAGNOSIS)) {
            writeln!(diagnostics, "{key:<26} {}", printable(&figure.to_string()))?;
        }
    }
    expect_no_error(&responses).map(|()| status)
}

/// For the responses to a script that we wrote ourselves.
pub fn expect_no_error(responses: &[u8]) -> Result<(), Failure> {
    let text = String::from_utf8_lossy(responses);
    let Some((_, message)) = text.split_once("(error \"") else { return Ok(()) };
    Err(Failure::Failed(message.trim_end().trim_end_matches("\")").into()))
}

fn report(stats: &Stats, format: StatsFormat) -> String {
    let json = |figure: &Figure| match figure {
        Figure::Count(count) => (*count).into(),
        Figure::Time(time) => time.as_secs_f64().into(),
        Figure::Text(text) => text.as_str().into(),
    };
    match format {
        StatsFormat::Text => {
            Vec::from_iter(stats.iter().map(|(key, figure)| format!("{key:<40} {figure}")))
                .join("\n")
        }
        StatsFormat::Json => serde_json::Value::Object(
            stats.iter().map(|(key, figure)| (key.into(), json(figure))).collect(),
        )
        .to_string(),
    }
}
