//! The choices of method that the flags make, as plain data for every layer.

pub mod flags;

use clap::ValueEnum;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum EngineKind {
    /// A portfolio of all the engines
    Auto,
    /// A SAT core drives a chain of theory modules
    Modules,
    /// Builds a model variable by variable
    Mcsat,
    /// Finds models by cell jumps and numerical search
    LocalSearch,
    /// Finds models where one monomial dominates
    Subtropical,
    /// Finds models in which one factor of each product is small
    FiniteDomain,
    /// Solves the equations exactly, or eliminates variables by them
    Systems,
    /// Cuts space into boxes or cones, and prunes them by the signs of coefficients
    Boxes,
    /// Refutes by sums of squares
    Squares,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum ModuleKind {
    /// Complete root classification on an interval
    Crc,
    /// Fourier–Motzkin elimination
    Fm,
    /// Simplex, with products as variables
    Simplex,
    /// Interval constraint propagation
    Icp,
    /// Incremental linearisation
    Linearize,
    /// Virtual substitution
    Vs,
    /// Sturm–Tarski queries
    Sturm,
    /// Cylindrical algebraic decomposition
    Cad,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum ExplanationKind {
    /// The Fourier–Motzkin rule
    Fm,
    /// Interval arithmetic
    Icp,
    /// Virtual substitution
    Vs,
    /// One branch of the Sturm tree
    Sturm,
    /// One cylindrical cell around the sample
    Cell,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, ValueEnum)]
pub enum Projection {
    Collins,
    Hong,
    Mccallum,
    Brown,
    Lazard,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum ProjectionOrder {
    /// The step with the lowest degree first
    Degree,
    /// Coefficients and discriminants before any resultant
    ResultantsLast,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum VarOrder {
    /// Brown's heuristic: eliminate first the variable of lowest degree
    Brown,
    /// As for triangular sets: by degree, then by the degree of the leading coefficients
    Triangular,
    /// The first variable declared gets its value first
    Declaration,
    /// MCSAT follows the variables' activity in conflicts; a CAD uses Brown's heuristic
    Activity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum SatCore {
    Varisat,
    Builtin,
}

/// `None` leaves a choice to the engine, which may vary it.
#[derive(Clone, Debug)]
pub struct Settings {
    pub engine: EngineKind,
    pub modules: Option<Vec<ModuleKind>>,
    pub explanations: Option<Vec<ExplanationKind>>,
    pub projection: Option<Projection>,
    pub projection_order: ProjectionOrder,
    pub squarefree: bool,
    pub var_order: Option<VarOrder>,
    pub sat_core: Option<SatCore>,
    pub preprocess: bool,
    pub seed: u64,
    pub jobs: usize,
    /// The names of rows that the portfolio leaves out.
    pub without: Vec<String>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            engine: EngineKind::Auto,
            modules: None,
            explanations: None,
            projection: None,
            projection_order: ProjectionOrder::Degree,
            squarefree: true,
            var_order: None,
            sat_core: None,
            preprocess: true,
            seed: 0,
            jobs: 1,
            without: Vec::new(),
        }
    }
}
