//! The options that a script may set, and the channel that responses go to.

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::lexicon;
use crate::number::Rational;
use crate::optimise::{Priority, Tolerance};

/// The most digits that `:pp.decimal_precision` may ask for.
const MAX_PLACES: u64 = 100_000;

/// They all start false. Models, cores and the like are kept whatever they say.
const SWITCHES: [&str; 10] = [
    ":print-success",
    ":global-declarations",
    ":produce-models",
    ":produce-assignments",
    ":produce-assertions",
    ":produce-proofs",
    ":produce-unsat-cores",
    ":produce-unsat-assumptions",
    ":incremental",
    ":pp.decimal",
];

/// Where a channel leads.
#[derive(Default)]
pub enum Channel {
    Stdout,
    #[default]
    Stderr,
    File(String, std::fs::File),
}

impl Channel {
    fn open(name: &str) -> io::Result<Channel> {
        Ok(match name {
            "stdout" => Channel::Stdout,
            "stderr" => Channel::Stderr,
            path => {
                Channel::File(path.into(), OpenOptions::new().create(true).append(true).open(path)?)
            }
        })
    }

    fn name(&self) -> String {
        lexicon::string(match self {
            Channel::Stdout => "stdout",
            Channel::Stderr => "stderr",
            Channel::File(path, _) => path,
        })
    }

    fn write(&mut self, stdout: &mut dyn Write, bytes: &[u8]) -> io::Result<()> {
        let out: &mut dyn Write = match self {
            Channel::Stdout => stdout,
            Channel::Stderr => &mut io::stderr(),
            Channel::File(_, file) => file,
        };
        out.write_all(bytes)?;
        out.flush()
    }

    /// Writes a line and flushes it.
    pub fn send(&mut self, stdout: &mut dyn Write, text: &str) -> io::Result<()> {
        self.write(stdout, format!("{text}\n").as_bytes())
    }
}

/// The diagnostic channel. Clones share it, so that a logger follows the script's choice.
#[derive(Clone, Default)]
pub struct Diagnostics(Arc<Mutex<Channel>>);

impl Diagnostics {
    fn channel(&self) -> MutexGuard<'_, Channel> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Write for Diagnostics {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.channel().write(&mut io::stdout(), bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub struct Options {
    switches: [bool; SWITCHES.len()],
    pub seed: u64,
    /// For each check.
    pub timeout: Option<Duration>,
    /// The digits after the point, under `:pp.decimal`.
    pub places: usize,
    pub priority: Priority,
    pub tolerance: Tolerance,
    pub regular: Channel,
    diagnostic: Diagnostics,
}

/// A decimal, or a quotient as SMT-LIB writes it.
fn gap(keyword: &str, value: &str) -> Result<Rational, String> {
    let quotient = value.strip_prefix("(/").and_then(|rest| rest.strip_suffix(')'));
    let text =
        quotient.map_or(value.into(), |parts| Vec::from_iter(parts.split_whitespace()).join("/"));
    Tolerance::read(&text).map_err(|wanted| format!("'{keyword}' takes {wanted}"))
}

fn written(gap: &Option<Rational>) -> String {
    super::print::rational(gap.as_ref().unwrap_or(&Rational::ZERO))
}

/// The name under which we keep an option that has several.
fn canonical(keyword: &str) -> &str {
    match keyword {
        ":interactive-mode" => ":produce-assertions",
        ":pp.decimal-precision" => ":pp.decimal_precision",
        ":smt.random_seed" | ":sat.random_seed" | ":nlsat.seed" => ":random-seed",
        _ => keyword,
    }
}

/// The value of a standard option that can have no other.
fn fixed(keyword: &str) -> Option<&'static str> {
    match keyword {
        ":reproducible-resource-limit" | ":verbosity" => Some("0"),
        _ => None,
    }
}

impl Options {
    /// The defaults. This also leads `diagnostic` back to stderr.
    pub fn new(seed: u64, diagnostic: Diagnostics) -> Options {
        *diagnostic.channel() = Channel::Stderr;
        Options {
            switches: Default::default(),
            seed,
            timeout: None,
            places: 10,
            priority: Priority::Lexicographic,
            tolerance: Tolerance::default(),
            regular: Channel::Stdout,
            diagnostic,
        }
    }

    pub fn is_on(&self, keyword: &str) -> bool {
        SWITCHES.iter().zip(self.switches).any(|(&switch, on)| on && switch == keyword)
    }

    /// Returns whether the option is supported, or what is wrong with the value.
    pub fn set(&mut self, keyword: &str, value: &str) -> Result<bool, String> {
        let keyword = canonical(keyword);
        let number =
            || value.parse::<u64>().map_err(|_| format!("'{keyword}' takes a whole number"));
        let channel =
            || Channel::open(value).map_err(|error| format!("cannot write to '{value}': {error}"));
        match (keyword, SWITCHES.iter().position(|&switch| switch == keyword)) {
            (_, Some(at)) => {
                self.switches[at] =
                    value.parse().map_err(|_| format!("'{keyword}' takes true or false"))?
            }
            (":random-seed", _) => self.seed = number()?,
            // Z3 reads both 0 and the largest 32-bit number as no limit.
            (":timeout", _) => {
                self.timeout = Some(number()?)
                    .filter(|ms| (1..u32::MAX.into()).contains(ms))
                    .map(Duration::from_millis)
            }
            (":opt.gap", _) => self.tolerance.relative = Some(gap(keyword, value)?),
            (":opt.absolute-gap", _) => self.tolerance.absolute = Some(gap(keyword, value)?),
            (":opt.priority", _) => {
                self.priority = match value {
                    "lex" => Priority::Lexicographic,
                    "box" => Priority::Independent,
                    "pareto" => {
                        return Err(
                            "Pareto fronts are not supported: ':opt.priority' takes lex or box"
                                .into(),
                        );
                    }
                    _ => return Err(format!("'{keyword}' takes lex or box")),
                }
            }
            (":regular-output-channel", _) => self.regular = channel()?,
            (":diagnostic-output-channel", _) => *self.diagnostic.channel() = channel()?,
            (":pp.decimal_precision", _) => match number()? {
                places @ ..=MAX_PLACES => self.places = places as usize,
                _ => return Err(format!("'{keyword}' takes a number up to {MAX_PLACES}")),
            },
            _ => return Ok(fixed(keyword) == Some(value)),
        }
        Ok(true)
    }

    pub fn get(&self, keyword: &str) -> Option<String> {
        let keyword = canonical(keyword);
        Some(match keyword {
            _ if SWITCHES.contains(&keyword) => self.is_on(keyword).to_string(),
            ":random-seed" => self.seed.to_string(),
            ":timeout" => self.timeout.unwrap_or_default().as_millis().to_string(),
            ":opt.gap" => written(&self.tolerance.relative),
            ":opt.absolute-gap" => written(&self.tolerance.absolute),
            ":opt.priority" if self.priority == Priority::Independent => "box".into(),
            ":opt.priority" => "lex".into(),
            ":regular-output-channel" => self.regular.name(),
            ":diagnostic-output-channel" => self.diagnostic.channel().name(),
            ":pp.decimal_precision" => self.places.to_string(),
            _ => fixed(keyword)?.into(),
        })
    }
}
