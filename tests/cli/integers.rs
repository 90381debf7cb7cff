//! Integers, against trying every point of a small box.

use fastrand::Rng;

use super::answers;

const RANGE: std::ops::RangeInclusive<i64> = -4..=4;

/// A term as text, and its value at each point of the box.
type Sampled<T> = (String, Vec<T>);

fn points() -> Vec<[i64; 3]> {
    RANGE.flat_map(|a| RANGE.flat_map(move |b| RANGE.map(move |c| [a, b, c]))).collect()
}

fn combined<A: Copy, T>(
    template: &str,
    [a, b]: [Sampled<A>; 2],
    value: impl Fn(A, A) -> T,
) -> Sampled<T> {
    let values = a.1.iter().zip(&b.1).map(|(&a, &b)| value(a, b));
    (template.replace('A', &a.0).replace('B', &b.0), values.collect())
}

fn term(rng: &mut Rng, depth: u32) -> Sampled<i64> {
    if depth == 0 {
        let (var, value) = (rng.usize(..4), rng.i64(0..8));
        let text = ["a", "b", "c"].get(var).map_or(value.to_string(), |name| name.to_string());
        return (text, points().iter().map(|point| *point.get(var).unwrap_or(&value)).collect());
    }
    let args = [depth - 1, rng.u32(..depth)].map(|depth| term(rng, depth));
    let divisor = |b| if b == 0 { -3 } else { b };
    match rng.u32(..8) {
        0 => combined("(+ (* 3 A) (* 6 B))", args, |a, b| 3 * a + 6 * b),
        1 => combined("(- A B)", args, |a, b| a - b),
        2 => combined("(* A B)", args, |a, b| a * b),
        3 => combined("(div A (ite (= B 0) (- 3) B))", args, |a, b| a.div_euclid(divisor(b))),
        4 => combined("(mod A (ite (= B 0) (- 3) B))", args, |a, b| a.rem_euclid(divisor(b))),
        5 => {
            combined("(+ (mod A 4) (div B (- 3)))", args, |a, b| a.rem_euclid(4) + b.div_euclid(-3))
        }
        6 => combined("(to_int (/ (+ A B) 2.5))", args, |a, b| (2 * (a + b)).div_euclid(5)),
        _ => combined("(+ (abs A) B)", args, |a, b| a.abs() + b),
    }
}

fn atom(rng: &mut Rng) -> Sampled<bool> {
    let args = [(); 2].map(|()| rng.u32(..3)).map(|depth| term(rng, depth));
    match rng.u32(..5) {
        0 => combined("(< A B)", args, |a, b| a < b),
        1 => combined("(distinct A B)", args, |a, b| a != b),
        2 => combined("((_ divisible 3) (+ A B))", args, |a, b| (a + b) % 3 == 0),
        _ => combined("(= A B)", args, |a, b| a == b),
    }
}

/// A script of many checks, and its answers.
fn script(seed: u64, checks: usize) -> (String, String) {
    let (rng, mut expected) = (&mut Rng::with_seed(seed), Vec::new());
    let declare = |name| format!("(declare-const {name} Int)(assert (<= (- 4) {name} 4))");
    let mut script = ["a", "b", "c"].map(declare).concat();
    for _ in 0..checks {
        let either = combined("(or A (not B))", [atom(rng), atom(rng)], |a, b| a || !b);
        let both = combined("(and A B)", [atom(rng), atom(rng)], |a, b| a && b);
        let (text, truths) = combined("(and A B)", [either, both], |a, b| a && b);
        script += &format!("(push)(assert {text})(check-sat)(pop)\n");
        expected.push(if truths.contains(&true) { "sat" } else { "unsat" });
    }
    assert!(expected.contains(&"sat") && expected.contains(&"unsat"));
    (script, expected.join(" "))
}

#[test]
fn random_problems_have_the_answers_of_brute_force_and_certificates() {
    let flags = ["", "--certify", "--engine mcsat --certify", "--preprocess off --certify"];
    for (flags, seed) in flags.into_iter().zip(0..) {
        let (script, expected) = script(seed, 40);
        assert_eq!(answers(flags, &script), expected, "{flags}\n{script}");
    }
}

#[test]
fn equations_with_real_solutions_only_are_refuted_without_bounds() {
    let declarations =
        ["a", "b", "c", "d"].map(|name| format!("(declare-const {name} Int)")).concat();
    for formula in [
        "(= (* 6 a) (+ (* 4 b) 1))",
        "(and (= (+ (* 2 a) (* 3 b)) (* 6 c)) (= (* 3 b) (+ (* 2 d) 1)))",
        "(< 0 (- (* 3 a) (* 3 b)) 3)",
        "(= (* 2 a b) (+ (* 4 c d) 1))",
        "(= (* a a) 2)",
    ] {
        let script = format!("{declarations}(assert {formula})(check-sat)");
        assert_eq!(answers("--certify", &script), "unsat", "{formula}");
    }
}

#[test]
fn division_by_zero_is_a_function_of_the_dividend() {
    let start = "(declare-const a Int)(declare-const b Int)(assert (= (div a 0) 1 (mod a 0)))";
    let script =
        format!("{start}(assert (= (div b 0) 2))(check-sat)(assert (<= a b a))(check-sat)");
    assert_eq!(answers("--certify", &script), "sat unsat");
}

#[test]
fn a_real_does_not_inherit_the_sort_of_an_integer_that_was_popped() {
    let half =
        |sort| format!("(push)(declare-const v {sort})(assert (< k v (+ k 1)))(check-sat)(pop)");
    let rounds = [half("Int"), half("Real")].concat().repeat(3);
    let script = format!("(declare-const k Int)(assert (> k 2)){rounds}");
    assert_eq!(answers("", &script), ["unsat sat"; 3].join(" "));
}
