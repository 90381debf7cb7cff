use std::f64::consts::{FRAC_PI_2, PI};

use super::Elementary::{self, *};
use super::pi;
use crate::budget::Budget;
use crate::number::{Dyadic, FloatInterval, Integer, Interval, Rational};

fn precise(function: Elementary, x: f64, bits: usize) -> Option<Interval> {
    let x = Interval::point(Dyadic::from_f64(x).unwrap());
    function.enclose_to(&x, bits, &Budget::unlimited()).unwrap()
}

fn contains(outer: FloatInterval, inner: &Interval) -> bool {
    Dyadic::from_f64(outer.low).is_none_or(|low| low <= inner.high)
        && Dyadic::from_f64(outer.high).is_none_or(|high| inner.low <= high)
}

/// The references are 45 digits and a power of ten, computed by Arb with 3,000 bits.
#[test]
fn values_agree_with_arb_at_huge_and_tiny_arguments_and_at_the_ends_of_domains() {
    let references = [
        (Exp, 1.0, "271828182845904523536028747135266249775724709", -44),
        (Exp, -700.0, "985967654375977085670537294784946510511560018", -349),
        (Exp, 1e-300, "100000000000000000000000000000000000000000000", -44),
        (Exp, 12345.5, "382407443003525305476469104098816616722465805", 5317),
        (Exp, -0.34375, "709106182437398411721447410016501842343118789", -45),
        (Log, 5e-324, "-744440071921381262314107298446081634113087144", -42),
        (Log, f64::MAX, "709782712893383996732223389910657145503973148", -42),
        (Log, 1.0000000000000002, "222044604925031283432823045461548792598233180", -60),
        (Log, 0.75, "-287682072451780927439219005993827431503509710", -45),
        (Sin, 1e22, "-852200849767188801772705893753029368261762150", -45),
        (Sin, 1e300, "-817881912115908597045885282755426212011428303", -45),
        (Sin, PI, "122464679914735317722606593227499799708305390", -60),
        (Sin, -1e-200, "-999999999999999982100262399082759596054411789", -245),
        (Sin, 2.5, "598472144103956494051854702186162271703597171", -45),
        (Cos, FRAC_PI_2, "612323399573676588613032966137500146464037779", -61),
        (Cos, 1000000000000000.0, "-513193737786970252234536136423164929588156771", -45),
        (Cos, -4.0, "-653643620863611914639168183097750381424133596", -45),
        (Tan, FRAC_PI_2, "163312393531953697559677370415289165308640681", -28),
        (Tan, -100.0, "587213915156929076677809635644587894258765986", -45),
        (Arcsin, 1.0, "157079632679489661923132169163975144209858469", -44),
        (Arcsin, -0.9999999999999999, "-157079631189373542538366530377631601659396877", -44),
        (Arcsin, 1e-30, "100000000000000008333642060758598535093133602", -74),
        (Arccos, -1.0, "314159265358979323846264338327950288419716939", -44),
        (Arccos, 0.9999999999999999, "149011611938476563878634354255046159223992212", -52),
        (Arccos, 0.25, "131811607165281796574566425464604046984639096", -44),
        (Arctan, 1e300, "157079632679489661923132169163975144209858469", -44),
        (Arctan, -1.0, "-785398163397448309615660845819875721049292349", -45),
        (Arctan, 1e-300, "100000000000000002505909183520875968569614680", -344),
        (Arctan, 7.0, "142889927219073269641847007453719835909080294", -44),
    ];
    for (function, x, digits, exponent) in references {
        let unit = Rational::from(10).pow(i32::unsigned_abs(exponent));
        let unit = if exponent < 0 { unit.reciprocal() } else { unit };
        let reference = Rational::from(digits.parse::<Integer>().unwrap()) * &unit;
        let value = precise(function, x, 260).unwrap();
        for end in [&value.low, &value.high] {
            assert!((end.to_rational() - &reference).abs() <= &unit + &unit, "{function:?} {x}");
        }
        assert!(contains(function.enclose(FloatInterval::point(x)), &value), "{function:?} {x}");
    }
}

#[test]
fn coarse_enclosures_contain_fine_ones_and_are_narrow() {
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..1600 {
        let function = Elementary::ALL[round % 8];
        let x = (2.0 * random.f64() - 1.0) * 2f64.powi(random.i32(-6..7));
        let Some(fine) = precise(function, x, 120) else {
            assert!(function.approximate(x).is_nan());
            assert_eq!(function.enclose_in_domain(FloatInterval::point(x)), None);
            continue;
        };
        let coarse = precise(function, x, 4).unwrap();
        assert!(coarse.low <= fine.low && fine.high <= coarse.high, "{function:?} {x}");
        let float = function.enclose(FloatInterval::point(x));
        assert!(contains(float, &fine), "{function:?} {x}");
        assert!(float.width() <= 1e-12 * (1.0 + float.magnitude()).powi(2), "{function:?} {x}");
        let [left, right] = [(); 2].map(|()| random.f64() * 2f64.powi(random.i32(-8..3)));
        let around = FloatInterval { low: x - left, high: x + right };
        assert!(contains(function.enclose(around), &fine), "{function:?} {around:?}");
        // The mean value theorem.
        let [a, b] = [around.low, around.high].map(FloatInterval::point);
        let rise = function.enclose(b) - function.enclose(a);
        assert!(rise.meet(function.slope(around) * (b - a)).is_some(), "{function:?} {around:?}");
    }
}

#[test]
fn unbounded_arguments_and_poles_are_enclosed() {
    assert_eq!(Exp.enclose(FloatInterval::ALL), FloatInterval { low: 0.0, high: f64::INFINITY });
    let angles = Arctan.enclose(FloatInterval::ALL);
    assert!(angles.low < -FRAC_PI_2 && FRAC_PI_2 < angles.high && angles.width() < PI + 1e-14);
    assert_eq!(Tan.enclose_in_domain(FloatInterval { low: 1.5, high: 1.6 }), None);
    assert_eq!(Log.enclose_in_domain(FloatInterval { low: 0.0, high: 1.0 }), None);
    assert_eq!(Cos.enclose(FloatInterval::ZERO), FloatInterval::ONE);
}

#[test]
fn pi_and_roots_are_enclosed() {
    let budget = &Budget::unlimited();
    let (by_machin, by_arcsine) = (pi(500, budget).unwrap(), precise(Arccos, -1.0, 600).unwrap());
    assert!(by_machin.low < by_arcsine.low && by_arcsine.high < by_machin.high);
    assert!(by_machin.accuracy() >= 500 && contains(FloatInterval::PI, &by_machin));
    for (value, degree) in [(2, 2), (-10, 3), (81, 4), (0, 5)] {
        let x = Interval::of_integer(&value.into(), 64);
        let root = x.root(degree, 100, budget).unwrap().unwrap();
        let [low, high] = [&root.low, &root.high].map(|end| end.to_rational().pow(degree));
        assert!(low <= value.into() && high >= value.into() && root.accuracy() >= 100);
        assert!(contains(FloatInterval::point(value.into()).root(degree), &root));
    }
}
