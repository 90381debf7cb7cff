//! Forms that people type, and where errors point.

use super::*;
use crate::poly::testing::poly;

#[test]
fn typed_forms() {
    let given = ["x", "y"].map(String::from);
    for (text, expected) in [
        ("3x^2 - 2*x*y + 1", "3 x^2 - 2 x y + 1"),
        ("x**2 = 1.5", "2 x^2 - 3"),
        ("x² − 4\u{a0}y¹⁰", "x^2 - 4 y^10"),
        ("1/2x + y/3", "3 x + 2 y"),
        ("-x^2", "-x^2"),
        ("2(x+1)(x−1) == −y", "2 x^2 - 2 + y"),
        ("xy^2 + 1e-2", "100 x y^2 + 1"),
        ("x^{2} · -y", "-x^2 y"),
        ("½x - 2^3^2", "x - 1024"),
    ] {
        let read = read_polynomials(&[text], &given).unwrap();
        assert_eq!(read.polys[0].clone().primitive(), poly(expected), "{text}");
        assert_eq!(read_polynomial_in(text, &given).unwrap(), read.polys[0]);
    }
}

#[test]
fn short_words_are_products_and_others_are_names() {
    let read = read_polynomials(&["x^3 + ax + xi + alpha + b₁ + pq"], &["x".into()]).unwrap();
    assert_eq!(read.names, ["x", "a", "alpha", "b1", "pq", "xi"]);
    assert_eq!(Vec::from_iter(read.products), ["ax"]);
}

#[test]
fn errors_point_at_the_place() {
    let deep = "(".repeat(100_000);
    for (text, column, cause) in [
        ("x² + * 2", 6, "expected a number"),
        ("(x + 1", 7, "expected ')'"),
        ("x + 1)", 6, "expected an operator"),
        ("2 3", 3, "expected an operator"),
        ("x^-1", 3, "whole number"),
        ("x^y", 3, "whole number"),
        ("1/x", 2, "divided by a number"),
        ("x/(1-1)", 2, "by zero"),
        ("1 + sin(x)", 5, "'sin'"),
        ("x < 1", 3, "unexpected '<'"),
        ("1,5x", 2, "with a point"),
        ("x^1000000000000", 3, "degree above"),
        ("9^9^9", 3, "too large"),
        ("e^2 + 2e-1", 7, "e is a variable"),
        ("", 1, "the end"),
        (&deep, 102, "nesting"),
    ] {
        let error = read_polynomials(&[text], &[]).err().expect(text);
        assert!(error.column == column && error.message.contains(cause), "{error}");
    }
    assert_eq!(read_number("1/3 + q").unwrap_err().picture, "  1/3 + q\n        ^");
}

#[test]
fn formulas_bind_as_in_logic() {
    let items = |text| read_statements(&[text], &[], &[]).unwrap().formulas.remove(0);
    for (text, same) in [
        ("a > 0 or b > 0 and not c > 0", "a > 0 ∨ ((b > 0) && ~(c > 0))"),
        ("a > 0 -> b > 0 <=> c > 0", "(not a > 0 or b > 0) iff c > 0"),
        ("0 < (a + 1)^2 <= 2.5", "0 < [a + 1]^2, (a + 1)^2 ≤ 5/2"),
        ("∀x∃y. x ≠ y \\/ false", "not exists x: not (exists y: (x != y or ⊥))"),
    ] {
        assert_eq!(items(text), items(same), "{text}");
    }
    let read = read_statements(&["exists dx: dx > ax or x > order"], &["x/2"], &[]).unwrap();
    assert_eq!(read.names, ["a", "dx", "order", "x"]);
    assert_eq!(read.terms[0].1, 2.into());
    assert!(read_statements(&[&"not ".repeat(9999)], &[], &[]).is_err());
}

#[test]
fn a_spelled_name_reads_back() {
    for name in ["a-b", "ab", "and", "min", "x₁", "2x", "say \"a\"", "a−b", "", "beta"] {
        let text = format!("{} > a", spell(name, |word| word == "a"));
        let read = read_statements(&[&text], &[], &[]).unwrap();
        assert_eq!(BTreeSet::from_iter(read.names), [name, "a"].map(String::from).into(), "{text}");
    }
}
