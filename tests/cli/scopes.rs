//! Nothing outlives `pop` or `reset`: in random scripts with every kind of command, each query gets
//! the response that a fresh process gives to the commands that are still in force.

use fastrand::Rng;

use crate::run;

/// The same few names come back with other meanings, and many commands are refused.
fn statement(rng: &mut Rng) -> String {
    let [a, b] = [(); 2].map(|()| rng.choice(["a", "b", "c", "x"]).unwrap());
    let k = rng.u32(..3);
    match rng.u32(..22) {
        0..=5 => format!("(declare-const {a} Real)"),
        6 => format!("(declare-const {a} Bool)"),
        7 => format!("(define-fun f (({a} Real)) Real (+ {a} {k}))"),
        8 => format!("(define-fun f (({a} Int)) Int (* {a} {k}))"),
        9 => format!("(define-fun {a} () Real {k})"),
        10 => format!("(define-sort S () {})", ["Real", "Bool", "String"][k as usize]),
        11 => format!("(declare-const {a} S)"),
        12 => "(define-fun abs ((u Real)) Real 1)".into(),
        13 => format!("(assert (exists (({a} Real)) (= (* {a} {a}) (+ {b} {k}))))"),
        14 => format!("(assert (forall ((u Real)) (> (* u u) {a})))"),
        15 => format!("(assert (! (> (f {a}) {k}) :named {b}))"),
        16 => format!("(assert (= (abs {a}) {k}))"),
        17 => format!("(assert (> (/ {k} {a}) 1))"),
        18 => format!("(assert-soft (> {a} {k}))"),
        19 => format!("(maximize (- (* {a} {a})))"),
        _ => format!("(assert (< {a} {k}))"),
    }
}

/// Each has one right response.
const QUERIES: [&str; 7] = [
    "(check-sat)",
    "(check-sat-assuming ((> a 1)))",
    "(apply qe)",
    "(get-qe (exists ((u Real)) (< a (* u u) b)))",
    "(check-sat)(get-objectives)",
    "(get-assertions)",
    "(get-option :pp.decimal)(get-info :assertion-stack-levels)",
];

/// The output after each `(echo "")`. An error's place is left out.
fn responses(script: &str) -> Vec<String> {
    let (status, output, stderr) = run("", script);
    assert!(matches!(status, 0 | 1), "{script}\n{stderr}");
    let bare = |line: &str| match line.strip_prefix("(error \"line ") {
        Some(rest) => rest.split_once(": ").unwrap().1.to_string(),
        None => line.to_string(),
    };
    output.split("\"\"\n").skip(1).map(|text| text.lines().map(bare).collect()).collect()
}

#[test]
fn each_query_is_answered_as_by_a_fresh_process() {
    let mut seen = String::new();
    for seed in 0..4 {
        let rng = &mut Rng::with_seed(seed);
        let (mut script, mut expected) = (String::new(), Vec::new());
        let (mut levels, mut options) = (vec![String::new()], "");
        for _ in 0..400 {
            script += &match rng.u32(..40) {
                _ if levels.len() == 1 || rng.u32(..20) == 0 => {
                    levels.push(String::new());
                    "(push)".into()
                }
                0..=3 => {
                    let count = rng.usize(1..levels.len());
                    levels.truncate(levels.len() - count);
                    format!("(pop {count})")
                }
                4 if rng.bool() => {
                    (levels, options) = (vec![String::new()], "");
                    "(reset)".into()
                }
                4 => {
                    levels = vec![String::new()];
                    "(reset-assertions)".into()
                }
                5 => {
                    options = "(set-option :pp.decimal true)";
                    options.into()
                }
                6..=12 => {
                    let query = format!("(echo \"\"){}(echo \"\")", rng.choice(QUERIES).unwrap());
                    let fresh = format!("{options}{}{query}", levels.join("(push)"));
                    expected.push((responses(&fresh).remove(0), fresh));
                    query
                }
                _ => {
                    // Most refused assertions would leave nothing to compare.
                    let mut text = statement(rng);
                    if rng.u32(..4) > 0 {
                        text.insert_str(0, "(declare-const a Real)(declare-const b Real)");
                    }
                    *levels.last_mut().unwrap() += &text;
                    text
                }
            };
        }
        let found = responses(&script);
        assert_eq!(found.len(), 2 * expected.len());
        for (found, (expected, fresh)) in found.iter().step_by(2).zip(&expected) {
            assert_eq!(found, expected, "seed {seed}: {fresh}");
            seen += found;
        }
    }
    assert!(
        ["unsat", "unknown", ":precision", "(objectives"].iter().all(|text| seen.contains(text))
    );
}
