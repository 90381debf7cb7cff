//! `realsat prove` and `realsat solve`: answers that a person can check.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use serde_json::{Map, Value, json};

use super::job::Job;
use super::{Failure, output, refutation, typed};
use crate::analysis::prove::{Identity, Task, Verdict, prove};
use crate::budget::Budget;
use crate::settings::Settings;
use crate::smtlib::Script;
use crate::smtlib::elimination::Names;
use crate::solver::Solver;
use crate::term::{Op, Term};
use crate::typed::{Markup, Report, spell};

#[derive(clap::Args)]
pub struct Args {
    /// Such as 'a^2 + b^2 >= 2*a*b'; or a file with that or an SMT-LIB 2 script, or - for stdin
    #[arg(value_name = "FORMULA|FILE")]
    input: String,
    /// Such as 'a, b > 0'; may be repeated
    #[arg(long, value_name = "FORMULA")]
    assume: Vec<String>,
    /// Write the formulas in LaTeX
    #[arg(long)]
    latex: bool,
    /// After true or unsat, write a certificate to FILE, and the script that it refers to as FILE.smt2
    #[arg(long, value_name = "FILE")]
    proof: Option<PathBuf>,
    #[command(flatten)]
    typed: typed::Flags,
    #[command(flatten)]
    job: Job,
}

pub fn run(args: Args, is_for_a_model: bool) -> Result<ExitCode, Failure> {
    let inputs = Vec::from_iter([&args.input].into_iter().chain(&args.assume).map(Path::new));
    args.proof.iter().try_for_each(|proof| output::expect_writable(proof, &inputs))?;
    let mut script = Script::default();
    let (reading, is_script) = args.typed.read_problem(&mut script, &args.input, &args.assume)?;
    // A script's last assertion denies the claim.
    let (mut assumptions, claim) = if is_script {
        let mut asserted = script.asserted();
        if asserted.is_empty() && (!is_for_a_model || args.assume.is_empty()) {
            return Err(Failure::Usage(format!("{} holds no formula or assertion", args.input)));
        }
        let last = asserted.pop().unwrap_or_else(|| script.terms.apply(Op::Truth(true), &[]));
        (asserted, script.terms.not(last))
    } else {
        let first = reading.unguarded[0];
        (Vec::new(), if is_for_a_model { script.terms.not(first) } else { first })
    };
    assumptions.extend(if is_script { &reading.terms[..] } else { &reading.unguarded[1..] });
    let task = Task { assumptions: &assumptions, claim, is_typed: !is_script };
    let mut status = ExitCode::SUCCESS;
    args.job.run(|show, budget| {
        show("deciding".into());
        let verdict =
            &prove(&task, &mut Solver::new(Settings::default()), &mut script.terms, budget);
        let mut certificate = "--proof FILE writes a certificate.".to_string();
        match (verdict, &args.proof) {
            (Verdict::Unknown(_), _) => status = ExitCode::FAILURE,
            (Verdict::True { .. }, Some(path)) => match certify(&task, &mut script, path, budget) {
                Ok(()) => certificate = format!("The certificate is in {}.", path.display()),
                Err(failure) => return Ok(Err(failure)),
            },
            _ => {}
        }
        let names = Names::new(&script);
        let name = |term: Term| match script.terms.node(term).op {
            Op::Variable(sort, index) => names.of(sort, index),
            Op::Apply(function) => {
                script.symbols.function_name(function).map_or("?".into(), ToString::to_string)
            }
            _ => unreachable!("nothing else has a name"),
        };
        let spelled = |term| spell(&name(term), |word| script.symbols.terms.get(word).is_some());
        let report = Report {
            verdict,
            terms: &script.terms,
            name: if args.latex { &name } else { &spelled },
            markup: if args.latex { Markup::Latex } else { Markup::Typed },
            is_for_a_model,
            certificate: &certificate,
        };
        Ok(Ok(match args.job.json {
            true => format!("{:#}", as_json(&report, &name, &reading.conditions)),
            false => report.text(),
        }))
    })?;
    Ok(status)
}

fn certify(task: &Task, script: &mut Script, path: &Path, budget: &Budget) -> Result<(), Failure> {
    let denial = task.denial(&mut script.terms);
    refutation::certify(script, &denial, Some(path), budget)
}

fn as_json(report: &Report, name: &dyn Fn(Term) -> String, conditions: &[String]) -> Value {
    let mut json = json!({
        "version": 1, "answer": report.answer(), "point": null, "only_where_undefined": false,
        "identities": [], "method": null, "reason": null, "conditions": conditions,
    });
    let list = |terms: &[Term]| Vec::from_iter(terms.iter().map(|&term| report.bare(term)));
    match report.verdict {
        Verdict::True { identities, method, .. } => {
            let identity = |Identity { case, left, right, facts, .. }: &Identity| {
                let [left, right] = [left, right].map(|&side| report.bare(side));
                json!({ "case": list(case), "left": left, "right": right, "facts": list(facts) })
            };
            json["identities"] = identities.iter().map(identity).collect();
            json["method"] = method.clone().into();
        }
        Verdict::False { point, is_only_undefined } => {
            let values = point.iter().map(|each| (name(each.variable), report.value(each).into()));
            json["point"] = Map::from_iter(values).into();
            json["only_where_undefined"] = (*is_only_undefined).into();
        }
        Verdict::Unknown(reason) => json["reason"] = reason.name().into(),
    }
    json
}
