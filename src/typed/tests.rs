//! Forms that people type, and where errors point.

use super::*;
use crate::poly::testing::poly;
use crate::smtlib::elimination::Names;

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
        ("x^-1", 3, "divided by a number"),
        ("x^y", 3, "exponent"),
        ("1/x", 2, "divided by a number"),
        ("x/(1-1)", 2, "by zero"),
        ("1 + abs(x)", 5, "cannot occur"),
        ("x < 1", 1, "a polynomial or an equation"),
        ("1,5x", 2, "with a point"),
        ("x^1000000000000", 3, "at most 10000"),
        ("9^9^9", 3, "too large"),
        ("e^2 + 2e-1", 7, "e is a variable"),
        ("1_000x", 2, "grouped"),
        ("", 1, "the end"),
        (&deep, 102, "nesting"),
    ] {
        let error = read_polynomials(&[text], &[]).err().expect(text);
        assert!(error.column == column && error.message.contains(cause), "{error}");
    }
    assert_eq!(read_number("1/3 + q").unwrap_err().picture, "  1/3 + q\n        ^");
}

fn read_all(request: &Request) -> Result<(Script, Reading), SyntaxError> {
    let mut script = Script::default();
    read(&mut script, request).map(|reading| (script, reading))
}

fn shown(script: &Script, term: Term) -> String {
    let names = Names::new(script);
    let name = |term| match script.terms.node(term).op {
        Op::Variable(sort, index) => spell(&names.of(sort, index), |word| word == "a"),
        _ => unreachable!("there are no functions"),
    };
    print(&script.terms, term, &name)
}

/// The formula with its conditions, in the printer's spelling. That reads back as itself.
fn meaning(text: &str, is_file: bool) -> String {
    let of = |text, files| {
        read_all(&Request { texts: &[(Kind::Formula, text)], files, ..Request::default() })
    };
    let (script, reading) =
        of(text, if is_file { &[0] } else { &[] }).unwrap_or_else(|e| panic!("{e}"));
    let printed = shown(&script, reading.terms[0]);
    let (script, again) = of(&printed, &[]).unwrap_or_else(|e| panic!("{e}"));
    assert_eq!(shown(&script, again.unguarded[0]), printed);
    printed
}

#[test]
fn formulas_bind_as_in_logic() {
    for (text, same) in [
        ("a > 0 or b > 0 and not c > 0", "a > 0 ∨ ((b > 0) && ~(c > 0))"),
        ("a > 0 -> b > 0 <=> c > 0", "(not a > 0 || b > 0) iff c > 0"),
        ("0 < (a + 1)^2 <= 2.5", "0 < [a + 1]^2, (a + 1)^2 ≤ 5/2"),
        ("∀x∃y. x ≠ y \\/ false", "not exists x: not (exists y: (x != y or ⊥))"),
        ("exists dx: dx > ax or x > order", "exists dx: dx > a*x or x > order"),
        ("a, b > 0, c = 1", "a > 0 and b > 0 and c = 1"),
        ("2|x - |y|| > 1|p", "2*abs(x - abs(y)) > 1 or p"),
        ("1 + if x > 0 then x else 0 > 2", "1 + if(x > 0, x, 0) > 2"),
        ("let d = x + 1, f(t) = t*d in f(y) > 0", "y*(x + 1) > 0"),
        ("forall x: d >= 0 where d = x^2", "d := x^2; forall x: d >= 0"),
        ("in + root > if", "(in) + (root) > (if)"),
    ] {
        assert_eq!(meaning(text, false), meaning(same, false), "{text}");
    }
}

#[test]
fn a_comparison_needs_its_terms_defined() {
    for (text, expected) in [
        ("not 1/x > 0", "not (x != 0 and 1/x > 0)"),
        ("x/2 > cbrt(y)", "x/2 > root(y, 3)"),
        ("x^-1 < √y", "x != 0 and y >= 0 and 1/x < sqrt(y)"),
        ("min(1/x, 5) = 5", "x != 0 and min(1/x, 5) = 5"),
        ("if(x = 0, 1, 1/x) = 1", "if(x = 0, true, x != 0) and if(x = 0, 1, 1/x) = 1"),
    ] {
        assert_eq!(meaning(text, false), expected);
    }
}

#[test]
fn a_line_of_a_file_is_a_statement_unless_it_goes_on() {
    let file = "\u{feff}# Two bounds.\nd := x +\n y\nd > 0 # first\ny > x\n  - 1\n-y < (x\n)\n";
    for line_end in ["\n", "\r\n", "\r"] {
        let read = meaning(&file.replace('\n', line_end), true);
        assert_eq!(read, "x + y > 0 and y > x - 1 and -y < x");
    }
}

#[test]
fn an_ellipsis_of_windows_1252_ends_no_comment() {
    let text = crate::smtlib::decode_all(&b"# and so\x85 on\r\nx \x96 1 > 0\r\n"[..]).unwrap();
    assert_eq!(meaning(&text, true), meaning("x - 1 > 0", false));
}

#[test]
fn what_looks_like_a_decimal_comma_or_a_call_gets_a_note() {
    for (text, notes) in [
        ("0 < 0,5*x < 1", 1),
        ("max(x, 0,5e-3) > 1", 1),
        ("x > 0, 5*x < 1", 0),
        ("x>y,5*x<1", 0),
        ("log10(x) = 1", 1),
        ("alpha (x + 1) = x(x - 1)", 0),
        ("cube(t) := t^3; cube(x) = 1", 0),
    ] {
        let request = Request { texts: &[(Kind::Formula, text)], ..Request::default() };
        let (_, reading) = read_all(&request).unwrap_or_else(|e| panic!("{e}"));
        assert_eq!(reading.notes.len(), notes, "{text}");
    }
}

#[test]
fn doubtful_formulas_are_refused() {
    let deep = "not ".repeat(9999);
    for (text, column, cause) in [
        ("a/bc > b + c", 4, "write * or brackets"),
        ("0 < a, b, c < 1", 6, "ambiguous"),
        ("x > 1,5", 6, "with a point"),
        ("p and p > 0", 7, "not a number"),
        ("x + 1", 6, "a comparison"),
        ("u := v + 1; v := 2; u > 0", 6, "before it is defined"),
        ("x > 0;\nsqrt(x, 2) > 0", 1, "1 argument"),
        (&deep, 405, "nesting"),
    ] {
        let request = Request { texts: &[(Kind::Formula, text)], ..Request::default() };
        let error = read_all(&request).err().expect(text);
        assert!(error.column == column && error.message.contains(cause), "{error}");
    }
}

#[test]
fn a_spelled_name_reads_back() {
    for name in ["a-b", "ab", "exists", "min", "x₁", "2x", "say \"a\"", "a−b", "then", "beta"] {
        let text = format!("{} > a", spell(name, |word| word == "a"));
        assert_eq!(meaning(&text, false), text);
    }
}
