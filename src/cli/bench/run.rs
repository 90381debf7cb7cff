//! What is known of one run: a row of `runs.csv`.

pub const VERSION: u32 = 2;
/// The first line of a table, for each version from 1 on.
pub const HEADERS: [&str; VERSION as usize] = [
    "version,file,setting,answer,expected,seconds,megabytes,timeout,memory,command,statistics\n",
    "version,file,setting,answer,expected,seconds,megabytes,timeout,memory,command,cpu,value,statistics\n",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Sat,
    Unsat,
    Unknown,
    Timeout,
    Memout,
    /// An error, or an end with no answer.
    Crash,
    /// The quantifiers are eliminated.
    Formula,
}

impl Answer {
    pub const NAMES: [&str; 7] =
        ["sat", "unsat", "unknown", "timeout", "memout", "crash", "formula"];

    /// In any letter case.
    pub fn named(text: &str) -> Option<Answer> {
        use Answer::*;
        let all = [Sat, Unsat, Unknown, Timeout, Memout, Crash, Formula];
        all.into_iter().find(|answer| answer.name().eq_ignore_ascii_case(text))
    }

    pub fn decided(text: &str) -> Option<Answer> {
        [Answer::Sat, Answer::Unsat].into_iter().find(|answer| answer.name() == text)
    }

    pub fn is_decided(self) -> bool {
        matches!(self, Answer::Sat | Answer::Unsat)
    }

    pub fn name(self) -> &'static str {
        Answer::NAMES[self as usize]
    }
}

/// The fields are the columns, in order.
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    pub version: u32,
    pub file: String,
    pub setting: String,
    pub answer: Answer,
    pub expected: Answer,
    pub seconds: f64,
    pub megabytes: f64,
    pub timeout: f64,
    pub memory: u32,
    pub command: String,
    /// User and system time. 0 if it is not known.
    pub cpu: f64,
    /// The optima, or the number of atoms in a formula.
    pub value: String,
    /// A JSON object.
    pub statistics: String,
}

impl Run {
    pub fn is_wrong(&self) -> bool {
        self.answer.is_decided() && self.expected.is_decided() && self.answer != self.expected
    }

    pub fn is_solved(&self) -> bool {
        (self.answer.is_decided() || self.answer == Answer::Formula) && !self.is_wrong()
    }

    /// The time if it is solved, and otherwise twice the limit.
    pub fn par2(&self) -> f64 {
        if self.is_solved() { self.seconds } else { 2.0 * self.timeout }
    }

    /// The same by CPU time, if that is known.
    pub fn cpu_par2(&self) -> Option<f64> {
        (self.cpu > 0.0).then(|| if self.is_solved() { self.cpu } else { 2.0 * self.timeout })
    }

    /// As a row of a table of its version.
    pub fn cells(&self) -> Vec<String> {
        let Run { version, file, setting, answer, expected, memory, command, .. } = self;
        let [seconds, megabytes, timeout, cpu] =
            [self.seconds, self.megabytes, self.timeout, self.cpu].map(|x| format!("{x:?}"));
        let mut cells = vec![version.to_string(), file.clone(), setting.clone()];
        cells.extend([answer, expected].map(|answer| answer.name().into()));
        cells.extend([seconds, megabytes, timeout, memory.to_string(), command.clone()]);
        cells.extend([cpu, self.value.clone()].into_iter().filter(|_| *version >= 2));
        cells.push(self.statistics.clone());
        cells
    }

    /// The texts that users and solvers choose.
    pub fn texts(&mut self) -> [&mut String; 4] {
        [&mut self.file, &mut self.setting, &mut self.command, &mut self.value]
    }
}

/// A spreadsheet takes a cell that starts so for a formula, unless an apostrophe comes first.
pub fn needs_apostrophe(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
}
