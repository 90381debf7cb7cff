//! The options that a script may set, and the channel that responses go to.

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::time::Duration;

use super::print;

/// They all start false. Models, cores and the like are kept whatever they say.
const SWITCHES: [&str; 9] = [
    ":print-success",
    ":global-declarations",
    ":produce-models",
    ":produce-assignments",
    ":produce-assertions",
    ":produce-unsat-cores",
    ":produce-unsat-assumptions",
    ":interactive-mode",
    ":incremental",
];

/// Where a channel leads.
pub enum Channel {
    Stdout,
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
        print::string(match self {
            Channel::Stdout => "stdout",
            Channel::Stderr => "stderr",
            Channel::File(path, _) => path,
        })
    }

    /// Writes a line and flushes it.
    pub fn send(&mut self, stdout: &mut dyn Write, text: &str) -> io::Result<()> {
        let out: &mut dyn Write = match self {
            Channel::Stdout => stdout,
            Channel::Stderr => &mut io::stderr(),
            Channel::File(_, file) => file,
        };
        out.write_all(format!("{text}\n").as_bytes())?;
        out.flush()
    }
}

pub struct Options {
    switches: [bool; SWITCHES.len()],
    pub seed: u64,
    /// For each check.
    pub timeout: Option<Duration>,
    pub regular: Channel,
    pub diagnostic: Channel,
}

impl Options {
    pub fn new(seed: u64) -> Options {
        Options {
            switches: Default::default(),
            seed,
            timeout: None,
            regular: Channel::Stdout,
            diagnostic: Channel::Stderr,
        }
    }

    pub fn is_on(&self, keyword: &str) -> bool {
        SWITCHES.iter().zip(self.switches).any(|(&switch, on)| on && switch == keyword)
    }

    /// Returns whether the option is supported, or what is wrong with the value.
    pub fn set(&mut self, keyword: &str, value: &str) -> Result<bool, String> {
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
            (":regular-output-channel", _) => self.regular = channel()?,
            (":diagnostic-output-channel", _) => self.diagnostic = channel()?,
            (":produce-proofs", _) => return Ok(value == "false"),
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub fn get(&self, keyword: &str) -> Option<String> {
        Some(match keyword {
            _ if SWITCHES.contains(&keyword) => self.is_on(keyword).to_string(),
            ":random-seed" => self.seed.to_string(),
            ":timeout" => self.timeout.unwrap_or_default().as_millis().to_string(),
            ":regular-output-channel" => self.regular.name(),
            ":diagnostic-output-channel" => self.diagnostic.name(),
            ":produce-proofs" => "false".into(),
            _ => return None,
        })
    }
}
