//! Files as people and their editors write them, and what lies outside the logic.

use crate::{XY, answers, run};

const CLEAN: &str = "; Gauß\n(set-logic QF_NRA)\n(set-info :source |René\nDescartes|)\n\
                     (declare-fun côté () Real)\n(assert (= (* côté côté côté) 8)) ; cube\n\
                     (check-sat)\n(get-value ((+ côté 1)))\n(get-model)\n";

#[test]
fn encodings_and_logics_change_nothing() {
    let wide =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{FEFF}{CLEAN}");
    let mut variants: Vec<Vec<u8>> = vec![
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        wide(CLEAN, u16::to_le_bytes),
        wide(CLEAN, u16::to_be_bytes),
        marked.into(),
        CLEAN.chars().map(|c| c as u8).collect(),
        CLEAN.replace(' ', "\u{A0}").chars().map(|c| c as u8).collect(),
        CLEAN.trim_end().into(),
        format!("{CLEAN}; no final newline").into(),
    ];
    let edits =
        [("\n", "\r\n"), ("\n", "\r"), (" ", "\u{A0}"), (" ", "\t"), ("(set-logic QF_NRA)", "")];
    let logics = ["ALL", "NRA", "QF_LRA", "QF_RDL", "QF_UFNRA"].map(|logic| ("QF_NRA", logic));
    variants.extend(edits.iter().chain(&logics).map(|(old, new)| CLEAN.replace(old, new).into()));
    let expected = "sat\n(((+ côté 1) 3.0))\n(\n  (define-fun |côté| () Real 2.0)\n)\n";
    for variant in variants {
        assert_eq!(run("", &variant), (0, expected.into(), String::new()), "{variant:?}");
    }
}

#[test]
fn each_form_means_what_its_plain_spelling_does() {
    let definitions = "(define-sort R () Real)(define-sort Second (A B) B)\
        (define-const half (Second Bool R) 0.5)(declare-fun q () (Second R Bool))\
        (define-fun mean ((x R) (y R)) R (* half (+ x y)))\
        (define-fun pick ((p Bool) (a R)) R (ite p a (mean a x)))\
        (define-fun next ((n Int)) Int (ite p (+ n 1) (- n -1)))(declare-const a:b Real)";
    for (form, plain) in [
        ("-1", "(- 1)"),
        ("-0.5", "(- (/ 1 2))"),
        ("1.", "1"),
        ("1e-3", "(/ 1 1000)"),
        ("2.5E2", "250"),
        ("(^ x 3)", "(* x x x)"),
        ("(^ 2 -2)", "0.25"),
        ("(^ x 2.0)", "(* x x)"),
        ("(pow x (- (* 2 2) (sqrt 4)))", "(* x x)"),
        ("(^ x (mod -7 5))", "(* x x x)"),
        ("(sqrt (* x x))", "(abs x)"),
        ("(^ (* x x x) (/ 2 6))", "x"),
        ("(^ 4 -1.5)", "0.125"),
        ("(min x y 1)", "(- (max (- x) -1 (- y)))"),
        ("(max x y)", "(ite (< x y) y x)"),
        ("(+ (div -7 2) (div 7 -2) (to_int -0.5))", "-8"),
        ("(is_int (/ 6 (+ 1 2)))", "true"),
        ("(let ((m (next 1))) (next (as m Int)))", "3"),
        ("(and and (and) (not or) (not (or)))", "true"),
        ("(iff (implies p q) q)", "(or p q)"),
        ("(! x:a 1:b c:d 2 :e (let as (_ !)) :f (and))", "x"),
        ("(+ (! a:b :k) (! a:b:k))", "(* 2 |a:b|)"),
        ("(abs x)", "(ite (< x 0) (- x) x)"),
        ("(to_real 3)", "3.0"),
        ("(to_real (- 3))", "(- 3.0)"),
        ("(as x Real)", "|x|"),
        ("(- x y 1)", "(+ x (- (+ y 1)))"),
        ("(/ x 2 4)", "(* x 0.125)"),
        ("(^ (root-obj (+ (^ x 2) (- 2)) 1) 3)", "(* -2 (root-obj (- (* x x) 2) 2))"),
        ("(root-obj (* (- x 1) (- x 3) (- x 3)) 2)", "3"),
        ("(pick (not p) y)", "(ite p (/ (+ x y) 2) y)"),
        ("(mean y 1)", "(/ (+ y 1) 2)"),
        ("(let ((x y) (y x)) (- x y))", "(- y x)"),
        ("(+ (let ((x 1)) (let ((x (+ x 1))) x)) x)", "(+ 2 x)"),
        ("(! x :weight 3 :pattern (x y))", "x"),
        ("(< 0 x y 1)", "(and (< 0 x) (< x y) (< y 1))"),
        ("(= x y 1)", "(and (= x 1) (= y 1))"),
        ("(distinct x y 1)", "(not (or (= x y) (= x 1) (= y 1)))"),
        ("(distinct p q (> x 0))", "false"),
        ("(=> p q (> x 0))", "(or (not p) (not q) (> x 0))"),
        ("(xor p q true)", "(= p q)"),
        ("(ite p q (not q))", "(= p q)"),
    ] {
        let script = format!(
            "{XY}{definitions}(check-sat-assuming ((distinct {form} {plain})))\
             (check-sat-assuming ((= {form} {plain}) (= x 3) (= y -2)))"
        );
        assert_eq!(answers("", &script), "unsat sat", "{form}");
    }
}

