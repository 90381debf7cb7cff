//! Any lines are read without a panic, and a polynomial reads back from its own text.
#![no_main]

use realsat::internals::readers::{read_number, read_polynomial_in, read_polynomials};

libfuzzer_sys::fuzz_target!(|text: &str| {
    _ = read_number(text);
    let Ok(read) = read_polynomials(&Vec::from_iter(text.lines()), &[]) else { return };
    // The text of a large one may be past the reader's limits.
    let small = read.polys.iter().filter(|poly| {
        poly.terms().len() < 100 && poly.total_degree() < 100 && poly.coefficient_bits() < 1000
    });
    for poly in small {
        let printed = poly.to_infix(|var| read.names[var.index()].clone());
        assert!(read_polynomial_in(&printed, &read.names).unwrap() == *poly, "{printed}");
    }
});
