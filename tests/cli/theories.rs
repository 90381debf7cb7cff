//! How scripts state and print integers, functions, datatypes and transcendental functions.

use crate::{XY, answers, run};

const HEAD: &str = "(declare-const n Int)(declare-const m Int)(declare-sort U 0)(declare-const u U)\
    (declare-fun f (Int Bool) Real)(declare-fun g (U) U)\
    (declare-datatypes ((Lamp 0) (Colour 0) (Point 0))\
      (((lamp (at Point) (colour Colour) (on Bool))) ((red) (amber) (green)) ((point (e Real) (k Int)))))\
    (declare-const a Lamp)(declare-const b Lamp)(declare-const c Colour)(declare-fun next (Lamp) Lamp)";

#[test]
fn each_form_means_what_its_plain_spelling_does() {
    for (form, plain) in [
        ("(div n 2 3)", "(div (div n 2) 3)"),
        ("(div n (- 3))", "(- (div n 3))"),
        ("(rem n (- 3))", "(- (mod n 3))"),
        ("((_ divisible 3) n)", "(= n (* 3 (div n 3)))"),
        ("(is_int (+ n 0.5))", "false"),
        ("(to_int (+ n 0.5))", "n"),
        ("(mod (abs (- 7)) (^ 2 2))", "3"),
        ("(f (+ n 0) true)", "(f n (or p (not p)))"),
        ("(k (at (lamp (point x n) c p)))", "n"),
        ("(= a b)", "(and (= (at a) (at b)) (= (colour a) (colour b)) (= (on a) (on b)))"),
        ("(on (ite p a b))", "(ite p (on a) (on b))"),
        ("(or ((_ is red) c) (is-amber c))", "(distinct c green)"),
        ("(distinct c (colour a) (colour b) (colour (next a)))", "false"),
        (
            "(match c ((red 1) (other (ite (= other amber) 2.5 3))))",
            "(ite (= c red) 1 (ite (= c green) 3 2.5))",
        ),
        ("(match (at a) (((point x y) (+ x y))))", "(+ (e (at a)) (k (at a)))"),
        ("((_ update on) a p)", "(lamp (at a) (colour a) p)"),
        ("(exists ((d Colour)) (and (distinct d c) (= d red)))", "(distinct c red)"),
    ] {
        let bound = if form.contains(" n") { "(assert (< -8 n 8))" } else { "" };
        let script = format!(
            "{XY}{HEAD}{bound}(check-sat-assuming ((distinct {form} {plain})))\
             (check-sat-assuming ((= {form} {plain})))"
        );
        assert_eq!(answers("--timeout 20", &script), "unsat sat", "{form}");
    }
}

#[test]
fn a_printed_model_satisfies_the_assertions_when_it_is_read_back() {
    let claim = "(assert (and (= (* n n) 49) (< n 0) (= (f n true) (+ 1.5 (f 2 false))) (= (div n m) 5) (= m 0)\
        (distinct a (next a) b) (= (colour (next b)) amber) (= (k (at (next a))) 3)))";
    let (_, output, _) = run("", format!("{HEAD}{claim}(check-sat)(get-model)"));
    assert!(output.contains("(define-fun n () Int (- 7))"), "{output}");
    let definitions = output.strip_prefix("sat\n(").unwrap().trim_end().strip_suffix(')').unwrap();
    let sorts =
        &HEAD[HEAD.find("(declare-datatypes").unwrap()..HEAD.find("(declare-const a").unwrap()];
    let claim = claim.replace("(assert (and", "(assert (not (and").replace("(div n", "(div0 n");
    let script = format!("(declare-sort U 0){sorts}{definitions}{claim})(check-sat)");
    assert_eq!(answers("", &script), "unsat");
}

#[test]
fn values_are_printed_in_their_sorts() {
    let script = format!(
        "{HEAD}(assert (and (= n 3) (= (f n true) 2) (distinct (g u) u) (= (g (g u)) u)\
         (= a (lamp (point n n) green true))))(check-sat)\
         (eval (+ n 1))(eval (to_real n))(eval (f 3 true))(eval a)(eval (+ 1 2))(eval u)(eval (g u))(eval (g (g u)))"
    );
    let output = answers("", &script);
    let elements = output.strip_prefix("sat 4 3.0 2.0 (lamp (point 3.0 3) green true) 3 ").unwrap();
    let [first, second, third] = Vec::from_iter(elements.split(' '))[..] else {
        panic!("{output}")
    };
    assert!(first.starts_with("U!val!") && first != second && first == third, "{output}");
}

