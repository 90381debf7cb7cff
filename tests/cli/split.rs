//! The files of `realsat split`.

use crate::{XY, answers, run};

/// The texts of the parts.
fn split(script: &str, count: usize) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let listing =
        answers(&format!("split - --parts {count} --out {}", folder.path().display()), script);
    listing.split(' ').map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

#[test]
fn the_files_are_plain_and_their_disjunction_is_the_input() {
    let declared = format!("{XY}(declare-const |t!1| Real)(declare-const |a b| Bool)");
    let shared = "(+ (* x y) (^ x 3) (/ t!1 y) (- 1.5))";
    for formula in [
        "(< (+ (* x x) (* y y)) 1)".to_string(),
        "(and (= (* x y) 0) (> (/ 1 x) (/ 1 y)) (< (abs x) (root-obj (- (^ x 2) 2) 2)))".into(),
        format!("(and (xor p |a b| (> {shared} 0)) (or (= y 0) (distinct {shared} (ite p x 2))))"),
    ] {
        let parts = split(&format!("{declared}(assert {formula})(check-sat)(assert false)"), 5);
        assert_eq!(parts.len(), 5);
        let mut all = declared.clone();
        for (n, part) in parts.iter().enumerate() {
            assert!(!part.contains("abs") && (part.contains("root-obj") || !part.contains('^')));
            let outside = format!("{part}(assert (not {formula}))(check-sat)");
            assert_eq!(answers("", &outside), "sat unsat", "{part}");
            let own = part.replace("t!", &format!("t{n}!")).replace(&format!("t{n}!1 "), "t!1 ");
            let lines = |start| own.lines().filter(move |line| line.starts_with(start));
            let asserted = lines("(assert").map(|line| &line[7..line.len() - 1]);
            all.extend(lines("(define-fun"));
            all += &format!("(assert (not (and {})))", String::from_iter(asserted));
        }
        assert_eq!(
            answers("", &format!("{all}(check-sat-assuming ({formula}))")),
            "unsat",
            "{all}"
        );
    }
}

#[test]
fn parts_are_simplified_and_stay_small() {
    let parts = split(&format!("{XY}(assert (or (> (* x y) 7) (< (* x x) 9)))"), 2);
    assert!(parts.iter().all(|part| !part.contains("(or") && !part.contains("true")), "{parts:?}");
    let (open, close) = ("(let ((a (+ a a))) ".repeat(200), ")".repeat(200));
    let doubled = format!("{XY}(assert (exists ((a Real)) {open}(> a (* x y)){close}))");
    for part in split(&doubled, 2) {
        assert!(part.len() < 20_000 && answers("", &part) == "sat", "{part}");
    }
    let refuted = split(&format!("{XY}(assert (< (* x x) 0))"), 4);
    assert!(refuted.len() == 1 && answers("", &refuted[0]) == "unsat");
}

#[test]
fn global_declarations_and_roots_reach_the_parts() {
    let script = "(set-option :global-declarations true)(push)(declare-const z Real)(pop)\
                  (assert (= (sqrt z) 3))(declare-const ^ Real)(check-sat (> z ^ 0))";
    let part = &split(script, 1)[0];
    assert_eq!(answers("", &format!("{part}(get-value (z))")), "sat ((z 9.0))");
}

#[test]
fn errors_and_old_parts_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let flags = format!("split - --parts 2 --out {}", folder.path().display());
    let (status, _, stderr) = run(&flags, "(assert (> z 0))");
    assert!(status == 1 && stderr.contains("line 1 column 12"), "{stderr}");
    assert_eq!([run(&flags, "").0, run(&flags, "").0], [0, 2]);
}
