//! Huge and explosive input, limits on time and memory, interrupts and closed pipes.
#![cfg(unix)]

use std::io::{BufRead, BufReader, Write};
use std::process::Command;

use crate::{XY, answers, run, spawn, wait_until};

/// Twelve pigeons in eleven holes, which no clause learner refutes in a test's time.
fn pigeons() -> String {
    let mut script = String::new();
    for pigeon in 0..12 {
        let holes = Vec::from_iter((0..11).map(|hole| format!("p{pigeon}-{hole}")));
        script.extend(holes.iter().map(|name| format!("(declare-const {name} Bool)")));
        script += &format!("(assert (or {}))", holes.join(" "));
        for (other, hole) in (0..pigeon).flat_map(|other| (0..11).map(move |hole| (other, hole))) {
            script += &format!("(assert (not (and p{pigeon}-{hole} p{other}-{hole})))");
        }
    }
    script
}

/// The output under a cap of 1 GiB, with no timeout that could stand in for an answer.
#[track_caller]
fn capped(script: &str) -> String {
    let mut shell = assert_cmd::Command::new("sh");
    let capped = "ulimit -v 1048576; ulimit -t 60; exec \"$0\"";
    shell.args(["-c", capped, env!("CARGO_BIN_EXE_realsat")]);
    let output = shell.write_stdin(format!("{XY}{script}(check-sat)")).output().unwrap();
    assert!(matches!(output.status.code(), Some(0 | 1)) && output.stderr.is_empty(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

/// Applies `step` to `a`, which starts as `start`, `count` times.
fn chain(start: &str, step: &str, count: usize, claim: &str) -> String {
    let (open, close) = (format!("(let ((a {step})) ").repeat(count), ")".repeat(count));
    format!("(assert (let ((a {start})) {open}{claim}{close}))")
}

#[test]
fn deep_nesting_is_answered() {
    let (open, close) = ("(not ".repeat(1_000_000), ")".repeat(1_000_000));
    assert_eq!(capped(&format!("(assert (not p))(assert {open}p{close})")), "unsat\n");
    assert_eq!(capped(&chain("x", "(+ a 1)", 100_000, "(= a (+ x 100000))")), "sat\n");
}

#[test]
fn what_is_past_a_limit_is_refused() {
    let doubling = |n| format!("(define-fun f{} ((a Real)) Real (f{n} (f{n} a)))", n + 1);
    let doubling = String::from_iter((0..60).map(doubling));
    for (script, cause) in [
        (format!("(assert (> x {}))", "7".repeat(1_000_000)), "100000 digits"),
        ("(assert (> x 1e1000000000))".into(), "100000 digits"),
        ("(assert (> (^ x 1000000000) 2))".into(), "at most 10000"),
        (format!("(assert {}{})", "(".repeat(2_000_000), ")".repeat(2_000_000)), "nesting"),
        (
            format!("(define-fun f0 ((a Real)) Real (* a a)){doubling}(assert (> (f60 x) 1))"),
            "expanding",
        ),
    ] {
        let output = capped(&script);
        assert!(output.contains(cause) && output.ends_with("\nunknown\n"), "{output}");
    }
}

#[test]
fn explosive_terms_are_not_expanded() {
    for start in ["x", "3", "(+ x y 1)"] {
        assert_eq!(capped(&chain(start, "(* a a)", 60, "(< a 0)")), "unsat\n");
    }
    let declared = String::from_iter((0..40).map(|n| format!("(declare-const v{n} Real)")));
    let sums = String::from_iter((0..40).map(|n| format!("(+ v{n} 1)")));
    for script in [
        chain("x", "(* a a)", 60, "(> a 2)"),
        chain("x", "(+ (* a x) 1)", 20_000, "(> a 0)"),
        format!("{declared}(assert (> (* {sums}) 0))"),
    ] {
        assert!(["sat\n", "unknown\n"].contains(&capped(&script).as_str()));
    }
}

#[test]
fn each_limit_gives_its_reason() {
    let script = format!("(push){}(check-sat)(get-info :reason-unknown)", pigeons());
    let timeout = "unknown (:reason-unknown timeout)";
    assert_eq!(answers("-T:0.1", &script), timeout);
    assert_eq!(
        answers("--timeout 0.3", &format!("{script}(pop)(check-sat)")),
        format!("{timeout} sat")
    );
    assert_eq!(answers("", &format!("(set-option :timeout 50){script}")), timeout);
    assert_eq!(answers("--memory 1", &script), "unknown (:reason-unknown memout)");
}

/// A chain of `count` inequalities, last one first, with one product.
fn long_chain(count: usize) -> String {
    let declared = (0..=count).map(|at| format!("(declare-const v{at} Real)\n"));
    let links = (0..count).rev().map(|at| format!("(assert (<= (+ v{at} 2.5) v{}))\n", at + 1));
    let ends = format!("(assert (<= 0 v0 v{count} {}))(assert (> (* v0 v1) 2))", 3 * count);
    String::from_iter(declared.chain(links)) + &ends
}

#[test]
fn a_large_loose_system_needs_no_search() {
    let output = answers("", &format!("{}(check-sat)(get-info :all-statistics)", long_chain(3000)));
    assert!(output.starts_with("sat (:answered-by \"relaxation\""), "{output}");
}

#[test]
fn a_deep_nest_of_ite_has_the_value_of_its_one_case() {
    let cases = String::from_iter((0..2000).map(|at| format!("(ite (< x {at}) {at} ")));
    let table = format!("{XY}(assert (= y {cases}x{}))", ")".repeat(2000));
    let ask = |claim| format!("(push)(assert {claim})(check-sat)(pop)");
    let claims =
        ["(and (= x 6.5) (= y 7))", "(and (= x 6.5) (> y 7))", "(= y 7.5)", "(= y 2000.5)"];
    assert_eq!(answers("", &(table + &claims.map(ask).concat())), "sat unsat unsat sat");
}

#[test]
fn what_a_limit_keeps_from_being_read_makes_checks_unknown() {
    let rest =
        "(declare-const |)| Real) ; )\r(assert\r\n(= \"(\" x))\n(check-sat-assuming (q))\n (oops)";
    let script = format!("(set-option :print-success true){XY}{rest}");
    let (_, output, _) = run("--memory 1", script);
    let error = "(error \"line 5 column 3: unknown command 'oops'\")";
    assert_eq!(output, format!("{}unknown\n{error}\n", "success\n".repeat(6)));
}

#[test]
fn a_check_whose_time_goes_on_reading_is_answered_and_nothing_is_lost() {
    let script = format!("{}(assert (! false :named end))(check-sat)", long_chain(20_000));
    assert_eq!(run("--timeout 0.001", &script).1, "unknown\n");
    let (status, output, _) =
        run("--timeout 0.001", format!("{script}(assert end)(echo \"read\")"));
    assert_eq!((status, &*output), (0, "unknown\n\"read\"\n"));
}

/// The output of the program, started by a shell after `setup`.
fn under(setup: &str, flags: &str, script: &str) -> String {
    let mut shell = assert_cmd::Command::new("sh");
    shell.args(["-c", &format!("{setup}; exec \"$0\" {flags}"), env!("CARGO_BIN_EXE_realsat")]);
    let script = format!("{script}(check-sat)(get-info :reason-unknown)");
    String::from_utf8(shell.write_stdin(script).output().unwrap().stdout).unwrap()
}

#[test]
#[cfg(target_os = "linux")]
fn a_cap_on_memory_gives_unknown_and_no_abort() {
    for cap in ["ulimit -v 100000", "ulimit -d 40000"] {
        assert_eq!(under(cap, "", &long_chain(200_000)), "unknown\n(:reason-unknown memout)\n");
    }
}

#[test]
fn threads_do_not_use_up_the_address_space() {
    let output = under("ulimit -v 400000", "--jobs 8 --timeout 1", &pigeons());
    assert_eq!(output, "unknown\n(:reason-unknown timeout)\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_cap_that_is_set_after_the_start_counts() {
    let mut child = spawn("");
    let mut input = child.stdin.take().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    write!(input, "(push){}(pop)(echo \"read\")", long_chain(3000)).unwrap();
    assert_eq!(lines.next().unwrap(), "\"read\"");
    let id = child.id().to_string();
    assert!(
        Command::new("prlimit").args(["--data=40000000", "--pid", &id]).status().unwrap().success()
    );
    write!(input, "{}(check-sat)(get-info :reason-unknown)(exit)", long_chain(200_000)).unwrap();
    assert_eq!(Vec::from_iter(lines), ["unknown", "(:reason-unknown memout)"]);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_number_too_large_to_check_is_not_computed() {
    let square = |n| format!("(declare-const z{} Real)(assert (= z{0} (* z{n} z{n})))", n + 1);
    let squares = String::from_iter((0..40).map(square));
    assert_eq!(capped(&format!("(declare-const z0 Real)(assert (= z0 3)){squares}")), "unknown\n");
}

#[test]
fn ctrl_c_ends_the_check_and_not_the_session() {
    let mut child = spawn("");
    let mut input = child.stdin.take().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let id = child.id().to_string();
    let interrupt = || Command::new("sh").args(["-c", "kill -s INT $0", &id]).status().unwrap();
    write!(
        input,
        "(push){}(echo \"read\")(check-sat)(get-info :reason-unknown)(pop)(check-sat)",
        pigeons()
    )
    .unwrap();
    assert_eq!(lines.next().unwrap(), "\"read\"");
    std::thread::sleep(std::time::Duration::from_millis(500));
    interrupt();
    assert_eq!(Vec::from_iter(lines.take(3)), ["unknown", "(:reason-unknown interrupted)", "sat"]);
    interrupt();
    wait_until(|| child.try_wait().unwrap().is_some());
    assert_eq!(child.wait().unwrap().code(), None);
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let mut child = spawn("--stats");
    drop(child.stdout.take());
    // Other tests' children hold the pipe for a moment as they start, so one response may fit in.
    wait_until(|| child.stdin.as_mut().unwrap().write_all(b"(check-sat)").is_err());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}
