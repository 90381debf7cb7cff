//! `realsat qe`: eliminates the quantifiers of a typed formula or of a file.

mod picture;
mod unfinished;

use std::path::PathBuf;
use std::process::ExitCode;

use serde_json::{Map, json};

use super::job::{Job, approximately};
use super::{Failure, output, refutation, typed};
use crate::budget::{Budget, Limited, Stop};
use crate::poly::Var;
use crate::quantified::{Elimination, Options, Progress, Task, eliminate, eliminate_with, pave};
use crate::real::{Algebraic, Sample};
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
    /// Allow a result that is wrong on a set of measure zero, and print what it assumes
    #[arg(long)]
    generic: bool,
    /// Print a point in each region of the result
    #[arg(long)]
    samples: bool,
    /// Draw the set, for one or two free variables; at a timeout, what is proved inside and outside
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Print the result only once the checker has accepted a certificate of it
    #[arg(long)]
    certify: bool,
    /// Write that certificate to FILE, and the script that it refutes to FILE.smt2
    #[arg(long, value_name = "FILE")]
    proof: Option<PathBuf>,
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
    args.svg
        .iter()
        .chain(&args.proof)
        .try_for_each(|path| output::expect_writable(path, &[args.input.as_ref()]))?;
    let mut script = Script::default();
    let (reading, from_file) = args.typed.read_problem(&mut script, &args.input, &args.assume)?;
    let mut assumptions = reading.terms.clone();
    let conjuncts = if from_file { script.asserted() } else { vec![assumptions.remove(0)] };
    let all = [&conjuncts[..], &assumptions].concat();
    elimination::expect_reals(&script.terms, &all).map_err(Failure::Failed)?;
    let (free, reals) =
        (free_variables(&script, &all), script.terms.variable_count(Sort::Real) as u32);
    let axes = args.svg.as_ref().map(|_| picture::axes(&free)).transpose()?;
    let (projection, var_order) = (args.projection, args.var_order);
    let mut solver = Solver::new(Settings { projection, var_order, ..Settings::default() });
    let names = Names::new(&script);
    let name = |sort, index| names.of(sort, index);
    let is_free = |word: &str| free.iter().any(|&(sort, index)| name(sort, index) == word);
    let spelled = |sort, index| crate::typed::spell(&name(sort, index), is_free);
    // A point is also shown once the time is up.
    let coordinates = |point: &Sample| {
        let coordinate = |&(sort, index): &(Sort, u32)| {
            let var = if sort == Sort::Bool { reals + index } else { index };
            let (value, budget) = (point.get(Var(var)).cloned(), &Budget::unlimited());
            let value = value.unwrap_or(Algebraic::ZERO);
            let text = match sort {
                Sort::Bool => value.compare(&Algebraic::ZERO, budget)?.is_gt().to_string(),
                _ => approximately(&value, budget)?,
            };
            Ok((name(sort, index), text, value.as_rational().is_some()))
        };
        free.iter().map(coordinate).collect::<Limited<Vec<_>>>()
    };
    let shown = |point: &Sample| {
        let equations = coordinates(point)?.into_iter().map(|(name, value, is_exact)| {
            format!("{name} {} {value}", if is_exact { "=" } else { "≈" })
        });
        Ok(Vec::from_iter(equations).join(", "))
    };
    args.job.run(|show, budget| {
        let progress = &|count| show(format!("eliminating, {count} formulas refuted"));
        let task = Task {
            terms: &script.terms,
            conjuncts: &conjuncts,
            assumptions: &assumptions,
            progress,
        };
        show("eliminating".into());
        let (options, reached) =
            (Options { generic: args.generic, samples: args.samples }, &mut Progress::default());
        let (drawing, shorter) = (args.svg.as_ref().zip(axes), &unfinished::before_drawing(budget));
        let own = if drawing.is_some() { shorter } else { budget };
        let Elimination { formula, assumed, regions } =
            match eliminate_with(&task, options, reached, solver.context(), own) {
                Ok(Ok(found)) => found,
                Ok(Err(cause)) => {
                    return Ok(Err(Failure::Failed(elimination::refusal(
                        &script.terms,
                        cause,
                        &name,
                    ))));
                }
                Err(_) if own.stopped() == Some(Stop::Timeout) => {
                    let mut report = unfinished::report(reached, shown)?;
                    if let Some((path, axes)) = drawing {
                        show("drawing".into());
                        let radius = unfinished::radius(reached);
                        let tiles =
                            pave(&script.terms, &all, &axes, radius, solver.context(), budget);
                        if let Err(failure) =
                            output::write(path, picture::approximate(&tiles, radius, &axes, &names))
                        {
                            return Ok(Err(failure));
                        }
                        report += &format!(
                            "\n{} shows {} boxes that are proved inside or outside",
                            path.display(),
                            tiles.len()
                        );
                    }
                    return Ok(Err(Failure::Failed(report)));
                }
                Err(halt) => return budget.follow(own).and(Err(halt)),
            };
        if let Some((path, axes)) = drawing {
            show("drawing".into());
            // Outside the assumptions the result means nothing, so nothing is drawn there.
            let task = Task { conjuncts: &assumptions, assumptions: &[], ..task };
            let domain = eliminate(&task, solver.context(), budget)?.expect("they were accepted");
            let set = [&formula, &assumed, &domain].map(|part| part.to_term(&mut script.terms));
            let svg = picture::draw(&script.terms, &set, &axes, &names, budget)?;
            if let Err(failure) = output::write(path, svg) {
                return Ok(Err(failure));
            }
        }
        if args.certify || args.proof.is_some() {
            show("certifying".into());
            let [result, domain] = [&formula, &assumed].map(|part| part.to_term(&mut script.terms));
            let given = script.terms.apply(Op::And, &conjuncts);
            let same = script.terms.apply(Op::Iff, &[given, result]);
            let denial = [&assumptions[..], &[domain, script.terms.not(same)]].concat();
            if let Err(failure) =
                refutation::certify(&script, &denial, args.proof.as_deref(), budget)
            {
                return Ok(Err(failure));
            }
        }
        let mut text = formula.to_infix(spelled);
        let mut object = json!({
            "version": 1,
            "formula": text,
            "smtlib": elimination::formula(&formula, &names),
            "atoms": formula.atoms(),
            "variables": Vec::from_iter(free.iter().map(|&(sort, index)| name(sort, index))),
            "assumptions": Vec::from_iter(args.assume.iter().map(|text| text.trim())),
            "conditions": reading.conditions,
        });
        if args.generic {
            let (infix, smtlib) =
                (assumed.to_infix(spelled), elimination::formula(&assumed, &names));
            text.extend((assumed.atoms() > 0).then(|| format!("\nassuming {infix}")));
            object["generic"] = json!({ "formula": infix, "smtlib": smtlib });
        }
        let mut samples = Vec::new();
        for (region, point) in &regions {
            let (region, values) = (region.to_infix(spelled), coordinates(point)?);
            text.extend((!free.is_empty()).then_some(format!("\n{} in {region}", shown(point)?)));
            let is_exact = values.iter().all(|value| value.2);
            let point =
                Map::from_iter(values.into_iter().map(|(name, value, _)| (name, value.into())));
            samples.push(json!({ "region": region, "point": point, "exact": is_exact }));
        }
        if args.samples {
            object["samples"] = samples.into();
        }
        Ok(Ok(if args.job.json { format!("{object:#}") } else { text }))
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
