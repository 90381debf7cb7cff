//! Any text is read as an `.nl` file without a panic, and a model becomes a script that can be read.
#![no_main]

use realsat::internals::readers::{Model, Script};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(script) = Model::read(text).and_then(|model| model.to_script()) {
        let statements = std::str::from_utf8(&script).unwrap();
        Script::default().read_problem(statements).unwrap();
    }
});
