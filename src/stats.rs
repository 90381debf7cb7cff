//! Named figures about a run, for `--stats`.
//!
//! Keys are dotted and lower case, such as `module.cad.calls`. Hot loops count in their own fields
//! and report here once a call.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

type Key = Cow<'static, str>;

#[derive(Clone, Debug, PartialEq)]
pub enum Figure {
    Count(u64),
    Time(Duration),
    Text(String),
}

#[derive(Clone, Debug, Default)]
pub struct Stats {
    figures: BTreeMap<Key, Figure>,
}

impl Stats {
    /// Not inlined, since its callers are many and none is hot.
    #[inline(never)]
    fn entry(&mut self, key: Key, zero: Figure) -> &mut Figure {
        self.figures.entry(key).or_insert(zero)
    }

    pub fn add(&mut self, key: impl Into<Key>, amount: u64) {
        if let Figure::Count(count) = self.entry(key.into(), Figure::Count(0)) {
            *count += amount;
        }
    }

    /// Keeps the largest value reported under `key`.
    pub fn max(&mut self, key: impl Into<Key>, value: u64) {
        if let Figure::Count(count) = self.entry(key.into(), Figure::Count(0)) {
            *count = value.max(*count);
        }
    }

    pub fn add_time(&mut self, key: impl Into<Key>, elapsed: Duration) {
        let zero = Figure::Time(Duration::ZERO);
        if let Figure::Time(time) = self.entry(key.into(), zero) {
            *time += elapsed;
        }
    }

    pub fn set_text(&mut self, key: impl Into<Key>, text: impl Into<String>) {
        self.figures.insert(key.into(), Figure::Text(text.into()));
    }

    /// Removes the figures whose keys start with `prefix`.
    pub fn remove_all(&mut self, prefix: &str) {
        self.figures.retain(|key, _| !key.starts_with(prefix));
    }

    /// Takes in the figures of another thread.
    pub fn merge(&mut self, other: &Stats) {
        for (key, figure) in &other.figures {
            match figure {
                Figure::Count(count) => self.add(key.clone(), *count),
                Figure::Time(time) => self.add_time(key.clone(), *time),
                Figure::Text(text) => self.set_text(key.clone(), text),
            }
        }
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        match self.figures.get(key) {
            Some(Figure::Text(text)) => Some(text),
            _ => None,
        }
    }

    /// The count under `key`, or 0.
    #[cfg(test)]
    pub fn count(&self, key: &str) -> u64 {
        match self.figures.get(key) {
            Some(Figure::Count(count)) => *count,
            _ => 0,
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Figure)> {
        self.figures.iter().map(|(key, figure)| (key.as_ref(), figure))
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Figure::Count(count) => write!(f, "{count}"),
            Figure::Time(time) => write!(f, "{:.6}", time.as_secs_f64()),
            Figure::Text(text) => f.write_str(text),
        }
    }
}
