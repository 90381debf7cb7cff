//! The choice of methods, by the names of the command line's flags.

use std::collections::BTreeMap;

use super::Error;
use crate::settings::{Settings, flags};

/// How a solver searches. The default is that of the command line.
///
/// ```
/// let methods = realsat::Methods::default().with("modules", "vs,cad")?.with("projection", "lazard")?;
/// realsat::Solver::new().set_methods(&methods);
/// # Ok::<(), realsat::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Methods {
    given: BTreeMap<String, String>,
    pub(super) settings: Settings,
}

impl Methods {
    /// As with `--name value`, for a flag that `realsat --help` lists under "Methods".
    pub fn with(mut self, name: &str, value: &str) -> Result<Methods, Error> {
        let known = flags::Methods::names();
        if !known.iter().any(|known| known == name) {
            let known = known.join(", ");
            return Err(Error::Invalid(format!("there is no setting '{name}', only {known}")));
        }
        self.given.insert(name.into(), value.into());
        let flags =
            Vec::from_iter(self.given.iter().map(|(name, text)| format!("--{name}={text}")));
        self.settings = flags::Methods::read(&flags).map_err(Error::Invalid)?;
        Ok(self)
    }
}
