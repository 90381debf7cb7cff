//! The settings of a campaign: the grid of our own flags, then the peers.

use std::ffi::OsString;
use std::time::Duration;

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command, FromArgMatches};

use super::sheet::normalised;
use crate::cli::Failure;
use crate::cli::flags::Methods;

/// On one run.
#[derive(Clone, Copy)]
pub struct Limits {
    pub time: Duration,
    pub mebibytes: u32,
}

pub struct Setting {
    pub name: String,
    /// For the record, so with neither the limits nor the place of our own binary.
    pub description: String,
    /// The program and its arguments, all but the file.
    pub command: Vec<OsString>,
}

/// The flag that leaves a row out of the portfolio.
pub const WITHOUT: &str = "without";

type Flags = Vec<(String, String)>;

/// The method flags that were given, as text to pass on.
pub struct Fixed(Flags);

impl Args for Fixed {
    fn augment_args(command: Command) -> Command {
        Methods::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Methods::augment_args_for_update(command)
    }
}

impl FromArgMatches for Fixed {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |flag: &clap::Arg| {
            let id = flag.get_id().as_str();
            matches.value_source(id).filter(|&source| source == ValueSource::CommandLine)?;
            let values = Vec::from_iter(matches.get_raw(id)?.map(|value| value.to_string_lossy()));
            Some((flag.get_long()?.to_string(), values.join(",")))
        };
        Ok(Fixed(Methods::command().get_arguments().filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|fixed| *self = fixed)
    }
}

pub fn settings(
    Fixed(fixed): &Fixed,
    varied: &[String],
    ablated: &[String],
    peers: &[String],
    certify: bool,
    limits: Limits,
) -> Result<Vec<Setting>, Failure> {
    let mut grid = vec![Flags::new()];
    for axis in varied {
        let (flag, values) = pair("--vary", "FLAG=A,B,…", axis)?;
        let flag = flag.trim_start_matches('-');
        let known = Methods::names();
        if !known.iter().any(|name| name == flag) {
            return Err(Failure::Usage(format!("--vary takes {}, not '{flag}'", known.join(", "))));
        }
        if fixed.iter().chain(&grid[0]).any(|(name, _)| name == flag) {
            return Err(Failure::Usage(format!("--{flag} is varied, and also set elsewhere")));
        }
        let choices = Vec::from_iter(values.split(',').map(|v| (flag.into(), v.trim().into())));
        let extended = |point: &Flags| {
            Vec::from_iter(choices.chunks(1).map(|choice| [&point[..], choice].concat()))
        };
        grid = grid.iter().flat_map(extended).collect();
    }
    let less =
        |point: &Flags, row: &String| [&point[..], &[(WITHOUT.into(), row.clone())]].concat();
    let ablations = grid.iter().flat_map(|point| ablated.iter().map(move |row| less(point, row)));
    grid.extend(Vec::from_iter(ablations));
    let ours = grid.iter().map(|point| own(fixed, point, certify, limits));
    let all: Vec<_> = ours.chain(peers.iter().map(|text| peer(text))).collect::<Result<_, _>>()?;
    match (0..all.len()).find(|&at| all[..at].iter().any(|other| other.name == all[at].name)) {
        Some(at) => Err(Failure::Usage(format!("two settings are called '{}'", all[at].name))),
        None => Ok(all),
    }
}

fn pair<'a>(flag: &str, form: &str, text: &'a str) -> Result<(&'a str, &'a str), Failure> {
    let parts =
        text.split_once('=').filter(|(name, rest)| !name.trim().is_empty() && !rest.is_empty());
    parts.ok_or_else(|| Failure::Usage(format!("{flag} takes {form}, not '{text}'")))
}

fn own(fixed: &Flags, point: &Flags, certify: bool, limits: Limits) -> Result<Setting, Failure> {
    let spelled =
        |(flag, value): &(String, String)| format!("--{flag}={}", value.replace('+', ","));
    let mut flags = Vec::from_iter(fixed.iter().chain(point).map(spelled));
    let methods = flags.iter().filter(|flag| !flag.starts_with(&format!("--{WITHOUT}=")));
    Methods::read(&Vec::from_iter(methods.cloned())).map_err(Failure::Usage)?;
    flags.extend(certify.then(|| "--certify".into()));
    let name = Vec::from_iter(point.iter().map(|(flag, value)| format!("{flag}={value}")));
    let program = crate::cli::own_program()
        .map_err(|error| Failure::Failed(format!("cannot find this program's file: {error}")))?;
    // Given the limits, it stops by itself and still prints its statistics.
    let common = [
        format!("--total-timeout={}", limits.time.as_secs_f64()),
        format!("--memory={}", limits.mebibytes),
        "--stats=json".into(),
    ];
    let arguments = flags.iter().chain(&common).map(OsString::from);
    Ok(Setting {
        name: if name.is_empty() { "realsat".into() } else { name.join(" ") },
        description: format!("realsat {}", flags.join(" ")).trim_end().into(),
        command: [program.into()].into_iter().chain(arguments).collect(),
    })
}

fn peer(text: &str) -> Result<Setting, Failure> {
    let (name, command) = pair("--peer", "NAME=COMMAND", text)?;
    let words = shlex::split(command).filter(|words| !words.is_empty());
    let words = words.ok_or_else(|| Failure::Usage(format!("'{command}' is not a command")))?;
    let arguments = words.into_iter().map(OsString::from).collect();
    Ok(Setting { name: normalised(name), description: command.into(), command: arguments })
}
