//! The roots in a box of equations with elementary functions.

use std::process::ExitCode;

use serde_json::json;

use super::report::{json_box, values};
use crate::analysis::isolation::{Isolation, Unsuitable, isolate};
use crate::cli::Failure;
use crate::cli::job::Job;
use crate::number::Rational;
use crate::smtlib::Script;
use crate::term::{Sort, Term};

/// The status is 1 if some part of the box is unresolved.
pub fn run(
    script: &Script,
    formulas: &[Term],
    precision: &Rational,
    job: &Job,
) -> Result<ExitCode, Failure> {
    let constants = script.symbols.constants().map(|(name, term)| (name.to_string(), term));
    let (names, variables): (Vec<_>, Vec<_>) = constants.unzip();
    if variables.is_empty() || variables.iter().any(|&term| script.terms.sort(term) != Sort::Real) {
        return Err(Failure::Usage("these equations need variables, and all must be reals".into()));
    }
    let mut is_complete = true;
    let status = job.run(|_, budget| {
        Ok(match isolate(&script.terms, formulas, &variables, precision, budget)? {
            Ok(found) => {
                is_complete = found.open.is_empty();
                Ok(if job.json { json(&found, &names) } else { text(&found, &names) })
            }
            Err(Unsuitable::Unbounded(index)) => Err(Failure::Usage(format!(
                "transcendental equations are solved in a box: add bounds for {0}, such as '-10 <= {0} <= 10'",
                names[index]
            ))),
            Err(Unsuitable::TooFewEquations) => Err(Failure::Usage(format!(
                "transcendental equations must be at least as many as their variables, which are {}",
                names.join(", ")
            ))),
        })
    })?;
    Ok(if is_complete { status } else { ExitCode::FAILURE })
}

fn text(Isolation { roots, open }: &Isolation, names: &[String]) -> String {
    let plural = if roots.len() == 1 { "" } else { "s" };
    let mut lines = vec![match (roots.len(), open.is_empty()) {
        (0, true) => "no real solutions".into(),
        (count, true) => format!("{count} real solution{plural}"),
        (count, false) => format!("at least {count} real solution{plural}"),
    }];
    lines.extend(roots.iter().map(|sides| values(names, sides, &[])));
    if !open.is_empty() {
        lines.push("unresolved: any further solution is in one of these boxes".into());
        lines.extend(open.iter().map(|sides| values(names, sides, &[])));
    }
    lines.join("\n")
}

fn json(Isolation { roots, open }: &Isolation, names: &[String]) -> String {
    let [solutions, unresolved] =
        [roots, open].map(|boxes| Vec::from_iter(boxes.iter().map(|sides| json_box(names, sides))));
    format!("{:#}", json!({ "version": 1, "solutions": solutions, "unresolved": unresolved }))
}
