//! A script, a NUL and a certificate are read without a panic. What passes has no model.
#![no_main]

use std::time::Duration;

use realsat::{Answer, Certificate, Limits, Solver};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Some((script, proof)) = text.split_once('\0') else { return };
    let limits = Limits::default().timeout(Duration::from_millis(100)).memory(1 << 30);
    if Certificate::new(script, proof).check(&limits).is_err() {
        return;
    }
    let mut solver = Solver::new();
    solver.set_limits(limits);
    // A check with terms after its name has assumptions, which `parse_script` does not return.
    let is_plain = script.matches("check-sat").count() == script.matches("(check-sat)").count();
    if let (true, Ok(formulas)) = (is_plain, solver.parse_script(script)) {
        assert_ne!(solver.check_assuming(&formulas), Ok(Answer::Sat));
    }
});
