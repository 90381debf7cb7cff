//! The words of a step by the rule Enclosure.

use super::Writer;
use crate::proof::{Enclosure, Fraction, Gap};

impl Writer<'_> {
    pub(super) fn enclosure(&mut self, claim: &Enclosure) -> Result<String, Gap> {
        let words = match claim {
            &Enclosure::Range(value) => format!("range {}", self.real(value)?),
            &Enclosure::Monotone(u, v) => format!("monotone {} {}", self.real(u)?, self.real(v)?),
            Enclosure::Angles { quarters, parts } => {
                format!("angles {quarters}{}", self.multiples(parts)?)
            }
            Enclosure::Powers(parts) => format!("powers{}", self.multiples(parts)?),
            &Enclosure::Maclaurin { value, degree } => {
                format!("maclaurin {} {degree}", self.real(value)?)
            }
            Enclosure::Beyond { value, point, bound } => {
                format!("beyond {} {point} {bound}", self.real(*value)?)
            }
            Enclosure::Taylor { value, centre, radius, error, coefficients } => {
                let coefficients = String::from_iter(coefficients.iter().map(|c| format!(" {c}")));
                format!("taylor {} {centre} {radius} {error}{coefficients}", self.real(*value)?)
            }
            Enclosure::Box { refuted, order, axes, solved } => {
                let mut words = format!("box {} {order}", self.poly(refuted)?);
                for &axis in axes {
                    words += &format!(" {}", self.real(axis)?);
                }
                words += if solved.is_empty() { "" } else { " solving" };
                for (var, equation) in solved {
                    words += &format!(" {} {}", self.real(*var)?, self.poly(equation)?);
                }
                words
            }
        };
        Ok(format!("enclosure {words}"))
    }

    fn multiples(&mut self, parts: &[(i32, Fraction)]) -> Result<String, Gap> {
        parts
            .iter()
            .map(|(multiple, part)| Ok(format!(" {multiple} {}", self.fraction(part)?)))
            .collect()
    }
}
