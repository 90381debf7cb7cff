//! Exact values. A truth value crosses as a `bool`, and a rational as a `Fraction`.

use pyo3::prelude::*;
use realsat::num_bigint::BigInt;
use realsat::num_rational::BigRational;

use crate::limits::Limits;

#[derive(IntoPyObject)]
pub enum Value {
    Bool(bool),
    Rational(BigRational),
    Irrational(Algebraic),
}

impl From<realsat::Algebraic> for Value {
    fn from(value: realsat::Algebraic) -> Value {
        value.to_rational().map_or(Value::Irrational(Algebraic(value)), Value::Rational)
    }
}

impl From<realsat::Value> for Value {
    fn from(value: realsat::Value) -> Value {
        match value {
            realsat::Value::Bool(value) => Value::Bool(value),
            realsat::Value::Real(value) => value.into(),
        }
    }
}

#[pyclass(frozen, module = "realsat._native")]
pub struct Algebraic(pub realsat::Algebraic);

#[pymethods]
impl Algebraic {
    #[staticmethod]
    fn root(
        py: Python<'_>,
        coefficients: Vec<BigInt>,
        index: usize,
        limits: &Limits,
    ) -> PyResult<Value> {
        limits.run(py, |limits| {
            realsat::Algebraic::root(&coefficients, index, limits).map(Value::from)
        })
    }

    fn polynomial(&self) -> Vec<BigInt> {
        self.0.polynomial()
    }

    fn index(&self) -> usize {
        self.0.index()
    }

    fn interval(&self, bits: u32) -> (BigRational, BigRational) {
        self.0.interval(bits)
    }
}
