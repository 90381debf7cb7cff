//! The operators of `.nl` files, by their codes.

/// How many operands follow.
#[derive(Clone, Copy)]
pub enum Arity {
    Fixed(usize),
    /// The next line says.
    Listed,
}

/// The name of an operator, which is that of scripts where they have it. `Err` says what to do.
pub fn operator(code: usize) -> Result<(&'static str, Arity), String> {
    const UNARY: [&str; 17] = [
        "tanh", "tan", "sqrt", "sinh", "sin", "log10", "log", "exp", "cosh", "cos", "atanh",
        "atan2", "atan", "asinh", "asin", "acosh", "acos",
    ];
    let fixed = |name, count| Ok((name, Arity::Fixed(count)));
    let refused = |name: &str, advice: &str| {
        Err(format!("the operator o{code}, {name}, is not supported: {advice}"))
    };
    match code {
        0..=6 => fixed(["+", "-", "*", "/", "fmod", "^", "less"][code], 2),
        11 | 12 => Ok((["min", "max"][code - 11], Arity::Listed)),
        13..=16 => fixed(["to_int", "ceil", "abs", "-"][code - 13], 1),
        20..=24 => fixed(["or", "and", "<", "<=", "="][code - 20], 2),
        28..=30 => fixed([">=", ">", "distinct"][code - 28], 2),
        34 => fixed("not", 1),
        35 => fixed("ite", 3),
        48 => fixed("atan2", 2),
        37..=53 => fixed(UNARY[code - 37], 1),
        54 => Ok(("+", Arity::Listed)),
        55 => fixed("quotient", 2),
        59 => Ok(("count", Arity::Listed)),
        // `atleast k (count …)` and its relatives, with the bound first.
        62 | 63 => fixed(["<=", ">="][code - 62], 2),
        66..=69 => fixed(["=", ">", "<", "distinct"][code - 66], 2),
        70 | 71 => Ok((["and", "or"][code - 70], Arity::Listed)),
        72 => fixed("implies-else", 3),
        73 => fixed("iff", 2),
        74 => Ok(("distinct", Arity::Listed)),
        56..=58 => refused(["precision", "round", "trunc"][code - 56], "write it with floor"),
        60 | 61 => refused("numberof", "write it with count"),
        64 => refused("a piecewise-linear term", "set AMPL's option pl_linearize to 1"),
        _ => refused("which is unknown here", "write the model without it"),
    }
}
