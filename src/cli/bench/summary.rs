//! The figures of a campaign.

use std::collections::BTreeMap;

use serde_json::Value;

use super::response::optima_differ;
use super::run::{Answer, Run};
use super::table::Table;
use crate::sort::StableSort;

/// A file's runs, by setting.
type Row<'a> = Vec<Option<&'a Run>>;

pub struct Summary<'a> {
    pub settings: Vec<&'a str>,
    pub files: BTreeMap<&'a str, Row<'a>>,
    pub timeout: f64,
}

/// The projection of one setting at one level, as means over the files that have the level.
pub struct Level {
    pub setting: usize,
    pub level: u32,
    pub files: usize,
    pub polynomials: f64,
    pub degree: f64,
}

pub fn statistics(run: &Run) -> serde_json::Map<String, Value> {
    serde_json::from_str(&run.statistics).unwrap_or_default()
}

/// The run of the virtual best solver.
fn best<'a>(row: &Row<'a>) -> Option<&'a Run> {
    row.iter().flatten().copied().min_by(|a, b| a.par2().total_cmp(&b.par2()))
}

impl<'a> Summary<'a> {
    pub fn new(runs: &'a [Run]) -> Summary<'a> {
        // Parallel runs end in any order, so that of the rows cannot give the settings theirs.
        let mut settings = Vec::from_iter(runs.iter().map(|run| run.setting.as_str()));
        settings.stable_sort_by_key(|&name| (name != "realsat", !name.contains('='), name));
        settings.dedup();
        let mut files = BTreeMap::new();
        for run in runs {
            let row = files.entry(run.file.as_str()).or_insert_with(|| vec![None; settings.len()]);
            row[settings.iter().position(|&name| name == run.setting).expect("listed")] = Some(run);
        }
        Summary { settings, files, timeout: runs.iter().map(|run| run.timeout).fold(0.0, f64::max) }
    }

    /// The settings, and the virtual best if there are several.
    pub fn solvers(&self) -> Vec<&'a str> {
        self.settings
            .iter()
            .copied()
            .chain((self.settings.len() > 1).then_some("virtual best"))
            .collect()
    }

