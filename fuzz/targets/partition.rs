//! Any text is read without a panic, and a fault lies within it.
#![no_main]

use realsat::internals::readers::Partition;

libfuzzer_sys::fuzz_target!(|text: &str| {
    match Partition::parse(text) {
        Ok(partition) => assert_eq!(partition.pieces.len(), partition.labels.len()),
        Err((span, _)) => assert!(span.start <= text.len()),
    }
});
