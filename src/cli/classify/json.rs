//! A classification as JSON, with SMT-LIB terms for conditions.

use serde_json::{Map, Value, json};

use crate::analysis::classify::{Classification, Task};
use crate::budget::{Budget, Limited};
use crate::smtlib::{Notation, conditions, print};

pub fn report(
    _: &Task,
    found: &Classification,
    names: &[String],
    budget: &Budget,
) -> Limited<String> {
    let mut classes = Vec::new();
    for class in &found.classes {
        let mut witness = Map::new();
        for (var, value) in
            Vec::from_iter(class.witness.iter().flat_map(|w| w.iter())).into_iter().rev()
        {
            let text = match value.as_rational() {
                Some(exact) => exact.to_string(),
                None => print::real(value, Notation::RootObj, budget)?,
            };
            witness.insert(names[var.index()].clone(), text.into());
        }
        classes.push(json!({
            "multiplicities": class.multiplicities,
            "condition": conditions::of_class(found, class, names, budget)?,
            "witness": class.witness.as_ref().map(|_| Value::Object(witness)),
        }));
    }
    let assumes = conditions::initial(found, names);
    let mut all = json!({ "version": 1, "classes": classes, "assumes": assumes });
    if found.open_cases > 0 {
        all["open_cases"] = found.open_cases.into();
    }
    Ok(format!("{all:#}"))
}
