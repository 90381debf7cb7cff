//! Models under `--algebraic smtcomp`, read with the restrictions of Dolmen, which validates them.

use crate::{answers, run};

/// The elements of a list.
fn elements(list: &str) -> Vec<&str> {
    let inner = list.trim().strip_prefix('(').unwrap().strip_suffix(')').unwrap();
    let mut depth = 0;
    let ends_one = |c: char| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0 && c.is_whitespace()
    };
    inner.split(ends_one).filter(|element| !element.is_empty()).collect()
}

/// A numeral or its negation.
fn is_signed(text: &str) -> bool {
    let magnitude = text.strip_prefix("(- ").and_then(|rest| rest.strip_suffix(')'));
    magnitude.unwrap_or(text).chars().all(|c| c.is_ascii_digit() || c == '.')
}

/// A formula that gives `name` this value and no other.
fn pin(name: &str, value: &str) -> String {
    if !value.starts_with("(root-of") {
        return format!("(= {name} {value})");
    }
    let parts = elements(value);
    let coefficients = &elements(parts[1])[1..];
    let poly = |x| {
        coefficients
            .iter()
            .rev()
            .fold("0".into(), |all: String, c| format!("(+ {c} (* {x} {all}))"))
    };
    match parts[..] {
        ["root-of-with-ordering", _, index] => {
            let last = format!("(root-obj {} {})", poly("x"), coefficients.len() - 1);
            assert_eq!(run("", format!("(assert (> {last} 0))")).0, 0, "complex roots: {value}");
            format!("(= {name} (root-obj {} {}))", poly("x"), index.parse::<u32>().unwrap() + 1)
        }
        ["root-of-with-interval", _, low, high] => {
            for bound in [low, high].into_iter().filter(|bound| !is_signed(bound)) {
                assert!(matches!(elements(bound)[..], ["/", p, q] if is_signed(p) && is_signed(q)));
            }
            let root = |x| format!("(and (= {} 0) (<= {low} {x} {high}))", poly(x));
            let two = format!(
                "(assert (exists ((a Real) (b Real)) (and (< a b) {} {})))",
                root("a"),
                root("b")
            );
            assert_eq!(answers("", &format!("{two}(check-sat)")), "unsat", "{value}");
            root(name)
        }
        _ => panic!("{value}"),
    }
}

/// Returns the model of a script, if it has one.
fn validate(script: &str) -> Option<String> {
    let stated = script.split("(check-sat)").next().unwrap();
    let output = answers("--algebraic smtcomp --model", &format!("{stated}(check-sat)"));
    let model = output.strip_prefix("sat ")?;
    let (mut division, mut pins) = (String::new(), String::new());
    for definition in elements(model) {
        match elements(definition)[..] {
            ["define-fun", name, "()", _, value] => pins += &pin(name, value),
            ["define-fun", "/", ..] => division = definition.replacen('/', "divide", 1),
            _ => panic!("{definition}"),
        }
    }
    // Each quotient must be the model's, so this is an error if it defines none.
    let pinned = format!("{division}{}(check-sat {pins})", stated.replace("(/ ", "(divide "));
    assert_eq!(answers("", &pinned), "sat", "{pinned}");
    Some(model.into())
}

#[test]
fn every_model_is_readable_and_true() {
    let files =
        std::fs::read_dir("benchmarks/examples").unwrap().map(|entry| entry.unwrap().path());
    let files = files.filter(|path| path.extension().is_some_and(|extension| extension == "smt2"));
    let mut scripts = Vec::from_iter(files.map(|path| std::fs::read_to_string(path).unwrap()));
    scripts.extend(
        [
            "(= (* x x x) (- 5))",
            "(and (= (* x x x x) 7) (< x 0) (= (* y y) 3))",
            "(and (= (* (+ (* 4 x) 3) (+ (* 4 x) 3) (+ (* 4 x) 3) (+ (* 4 x) 3)) 0.002) (= y (- x)))",
            "(and (= x 0) (= (/ 3 x) y (- 2)))",
            "(let ((unused (/ y x))) (= x 0))",
        ]
        .map(|formula| format!("(declare-const x Real)(declare-const y Real)(assert {formula})")),
    );
    let models = String::from_iter(scripts.iter().filter_map(|script| validate(script)));
    for form in ["with-ordering", "with-interval", "(/ (- ", "define-fun /"] {
        assert!(models.contains(form), "{form} is missing from {models}");
    }
}
