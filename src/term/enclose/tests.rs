use super::*;
use crate::number::{Elementary, Relation, parse_decimal};
use crate::poly::Var;

/// Terms in postfix notation over x, y and z.
struct Problem {
    terms: Terms,
    variables: [Term; 3],
}

impl Problem {
    fn new() -> Problem {
        let mut terms = Terms::default();
        let variables = [(); 3].map(|()| terms.variable(Sort::Real));
        Problem { terms, variables }
    }

    fn read(&mut self, text: &str) -> Vec<Term> {
        let mut stack = Vec::new();
        for word in text.split_whitespace() {
            let function = Elementary::ALL.into_iter().find(|function| function.name() == word);
            let relation = Relation::ALL.into_iter().find(|relation| relation.to_string() == word);
            let (op, arity) = match (word, function, relation) {
                (_, Some(function), _) => (Op::Elementary(function), 1),
                (_, _, Some(relation)) => (Op::Compare(relation), 2),
                ("+", ..) => (Op::Add, 2),
                ("*", ..) => (Op::Mul, 2),
                ("/", ..) => (Op::Div, 2),
                ("^", ..) => (Op::Power, 2),
                ("-", ..) => (Op::Negate, 1),
                ("sqrt", ..) => (Op::NthRoot(2), 1),
                ("pi", ..) => (Op::Pi, 0),
                ("x" | "y" | "z", ..) => {
                    stack.push(self.variables[usize::from(word.as_bytes()[0] - b'x')]);
                    continue;
                }
                _ => (Op::Number(Box::new(parse_decimal(word).unwrap().unwrap())), 0),
            };
            let args = stack.split_off(stack.len() - arity);
            stack.push(self.terms.apply(op, &args));
        }
        stack
    }

    fn solve(&mut self, text: &str, start: [f64; 3]) -> Option<Assignment> {
        let (assertions, mut near) = (self.read(text), Assignment::default());
        (0..3).for_each(|at| near.reals.set(Var::new(at), Rational::from_f64(start[at]).unwrap()));
        prove_near(&self.terms, &assertions, &near, &Budget::unlimited()).unwrap()
    }

    fn decimal(&mut self, model: &Assignment, text: &str, digits: usize) -> String {
        let term = self.read(text)[0];
        model.decimal(&self.terms, term, digits, &Budget::unlimited()).unwrap()
    }
}

fn truth(text: &str) -> Option<bool> {
    let mut problem = Problem::new();
    let assertions = problem.read(text);
    let verdict = Assignment::default().check(&problem.terms, &assertions, &Budget::unlimited());
    verdict.ok().map(|holds| holds.is_some())
}

#[test]
fn identities_hold_and_their_neighbours_fail() {
    let sides = [
        ("pi 6 / sin", "0.5"),
        ("pi 5 / cos", "1 5 sqrt + 4 /"),
        ("1 arctan 4 *", "pi"),
        ("1 - arccos", "pi"),
        ("2 sin 2 sin * 2 cos 2 cos * +", "1"),
        ("3 exp log", "3"),
        ("0.6 arcsin cos", "0.8"),
        ("2 arctan tan", "2"),
        ("1 - sin", "1 sin -"),
        ("1 pi 2 / + sin", "1 cos"),
        ("pi 0.5 ^", "pi sqrt"),
        ("1 pi sin /", "0"),
        ("pi 2 / tan", "1 - log"),
    ];
    for (left, right) in sides {
        assert_eq!(truth(&format!("{left} {right} =")), Some(true), "{left}");
        assert_eq!(truth(&format!("{left} {right} <")), Some(false), "{left}");
        assert_eq!(truth(&format!("{left} {right} 0.1 150 ^ + =")), Some(false), "{left}");
    }
}

#[test]
fn a_difference_that_no_precision_shows_is_not_taken_for_zero() {
    assert_eq!(truth("1 sin 1 sin 100000 - exp + ="), None);
}

#[test]
fn the_fixed_point_of_the_cosine_has_the_known_digits() {
    let mut problem = Problem::new();
    let mut model = problem.solve("x cos x y + = y 0 =", [1.0, 0.5, 0.0]).unwrap();
    let digits = "0.73908513321516064165531208767387340401341175890075?";
    assert_eq!(problem.decimal(&model, "x", 50), digits);
    assert_eq!(problem.decimal(&model, "x cos x - +", 5), "0.0");
    // The proof was for y = 0.
    model.reals.set(Var(1), Rational::ONE);
    let equation = problem.read("x cos x y + =");
    assert!(!model.is_proved(&problem.terms, &equation, &Budget::unlimited()).unwrap());
}

#[test]
fn redundant_equations_are_derived() {
    let crank = "y x cos = z x sin = y y * z z * + 1 = x 1 > z 0.9 >";
    assert!(Problem::new().solve(crank, [1.3, 0.0, 0.0]).is_some());
    assert!(Problem::new().solve("x sin 0.6 = x cos 0.8 =", [0.5; 3]).is_some());
}

#[test]
fn near_misses_are_no_models() {
    let tiny = "0.00000000000000000001";
    for text in [
        format!("x cos 1 {tiny} + ="),
        format!("x sin 0.6 = x cos 0.8 {tiny} + ="),
        format!("x exp 2 = x 2 log {tiny} + >="),
        "x exp 2 = x 2 log >".into(),
        "x exp 0 =".into(),
    ] {
        assert!(Problem::new().solve(&text, [0.5; 3]).is_none(), "{text}");
    }
}
