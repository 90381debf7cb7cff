//! What a certificate may take from the script, and what is made of malformed text.

use super::{Checker, Fault, verdict};

/// Refutes the check with this number by one formula that is plainly false.
fn by(source: &str, check: usize) -> String {
    format!("(certificate 1 check {check}\nc1 by {source}\n)")
}

#[track_caller]
fn refuses(script: &str, certificate: &str, reason: &str) {
    let objection = verdict(script, certificate).unwrap_err();
    assert!(objection.contains(reason), "{objection}");
}

#[test]
fn only_what_is_in_force_at_the_check_may_be_used() {
    let proved = verdict("(assert false)\n(push 1)(pop 1)\n(check-sat)", &by("assertion 1", 4));
    let sentence = "the check on line 3 is unsat: no model satisfies the assertion on line 1";
    assert_eq!(proved.unwrap(), sentence);
    let absent = "not an assertion in force";
    refuses("(push 2)(assert false)(pop 1)(check-sat)", &by("assertion 2", 4), absent);
    refuses("(assert false)(reset-assertions)(check-sat)", &by("assertion 1", 3), absent);
    refuses("(check-sat)(assert false)", &by("assertion 2", 1), absent);
    refuses("(assert false)(echo \"\")", &by("assertion 1", 2), "not a check");
    refuses("(assert true)(check-sat)", &by("assertion 1", 2), "another literal");
    let twice = "(check-sat-assuming (false))(check-sat)";
    assert!(verdict(twice, &by("assumption 1", 1)).is_ok());
    refuses(twice, &by("assumption 1", 2), "no such assumption");
    refuses(twice, &by("assumption 0", 1), "no such assumption");
    let both = "(assert false)(check-sat)(check-sat)";
    refuses(both, &(by("assertion 1", 3) + "\n" + &by("assertion 1", 2)), "out of order");
}

#[test]
fn text_in_comments_strings_and_bars_is_no_command() {
    for hidden in
        ["; (assert false)\n", "(echo \"\"\")(assert false)(\")", "(echo |)(assert false)(|)"]
    {
        for (assertion, check) in [(1, 2), (2, 3), (2, 4)] {
            let certificate = by(&format!("assertion {assertion}"), check);
            assert!(verdict(&format!("{hidden}(check-sat)"), &certificate).is_err());
        }
    }
}

#[test]
fn a_command_that_is_not_understood_ends_the_replay() {
    for command in [
        "(pop one)",
        "(|pop| 1)",
        "(reset 1)",
        "(undo)",
        "(exit 0)",
        "()",
        "(declare-datatypes 1 2)",
    ] {
        let script = format!("(push 1)(assert false)\n{command}(check-sat)");
        refuses(&script, &by("assertion 2", 4), "line 2 of the script");
    }
    refuses("(assert false)(exit)(check-sat)", &by("assertion 1", 3), "exits before");
    refuses("\"(assert false)\"(check-sat)", &by("assertion 1", 2), "outside any command");
    refuses("(assert false)(check-sat-assuming (p))", &by("assertion 1", 2), "passes over");
    refuses("(push)(assert false)(pop\u{A0}1)(check-sat)", &by("assertion 2", 4), "in force");
}

#[test]
fn a_name_from_a_command_that_is_passed_over_is_unusable() {
    for (commands, falsehood) in [
        ("(define-fun c () Bool 1.0)\n(define-fun c () Real 2.0)", "(= c 1)"),
        ("(define-fun f ((a Real)) Bool a)", "(= (f 2) 1)"),
        ("(define-fun f ((a Bool)) Real 0)", "(= (f 2) 1)"),
        ("(define-fun n () Int 0.5)", "(= n 1)"),
        ("(define-fun f ((a Real)) Real (! 5 :named -1))", "(> -1 0)"),
        ("(get-value ((! 5 :named 1e1)))\n(get-value ((! 5:named -1)))", "(> -1 0)"),
        ("(assert (and (! true :named p) q))\n(define-const p Bool false)", "p"),
        ("(declare-fun - (Real) Real)", "(> (- 1) 0)"),
        ("(declare-sort Real 0)\n(declare-const x Real)", "(distinct x x)"),
        ("(declare-datatype T ((pair (abs Real) (next T))))", "(< (abs 1) 0)"),
        (
            "(set-option:global-declarations true)\n(push)\n(define-fun-rec -1 () Real 1)\n(pop)",
            "(> -1 0)",
        ),
    ] {
        let count = commands.lines().count();
        let script = format!("{commands}(assert {falsehood})(check-sat)");
        refuses(&script, &by(&format!("assertion {}", count + 1), count + 2), "passes over");
        let beside = format!("{commands}(assert false)(check-sat)");
        assert!(verdict(&beside, &by(&format!("assertion {}", count + 1), count + 2)).is_ok());
    }
}

