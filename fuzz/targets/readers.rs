//! Wherever the checker accepts a script, it has the same assertions as the solver.
#![no_main]

use realsat::internals::readers::Script;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    Script::compare_readers(&[bytes, b"\n(check-sat)"].concat());
});
