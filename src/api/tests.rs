//! The library, through its public names only.

use std::time::Duration;

use crate::num_rational::BigRational;
use crate::{Answer, Error, Interrupt, Limits, Reason, Solver, classify, roots};

type Outcome = Result<(), Error>;

fn fraction(numerator: i64, denominator: i64) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

#[test]
fn operators_mean_what_they_say() -> Outcome {
    let mut solver = Solver::new();
    let (x, p) = (solver.real("x")?, solver.bool("p")?);
    solver.assert(&(x.equals(3) & &p))?;
    assert_eq!(solver.check(), Answer::Sat);
    for (term, expected) in [
        (1 - &x * 2, fraction(-5, 1)),
        (2 / (&x + 1) - fraction(1, 3), fraction(1, 6)),
        (-x.pow(2) + x.pow(1) * x.pow(0), fraction(-6, 1)),
        (p.ite(&x, 7) / solver.number(&fraction(9, 2)), fraction(2, 3)),
        (solver.parse_real("(* x 0.5)")? + solver.real("later")?, fraction(3, 2)),
    ] {
        assert_eq!(solver.value(&term)?.to_rational(), Some(expected));
    }
    let no = solver.truth(false);
    for formula in
        [x.le(3), x.ge(3), !x.lt(3), !x.gt(3), &p ^ &no, &no | &p, no.implies(&no), !p.iff(&no)]
    {
        assert!(solver.holds(&formula)? && !solver.holds(&!formula)?);
    }
    Ok(())
}

#[test]
fn levels_assumptions_and_cores() -> Outcome {
    let mut solver = Solver::new();
    let script = "(declare-const x Real) (assert (> x 0)) (assert (< x 9)) (check-sat)";
    let given = solver.parse_script(script)?;
    given.iter().try_for_each(|formula| solver.assert(formula))?;
    let x = solver.real("x")?;
    let (cube, square) = (x.pow(3).lt(-1), solver.parse_bool("(= (* x x) 2)")?);
    solver.push();
    solver.assert(&square)?;
    assert_eq!(solver.check_assuming(std::slice::from_ref(&cube))?, Answer::Unsat);
    assert_eq!(solver.unsat_core()?, [given[0].clone(), cube]);
    assert_eq!(solver.value(&x), Err(Error::NoModel));
    assert_eq!(solver.check(), Answer::Sat);
    let root = solver.value(&x)?;
    let (low, high) = root.interval(100);
    assert_eq!((root.to_rational(), root.polynomial()), (None, [-2, 0, 1].map(Into::into).into()));
    assert!(&low * &low < fraction(2, 1) && &high * &high > fraction(2, 1));
    assert!(high - low <= fraction(1, 2).pow(100) && (root.to_f64() - 2f64.sqrt()).abs() < 1e-15);
    assert_eq!(solver.value(&(2 / &x))?, root);
    solver.pop()?;
    assert_eq!((solver.value(&x), solver.unsat_core()), (Err(Error::NoModel), Err(Error::NoCore)));
    assert_eq!(solver.check_assuming(&[x.equals(5)])?, Answer::Sat);
    assert!(solver.pop().is_err());
    Ok(())
}

#[test]
fn misuse_is_an_error_and_changes_nothing() -> Outcome {
    let (mut solver, other) = (Solver::new(), Solver::new());
    let (x, y) = (solver.real("x")?, other.real("y")?);
    for formula in [y.gt(0), (&x + &y).gt(0), x.gt(0) & y.gt(0), x.gt(0).ite(1, &y).gt(0)] {
        assert_eq!(solver.assert(&formula), Err(Error::ForeignTerm));
    }
    assert!(solver.bool("x").is_err() && solver.real("and").is_err());
    assert!(solver.assert(&x.pow(u32::MAX).gt(0)).is_err());
    let some = solver.parse_bool("(exists ((z Real)) (> z x))")?;
    assert!(solver.assert(&!&some).is_err() && solver.assert(&some).is_ok());
    assert!(matches!(solver.parse_bool("(> x w)"), Err(Error::Parse { line: 1, column: 6, .. })));
    for text in ["", "x x", "(+ x", "x)", "x)) (get-value (x", "(> x 0)"] {
        assert!(matches!(solver.parse_real(text), Err(Error::Parse { line: 1, .. })), "{text}");
    }
    assert!(solver.parse_script("(declare-const v Bool) (assert false) (reset)").is_err());
    assert!(solver.real("v").is_ok());
    assert_eq!(solver.check(), Answer::Sat);
    Ok(())
}

#[test]
fn limits_end_a_check_and_the_solver_goes_on() -> Outcome {
    let (mut solver, stop) = (Solver::new(), Interrupt::default());
    solver.assert(&solver.real("x")?.pow(3).equals(2))?;
    solver.set_limits(Limits::default().timeout(Duration::ZERO));
    assert_eq!(solver.check(), Answer::Unknown(Reason::Timeout));
    solver.set_limits(Limits::default().interrupt(&stop));
    std::thread::scope(|scope| drop(scope.spawn(|| stop.raise())));
    assert_eq!(solver.check(), Answer::Unknown(Reason::Interrupted));
    let stopped = roots(&["x^3 - 2"], &Limits::default().interrupt(&stop));
    assert_eq!(stopped.err(), Some(Error::Stopped(Reason::Interrupted)));
    stop.clear();
    assert_eq!(solver.check(), Answer::Sat);
    Ok(())
}

#[test]
fn solvers_run_on_several_threads() {
    let start = |n: i64| {
        let mut solver = Solver::new();
        let (x, y) = (solver.real("x").unwrap(), solver.real("y").unwrap());
        std::thread::spawn(move || {
            solver.assert(&((x.pow(2) + y.pow(2)).equals(n) & (&x * &y).ge(2))).unwrap();
            (solver.check(), solver.value(&(x.pow(2) + y.pow(2))).ok().map(|v| v.to_string()))
        })
    };
    for (thread, n) in Vec::from_iter((1..8).map(start)).into_iter().zip(1..) {
        let expected =
            if n < 4 { (Answer::Unsat, None) } else { (Answer::Sat, Some(n.to_string())) };
        assert_eq!(thread.join().unwrap(), expected);
    }
}

#[test]
fn each_witness_meets_its_condition() -> Outcome {
    let (low, high, limits) = (fraction(0, 1), fraction(2, 1), &Limits::default());
    let found = classify("x^3 + a*x + b", "x", Some(&low), Some(&high), limits)?;
    assert_eq!(found.classes.len(), 4);
    let mut solver = Solver::new();
    let parameters = [(solver.real("a")?, "a"), (solver.real("b")?, "b")];
    solver.assert(&solver.parse_bool(&found.assumes)?)?;
    for class in &found.classes {
        let mut all = vec![solver.parse_bool(&class.condition)?];
        all.extend(
            parameters
                .iter()
                .map(|(p, name)| p.equals(class.witness[*name].to_rational().unwrap())),
        );
        assert_eq!(solver.check_assuming(&all)?, Answer::Sat);
    }
    assert!(classify("x", "x", Some(&high), Some(&low), limits).is_err());
    assert_eq!(roots(&["x = y"], limits).err(), Some(Error::InfinitelyManySolutions));
    assert!(matches!(roots(&["x", "y +"], limits), Err(Error::Parse { line: 2, column: 4, .. })));
    Ok(())
}
