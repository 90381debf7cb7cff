//! One run: a child process under limits on time and memory.

use std::io::{self, Read};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use serde_json::{Map, Value};
use wait4::Wait4;

use super::files::Benchmark;
use super::grid::{Limits, Setting};
use super::response;
use super::run::{Answer, Run, VERSION};
use crate::cli::Failure;

/// How long past its limit a child may take to print its statistics.
const GRACE: Duration = Duration::from_millis(300);
const POLL_INTERVAL: Duration = Duration::from_millis(25);
const KEPT_OUTPUT: u64 = 1 << 20;

/// A shell that leads the child's process group, and kills the whole group when our end of its
/// input closes. That happens however this program ends, so no child outlives it.
struct ProcessGroup(Child);

impl ProcessGroup {
    #[cfg(unix)]
    fn over(command: &mut Command) -> io::Result<ProcessGroup> {
        use std::os::unix::process::CommandExt;
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", "read line; kill -s KILL 0"]).stdin(Stdio::piped()).process_group(0);
        let shell = shell.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
        command.process_group(shell.id() as i32);
        Ok(ProcessGroup(shell))
    }

    #[cfg(not(unix))]
    fn over(_: &mut Command) -> io::Result<ProcessGroup> {
        Err(io::Error::other("running benchmarks needs a Unix system"))
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        // Waiting closes its input first.
        _ = self.0.wait();
    }
}

struct Ended {
    elapsed: Duration,
    cpu: Duration,
    peak_bytes: u64,
    stdout: String,
    stderr: String,
}

pub fn measure(
    file: &Benchmark,
    expected: Answer,
    setting: &Setting,
    limits: Limits,
) -> Result<Run, Failure> {
    let mut command = Command::new(&setting.command[0]);
    let ended = supervise(command.args(&setting.command[1..]).arg(&file.path), limits).map_err(
        |error| Failure::Usage(format!("cannot run '{}': {error}", setting.description)),
    )?;
    let statistics = ended.stderr.lines().last().and_then(|line| serde_json::from_str(line).ok());
    let statistics = statistics.unwrap_or_default();
    let (printed, value) = response::read(&ended.stdout, file.eliminates()?);
    let answer = answer(printed, &ended, &statistics, limits);
    let rounded = |time: Duration| (time.as_secs_f64() * 1e4).round() / 1e4;
    Ok(Run {
        version: VERSION,
        file: file.name.clone(),
        setting: setting.name.clone(),
        answer,
        expected,
        seconds: rounded(ended.elapsed),
        megabytes: (ended.peak_bytes as f64 / f64::from(1 << 20) * 10.0).round() / 10.0,
        timeout: limits.time.as_secs_f64(),
        memory: limits.mebibytes,
        command: setting.description.clone(),
        // 0 would mean that it is not known.
        cpu: rounded(ended.cpu).max(1e-4),
        value: if answer == printed { value } else { String::new() },
        statistics: Value::Object(statistics).to_string(),
    })
}

fn answer(
    printed: Answer,
    ended: &Ended,
    statistics: &Map<String, Value>,
    limits: Limits,
) -> Answer {
    // An elimination that meets a limit says so in its error.
    let stopped = ["timeout", "memout"]
        .into_iter()
        .find(|reason| ended.stdout.contains(&format!("with no result: {reason}")));
    let reason = statistics.get("check.reason-unknown").and_then(Value::as_str).or(stopped);
    match (printed, reason) {
        _ if ended.peak_bytes > u64::from(limits.mebibytes) << 20 => Answer::Memout,
        _ if ended.elapsed >= limits.time => Answer::Timeout,
        _ if statistics.contains_key("proof.rejected") => Answer::Crash,
        (Answer::Unknown | Answer::Crash, Some("memout")) => Answer::Memout,
        (Answer::Unknown | Answer::Crash, Some("timeout")) => Answer::Timeout,
        _ => printed,
    }
}

fn supervise(command: &mut Command, limits: Limits) -> io::Result<Ended> {
    let group = ProcessGroup::over(command)?;
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let start = Instant::now();
    let mut child = command.spawn()?;
    let (id, stdout, stderr) = (child.id(), child.stdout.take(), child.stderr.take());
    let (running, watched) = channel::<()>();
    std::thread::scope(|scope| {
        let outputs = [scope.spawn(|| drain(stdout)), scope.spawn(|| drain(stderr))];
        let watchdog = scope.spawn(move || {
            let mut peak = 0;
            while start.elapsed() < limits.time + GRACE
                && peak <= u64::from(limits.mebibytes) << 20
                && watched.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout)
            {
                peak = peak.max(resident_bytes(id));
            }
            drop(group);
            peak
        });
        let (usage, elapsed) = (child.wait4(), start.elapsed());
        drop(running);
        let usage = usage?.rusage;
        let peak_bytes = usage.maxrss.max(watchdog.join().expect("it does not panic"));
        let [stdout, stderr] = outputs.map(|thread| thread.join().expect("it does not panic"));
        Ok(Ended { elapsed, cpu: usage.utime + usage.stime, peak_bytes, stdout, stderr })
    })
}

/// Reads to the end, and keeps the start.
fn drain(pipe: Option<impl Read>) -> String {
    let (mut pipe, mut kept) = (pipe.expect("it was piped"), Vec::new());
    _ = pipe.by_ref().take(KEPT_OUTPUT).read_to_end(&mut kept);
    _ = io::copy(&mut pipe, &mut io::sink());
    String::from_utf8_lossy(&kept).into_owned()
}

/// Of a process and its descendants, where the system has `/proc`; otherwise 0.
fn resident_bytes(id: u32) -> u64 {
    let read = |path: String| std::fs::read_to_string(path).unwrap_or_default();
    let (mut pending, mut total) = (vec![id.to_string()], 0);
    while let Some(id) = pending.pop() {
        let status = read(format!("/proc/{id}/status"));
        let kibibytes = status.split_whitespace().skip_while(|&word| word != "VmRSS:").nth(1);
        total += kibibytes.and_then(|text| text.parse::<u64>().ok()).unwrap_or(0) << 10;
        let children = read(format!("/proc/{id}/task/{id}/children"));
        pending.extend(children.split_whitespace().map(String::from));
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_solver_that_stops_just_ahead_of_the_limit_has_timed_out() {
        let (elapsed, stdout) = (Duration::from_secs(9), "unknown\n".into());
        let ended = Ended { elapsed, cpu: elapsed, peak_bytes: 0, stdout, stderr: String::new() };
        let limits = Limits { time: Duration::from_secs(10), mebibytes: 100 };
        for (reason, expected) in [("timeout", Answer::Timeout), ("incomplete", Answer::Unknown)] {
            let statistics = Map::from_iter([("check.reason-unknown".into(), reason.into())]);
            assert_eq!(answer(Answer::Unknown, &ended, &statistics, limits), expected);
        }
    }
}
