//! Imports point down the layers.

use std::path::Path;

/// From the bottom up. The checker comes first, so it imports nothing.
const LAYERS: &[&str] = &[
    "checker",
    "budget",
    "index",
    "settings",
    "sort",
    "stats",
    "number",
    "poly",
    "real",
    "proof",
    "term",
    "formula",
    "lower",
    "preprocess",
    "sat",
    "theory",
    "engine",
    "extension",
    "solver",
    "quantified",
    "optimise",
    "analysis",
    "smtlib",
    "ampl",
    "typed",
    "api",
    "cli",
];

/// The top-level modules that the code under a path names. Tests may reach anywhere.
fn imports(path: &Path, found: &mut Vec<(String, String)>) {
    if path.is_dir() {
        return path.read_dir().unwrap().for_each(|entry| imports(&entry.unwrap().path(), found));
    }
    let text = std::fs::read_to_string(path).unwrap_or_default();
    let code = text
        .split("mod tests {")
        .next()
        .filter(|_| !path.ends_with("tests.rs") && !path.ends_with("testing.rs"))
        .unwrap_or_default();
    for rest in code
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
        .flat_map(|line| line.split("crate::").skip(1))
    {
        let name = rest.split(|c: char| !c.is_alphanumeric()).next().unwrap();
        found.push((name.into(), path.display().to_string()));
    }
}

#[test]
fn no_import_points_up() {
    for entry in Path::new("src").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        if ["lib", "main", "bin", "internals"].contains(&name) {
            continue;
        }
        let place = LAYERS
            .iter()
            .position(|&layer| layer == name)
            .unwrap_or_else(|| panic!("{name} is in no layer"));
        let mut found = Vec::new();
        imports(&path, &mut found);
        for (import, file) in found {
            assert!(LAYERS[..=place].contains(&import.as_str()), "{file} imports crate::{import}");
            let may_check = ["checker", "solver", "api", "cli"].contains(&name);
            assert!(import != "checker" || may_check, "{file} imports the checker");
        }
    }
}