#[test]
fn bounds_cannot_contradict_each_other() {
    let script = "(declare-const x Real)(minimize x)(maximize x)(check-sat)";
    for (lines, reason) in [
        ("bound 2 = 0\nbound 2 < 0", "bounded twice"),
        ("bound 2 2 < 0", "bounded twice"),
        ("bound 2 < 0\nbound 3 >= 0", "only the last bound"),
        ("bound 2 > 0", "a better value"),
        ("bound 2 = 0\nbound 3 > 0", "the empty clause is missing"),
    ] {
        refuses(script, &format!("(certificate 1 check 4\n{lines}\n)"), reason);
    }
}

#[test]
fn an_encoding_is_read_alike_or_named() {
    let (script, whole) = ("\u{FEFF}(assert\u{2003}false) ; a\r(check-sat)", by("assertion 1", 2));
    assert!(verdict(script, &format!("\u{FEFF}{}", whole.replace('\n', "\r\n"))).is_ok());
    let wide = |text: &str| String::from_iter(text.chars().flat_map(|c| [c, '\0']));
    assert!(verdict(&wide("(assert false)(check-sat)"), &whole).is_ok());
    refuses(script, &wide(&whole), "UTF-16");
    refuses(script, &whole.replace('\n', "\r"), "carriage return");
    refuses(script, &whole.replace(" by", "\u{A0}by"), "U+00A0");
}

#[test]
fn a_closed_term_gets_its_value() {
    let is_false = |before: &str, formula: &str| {
        let count = before.lines().count();
        let certificate = by(&format!("assertion {}", count + 1), count + 2);
        verdict(&format!("{before}(assert {formula})(check-sat)"), &certificate).is_ok()
    };
    for (before, formula) in [
        ("", "(= (- 7 2 1) (/ 16 2 2) 4.0 (abs (- 4)) (max 1 4 2) (^ 0.5 (- 2)))"),
        ("", "(and (=> false false false) (xor true true true) (distinct 1 2 3) (< 1 2 3))"),
        ("", "(not (or (distinct 1 2 1) (< 1 3 2) (=> true true false)))"),
        ("", "(let ((a 1) (b 2)) (let ((a b) (b a)) (> a b)))"),
        ("", "(and ((_ pble 3 2 2) true false) (= (mod (- 7) 2) 1) (= (div (- 7) 2) (- 4)))"),
        ("(define-fun max ((a Real) (b Real)) Real 0.0)", "(= (max 1 2) 0)"),
        (
            "(define-fun a () Real 1.0)\n(define-fun f ((b Real)) Real a)",
            "(let ((a 2)) (= (f a) 1))",
        ),
    ] {
        assert!(is_false(before, &format!("(not {formula})")), "{formula}");
        assert!(!is_false(before, formula), "{formula}");
    }
    assert!(!is_false("", "(= (/ 1 0) 7)"));
    assert!(!is_false("(declare-fun max (Real Real) Real)", "(= (max 1 2) 0)"));
    assert!(!is_false("(define-fun-rec min ((a Real) (b Real)) Real 0.0)", "(= (min 1 2) 0)"));
}

#[test]
fn a_malformed_certificate_gets_its_line_and_the_reason() {
    let script = "(declare-const x Real)(assert false)(check-sat)";
    let whole = by("assertion 2", 3);
    assert!(verdict(script, &whole).is_ok());
    (0..whole.len()).for_each(|end| assert!(verdict(script, &whole[..end]).is_err()));
    refuses(script, &whole.replace("certificate 1", "certificate 3"), "line 1: '(certificate 1");
    for (lines, reason) in [
        ("", "the empty clause is missing"),
        ("c1 by trust", "line 2: c1: there is no such rule"),
        ("c1 by assertion 2 3", "'3' is not expected"),
        ("c1 by assertion 99999999999999999999", "not a number that fits"),
        ("x1 variable 2 0", "no such variable"),
        ("x1 variable 1 0\np1 = 1 x1^0", "an exponent must be positive"),
        ("p1 = 2\nc1 by identity 1 p1^4000000000", "a number is too large"),
    ] {
        refuses(script, &format!("(certificate 1 check 3\n{lines}\n)"), reason);
    }
}

#[test]
fn a_long_check_can_be_stopped_and_a_deep_term_needs_no_stack() {
    let depth = 100_000;
    let script = format!("(assert {}false{})(check-sat)", "(not ".repeat(depth), ")".repeat(depth));
    assert!(verdict(&script, &by("assertion 1", 2)).is_ok());
    let mut checker = Checker::default();
    checker.append(b"(declare-const x Real)(check-sat)");
    let endless =
        "(certificate 1 check 2\nx1 variable 1 0\np1 = 3 x1 7\nc1 by identity 1 p1^60000\n)";
    assert_eq!(checker.check(endless.as_bytes(), &|| true), Err(Fault::Stopped));
}
