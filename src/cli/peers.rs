//! The flags of Z3 and cvc5, and Z3's `name=value` parameters, which their clients pass to whatever
//! takes their place.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::Failure;
use crate::smtlib::Config;

/// The response to `-version`. Z3's clients search it for `Z3 version`, to choose what to send.
pub fn version() -> String {
    let ours = env!("CARGO_PKG_VERSION");
    format!("realsat {ours}, with the flags of Z3 version 4.8.12 - {} bit", usize::BITS)
}

/// Z3's flags have one dash, and would be read as groups of short ones. A limit of 0 is none.
pub fn respell(argument: OsString) -> Option<OsString> {
    let Some(text) = argument.to_str() else { return Some(argument) };
    Some(match text.split_once(':').unwrap_or((text, "")) {
        ("-in" | "-smt2" | "-st" | "-model", "") => format!("-{text}").into(),
        ("-nw", "") | ("-T" | "-t" | "-memory" | "-v", "0") => return None,
        ("-T", seconds) => format!("--total-timeout={seconds}").into(),
        ("-t", milliseconds) => format!("--timeout-ms={milliseconds}").into(),
        ("-memory", size) => format!("--memory={size}").into(),
        ("-v", level) if level.parse::<u32>().is_ok() => "-v".into(),
        _ => match text {
            "--stats-internal" => "--stats".into(),
            "--dump-models" => "--model".into(),
            "--print-success" => "smtlib2_compliant=true".into(),
            "--produce-models"
            | "--produce-assignments"
            | "--produce-unsat-cores"
            | "--produce-unsat-assumptions"
            | "--produce-proofs" => format!("{}=true", &text[2..]).into(),
            _ => argument,
        },
    })
}

fn as_parameter(argument: &Path) -> Option<(&str, &str)> {
    let (name, value) = argument.to_str()?.split_once('=')?;
    let is_name = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c));
    (is_name && !value.ends_with(".smt2")).then_some((name, value))
}

/// Applies the parameters among the arguments, and returns the script's file, if one is named.
pub fn configure(config: &mut Config, arguments: &[PathBuf]) -> Result<Option<PathBuf>, Failure> {
    let mut files = arguments.iter().filter(|argument| as_parameter(argument).is_none());
    let file = files.next().or_else(|| arguments.iter().find(|argument| argument.exists()));
    if let Some(other) = files.next() {
        let other = other.display();
        return Err(Failure::Usage(format!("unexpected argument '{other}': give one script")));
    }
    let parameters = arguments.iter().filter(|&argument| Some(argument) != file);
    for (name, value) in parameters.filter_map(|argument| as_parameter(argument)) {
        if !set(config, &name.to_ascii_lowercase(), value)
            .map_err(|fault| Failure::Usage(format!("in '{name}={value}': {fault}")))?
        {
            log::info!("the parameter '{name}' has no equal here, and is ignored");
        }
    }
    Ok(file.cloned())
}

/// Returns whether we have such a parameter.
fn set(config: &mut Config, name: &str, value: &str) -> Result<bool, String> {
    match name {
        "dump_models" => {
            config.print_models = value.parse().map_err(|_| "expected true or false")?
        }
        "memory_max_size" => {
            let mebibytes: u32 = value.parse().map_err(|_| "expected a whole number")?;
            config.limits.memory = (mebibytes > 0).then(|| u64::from(mebibytes) << 20);
        }
        "smtlib2_compliant" => return config.preset(":print-success", value),
        "model" => return config.preset(":produce-models", value),
        "unsat_core" => return config.preset(":produce-unsat-cores", value),
        _ => return config.preset(&format!(":{name}"), value),
    }
    Ok(true)
}
