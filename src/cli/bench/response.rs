//! What a solver has printed: an answer, the optima, or a formula without quantifiers.

use super::run::Answer;

/// Optima that differ by more, relatively, are told as a disagreement.
const TOLERANCE: f64 = 1e-6;

/// The first answer and its value. `eliminates` says that the script asks for a formula.
pub fn read(stdout: &str, eliminates: bool) -> (Answer, String) {
    let tokens = tokens(stdout);
    if eliminates {
        let count = |words: &[&str]| tokens.iter().filter(|token| words.contains(token)).count();
        return match &tokens[..] {
            [] => (Answer::Crash, String::new()),
            _ if tokens.windows(2).any(|pair| pair == ["(", "error"]) => {
                (Answer::Crash, String::new())
            }
            _ if count(&["exists", "forall", "unknown", "unsupported"]) > 0 => {
                (Answer::Unknown, String::new())
            }
            _ => (Answer::Formula, count(&["<", "<=", "=", ">=", ">", "distinct"]).to_string()),
        };
    }
    // An answer that follows an error may be to another question.
    let first = stdout.lines().map(str::trim).find_map(|line| match line {
        "unknown" => Some(Answer::Unknown),
        _ if line.starts_with("(error") => Some(Answer::Crash),
        _ => Answer::decided(line),
    });
    let list = tokens.windows(2).position(|pair| pair == ["(", "objectives"]);
    let objectives = list.map(|start| members(&tokens[start..])).unwrap_or_default();
    let values = Vec::from_iter(objectives.iter().skip(1).filter_map(|pair| members(pair).pop()));
    match first.unwrap_or(Answer::Crash) {
        // Z3 says sat with an interval when it has not reached the optimum.
        Answer::Sat if values.iter().any(|value| value.contains(&"interval")) => {
            (Answer::Unknown, String::new())
        }
        Answer::Sat => {
            let text = Vec::from_iter(values.iter().map(|value| value.join(" "))).join("; ");
            (Answer::Sat, text.replace("( ", "(").replace(" )", ")"))
        }
        answer => (answer, String::new()),
    }
}

/// Whether two lists of optima, as [`read`] gives them, have numbers that differ.
pub fn optima_differ(first: &str, second: &str) -> bool {
    first.split(';').zip(second.split(';')).any(|(a, b)| match (number(a), number(b)) {
        (Some(a), Some(b)) if a.is_infinite() || b.is_infinite() => a != b,
        (Some(a), Some(b)) => (a - b).abs() > TOLERANCE * a.abs().max(b.abs()).max(1.0),
        _ => false,
    })
}

fn tokens(text: &str) -> Vec<&str> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let end = match first {
            '(' | ')' => Some(1),
            '|' | '"' => rest[1..].find(first).map(|at| at + 2),
            _ => rest.find(|c: char| c.is_whitespace() || "()".contains(c)),
        };
        let (token, after) = rest.split_at(end.unwrap_or(rest.len()));
        tokens.push(token);
        rest = after.trim_start();
    }
    tokens
}

/// The members of the list that starts here.
fn members<'a>(tokens: &'a [&'a str]) -> Vec<&'a [&'a str]> {
    let (mut members, mut start, mut depth) = (Vec::new(), 1, 0);
    for (at, &token) in tokens.iter().enumerate().skip(1) {
        depth += i32::from(token == "(") - i32::from(token == ")");
        match depth {
            ..0 => break,
            0 => members.push(&tokens[std::mem::replace(&mut start, at + 1)..=at]),
            _ => {}
        }
    }
    members
}

/// The value of a sum, product or quotient of numbers. `None` for any other, such as a root object.
fn number(text: &str) -> Option<f64> {
    let (mut values, mut open) = (Vec::new(), Vec::new());
    let mut tokens = tokens(text).into_iter();
    while let Some(token) = tokens.next() {
        let value = match token {
            "(" => {
                open.push((tokens.next()?, values.len()));
                continue;
            }
            ")" => {
                let (operator, start) = open.pop()?;
                match (operator, &values.split_off(start)[..]) {
                    ("+", all) => all.iter().sum(),
                    ("*", all) => all.iter().product(),
                    ("-", &[a]) => 0.0 - a,
                    ("-", &[a, b]) => a - b,
                    ("/", &[a, b]) => a / b,
                    _ => return None,
                }
            }
            "oo" => f64::INFINITY,
            "epsilon" => 0.0,
            _ => token.trim_end_matches('?').parse().ok()?,
        };
        values.push(value);
    }
    values.pop().filter(|value| !value.is_nan())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn optima_are_read_and_compared_as_numbers() {
        let printed = "sat\n(objectives\n ((+ x |a)|) (- (/ 1.0 8.0)))\n (y (* (- 1) oo))\n)";
        let (answer, value) = read(printed, false);
        assert_eq!((answer, value.as_str()), (Answer::Sat, "(- (/ 1.0 8.0)); (* (- 1) oo)"));
        assert!(!optima_differ(&value, "(+ (- 0.125) epsilon); (- oo)"));
        assert!(optima_differ(&value, "(- 0.126); (- oo)") && optima_differ(&value, "-0.125; 3"));
        assert!(!optima_differ(&value, "(root-obj (+ (^ x 2) (- 2)) 1)"));
        assert_eq!(read("sat\n(objectives (x (interval 0 1)))", false).0, Answer::Unknown);
    }

    #[test]
    fn a_formula_counts_once_its_quantifiers_are_gone() {
        let goal = |text: &str| read(&format!("(goals (goal {text} :precision precise))"), true);
        assert_eq!(goal("(or (< a 0) (= b 1))"), (Answer::Formula, "2".into()));
        assert_eq!(goal("(exists ((x Real)) (< a x))").0, Answer::Unknown);
        assert_eq!(read("(error \"no\")", true).0, Answer::Crash);
    }
}
