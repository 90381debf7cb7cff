//! Any bytes are read without a panic, in whatever pieces they arrive, and what is read can be
//! written and read again.
#![no_main]

use std::io::Read;

use realsat::internals::readers::{Script, write};

fn written(script: &Script) -> Vec<u8> {
    let mut text = Vec::new();
    write(script, &script.asserted(), &mut text).unwrap();
    text
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (front, back) = bytes.split_at(bytes.len() / 2);
    let outcome = |source: &mut dyn Read| Script::read(source).unwrap().map(|s| written(&s));
    let whole = outcome(&mut &*bytes);
    assert_eq!(whole, outcome(&mut front.chain(back)));
    if let Ok(text) = whole {
        outcome(&mut &text[..]).unwrap();
    }
});