#[test]
fn a_script_keeps_its_own_meaning_of_a_name() {
    let script = "(declare-const pi Real)(declare-fun sin (Real) Real)(define-fun exp ((x Real)) Real 0)\
        (assert (and (= pi 1) (> (sin 0) 7) (= (exp 1) 0)))(check-sat)";
    assert_eq!(answers("", script), "sat");
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    for (script, name) in [
        ("(declare-const s (Array Int Real))(assert (> (select s 0) 0))", "arrays"),
        ("(declare-const s (_ BitVec 8))(assert (= s s))", "bit-vectors"),
        ("(assert (= (_ bv1 8) (_ bv2 8)))", "bit-vectors"),
        ("(declare-fun s (Float32) Bool)(assert s)", "floats"),
        (
            "(declare-datatype L ((nil) (cons (head Int) (tail L))))(assert (= nil nil))",
            "recursive",
        ),
        ("(declare-datatypes ((A 0) (B 0)) (((a (b B))) ((c (d A)))))(assert (c 1))", "recursive"),
        ("(declare-datatype O ((none) (some (it Int))))(assert (= none none))", "neither records"),
        ("(declare-const n Int)(assert (> (mod n x) 0))", "sort Int, but this one is Real"),
        ("(declare-fun f (Int) Bool)(assert (f 2.0))", "sort Int, but this one is Real"),
        ("(declare-sort U 0)(declare-const u U)(assert (< u u))", "declared sort"),
        ("(declare-datatype C ((r) (s)))(assert (match r ((r true))))", "no case matches 's'"),
        ("(declare-datatype C ((r) (s)))(assert (= r 0))", "sort C, but this one is Int"),
    ] {
        let (status, output, _) = run("", format!("{XY}{script}(check-sat)"));
        assert!(
            status == 1 && output.contains(name) && output.ends_with("\nunknown\n"),
            "{output}"
        );
    }
}

#[test]
fn each_instance_of_a_declared_sort_is_a_sort() {
    let head = "(declare-sort V 1)(define-sort R () Real)(declare-const a (V R))(declare-const b (V Real))\
        (declare-const c (V Int))(declare-fun size ((V Real)) Int)(assert (< (size a) (size b)))";
    let output =
        answers("", &format!("{head}(check-sat)(get-model)(check-sat-assuming ((= a b)))"));
    assert!(
        output.contains("(define-fun b () (V Real) |(V Real)!val!") && output.ends_with("unsat")
    );
    assert!(run("", format!("{head}(assert (= a c))")).1.contains("differ in sort"));
}

#[test]
fn transcendental_values_are_decimals() {
    let terms = [
        "(exp 1)",
        "(- pi)",
        "(sinh 1)",
        "(cosh 1)",
        "(tanh 1)",
        "(asinh 1)",
        "(acosh 2)",
        "(atanh 0.5)",
        "(sec 1)",
        "(csc 1)",
        "(cot 1)",
        "(arcsec 2)",
        "(arccsc 2)",
        "(atan2 1 2)",
        "(atan2 1 -2)",
        "(atan2 -1 -2)",
        "(atan2 -1 0)",
        "(^ 2 euler)",
    ];
    let expected = [
        1f64.exp(),
        -std::f64::consts::PI,
        1f64.sinh(),
        1f64.cosh(),
        1f64.tanh(),
        1f64.asinh(),
        2f64.acosh(),
        0.5f64.atanh(),
        1f64.cos().recip(),
        1f64.sin().recip(),
        1f64.tan().recip(),
        0.5f64.acos(),
        0.5f64.asin(),
        1f64.atan2(2.0),
        1f64.atan2(-2.0),
        (-1f64).atan2(-2.0),
        (-1f64).atan2(0.0),
        1f64.exp().exp2(),
    ];
    let script = format!("(check-sat){}", terms.map(|term| format!("(eval {term})")).concat());
    let output = answers("", &script).replace("(- ", "-").replace(')', "");
    assert_eq!(output.split(' ').count(), 1 + terms.len());
    for ((text, expected), term) in output.split(' ').skip(1).zip(expected).zip(terms) {
        let value: f64 = text.strip_suffix('?').unwrap().parse().unwrap();
        assert!((value - expected).abs() < 1e-12, "{term}: {text}");
    }
}

#[test]
fn a_constant_that_is_declared_after_the_check_adds_no_element() {
    let script = "(declare-sort U 0)(declare-fun f (U) Int)(declare-const u U)(assert (= (f u) 7))\
        (check-sat)(declare-const late U)(eval late)";
    assert_eq!(answers("", script), "sat U!val!0");
}
