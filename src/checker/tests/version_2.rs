//! Integers, functions, datatypes and quantifiers.

use super::{Writer, verdict};

/// Why the checker refuses these lines. The reals `x`, `y`, `z` and `w` are given by `reals`, and
/// the script has one command a line.
fn objection(script: &str, reals: &[&str], lines: &str) -> String {
    let mut writer = Writer::default();
    for (real, number) in reals.iter().zip(1..) {
        let real = writer.expand(real);
        writer.text += &format!("x{number} {real}\n");
    }
    lines.split(';').for_each(|line| writer.line(line));
    let check = script.lines().count() + 1;
    let certificate = format!("(certificate 2 check {check}\n{})", writer.text);
    verdict(&format!("{script}\n(check-sat)"), &certificate).err().unwrap_or(PASSES.into())
}

const PASSES: &str = "the empty clause is missing";

#[track_caller]
fn each(script: &str, reals: &[&str], cases: &[(&str, &str)]) {
    for (lines, reason) in cases {
        let objection = objection(script, reals, lines);
        assert!(objection.contains(reason), "{lines}: {objection}");
    }
}

#[test]
fn whole_needs_integer_variables_and_no_integer_left() {
    let script = "(declare-const x Int)\n(declare-const y Int)\n(declare-const z Real)";
    let left = "leave an integer";
    each(
        script,
        &["variable 1 0", "variable 2 0", "variable 3 0", "floor {z}"],
        &[
            ("x y > 0, x y - 1 < 0 : whole", PASSES),
            ("2 x + 4 w - 1 = 0 : whole", PASSES),
            ("2 x + 5 >= 0, 3 x + 7 <= 0 : whole", PASSES),
            ("2 x + 5 >= 0, x + 2 <= 0 : whole", left),
            ("x >= 0, x - 1 < 0 : whole", left),
            ("x > 0, x - 1 <= 0 : whole", left),
            ("2 x + 3 y - 1 = 0 : whole", left),
            ("z > 0, z - 1 < 0 : whole", left),
            ("z - w < 0 : definition", PASSES),
            ("z - w <= 0 : definition", "no definition"),
            ("x5 div {z} {2}", "whole terms are expected"),
        ],
    );
    let old = "(certificate 1 check 1\nc1 by whole\n)";
    assert!(verdict("(check-sat)", old).unwrap_err().contains("version 1 has no"));
}

#[test]
fn a_remainder_is_free_only_for_a_zero_divisor() {
    let script = "(declare-const x Int)\n(declare-const y Int)";
    each(
        script,
        &["variable 1 0", "variable 2 0", "div {x} {y}", "mod {x} {y}"],
        &[
            ("y != 0, x - y z - w != 0 : definition", PASSES),
            ("y < 0, w + y >= 0 : definition", PASSES),
            ("w < 0 : definition", "no definition"),
        ],
    );
    each(
        script,
        &["variable 1 0", "variable 2 0", "div {x} {-3}", "div {y} {0}"],
        &[
            ("x + 3 z - 3 >= 0 : definition", PASSES),
            ("x + 3 z < 0 : definition", PASSES),
            ("x - y = 0, z - w != 0 : congruence z w", "not the clause"),
        ],
    );
}

#[test]
fn congruence_is_for_one_function() {
    let script = "(declare-const x Real)\n(declare-fun f (Real) Real)\n(declare-fun g (Real) Real)";
    each(
        script,
        &["variable 1 0", "apply 2 0 {x}", "apply 2 0 {1}", "apply 3 0 {1}"],
        &[
            ("x - 1 = 0, y - z != 0 : congruence y z", PASSES),
            ("y - z != 0 : congruence y z", "not the clause"),
            ("x - 1 = 0, y - w != 0 : congruence y w", "the same function"),
            ("x5 apply 2 0", "number of arguments"),
        ],
    );
}

#[test]
fn an_instance_needs_values_of_the_sort() {
    let script = "(declare-sort S 0)\n(declare-const c S)\n(declare-const r Real)
        (assert (forall ((n Int) (s S)) (and (> n 0) (= s c))))";
    let sort = "not of its variable's sort";
    each(
        script,
        &["variable 2 0", "variable 3 0", "variable 4 0", "variable 4 1"],
        &[
            ("i1 instance z {2 z + 1} {x}", PASSES),
            ("i1 instance z {y} {x}", sort),
            ("i1 instance z {1}/2 {x}", sort),
            ("i1 instance z {1} {0}", sort),
            ("i1 instance z {1} {x + 1}", sort),
            ("i1 instance z {1}", "needs one value"),
            ("i1 instance w {x}", "not the first variable"),
            ("i1 instance z {0} {x}; b1 exists z; c1 b1 by instance i1", PASSES),
            ("i1 instance z {1} {x}; b1 exists z; c1 b1 by instance i1", "not the clause"),
        ],
    );
}

