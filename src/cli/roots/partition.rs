//! Reads a piecewise system from a TOML file.

use std::collections::BTreeMap;
use std::fs::File;
use std::ops::Range;
use std::path::Path;

use serde::Deserialize;
use toml::{Spanned, Value};

use crate::analysis::system::Piece;
use crate::cli::Failure;
use crate::number::Rational;
use crate::real::bernstein::Simplex;
use crate::smtlib::decode_all;
use crate::typed::{read_name, read_number, read_polynomial_in};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    version: Option<Spanned<Value>>,
    variables: Spanned<Vec<Spanned<String>>>,
    vertices: BTreeMap<String, Spanned<Vec<Spanned<Value>>>>,
    #[serde(alias = "cell")]
    cells: Vec<Cell>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Cell {
    name: Option<Spanned<String>>,
    vertices: Spanned<Vec<Spanned<Value>>>,
    polynomials: Vec<Spanned<String>>,
}

/// The names of a cell and of its vertices.
pub struct Labels {
    pub cell: String,
    pub vertices: Vec<String>,
}

pub struct Partition {
    pub variables: Vec<String>,
    pub pieces: Vec<Piece>,
    /// By piece.
    pub labels: Vec<Labels>,
}

/// Bytes of the text, and what is wrong there.
type Fault = (Range<usize>, String);

impl Partition {
    pub(super) fn read(path: &Path) -> Result<Partition, Failure> {
        let text =
            File::open(path).and_then(decode_all).map_err(|e| Failure::unreadable(path, e))?;
        // TOML knows none of these, but editors and web pages bring them.
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        let text = text.replace('\u{a0}', " ").replace('−', "-");
        let unfenced = text.lines().map(|line| if line.starts_with("```") { "" } else { line });
        let text = Vec::from_iter(unfenced).join("\n");
        if text.trim().is_empty() {
            return Err(Failure::unreadable(path, "it is empty"));
        }
        Partition::parse(&text).map_err(|(span, message)| {
            let line = 1 + text.bytes().take(span.start).filter(|&byte| byte == b'\n').count();
            Failure::unreadable(path, format!("line {line}: {message}"))
        })
    }

    /// The fault is a range of bytes, and what is wrong there.
    pub fn parse(text: &str) -> Result<Partition, Fault> {
        let document: Document = toml::from_str(text)
            .map_err(|error| (error.span().unwrap_or_default(), error.message().into()))?;
        let is_known = |version: &_| number(version, text).is_ok_and(|n| n == Rational::from(1));
        if let Some(version) = document.version.filter(|version| !is_known(version)) {
            return Err((version.span(), "only version 1 of the format is known".into()));
        }
        let mut variables = Vec::new();
        for word in document.variables.get_ref() {
            let name = read_name(word.get_ref()).filter(|name| !variables.contains(name));
            variables.push(name.ok_or((word.span(), format!("'{word}' is not a new name")))?);
        }
        let dimension = variables.len();
        if dimension == 0 {
            return Err((document.variables.span(), "there must be a variable".into()));
        }
        let mut points = BTreeMap::new();
        for (name, point) in &document.vertices {
            if point.get_ref().len() != dimension {
                return Err((
                    point.span(),
                    format!("vertex {name} must have {dimension} coordinate(s)"),
                ));
            }
            let coordinates = point.get_ref().iter().map(|value| number(value, text));
            points.insert(name.trim(), coordinates.collect::<Result<Vec<_>, _>>()?);
        }
        let mut partition = Partition { variables, pieces: Vec::new(), labels: Vec::new() };
        document.cells.iter().try_for_each(|cell| partition.add(cell, &points))?;
        Ok(partition)
    }

    fn add(&mut self, cell: &Cell, points: &BTreeMap<&str, Vec<Rational>>) -> Result<(), Fault> {
        let name =
            cell.name.as_ref().map(|name| name.get_ref().trim()).filter(|name| !name.is_empty());
        let name = name.map_or((self.pieces.len() + 1).to_string(), String::from);
        let fault = |span, message: &str| (span, format!("cell {name}: {message}"));
        if self.labels.iter().any(|other| other.cell == name) {
            let span = cell.name.as_ref().map_or(cell.vertices.span(), Spanned::span);
            return Err(fault(span, "another cell has this name"));
        }
        let (mut vertices, mut corners) = (Vec::new(), Vec::new());
        for vertex in cell.vertices.get_ref() {
            let label =
                vertex.get_ref().as_str().map_or(vertex.get_ref().to_string(), |s| s.trim().into());
            let missing = || fault(vertex.span(), &format!("there is no vertex {label}"));
            corners.push(points.get(label.as_str()).ok_or_else(missing)?.clone());
            vertices.push(label);
        }
        let needed = self.variables.len() + 1;
        if corners.len() != needed {
            return Err(fault(
                cell.vertices.span(),
                &format!("a simplex has {needed} vertices here"),
            ));
        }
        let flat = || fault(cell.vertices.span(), "the vertices lie in one hyperplane");
        let simplex = Simplex::new(&corners).ok_or_else(flat)?;
        let polys = cell.polynomials.iter().map(|poly| {
            read_polynomial_in(poly.get_ref(), &self.variables)
                .map_err(|error| fault(poly.span(), &format!("in the polynomial at {error}")))
        });
        self.pieces.push(Piece { simplex, polys: polys.collect::<Result<_, _>>()? });
        self.labels.push(Labels { cell: name, vertices });
        Ok(())
    }
}

/// A float is read from its digits, so that 0.1 is one tenth.
fn number(value: &Spanned<Value>, text: &str) -> Result<Rational, Fault> {
    let digits = match value.get_ref() {
        Value::Integer(whole) => return Ok((*whole).into()),
        Value::String(string) => string.clone(),
        _ => text[value.span()].replace('_', ""),
    };
    read_number(&digits).map_err(|error| (value.span(), format!("in the coordinate at {error}")))
}
