//! The library, through its public names only.

use std::time::Duration;

use crate::num_rational::BigRational;
use crate::{
    Answer, Context, Error, Expr, Interrupt, Limits, Methods, Reason, Solver, Value, View,
    classify, decompose, roots,
};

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
    assert!(solver.assert(&some).is_ok());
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
    assert_eq!(solver.statistics()["slow.degree"], "3");
    solver.set_limits(Limits::default().interrupt(&stop));
    std::thread::scope(|scope| drop(scope.spawn(|| stop.raise())));
    assert_eq!(solver.check(), Answer::Unknown(Reason::Interrupted));
    let stopped = roots(&["x^3 - 2"], &Limits::default().interrupt(&stop));
    assert_eq!(stopped.err(), Some(Error::Stopped(Reason::Interrupted)));
    stop.clear();
    assert_eq!(solver.check(), Answer::Sat);
    assert!(!solver.statistics().contains_key("slow.degree"));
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

#[test]
fn solvers_share_a_context_and_keep_their_models() -> Outcome {
    let (context, limits) = (Context::new(), &Limits::default());
    let (x, homonym, odd) = (context.real("x"), context.bool("x"), context.real("a|b"));
    let [mut one, mut other] = [(); 2].map(|()| Solver::with_context(&context));
    one.assert(&(x.pow(2).equals(2) & x.gt(0) & &homonym & odd.equals(&x * &x)))?;
    assert_eq!(one.check(), Answer::Sat);
    let model = one.model()?;
    one.assert(&x.gt(2))?;
    assert_eq!(one.check(), Answer::Unsat);
    assert_eq!(model.variables(), [x.clone().into(), homonym.into(), odd.clone().into()]);
    let Value::Real(root) = model.value(&x.clone().into(), limits)? else { panic!("it is real") };
    assert_eq!(crate::Algebraic::root(&root.polynomial(), root.index(), limits)?, root);
    let root = context.algebraic(&root);
    assert_eq!(Expr::from(root.pow(2).equals(2)).constant(limits)?, Some(Value::Bool(true)));
    assert_eq!(Expr::from(&root / 0).constant(limits)?, None);

    let smaller = (x.lt(&odd) & x.gt(&root)).exists(&[x.clone().into()]);
    other.assert(&(x.equals(9) & other.real("a|b")?.lt(1)))?;
    assert_eq!(other.check_assuming(std::slice::from_ref(&smaller))?, Answer::Unsat);
    assert!(other.unsat_core()?.contains(&smaller));
    assert_eq!(Solver::new().assert(&smaller), Err(Error::ForeignTerm));
    Ok(())
}

#[test]
fn a_term_is_rebuilt_from_its_view_and_from_its_script() -> Outcome {
    let context = Context::new();
    let text = "(declare-const x Real) (define-fun f ((a Real)) Real (/ (- a y) (sqrt a)))
                (assert (xor (distinct (f x) 1) (=> (<= 0 x 1) (> (abs (^ x 3)) (* 2 x)))))";
    let given = [("y", Expr::from(context.real("z") + 1))];
    let formulas = context.read_script(text, &given)?;
    assert_eq!(context.read_script(text, &given)?, formulas);
    assert_eq!(Expr::from(formulas[0].clone()).variables()?.len(), 2);
    let mut pending = vec![Expr::from(formulas[0].clone())];
    while let Some(term) = pending.pop() {
        if let View::Apply(function, arguments) = term.view()? {
            let rebuilt = context.apply(function, &arguments)?;
            // The reader takes a root to the power 1.
            let is_same = |view: &View| matches!(view, View::Apply("^", own) if *own == arguments);
            assert!(rebuilt == term || is_same(&rebuilt.view()?), "{function}");
            pending.extend(arguments);
        }
    }
    let again = context.read_script(&context.write_script(&formulas)?, &[])?;
    let differ = &again[0] ^ &formulas[0];
    assert_eq!(Solver::with_context(&context).check_assuming(&[differ])?, Answer::Unsat);
    assert!(context.apply("and", &[given[0].1.clone()]).is_err());
    Ok(())
}

#[test]
fn bound_variables_are_never_confused() -> Outcome {
    let context = Context::new();
    let (x, y) = (context.real("x"), context.real("y"));
    let some = Expr::from((x.equals(&y + 1)).exists(&[x.clone().into()]));
    let Expr::Bool(shifted) = some.substitute(&[(y.clone().into(), x.clone().into())])? else {
        panic!("it is a formula")
    };
    let (View::Exists(_, body), Expr::Bool(some)) = (some.view()?, some) else {
        panic!("it binds")
    };
    let all = [some, shifted, !body, x.equals(&y + 5)];
    assert_eq!(Solver::with_context(&context).check_assuming(&all)?, Answer::Sat);
    Ok(())
}

#[test]
fn methods_are_chosen_by_the_names_of_the_flags() -> Outcome {
    let mut solver = Solver::new();
    let (x, y) = (solver.real("x")?, solver.real("y")?);
    let disc = (x.pow(2) + y.pow(2)).lt(1);
    let methods = Methods::default().with("modules", "cad")?.with("preprocess", "off")?;
    solver.set_methods(&methods);
    assert_eq!(solver.check_assuming(&[disc.clone(), (&x * &y).gt(1)])?, Answer::Unsat);
    assert!(solver.statistics().contains_key("cad.cells"));
    for (name, value, cause) in [
        ("colour", "red", "only engine"),
        ("projection", "x", "lazard"),
        ("engine", "mcsat", "no effect"),
    ] {
        assert!(methods.clone().with(name, value).unwrap_err().to_string().contains(cause));
    }
    let circle = decompose(&disc, &methods, &Limits::default())?;
    assert!(circle.cells == [5, 13] && circle.svg.is_some_and(|svg| svg.contains("<svg")));
    Ok(())
}