#[test]
fn each_instance_has_witnesses_of_its_own() {
    let script = "(assert (forall ((a Real)) (exists ((b Real)) (> b a))))";
    let start = "i1 instance x {y}; x3 copy i1 y";
    each(
        script,
        &["variable 1 0", "variable 1 1"],
        &[
            (&format!("{start}; y - x > 0, z - y <= 0 : instance i1"), PASSES),
            (&format!("{start}; y - x > 0 : instance i1"), "not the clause"),
            (&format!("{start}; i2 instance z {{y + 1}}; z - y <= 0 : instance i2"), PASSES),
        ],
    );
}

#[test]
fn a_root_witness_must_exist_over_the_whole_cell() {
    let script = "(declare-const x Real)\n(assert (not (exists ((y Real)) (= (* y y) x))))";
    let start = "discriminant {y^2 - x} y = {x}; y^2 - x = 0, y^2 - x != 0 : definition";
    let step = |given: &str, lower: &str, upper: &str| {
        format!("{start}; {given} y^2 - x != 0 : witness y c1 mccallum {lower} chooses {upper}")
    };
    let (lower, upper) = ("x 4 above {x} keeps {x}", "y 2 on {y^2 - x} keeps {y^2 - x}");
    each(
        script,
        &["variable 1 0", "variable 2 0"],
        &[
            (&step("x > 0,", lower, upper), PASSES),
            (&step("", lower, upper), "leave the cell"),
            (&step("", "x 4", upper), "delineable"),
            (&step("", "", &format!("{lower} {upper}")), "only its own reals"),
            (&step("x > 0,", &format!("{lower} {upper}"), ""), "not older"),
            (&step("x > 0,", lower, "y 2"), "may change"),
            (&step("x > 0,", lower, "y 3 above {y^2 - x} keeps {y^2 - x}"), "false at the sample"),
            (
                &format!("{start}; x > 0 : witness y c1 mccallum {lower} chooses {upper}"),
                "lacks the quantifier",
            ),
            ("y^2 - x = 0 : assertion 2; y^2 - x != 0 : witness y c1 mccallum chooses", "rests on"),
        ],
    );
    let whole = script.replace("(y Real)", "(y Int)");
    each(
        &whole,
        &["variable 1 0", "variable 2 0"],
        &[(&step("x > 0,", lower, upper), "its own reals")],
    );
}

#[test]
fn a_claim_needs_its_own_formula() {
    let script = "(declare-const x Real)\n(assert (> x 0))\n(minimize x)";
    let body = "b1 sign {x} >; b2 sign {x - y} <; b3 and b1 b2; c1 -b3 by claim";
    each(
        script,
        &["variable 1 0"],
        &[
            ("claim sat ((x 1) (x 2))", "two values"),
            ("claim sat ((y 1))", "no declared constant"),
            ("claim sat ((x true))", "sort Real"),
            ("claim sat ((x 1)); x <= 0 : assertion 2", "only its formula"),
            ("x <= 0 : assertion 2; claim sat ()", "before the clauses"),
            ("bound 3 = 1; claim sat ()", "does not fit"),
            ("claim equivalent true", "no elimination"),
            (&format!("claim unbounded 3; x2 parameter; {body}"), PASSES),
            (
                &format!(
                    "claim unbounded 3; x2 parameter; {body}; c2 b3 by witness claim c1 collins chooses"
                ),
                "rests on",
            ),
        ],
    );
}

#[test]
fn datatypes_are_flattened_and_sorts_are_checked() {
    let script = "(declare-datatype Mode ((off) (low) (high)))
        (declare-datatype Point ((at (lit Bool) (mode Mode) (height Real))))
        (declare-sort S 0)\n(declare-const s S)\n(declare-const n Int)\n(declare-const r Real)";
    let steps = "c1 by assertion 7";
    for (formula, reason) in [
        ("(distinct (mode (at true low r)) low)", PASSES),
        ("(= (at true off 1) ((_ update height) (at true off 1) 2))", PASSES),
        ("((_ is high) (ite (lit (at false off 0)) high low))", PASSES),
        ("(= (at true off r) (at true off 1))", "another literal"),
        ("(< high low)", "a real is expected"),
        ("(= off 1)", "different sorts"),
        ("(< s s)", "a real is expected"),
        ("(< (div r 1) (div r 1))", "sort Int"),
        ("(< (mod n 2) (rem n 2))", PASSES),
    ] {
        each(&format!("{script}\n(assert {formula})"), &[], &[(steps, reason)]);
    }
}
