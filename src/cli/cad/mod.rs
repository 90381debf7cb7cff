//! `realsat cad`: the sizes of a file's projection under each operator, its cells, and a picture.

mod report;

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::ValueEnum;

use super::flags::{Switch, seconds};
use super::progress::Spinner;
use super::{Failure, output};
use crate::analysis::decomposition::{Census, Decomposition, Input, Level, picture};
use crate::budget::{Budget, Limited, Limits, Stop};
use crate::extension::Encoding;
use crate::formula::Problem;
use crate::poly::Var;
use crate::real::projection::Options;
use crate::settings::{Projection, Settings, VarOrder};
use crate::smtlib::Script;
use crate::term::{Op, Sort};

#[derive(clap::Args)]
pub struct Args {
    /// An SMT-LIB 2 script, or - for stdin; what is asserted at its first check counts
    file: PathBuf,
    /// The operators to compare [default: all]
    #[arg(long, value_name = "NAME,…", value_delimiter = ',')]
    projection: Vec<Projection>,
    /// The order of the variables
    #[arg(long, value_name = "NAME", default_value = "brown")]
    var_order: VarOrder,
    /// Whether to project a squarefree basis
    #[arg(long, default_value = "on")]
    squarefree: Switch,
    /// Take all reducta and coefficients, also below one that is a constant
    #[arg(long)]
    all_reducta: bool,
    /// List the polynomials of each level
    #[arg(long)]
    polynomials: bool,
    /// Lift, and count the cells
    #[arg(long)]
    cells: bool,
    /// Draw a problem in two variables, under the first --projection or else Brown's
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// The limit for each operator's projection, for its lifting, and for the picture
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// Give up on an operator when the process holds more memory than this
    #[arg(long, value_name = "MIB", default_value_t = 4096, value_parser = clap::value_parser!(u32).range(1..))]
    memory: u32,
}

/// `Err` names the limit that was reached.
type Bounded<T> = Result<T, &'static str>;

/// What one operator gives.
struct Outcome {
    operator: Projection,
    time: Duration,
    levels: Bounded<Vec<Level>>,
    census: Option<Bounded<Census>>,
}

/// The names of the real variables.
struct Names(Vec<Option<String>>);

impl Names {
    fn new(script: &Script) -> Names {
        let mut names = vec![None; script.terms.variable_count(Sort::Real)];
        for (name, term) in script.symbols.constants() {
            if let Op::Variable(Sort::Real, number) = script.terms.node(term).op {
                names[number as usize] = Some(name.to_string());
            }
        }
        Names(names)
    }

    /// One that the file does not declare stands for a quotient, an `ite` or the like.
    fn of(&self, var: Var) -> String {
        self.0.get(var.index()).cloned().flatten().unwrap_or_else(|| format!("@{}", var.0))
    }
}

fn name(operator: Projection) -> String {
    format!("{operator:?}").to_lowercase()
}

pub fn run(args: Args) -> Result<ExitCode, Failure> {
    let (problem, names) = args.read()?;
    let input = Input::new(&problem, args.var_order);
    if let Some(path) = &args.svg {
        output::expect_writable(path, &[&args.file])?;
        args.draw(path, &problem, &input, &names)?;
    }
    let operators = match &args.projection[..] {
        [] => Projection::value_variants(),
        chosen => chosen,
    };
    let outcomes: Vec<_> =
        operators.iter().map(|&operator| args.measure(&input, operator)).collect();
    let report = report::Report { input: &input, names: &names, outcomes, list: args.polynomials };
    writeln!(io::stdout(), "{}", if args.json { report.json() } else { report.text() }.trim_end())?;
    Ok(ExitCode::SUCCESS)
}

impl Args {
    fn read(&self) -> Result<(Problem, Names), Failure> {
        let script = match self.file.to_str() {
            Some("-") => Script::read(io::stdin().lock()),
            _ => File::open(&self.file).and_then(Script::read),
        };
        let failed = |why: String| Failure::Failed(format!("{}: {why}", self.file.display()));
        let script = script.map_err(|error| Failure::unreadable(&self.file, error))?;
        let script = script.map_err(|error| failed(error.to_string()))?;
        let encode =
            |budget: &Budget| Encoding::new(&script.terms, &script.asserted(), &[], budget);
        let encoding = self.bounded("reading".into(), encode);
        match encoding.map_err(|limit| failed(format!("{limit} while expanding the terms")))? {
            Encoding { relaxed: true, .. } => Err(failed("a term is too large to expand".into())),
            Encoding { problem, .. } => Ok((problem, Names::new(&script))),
        }
    }

    fn bounded<T>(&self, label: String, job: impl FnOnce(&Budget) -> Limited<T>) -> Bounded<T> {
        let _spinner = Spinner::start(move || label.clone());
        let budget = Budget::new(Limits {
            deadline: Some(Instant::now() + self.timeout),
            memory: Some(u64::from(self.memory) << 20),
            interrupts: Vec::new(),
        });
        job(&budget)
            .map_err(|_| if budget.stopped() == Some(Stop::Memory) { "memout" } else { "timeout" })
    }

    fn options(&self, operator: Projection) -> Options {
        Options {
            operator,
            squarefree: self.squarefree == Switch::On,
            all_reducta: self.all_reducta,
            ..Options::new(&Settings::default())
        }
    }

    fn measure(&self, input: &Input, operator: Projection) -> Outcome {
        let (options, start) = (self.options(operator), Instant::now());
        let levels = self.bounded(format!("projecting with {}", name(operator)), |budget| {
            Ok(Decomposition::new(input, Options { points: false, ..options }, budget)?.levels())
        });
        let time = start.elapsed();
        let census = (self.cells && levels.is_ok()).then(|| {
            self.bounded(format!("lifting with {}", name(operator)), |budget| {
                Decomposition::new(input, options, budget)?.census(budget)
            })
        });
        Outcome { operator, time, levels, census }
    }

    fn draw(
        &self,
        path: &Path,
        problem: &Problem,
        input: &Input,
        names: &Names,
    ) -> Result<(), Failure> {
        if input.order.len() != 2 {
            let count = input.order.len();
            return Err(Failure::Usage(format!(
                "--svg needs two variables, and the polynomials of {} have {count}",
                self.file.display()
            )));
        }
        let options = self.options(self.projection.first().copied().unwrap_or(Projection::Brown));
        let plane = self.bounded("drawing".into(), |budget| {
            Decomposition::new(input, options, budget)?.plane(problem, budget)
        });
        let plane = plane.map_err(|limit| Failure::Failed(format!("{limit} while drawing")))?;
        output::write(path, picture(&plane, [0, 1].map(|axis| names.of(input.order[axis]))))
    }
}
