//! How names and strings are spelled, for the reader and the printer alike.

use crate::number::parse_decimal;

/// The words that shape a term, when they follow a parenthesis.
pub const BINDERS: [&str; 7] = ["let", "!", "_", "as", "exists", "forall", "match"];

/// The other reserved words of SMT-LIB 2.6 and 2.7.
const RESERVED: &str = "par lambda BINARY DECIMAL HEXADECIMAL NUMERAL STRING assert check-sat \
    check-sat-assuming declare-const declare-datatype declare-datatypes declare-fun declare-sort \
    declare-sort-parameter define-const define-fun define-fun-rec define-funs-rec define-sort echo \
    exit get-assertions get-assignment get-info get-model get-option get-proof \
    get-unsat-assumptions get-unsat-core get-value pop push reset reset-assertions set-info \
    set-logic set-option";

/// A name, between bars if any reader could take it for something else.
pub fn symbol(name: &str) -> String {
    let is_simple =
        name.chars().all(|c| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c))
            && name.starts_with(|c: char| !c.is_ascii_digit())
            && parse_decimal(name).is_none();
    let is_reserved = BINDERS.contains(&name) || RESERVED.split(' ').any(|word| word == name);
    if is_simple && !is_reserved { name.into() } else { format!("|{name}|") }
}

pub fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}