    /// By index among the [`Self::solvers`].
    pub fn run(&self, row: &Row<'a>, solver: usize) -> Option<&'a Run> {
        row.get(solver).copied().unwrap_or_else(|| best(row))
    }

    pub fn faults(&self) -> Table {
        let columns = ["file", "expected", "said sat", "said unsat"];
        let mut table = Table::new("WRONG ANSWERS AND DISAGREEMENTS", &columns, &[]);
        for (file, row) in &self.files {
            let runs = || row.iter().flatten();
            let [sat, unsat] = [Answer::Sat, Answer::Unsat].map(|answer| {
                let saying = runs().filter(|run| run.answer == answer);
                Vec::from_iter(saying.map(|run| run.setting.as_str())).join(", ")
            });
            let wrong = runs().find(|run| run.is_wrong());
            if wrong.is_some() || !(sat.is_empty() || unsat.is_empty()) {
                let expected = wrong.map_or(Answer::Unknown, |run| run.expected).name();
                table.rows.push(vec![file.to_string(), expected.into(), sat, unsat]);
            }
        }
        table
    }

    pub fn different_optima(&self) -> Table {
        let mut table = Table::new("DIFFERENT OPTIMA", &["file", "setting", "optima"], &[]);
        for row in self.files.values() {
            let runs = || row.iter().flatten().filter(|run| run.answer == Answer::Sat);
            if runs().any(|a| runs().any(|b| optima_differ(&a.value, &b.value))) {
                let line =
                    |run: &&Run| [&run.file, &run.setting, &run.value].map(String::from).into();
                table.rows.extend(runs().map(line));
            }
        }
        table
    }

    pub fn crashes(&self) -> Table {
        let mut table = Table::new("Errors and crashes", &["file", "setting"], &[]);
        let runs = self.files.values().flatten().flatten();
        let crashed = runs.filter(|run| run.answer == Answer::Crash);
        table.rows.extend(crashed.map(|run| vec![run.file.clone(), run.setting.clone()]));
        table
    }

    const SCORES: [&'static str; 10] = [
        "files",
        "solved",
        "sat",
        "unsat",
        "timeouts",
        "memouts",
        "unknown",
        "PAR-2",
        "unique",
        "CPU PAR-2",
    ];

    /// One line for each solver.
    fn scores(&self, rows: &[&Row<'a>]) -> Vec<Vec<String>> {
        let line = |(solver, name): (usize, &str)| {
            let runs = Vec::from_iter(rows.iter().filter_map(|row| self.run(row, solver)));
            let count =
                |answer| runs.iter().filter(|r| r.answer == answer && !r.is_wrong()).count();
            let [sat, unsat, timeouts, memouts, unknown] =
                [Answer::Sat, Answer::Unsat, Answer::Timeout, Answer::Memout, Answer::Unknown]
                    .map(count);
            let unique = rows.iter().filter(|row| {
                (0..row.len()).filter(|&at| row[at].is_some_and(Run::is_solved)).eq([solver])
            });
            let solved = runs.iter().filter(|run| run.is_solved()).count();
            let counts = [runs.len(), solved, sat, unsat, timeouts, memouts, unknown];
            let mut line = vec![name.to_string()];
            line.extend(counts.map(|count| count.to_string()));
            line.push(format!("{:.2}", runs.iter().fold(0.0, |sum, run| sum + run.par2())));
            line.push(if solver < self.settings.len() {
                unique.count().to_string()
            } else {
                "–".into()
            });
            let cpu = runs.iter().map(|run| run.cpu_par2()).sum::<Option<f64>>();
            line.push(cpu.map_or("–".into(), |sum| format!("{:.2}", sum.abs())));
            line
        };
        self.solvers().into_iter().enumerate().map(line).collect()
    }

    pub fn totals(&self) -> Table {
        let rows = self.scores(&Vec::from_iter(self.files.values()));
        Table { rows, ..Table::new("All files", &["setting"], &Self::SCORES) }
    }

    /// Empty if there is one family only.
    pub fn by_family(&self) -> Table {
        let mut families = BTreeMap::<_, Vec<_>>::new();
        for (file, row) in &self.files {
            families
                .entry(file.split_once('/').map_or(".", |parts| parts.0))
                .or_default()
                .push(row);
        }
        let mut table = Table::new("By family", &["family", "setting"], &Self::SCORES);
        for (family, rows) in families.iter().filter(|_| families.len() > 1) {
            let lines = self.scores(rows).into_iter();
            table.rows.extend(lines.map(|line| [vec![family.to_string()], line].concat()));
        }
        table
    }

    /// The settings in which the cad module ran.
    fn projecting(&self) -> Vec<usize> {
        let projects = |at: usize| {
            self.files
                .values()
                .filter_map(|row| row[at])
                .any(|run| run.statistics.contains("\"cad."))
        };
        (0..self.settings.len()).filter(|&at| projects(at)).collect()
    }

    /// Over the files that all projecting settings solve, since a timeout cuts a projection short.
    pub fn levels(&self) -> Vec<Level> {
        let (settings, mut sums) = (self.projecting(), BTreeMap::<_, (usize, f64, f64)>::new());
        let is_common = |row: &&Row| settings.iter().all(|&at| row[at].is_some_and(Run::is_solved));
        for row in self.files.values().filter(is_common) {
            for &setting in &settings {
                let figures = row[setting].map(statistics).unwrap_or_default();
                let sizes = figures.iter().filter_map(|(key, count)| {
                    let level = key.strip_prefix("cad.level.")?.strip_suffix(".polynomials")?;
                    let degree = figures.get(&format!("cad.level.{level}.degree"))?.as_f64()?;
                    Some((level.parse::<u32>().ok()?, count.as_f64()?, degree))
                });
                for (level, count, degree) in sizes {
                    let sum = sums.entry((level, setting)).or_default();
                    *sum = (sum.0 + 1, sum.1 + count, sum.2 + degree);
                }
            }
        }
        let means = sums.into_iter().map(|((level, setting), (files, count, degree))| {
            let [polynomials, degree] = [count, degree].map(|sum| sum / files as f64);
            Level { setting, level, files, polynomials, degree }
        });
        means.collect()
    }

    pub fn by_level(&self) -> Table {
        let figures = ["level", "files", "polynomials", "degree"];
        let mut table = Table::new("Projection by level", &["setting"], &figures);
        for Level { setting, level, files, polynomials, degree } in self.levels() {
            let means = [polynomials, degree].map(|mean| format!("{mean:.1}"));
            let start = [self.settings[setting].into(), level.to_string(), files.to_string()];
            table.rows.push([&start[..], &means].concat());
        }
        table
    }

    pub fn failed_conditions(&self) -> Table {
        let figures =
            ["files", "files nullified", "files repaired", "nullifications", "repairs", "cells"];
        let mut table = Table::new("Failed conditions", &["setting"], &figures);
        for at in self.projecting() {
            let runs =
                Vec::from_iter(self.files.values().filter_map(|row| row[at]).map(statistics));
            let counts = |key| runs.iter().filter_map(move |run| run.get(key)?.as_u64());
            let keys = ["cad.nullified", "cad.repairs", "cad.cells"];
            let mut line = vec![self.settings[at].to_string(), runs.len().to_string()];
            line.extend(
                keys[..2].iter().map(|&key| counts(key).filter(|&n| n > 0).count().to_string()),
            );
            line.extend(keys.map(|key| counts(key).fold(0, u64::saturating_add).to_string()));
            table.rows.push(line);
        }
        table
    }

    pub fn commands(&self) -> Table {
        let mut table = Table::new("Settings", &["setting", "command"], &[]);
        let first = |at: usize| self.files.values().find_map(|row| row[at]);
        let runs = (0..self.settings.len()).filter_map(first).filter(|run| !run.command.is_empty());
        table.rows.extend(runs.map(|run| vec![run.setting.clone(), run.command.clone()]));
        table
    }
}
