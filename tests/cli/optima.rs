//! Objectives in scripts, and the commands `minimize` and `maximize`.

use crate::{XY, answers, realsat, run};

/// The responses to a check and `get-objectives` after these commands.
#[track_caller]
fn optima(flags: &str, commands: &str) -> String {
    answers(flags, &format!("{XY}{commands}(check-sat)(get-objectives)"))
}

/// The exit status and stdout of a command.
fn typed(arguments: &[&str]) -> (i32, String) {
    let output = realsat().args(arguments).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

/// It has models at once, and an exact optimum that takes far longer than any test.
const HARD: &str = "a^4*b - 3*b^3*c*d + c^5*e - 2*a*d^3*e^2 + a*b*c*d*e + b^2*e^3 - a^3*c^2 + d";
const BALL: &str = "a^2 + 2*b^2 + 3*c^2 + 4*d^2 + 5*e^2 + a*b*c <= 7 and a^2 + b^2 + c^2 <= 5";

#[test]
fn each_kind_of_optimum_is_printed_as_z3_does() {
    for (commands, expected) in [
        ("(assert (<= (* x x) 2))(maximize x)", "(x (root-obj (+ (^ x 2) (- 2)) 2))"),
        ("(assert (<= (* 9 x x) 4))(minimize x)", "(x (- (/ 2.0 3.0)))"),
        ("(assert (> x 2))(minimize x)", "(x (+ 2.0 epsilon))"),
        ("(assert (< (* x x) 4))(maximize x)", "(x (+ 2.0 (* (- 1.0) epsilon)))"),
        ("(assert (< (* x x x) 0))(maximize x)", "(x (* (- 1.0) epsilon))"),
        ("(minimize (+ (* x x) (^ (- (* x y) 1) 2)) :id f)", "(f epsilon)"),
        ("(assert (= (* x y) 1))(maximize x)", "(x oo)"),
        ("(minimize (* x y))", "((* x y) (* (- 1) oo))"),
        ("(maximize 3)", "(3 3.0)"),
        ("(assert (forall ((z Real)) (>= (+ (^ z 4) (* x z) 3) 0)))(maximize x)", "(x 4.0)"),
        ("(assert (<= 0 x 4))(maximize (/ 1 x))", "((/ 1 x) oo)"),
        ("(assert (exists ((u Real)) (> u x)))(minimize (/ 1 (* x x)) :id f)", "(f (* (- 1) oo))"),
        (
            "(assert (exists ((u Real)) (= (* u (/ 1 u)) (- 1 (* y y)))))(maximize (/ y 0) :id f)",
            "(f oo)",
        ),
        ("(assert (exists ((u Real)) (and (= u 0) (= x (/ 1 u)))))(maximize x)", "(x oo)"),
        (
            "(assert (forall ((u Real)) (> (* u u) (- 1))))(maximize (sqrt (- (* x x))) :id f)",
            "(f oo)",
        ),
        ("(assert (<= 1 x 4))(minimize (ite p (/ 1 x) (sqrt x)) :id f)", "(f (/ 1.0 4.0))"),
        ("(assert false)(minimize x)", "(x (interval (* (- 1) oo) oo))"),
    ] {
        let answer = if commands.contains("false") { "unsat" } else { "sat" };
        assert_eq!(optima("", commands), format!("{answer} (objectives {expected} )"));
    }
    let decimal = optima("--algebraic decimal", "(assert (< (* x x) 2))(minimize x)");
    assert_eq!(decimal, "sat (objectives (x (+ (- 1.414213562373095?) epsilon)) )");
}

#[test]
fn the_model_attains_the_optimum_or_is_close() {
    let script = "(assert (= (+ (* x x) (* y y)) 1))(maximize (+ x y))(check-sat)
        (get-value ((= (* 2 x y) 1) (> x 0)))(reset)";
    let limit =
        "(assert (> (* x x x) 2))(minimize x)(check-sat)(get-value ((< 1.259921 x 1.259923)))";
    let output = answers("", &format!("{XY}{script}{XY}{limit}"));
    assert_eq!((output.matches("true").count(), output.contains("false")), (3, false), "{output}");
}

#[test]
fn several_objectives_are_lexicographic_or_independent() {
    let disc = "(assert (<= (+ (* x x) (* y y)) 4))(assert (<= x 1))(maximize x)(minimize y)";
    assert_eq!(optima("", disc), "sat (objectives (x 1.0) (y (root-obj (+ (^ x 2) (- 3)) 1)) )");
    let independent = "sat (objectives (x 1.0) (y (- 2.0)) )";
    assert_eq!(optima("", &format!("(set-option :opt.priority box){disc}")), independent);
    assert_eq!(optima("opt.priority=box", disc), independent);
    assert_eq!(
        optima("", "(assert (< 0 x y 1))(minimize x)(maximize y)"),
        "sat (objectives (x epsilon) (y (interval (* (- 1) oo) oo)) )"
    );
}

#[test]
fn soft_constraints_have_weights_and_groups() {
    let soft = "(assert (< (* x x) 9))(assert-soft (> x 2) :weight 2.5)(assert-soft p :id g :weight (/ 1 3))
        (assert-soft (< x 1))(assert-soft (< x 0))(assert-soft (> x 3) :weight -1)
        (assert-soft (=> p (< x 0)) :weight 4 :id g)(minimize x)";
    assert_eq!(optima("", soft), "sat (objectives ( 1.0) (g (/ 1.0 3.0)) (x (+ 2.0 epsilon)) )");
}

#[test]
fn objectives_follow_the_stack_and_the_assumptions() {
    let ask = "(check-sat)(get-objectives)";
    let script = format!(
        "{XY}(assert (<= 0 x y 3))(maximize x)(push)(assert (<= y 2))(minimize y){ask}(pop){ask}
        (check-sat-assuming ((<= (* y y) 1)))(get-objectives)(reset-assertions){ask}"
    );
    let expected = ["(x 2.0) (y 2.0) ", "(x 3.0) ", "(x 1.0) ", ""]
        .map(|all| format!("sat (objectives {all})"));
    assert_eq!(answers("", &script), expected.join(" "));
}

#[test]
fn mistakes_are_named() {
    for (commands, cause) in [
        ("(minimize p)", "Real"),
        ("(maximize)", "in (maximize TERM"),
        ("(minimize x y)", "in (minimize TERM"),
        ("(assert-soft x)", "Bool"),
        ("(assert-soft p :weight x)", "':weight' takes a rational number"),
        ("(assert-soft p :id)", "':id' takes a name"),
        ("(minimize x :weight 2)", "unexpected ':weight'"),
        ("(set-option :opt.priority pareto)", "takes lex or box"),
        ("(check-sat)(minimize x)(get-objectives)", "have not been checked"),
    ] {
        let (status, output, _) = run("", format!("{XY}{commands}"));
        assert!(status == 1 && output.contains(cause), "{commands}: {output}");
    }
}

#[test]
fn when_time_ends_there_are_bounds_and_a_model() {
    let folder = tempfile::tempdir().unwrap();
    let proof = folder.path().join("hard").display().to_string();
    let (status, text) = typed(&[
        "minimize",
        HARD,
        "--subject-to",
        BALL,
        "--timeout",
        "1",
        "--json",
        "--proof",
        &proof,
    ]);
    let json: serde_json::Value = serde_json::from_str(&text).unwrap();
    assert_eq!((status, &json["status"], &json["value"]), (1, &"unknown".into(), &().into()));
    assert!(json["high"]["float"].is_f64() && json["point"]["e"]["smtlib"].is_string());

    let script = std::fs::read_to_string(format!("{proof}.smt2")).unwrap();
    for flags in ["--timeout 1", "-T:1"] {
        let output = answers(flags, &format!("{script}(get-objectives)(get-model)"));
        assert!(
            output.starts_with("unknown (objectives") && output.contains("(interval "),
            "{output}"
        );
        assert_eq!(output.matches("define-fun").count(), 5);
    }
}

#[test]
fn a_certificate_names_the_bound_and_holds_for_no_better_one() {
    let folder = tempfile::tempdir().unwrap();
    let [script, proof] =
        ["a.smt2", "a.proof"].map(|name| folder.path().join(name).display().to_string());
    let commands =
        "(assert (<= (+ (* x x) (* y y)) 4))\n(assert-soft (> x 3) :weight 2)(assert-soft (<= x 1))
        (maximize x)\n(minimize y)\n(check-sat)";
    std::fs::write(&script, format!("{XY}{commands}")).unwrap();
    assert_eq!(typed(&[&script, "--certify", "--proof", &proof]), (0, "sat\n".into()));
    let (status, verdict) = typed(&["check", &script, &proof]);
    assert!(
        status == 0 && verdict.contains("line 4 < (root-obj (+ (^ x 2) (- 3)) 1)"),
        "{verdict}"
    );
    assert!(!verdict.contains("is unsat"), "{verdict}");

    let text = std::fs::read_to_string(&proof).unwrap();
    for (old, new) in [
        (" > 1.0", " > 0.5"),
        (" > 1.0", " >= 1.0"),
        (" < 2.0", " < 3.0"),
        (" > 1.0", " > x"),
        ("bound 7 >", "bound 4 >"),
    ] {
        assert!(text.contains(old), "{old}");
        std::fs::write(&proof, text.replace(old, new)).unwrap();
        assert_eq!(typed(&["check", &script, &proof]).0, 1, "{new}");
    }
}

#[test]
fn what_has_no_certificate_is_said_to_have_none() {
    for commands in ["(assert (> x (/ y 0)))(maximize x)", "(assert (> x (/ y 0) 0))(minimize x)"] {
        let (status, output, notes) = run("--certify", format!("{XY}{commands}(check-sat)"));
        assert!(status == 0 && output == "sat\n" && notes.contains("not certified"), "{notes}");
        assert!(!notes.contains("rejects"), "{notes}");
    }
}

#[test]
fn typed_problems() {
    let disc = "x^2 + y^2 <= 1";
    for (arguments, expected) in [
        (
            &[
                "minimize",
                "x^4 + y^4 - x*y",
                "--subject-to",
                disc,
                "--subject-to",
                "x > 0",
                "--certify",
            ][..],
            "minimum: -1/8\nat x = 1/2, y = 1/2\n",
        ),
        (
            &["maximize", "x + y", "--subject-to", disc],
            "maximum: 1.4142135623?, real root 2 of t^2 - 2\nat x = 0.7071067811?",
        ),
        (&["minimize", "x^2 + (x*y - 1)^2"], "infimum, not attained: 0\n"),
        (&["maximize", "-x^3"], "unbounded above\n"),
        (
            &["minimize", "a", "--subject-to", "forall x: x^2 + a >= x"],
            "minimum: 1/4\nat a = 1/4\n",
        ),
        (&["minimize", "x", "--subject-to", "x^2 < 0"], "infeasible"),
    ] {
        let (status, text) = typed(arguments);
        assert!(status == 0 && text.starts_with(expected), "{text}");
    }
    let json: serde_json::Value =
        serde_json::from_str(&typed(&["maximize", "x - x^2", "--json"]).1).unwrap();
    assert_eq!((&json["status"], &json["value"]["rational"]), (&"attained".into(), &"1/4".into()));
    assert_eq!(json["point"]["x"]["float"], 0.5);
    assert_eq!(typed(&["minimize", "x +"]).0, 2);
}

/// Six variables in a polytope, and a concave objective whose relaxation is weak.
const CONCAVE: &str = "(declare-const a Real)(declare-const b Real)(declare-const c Real)
    (declare-const d Real)(assert (and (>= a 0) (>= b 0) (>= c 0) (>= d 0) (>= x 0) (>= y 0)))
    (assert (<= (+ (* 3 a) b (* 2 c) (* 5 d) (* 4 x) y) 20))
    (assert (<= (+ a (* 4 b) (* 3 c) d (* 2 x) (* 7 y)) 23))
    (minimize (- (+ a b c d x y) (* a a) (* b b) (* 2 c c) (* d d) (* x x) (* 3 y y)) :id f)";

/// The ends of the first interval, in output with decimals.
fn interval(output: &str) -> [f64; 2] {
    let text = output.split_once("(interval ").expect(output).1.replace("(- ", "-");
    let mut words = text.split([' ', ')', '?']).filter(|word| !word.is_empty());
    [(); 2].map(|()| words.next().unwrap().parse().unwrap())
}

#[test]
fn a_concave_program_ends_at_its_vertex() {
    // The vertex has c = 23/3 alone.
    assert_eq!(optima("", CONCAVE), "sat (objectives (f (- (/ 989.0 9.0))) )");
    let output = optima("--gap 1e-3 --certify", &format!("(set-option :pp.decimal true){CONCAVE}"));
    let [low, high] = interval(&output);
    assert!(output.starts_with("sat") && low < -989.0 / 9.0 && -989.0 / 9.0 <= high, "{output}");
    assert!(high - low <= 1e-3 * low.abs(), "{output}");
}

#[test]
fn under_a_gap_an_irrational_point_is_enclosed() {
    // The greatest x + y on x⁴ + y⁴ = 3 is 2·(3/2)^(1/4).
    let script = "(set-option :pp.decimal true)(set-option :opt.absolute-gap 0.001)
        (assert (= (+ (^ x 4) (^ y 4)) 3))(maximize (+ x y))(minimize y)";
    let output = answers("--certify", &format!("{XY}{script}(check-sat)(get-objectives)"));
    let ([low, high], best) = (interval(&output), 2.0 * 1.5f64.powf(0.25));
    assert!(output.starts_with("sat") && low <= best && best <= high, "{output}");
    assert!(high - low <= 0.001 && output.matches("(interval ").count() == 2, "{output}");

    let arguments =
        ["maximize", "x + y", "--subject-to", "x^4 + y^4 = 3", "--gap", "1e-6", "--json"];
    let (status, text) = typed(&arguments);
    let json: serde_json::Value = serde_json::from_str(&text).unwrap();
    assert_eq!((status, &json["status"], &json["value"]), (0, &"within-gap".into(), &().into()));
    let [low, high] = ["low", "high"].map(|end| json[end]["float"].as_f64().unwrap());
    assert!(low <= best && best <= high && high - low <= 1e-6 * high, "{text}");
    let is_enclosed = |name: &str| {
        json["point"][name]["enclosed"].is_string() && json["point"][name]["smtlib"].is_null()
    };
    assert!(is_enclosed("x") || is_enclosed("y"), "{text}");
    assert_eq!(typed(&["maximize", "x", "--gap", "-1"]).0, 2);
}

#[test]
fn an_irrational_optimum_gets_a_model_from_its_critical_point() {
    let script = "(minimize (+ (^ x 4) (^ y 4) (* x y) (* 3 x y y) (- x)) :id f)";
    let output = optima("--algebraic decimal", script);
    assert!(output.starts_with("sat (objectives (f (- ") && output.contains('?'), "{output}");
    let value: f64 =
        output["sat (objectives (f (- ".len()..].split('?').next().unwrap().parse().unwrap();
    let grid = || (-300..300).map(|step| f64::from(step) / 100.0);
    let gain = |x: f64, y: f64| x - x.powi(4) - y.powi(4) - x * y - 3.0 * x * y * y;
    let best = grid().flat_map(|x| grid().map(move |y| gain(x, y))).fold(0.0, f64::max);
    assert!(best <= value && value < best + 0.01, "{output}");
}

#[test]
fn a_singular_point_that_is_excluded_hides_no_minimum() {
    // The origin is an isolated point of the first constraint, and would be the minimum.
    let script = "(assert (>= (- (+ (^ x 6) (* y (^ x 5)) (* 2 y (^ x 3))) (* 9 x x) (* 7 y y)) 0))
        (assert (> (+ (* x x) (* y y)) 0))(minimize (+ (* 3 x x) (* x y) (* 2 y y)) :id f)";
    let output = optima("--algebraic decimal", script);
    let value: f64 =
        output["sat (objectives (f ".len()..].split('?').next().unwrap().parse().unwrap();
    let grid = || (-900..900).map(|step| (f64::from(step) + 0.5) / 300.0);
    let holds = |&(x, y): &(f64, f64)| {
        x.powi(6) + y * x.powi(5) + 2.0 * y * x.powi(3) >= 9.0 * x * x + 7.0 * y * y
    };
    let models = grid().flat_map(|x| grid().map(move |y| (x, y))).filter(holds);
    let best = models.map(|(x, y)| 3.0 * x * x + x * y + 2.0 * y * y).fold(f64::MAX, f64::min);
    assert!(value <= best && best < value + 0.05, "{output}");
}

#[test]
fn soft_constraints_that_all_hold_take_few_checks() {
    let script = format!("{XY}(assert-soft (> x 2))(assert-soft p)(check-sat)");
    let (_, _, statistics) = run("--stats=json", script);
    let statistics: serde_json::Value = serde_json::from_str(&statistics).unwrap();
    assert!(statistics["check.calls"].as_u64().unwrap() < 10, "{statistics}");
}

#[test]
fn integers_are_branched_on() {
    let integers = "(declare-const m Int)(declare-const n Int)";
    let disc =
        "(assert (<= (+ (* 3 m m) (* m n) (* 2 n n)) 500))(maximize (+ (* 7 m) (* 5 n)) :id f)";
    let points = (-20..=20).flat_map(|m| (-20..=20).map(move |n| (m, n)));
    let inside = points.filter(|(m, n)| 3 * m * m + m * n + 2 * n * n <= 500);
    let best: i32 = inside.map(|(m, n)| 7 * m + 5 * n).max().unwrap();
    let expected = format!("sat (objectives (f {best}) )");
    assert_eq!(optima("--certify", &format!("{integers}{disc}")), expected);
    let open = "(assert (< 0 n 3))(assert (> x n))(minimize x)";
    assert_eq!(optima("", &format!("{integers}{open}")), "sat (objectives (x (+ 1.0 epsilon)) )");
}

#[test]
fn soft_constraints_go_by_cores() {
    // Of three disjoint ranges, only the heaviest holds.
    let triple = |i| {
        format!(
            "(declare-const a{i} Real)(assert-soft (< a{i} 0) :weight 2)
            (assert-soft (< 1 (* a{i} a{i} a{i}) 2) :weight 3)(assert-soft (> a{i} 5))"
        )
    };
    assert_eq!(optima("", &String::from_iter((0..25).map(triple))), "sat (objectives ( 75.0) )");
}
