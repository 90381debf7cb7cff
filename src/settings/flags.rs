//! The flags that choose methods. The library takes the same names and values.

use clap::{Args, Command, FromArgMatches, ValueEnum};

use super::{
    EngineKind, ExplanationKind, ModuleKind, Projection, ProjectionOrder, SatCore, Settings,
    VarOrder,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Switch {
    On,
    Off,
}

#[derive(clap::Args, Debug, PartialEq)]
#[command(next_help_heading = "Methods")]
pub struct Methods {
    /// The search to run [default: auto]
    #[arg(long, value_name = "NAME")]
    engine: Option<EngineKind>,
    /// The chain of theory modules, in order; implies --engine modules
    #[arg(long, value_name = "NAME,…", value_delimiter = ',', action = clap::ArgAction::Set, conflicts_with = "explain")]
    modules: Option<Vec<ModuleKind>>,
    /// The chain of MCSAT explanations, in order; implies --engine mcsat
    #[arg(long, value_name = "NAME,…", value_delimiter = ',', action = clap::ArgAction::Set)]
    explain: Option<Vec<ExplanationKind>>,
    /// The operator wherever a projection is computed [default: brown]
    #[arg(long, value_name = "NAME")]
    projection: Option<Projection>,
    /// The order of the cad module's projection steps
    #[arg(long, value_name = "NAME", default_value = "degree")]
    projection_order: ProjectionOrder,
    /// Whether the cad module projects a squarefree basis
    #[arg(long, default_value = "on")]
    squarefree: Switch,
    /// The order of the real variables [default: chosen by the engine]
    #[arg(long, value_name = "NAME")]
    var_order: Option<VarOrder>,
    /// The SAT core of the modules engine [default: builtin; varisat for a small problem under --engine modules]
    #[arg(long, value_name = "NAME")]
    sat_core: Option<SatCore>,
    /// Whether to simplify the clauses first
    #[arg(long, default_value = "on")]
    preprocess: Switch,
    /// Fixes every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Threads to solve with
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: u16,
}

impl Default for Methods {
    fn default() -> Methods {
        Methods {
            engine: None,
            modules: None,
            explain: None,
            projection: None,
            projection_order: ProjectionOrder::Degree,
            squarefree: Switch::On,
            var_order: None,
            sat_core: None,
            preprocess: Switch::On,
            seed: 0,
            jobs: 1,
        }
    }
}

impl Methods {
    /// A command with these flags alone.
    pub fn command() -> Command {
        Methods::augment_args(Command::new("realsat").no_binary_name(true).disable_help_flag(true))
    }

    pub fn names() -> Vec<String> {
        Methods::command().get_arguments().filter_map(|a| a.get_long().map(String::from)).collect()
    }

    /// The settings that words such as `--engine=mcsat` make, or what is wrong with them.
    pub fn read(words: &[String]) -> Result<Settings, String> {
        let matches = Methods::command().try_get_matches_from(words);
        let refusal = |error: clap::Error| -> String {
            error
                .to_string()
                .trim_start_matches("error: ")
                .trim_end()
                .split("\n\n")
                .take(1)
                .collect()
        };
        matches.and_then(|matches| Methods::from_arg_matches(&matches)).map_err(refusal)?.settings()
    }

    pub fn settings(self) -> Result<Settings, String> {
        let implied = match (&self.modules, &self.explain) {
            (Some(_), _) => Some(("--modules", EngineKind::Modules)),
            (_, Some(_)) => Some(("--explain", EngineKind::Mcsat)),
            _ => None,
        };
        if let Some(((flag, implied), engine)) = implied.zip(self.engine)
            && ![implied, EngineKind::Auto].contains(&engine)
        {
            return Err(format!("{flag} has no effect on the chosen --engine"));
        }
        Ok(Settings {
            engine: self.engine.or(implied.map(|pair| pair.1)).unwrap_or(EngineKind::Auto),
            modules: self.modules,
            explanations: self.explain,
            projection: self.projection,
            projection_order: self.projection_order,
            squarefree: self.squarefree == Switch::On,
            var_order: self.var_order,
            sat_core: self.sat_core,
            preprocess: self.preprocess == Switch::On,
            seed: self.seed,
            without: Vec::new(),
            jobs: crate::budget::affordable_threads(self.jobs.into()),
        })
    }
}