#[test]
fn each_positive_exists_has_its_own_witness() {
    let script = format!(
        "{XY}(define-fun square ((a Real)) Bool (exists ((x Real) (b Bool)) (and b (= (* x x) a))))\
         (assert (and (square 4) (=> p (square 9)) p (= x 7) (square y)))(check-sat)\
         (assert (not (not (exists ((z Real)) (< y z 0)))))(check-sat)"
    );
    assert_eq!(answers("", &script), "sat unsat");
}

/// The error must stand at the `@` of the script, which starts on line 2.
#[track_caller]
fn expect_error(script: &str, cause: &str, then: &str) {
    let column = script.chars().position(|c| c == '@').unwrap() + 1;
    let (status, stdout, _) = run("", format!("{XY}\r\n{}\n(check-sat)", script.replace('@', "")));
    let error = stdout.lines().find(|line| line.starts_with("(error")).unwrap_or_default();
    assert!(error.starts_with(&format!("(error \"line 2 column {column}: ")), "{script}: {stdout}");
    assert!(error.contains(cause) && status == 1, "{script}: {stdout}");
    assert!(stdout.ends_with(&format!("\n{then}\n")) || then.is_empty(), "{script}: {stdout}");
}

#[test]
fn after_a_refused_assertion_nothing_is_sat() {
    for (script, cause) in [
        ("(declare-const s String)(assert (= @s s))", "'String'"),
        ("(declare-sort-parameter U)(define-fun f ((u U)) Bool true)(assert @f)", "'U'"),
        ("(assert (exists ((s (@Array Int Int))) p))", "arrays"),
        ("(define-fun f ((n Int)) Real n)(assert (> (f @0.5) 0))", "sort Int"),
        ("(assert (> (div @x 2) 0))", "sort Int"),
        ("(assert ((_ @pble 1 2) p p))", "a weight for each"),
        ("(assert (! p:named @x))", "already declared"),
        ("(declare-fun f (Real) Real)(assert (> (@f x x) 0))", "1 arguments"),
        ("(assert (> (@erf x) 0))", "'erf'"),
        ("(assert (> (as @x Int) 0))", "sort Int"),
        ("(assert (as @x Bool))", "sort Bool"),
        ("(assert (> ((_ @to_fp 8 24) x) 0))", "'to_fp'"),
        ("(assert (> (^ x @10001.5) 0))", "exponent"),
        ("(assert (> (@root-obj (+ (^ x 2) 1) 1) 0))", "real roots"),
        ("(assert (> @1.2.3 0))", "not a numeral"),
        ("(assert (> @#xFF 0))", "#xFF"),
        ("(assert (let ((é 1)) (> é @è)))", "'è' is not declared"),
        ("(assert (and p @x))", "sort Bool"),
        ("(assert (@not p p))", "1 argument"),
        ("(assert (let ((a 1) (@a 2)) p))", "bound twice"),
        ("(assert p @p)", "unexpected 'p'"),
        ("(@asert false)", "unknown command"),
        ("@assert false", "expected '('"),
        ("(assert p)@)", "expected '('"),
        ("(set-info :a b @(assert false))", "unexpected"),
        ("(define-fun f ((a Real)) Bool (! (> a 0) :named @n))(assert n)", "parameters"),
        ("(assert (exists ((a Real)) (! (> a 0) :named @n)))", "bound"),
    ] {
        expect_error(script, cause, "unknown");
    }
    let script = "(push)(assert sin)(check-sat)(get-info :reason-unknown)(assert false)(check-sat)(pop)(check-sat)";
    assert!(run("", script).1.ends_with(")\nunknown\n(:reason-unknown incomplete)\nunsat\nsat\n"));
}

#[test]
fn other_errors_leave_the_assertions_whole() {
    for (script, cause) in [
        ("(declare-const @x Bool)", "already declared"),
        ("(declare-const @+ Real)", "built in"),
        ("(declare-const z @Rael)", "'Rael'"),
        ("(@declare-datatypes (T))", "malformed"),
        ("(check-sat)(eval @x y)", "unexpected"),
        ("(@pop 1)", "cannot pop"),
        ("(@get-model)", "not been checked"),
        ("(check-sat)(assert p)(@get-value (x))", "not been checked"),
        ("(check-sat)(@get-unsat-core)", "answered sat"),
        ("(check-sat-assuming (false))(@get-model)", "answered unsat"),
        ("(check-sat-assuming (@x))", "sort Bool"),
        ("(set-option :print-success @yes)", "true or false"),
    ] {
        expect_error(script, cause, "sat");
    }
}

#[test]
fn input_that_ends_early_is_an_error() {
    expect_error("@(assert (> x 0)", "')' missing", "");
    expect_error("(set-info :source @|a)", "never closed", "");
    expect_error("(echo @\"a)", "never closed", "");
}
