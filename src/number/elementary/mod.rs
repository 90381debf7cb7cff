//! The elementary functions and π, with rigorous enclosures of their values.
//!
//! Each function is reduced to a small argument and summed as a Taylor series whose tail is
//! bounded (Brent and Zimmermann, "Modern computer arithmetic", chapter 4). `float.rs` does that in
//! floating point with outward rounding, and `precise.rs` to any precision. Only the operations
//! that IEEE 754 rounds correctly are trusted, so no bound comes from the platform's `libm`.

mod float;
mod precise;
#[cfg(test)]
mod tests;

pub use precise::pi;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Elementary {
    Exp,
    /// The natural logarithm, of a positive number.
    Log,
    Sin,
    Cos,
    /// Where the cosine is not zero.
    Tan,
    /// From [−1, 1] onto [−π/2, π/2].
    Arcsin,
    /// From [−1, 1] onto [0, π].
    Arccos,
    Arctan,
}

impl Elementary {
    pub const ALL: [Elementary; 8] = [
        Self::Exp,
        Self::Log,
        Self::Sin,
        Self::Cos,
        Self::Tan,
        Self::Arcsin,
        Self::Arccos,
        Self::Arctan,
    ];

    /// As scripts and certificates spell it.
    pub fn name(self) -> &'static str {
        ["exp", "log", "sin", "cos", "tan", "arcsin", "arccos", "arctan"][self as usize]
    }

    /// The platform's value, which may only suggest. It is NaN outside the domain.
    pub fn approximate(self, x: f64) -> f64 {
        match self {
            Self::Exp => x.exp(),
            Self::Log if x == 0.0 => f64::NAN,
            Self::Log => x.ln(),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Arcsin => x.asin(),
            Self::Arccos => x.acos(),
            Self::Arctan => x.atan(),
        }
    }
}
