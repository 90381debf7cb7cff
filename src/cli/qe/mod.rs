//! `realsat qe`: eliminates the quantifiers of a typed formula or of a file.

mod picture;

use std::path::PathBuf;
use std::process::ExitCode;

use super::job::Job;
use super::{Failure, output, typed};
use crate::quantified::{Task, eliminate};
use crate::settings::{Projection, Settings, VarOrder};
use crate::smtlib::Script;
use crate::smtlib::elimination::{self, Names};
use crate::solver::Solver;
use crate::term::{Op, Sort, Term};

#[derive(clap::Args)]
pub struct Args {
    /// Such as 'exists x: x^2 + b*x + c = 0'; or a file with that or an SMT-LIB 2 script, or - for stdin
    #[arg(value_name = "FORMULA|FILE")]
    input: String,
    /// Such as 'a > 0': the result need only be right where this holds; may be repeated
    #[arg(long, value_name = "FORMULA")]
    assume: Vec<String>,
    /// Draw the set, for one or two free variables
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// The operator wherever a projection is computed [default: brown]
    #[arg(long, value_name = "NAME")]
    projection: Option<Projection>,
    /// The order of the variables within each block [default: chosen by the search]
    #[arg(long, value_name = "NAME")]
    var_order: Option<VarOrder>,
    #[command(flatten)]
    typed: typed::Flags,
    #[command(flatten)]
    job: Job,
}

pub fn run(args: Args) -> Result<ExitCode, Failure> {
    args.svg.iter().try_for_each(|svg| output::expect_a_place(svg, &[args.input.as_ref()]))?;
    let mut script = Script::default();
    let (reading, from_file) = args.typed.read_problem(&mut script, &args.input, &args.assume)?;
    let mut assumptions = reading.terms.clone();
    let conjuncts = if from_file { script.asserted() } else { vec![assumptions.remove(0)] };
    let free = free_variables(&script, &[&conjuncts[..], &assumptions].concat());
    let axes = args.svg.as_ref().map(|_| picture::axes(&free)).transpose()?;
    let (projection, var_order) = (args.projection, args.var_order);
    let mut solver = Solver::new(Settings { projection, var_order, ..Settings::default() });
    let names = Names::new(&script);
    let name = |sort, index| names.of(sort, index);
    let is_free = |word: &str| free.iter().any(|&(sort, index)| name(sort, index) == word);
    let spelled = |sort, index| crate::typed::spell(&name(sort, index), is_free);
    args.job.run(|show, budget| {
        let progress = &|count| show(format!("eliminating, {count} formulas refuted"));
        let task = Task { terms: &script.terms, conjuncts: &conjuncts, assumptions: &assumptions, progress };
        show("eliminating".into());
        let plain = match eliminate(&task, solver.context(), budget)? {
            Ok(plain) => plain,
            Err(cause) => {
                return Ok(Err(Failure::Failed(elimination::refusal(&script.terms, cause, &name))));
            }
        };
        if let Some((path, axes)) = args.svg.as_ref().zip(axes) {
            show("drawing".into());
            // Outside the assumptions the result means nothing, so nothing is drawn there.
            let task = Task { conjuncts: &assumptions, assumptions: &[], ..task };
            let domain = eliminate(&task, solver.context(), budget)?.expect("they were accepted");
            let set = [&plain, &domain].map(|part| part.to_term(&mut script.terms));
            let svg = picture::draw(&script.terms, &set, &axes, &names, budget)?;
            if let Err(failure) = output::write(path, svg) {
                return Ok(Err(failure));
            }
        }
        Ok(Ok(match args.job.json {
            true => format!("{:#}", serde_json::json!({
                "version": 1,
                "formula": plain.to_infix(spelled),
                "smtlib": elimination::formula(&plain, &names),
                "atoms": plain.atoms(),
                "variables": Vec::from_iter(free.iter().map(|&(sort, index)| name(sort, index))),
                "assumptions": Vec::from_iter(args.assume.iter().map(|text| text.trim())),
                "conditions": reading.conditions,
            })),
            false => plain.to_infix(spelled),
        }))
    })
}

/// The declared constants that occur, oldest first.
fn free_variables(script: &Script, formulas: &[Term]) -> Vec<(Sort, u32)> {
    let used = rustc_hash::FxHashSet::from_iter(script.terms.subterms(formulas).order);
    let constants = script.symbols.constants().filter(|constant| used.contains(&constant.1));
    let variable = |(_, term)| match script.terms.node(term).op {
        Op::Variable(sort, index) => Some((sort, index)),
        _ => None,
    };
    constants.filter_map(variable).collect()
}
