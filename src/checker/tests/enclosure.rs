//! Each false claim here stands beside a true one that differs little from it.

use super::{fails, passes};

const NONE: &str = "none of those";

/// The line after `x5`, a function of x, and any further definitions.
fn of(function: &str, rest: &str) -> String {
    format!("x5 {function} {{x}}; {rest}")
}

#[test]
fn a_maclaurin_bound_holds_on_its_own_side_only() {
    passes(&of("sin", "x > 0, x5 - x >= 0 : enclosure maclaurin x5 3"));
    fails(&of("sin", "x < 0, x5 - x >= 0 : enclosure maclaurin x5 3"), NONE);
    fails(&of("sin", "x > 0, x5 <= 0 : enclosure maclaurin x5 1"), "cut off");
    fails(&of("cos", "x > 0, x5 - 1 >= 0 : enclosure maclaurin x5 2"), "cut off");
    fails(&of("log", "x > 0, x5 <= 0 : enclosure maclaurin x5 1"), "no such series");
}

#[test]
fn inverses_and_order_need_their_domains() {
    passes(&of("log", "x6 exp {x5}; x > 0, x6 - x != 0 : enclosure range x5"));
    fails(&of("log", "x6 exp {x5}; x6 - x != 0 : enclosure range x5"), NONE);
    let ordered = |function| {
        format!("x6 {function} {{y}}; x - y < 0, x5 - x6 >= 0 : enclosure monotone x5 x6")
    };
    passes(&of("exp", &ordered("exp")));
    fails(&of("sin", &ordered("sin")), NONE);
    fails(&of("exp", &ordered("arctan")), "different functions");
}

#[test]
fn addition_theorems_have_their_signs() {
    let double = |sign| {
        format!("x6 cos {{x}}; x7 sin {{2 x}}; x7 {sign} 2 x5 x6 != 0 : enclosure angles 0 2 {{x}}")
    };
    passes(&of("sin", &double("-")));
    fails(&of("sin", &double("+")), NONE);
    passes(&of("exp", "x6 exp {-1 x}; x5 x6 - 1 != 0 : enclosure powers -1 {x}"));
    fails(&of("exp", "x6 exp {-1 x}; x5 - x6 != 0 : enclosure powers -1 {x}"), NONE);
}

#[test]
fn numerical_bounds_are_checked() {
    passes(&of("exp", "x - 1 <= 0, 1000 x5 - 2719 > 0 : enclosure beyond x5 1 2719/1000"));
    fails(&of("exp", "x - 1 <= 0, 1000 x5 - 2718 > 0 : enclosure beyond x5 1 2718/1000"), NONE);
    // At the ends, sin x is 0.1585 from x.
    let within = |n: u32| {
        format!(
            "x + 1 >= 0, x - 1 <= 0, 100 x5 - 100 x - {n} > 0 : enclosure taylor x5 0 1 {n}/100 0 1"
        )
    };
    passes(&of("sin", &within(18)));
    fails(&of("sin", &within(15)), "does not show");
    passes("x5 pi; 100 x5 - 315 > 0 : enclosure taylor x5 0 0 1/100 314/100");
    fails("x5 pi; 100 x5 - 314 > 0 : enclosure taylor x5 0 0 1/100 313/100", "does not show");
}

/// Near each point, a bound just beyond the function's largest value passes, and one just short of
/// it fails. The platform's functions are the independent reference.
#[test]
fn taylor_models_enclose_each_function() {
    type Reference = fn(f64) -> f64;
    let functions: [(&str, Reference); 10] = [
        ("exp", f64::exp),
        ("log", f64::ln),
        ("sin", f64::sin),
        ("cos", f64::cos),
        ("tan", f64::tan),
        ("arcsin", f64::asin),
        ("arccos", f64::acos),
        ("arctan", f64::atan),
        ("radical 3", f64::cbrt),
        ("quotient {1}", f64::recip),
    ];
    for (name, function) in functions {
        for (low, width) in
            [(-700, 20), (300, 20), (5100, 20), (-9000, 20), (100, 800), (200, 9000)]
        {
            let values = (0..=20).map(|k| 1e4 * function(f64::from(20 * low + k * width) / 2e4));
            let claim = |relation: &str, bound: f64| {
                let poly = format!("10000 x5 + {bound:.0}").replace("+ -", "- ");
                let sides = format!("1000 x + {} >= 0, 1000 x + {} <= 0", -low, -low - width)
                    .replace("+ -", "- ");
                of(name, &format!("{sides}, {poly} {relation} 0 : enclosure box {{{poly}}} 4 x"))
            };
            if values.clone().any(f64::is_nan) {
                fails(&claim(">", -1e9), "may");
                continue;
            }
            let (least, most) = values.fold((f64::MAX, f64::MIN), |(a, b), v| (a.min(v), b.max(v)));
            for false_claim in [claim(">", 1.0 - most), claim("<", -1.0 - least)] {
                fails(&false_claim, if width == 20 { "does not refute" } else { "c1: " });
            }
            if width == 20 {
                passes(&claim(">", -most - 3.0 - (most - least) / 5.0));
            }
        }
    }
}

#[test]
fn a_box_needs_its_bounds_and_equations() {
    let step = |hypotheses: &str| {
        of(
            "exp",
            &format!("{hypotheses}, y - 3 > 0 : enclosure box {{y - 3}} 5 x solving y {{y - x5}}"),
        )
    };
    passes(&step("x >= 0, x - 1 <= 0, y - x5 = 0"));
    fails(&step("x >= 0, x - 1 <= 0, y - x5 >= 0"), "no hypothesis is this equation");
    fails(&step("x >= 0, x - 1 != 0, y - x5 = 0"), "not bounded");
    fails(&step("x >= 0, 10 x - 11 <= 0, y - x5 = 0"), "does not refute");
}
