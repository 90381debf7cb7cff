//! `realsat classify` for a system: the number of its real solutions, by the values of its parameters.

use std::process::ExitCode;

use serde_json::{Map, json};

use super::Args;
use crate::analysis::parametric::{Atom, Class, Classification, classify};
use crate::analysis::system::Cases;
use crate::budget::{Budget, Limited};
use crate::cli::Failure;
use crate::cli::job::approximately;
use crate::cli::roots::System;
use crate::number::Relation;
use crate::real::{Algebraic, closed_form};
use crate::smtlib::{Notation, conditions, print};
use crate::sort::StableSort;
use crate::typed::spell;

pub fn run(args: &Args) -> Result<ExitCode, Failure> {
    if args.no_prune || args.on.0.iter().any(Option::is_some) {
        let message =
            "--on and --no-prune are for one polynomial; give a system conditions such as 'x > 0'";
        return Err(Failure::Usage(message.into()));
    }
    let mut system = System::read(&args.polynomials, &args.var)?;
    system.refuse_obstacles("classify")?;
    if let Some(absent) = args.var.iter().find(|var| !system.named.iter().any(|n| n.0 == **var)) {
        let message = format!("the system does not contain {absent}; name its unknowns with --var");
        return Err(Failure::Usage(message));
    }
    system.named.stable_sort_by_key(|entry| args.var.contains(&entry.0));
    let (names, variables): (Vec<_>, Vec<_>) = system.named.iter().cloned().unzip();
    let parameters = names.iter().filter(|name| !args.var.contains(name)).count();
    args.job.run(|_, budget| {
        let cases = Cases::new(&system.script.terms, &system.reading.terms, &variables, budget)?;
        Ok(match classify(&cases, parameters, budget)? {
            Ok(found) if args.job.json => {
                Ok(json(&found, &names, &system.reading.conditions, budget)?)
            }
            Ok(found) => Ok(text(&found, &names, parameters, budget)?),
            Err(refusal) => Err(Failure::Failed(format!("{refusal}"))),
        })
    })
}

fn text(
    found: &Classification,
    names: &[String],
    parameters: usize,
    budget: &Budget,
) -> Limited<String> {
    let name = |var: crate::poly::Var| spell(&names[var.index()], |w| names.iter().any(|n| n == w));
    let number = |value: &Algebraic| {
        closed_form(value, budget)?.map_or_else(|| approximately(value, budget), Ok)
    };
    let symbol = |relation: Relation| match relation {
        Relation::Ne => "!=".into(),
        _ => relation.to_string(),
    };
    let list = |atoms: &[Atom], separator| {
        let atoms = atoms.iter().map(|atom| match atom {
            Atom::Sign(c) => Ok(format!("{} {} 0", c.poly.to_infix(name), symbol(c.relation))),
            Atom::Bound(var, relation, value) => {
                Ok(format!("{} {} {}", name(*var), symbol(*relation), number(value)?))
            }
        });
        Ok(atoms.collect::<Limited<Vec<_>>>()?.join(separator))
    };
    let mut lines = vec![format!("Real solutions for {}", names[parameters..].join(", "))];
    if !found.assumes.is_empty() {
        lines.push(format!("Assuming: {}", list(&found.assumes, ", ")?));
    }
    for Class { count, condition, witness } in &found.classes {
        let head = match count {
            None => "infinitely many solutions".into(),
            Some(1) => "1 solution".into(),
            Some(count) => format!("{count} solutions"),
        };
        if condition.iter().any(Vec::is_empty) {
            lines.push(format!("\n{head} always"));
            continue;
        }
        lines.push(format!("\n{head} if and only if"));
        for (at, case) in condition.iter().enumerate() {
            lines.push(format!("  {} {}", if at == 0 { "  " } else { "or" }, list(case, " and ")?));
        }
        let values =
            witness.iter().map(|(var, value)| Ok(format!("{} = {}", name(var), number(value)?)));
        lines.push(format!("  witness: {}", values.collect::<Limited<Vec<_>>>()?.join(", ")));
    }
    Ok(lines.join("\n"))
}

fn json(
    found: &Classification,
    names: &[String],
    domain: &[String],
    budget: &Budget,
) -> Limited<String> {
    let mut classes = Vec::new();
    for class in &found.classes {
        let mut witness = Map::new();
        for (var, value) in class.witness.iter() {
            let text = match value.as_rational() {
                Some(exact) => exact.to_string(),
                None => print::real(value, Notation::RootObj, budget)?,
            };
            witness.insert(names[var.index()].clone(), text.into());
        }
        let condition = conditions::of_cases(&class.condition, names, budget)?;
        classes
            .push(json!({ "solutions": class.count, "condition": condition, "witness": witness }));
    }
    let assumes = conditions::of_cases(std::slice::from_ref(&found.assumes), names, budget)?;
    let all = json!({ "version": 1, "classes": classes, "assumes": assumes, "conditions": domain });
    Ok(format!("{all:#}"))
}
