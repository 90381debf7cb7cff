//! The operators side by side, as a table or as JSON.

use serde_json::{Value, json};

use super::{Names, Outcome, name};
use crate::analysis::decomposition::{Input, Level};
use crate::cli::bench::table::{Table, printable};

pub struct Report<'a> {
    pub input: &'a Input,
    pub names: &'a Names,
    pub outcomes: Vec<Outcome>,
    /// Whether to list the polynomials.
    pub list: bool,
}

impl Report<'_> {
    fn spelled(&self, level: &Level) -> Vec<String> {
        let is_variable = |word: &str| self.names.0.iter().flatten().any(|name| name == word);
        let name = |var| crate::typed::spell(&self.names.of(var), is_variable);
        level.polys.iter().map(|poly| poly.to_infix(name)).collect()
    }

    pub fn text(&self) -> String {
        let operators: Vec<_> =
            self.outcomes.iter().map(|outcome| name(outcome.operator)).collect();
        let operators: Vec<_> = operators.iter().map(String::as_str).collect();
        let mut table =
            Table::new("Polynomials / highest degree", &["level", "variable"], &operators);
        let mut row = |labels: [String; 2], cell: &dyn Fn(&Outcome) -> String| {
            table.rows.push(labels.into_iter().chain(self.outcomes.iter().map(cell)).collect());
        };
        let label = |text: &str| [text.to_string(), String::new()];
        for (depth, &var) in self.input.order.iter().rev().enumerate() {
            row([depth.to_string(), self.names.of(var)], &|outcome| match &outcome.levels {
                Ok(levels) => {
                    format!("{} / {}", levels[depth].size.polynomials, levels[depth].size.degree)
                }
                Err(limit) => limit.to_string(),
            });
        }
        row(label("seconds"), &|outcome| format!("{:.3}", outcome.time.as_secs_f64()));
        if self.outcomes.iter().any(|outcome| outcome.census.is_some()) {
            row(label("cells"), &|outcome| match &outcome.census {
                Some(Ok(census)) => census.cells.last().unwrap_or(&1).to_string(),
                Some(Err(limit)) => limit.to_string(),
                None => "-".into(),
            });
            row(label("repairs"), &|outcome| match &outcome.census {
                Some(Ok(census)) if census.operator == outcome.operator => {
                    census.repairs.to_string()
                }
                Some(Ok(census)) => format!("by {}", name(census.operator)),
                _ => "-".into(),
            });
        }
        let mut text = table.text();
        for outcome in self.outcomes.iter().filter(|_| self.list) {
            for (depth, level) in outcome.levels.iter().flatten().enumerate() {
                let var = printable(&self.names.of(level.var));
                text += &format!("\n{}, level {depth} ({var})\n", name(outcome.operator));
                text.extend(
                    self.spelled(level).iter().map(|poly| format!("  {}\n", printable(poly))),
                );
            }
        }
        text
    }

    pub fn json(&self) -> String {
        let variables = self.input.order.iter().rev().map(|&var| self.names.of(var));
        let report = json!({
            "version": 1,
            "variables": Vec::from_iter(variables),
            "inputs": self.input.polys.len(),
            "operators": Vec::from_iter(self.outcomes.iter().map(|outcome| self.operator(outcome))),
        });
        report.to_string()
    }

    fn operator(&self, outcome: &Outcome) -> Value {
        let mut entry = json!({
            "name": name(outcome.operator),
            "status": outcome.levels.as_ref().err().unwrap_or(&"ok"),
            "seconds": outcome.time.as_secs_f64(),
        });
        if let Ok(levels) = &outcome.levels {
            entry["levels"] = levels.iter().map(|level| self.level(level)).collect();
        }
        match &outcome.census {
            Some(Ok(census)) => {
                entry["lifting"] = json!({
                    "status": "ok",
                    "cells": census.cells.last().unwrap_or(&1),
                    "cells_by_dimension": census.cells,
                    "repairs": census.repairs,
                    "operator": name(census.operator),
                });
            }
            Some(Err(limit)) => entry["lifting"] = json!({ "status": limit }),
            None => {}
        }
        entry
    }

    fn level(&self, level: &Level) -> Value {
        let mut entry = json!({
            "variable": self.names.of(level.var),
            "polynomials": level.size.polynomials,
            "degree": level.size.degree,
        });
        if self.list {
            entry["list"] = self.spelled(level).into();
        }
        entry
    }
}
