//! Random command sequences against a model of the assertion stack, after CaDiCaL's Mobical.
//!
//! Each answer must be that of a fresh solver on what the model says is asserted.

use std::io::{BufRead, BufReader, Write};

use fastrand::Rng;

use crate::{XY, answers, spawn};

fn term(rng: &mut Rng, depth: u32) -> String {
    let kind = if depth == 0 { rng.u32(..3) } else { rng.u32(..12) };
    let mut part = || term(rng, depth - 1);
    match kind {
        0 => "x".into(),
        1 => "y".into(),
        2 => rng.i32(-2..3).to_string(),
        3..=6 => format!("(* {} {})", part(), part()),
        7..=9 => format!("(- {} {})", part(), part()),
        10 => format!("(/ {} {})", part(), term(rng, 0)),
        _ => format!("(ite p {} {})", part(), part()),
    }
}

fn formula(rng: &mut Rng) -> String {
    let relation = ["<", "<=", "=", ">", "distinct"][rng.usize(..5)];
    let atom = format!("({relation} {} {})", term(rng, 2), term(rng, 1));
    match rng.u32(..8) {
        0 => format!("(or {atom} {})", formula(rng)),
        1 => format!("(= p {atom})"),
        _ => atom,
    }
}

/// A formula, with its name if it has one.
type Assertion = (Option<String>, String);

/// Plays one session. Returns sets of formulas, each with the answer that the session implies.
fn play(seed: u64, flags: &str) -> Vec<(String, String)> {
    let (rng, mut child) = (&mut Rng::with_seed(seed), spawn(flags));
    let mut input = child.stdin.take().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut ask = |command: &str| {
        write!(input, "{command}(echo \"end\")").unwrap();
        String::from_iter(lines.by_ref().map(Result::unwrap).take_while(|line| line != "\"end\""))
    };
    let (mut levels, mut claims) = (vec![Vec::<Assertion>::new()], Vec::new());
    ask(XY);
    for step in 0..150 {
        let command = match rng.u32(..20) {
            0..=6 => {
                let (name, text) = (rng.bool().then(|| format!("n{step}")), formula(rng));
                levels.last_mut().unwrap().push((name.clone(), text.clone()));
                format!(
                    "(assert {})",
                    name.map_or(text.clone(), |name| format!("(! {text} :named {name})"))
                )
            }
            7..=9 => {
                let count = rng.usize(..3);
                levels.resize(levels.len() + count, Vec::new());
                format!("(push {count})")
            }
            10..=12 => {
                let count = rng.usize(..levels.len());
                levels.truncate(levels.len() - count);
                format!("(pop {count})")
            }
            13 => {
                levels = vec![Vec::new()];
                format!("({}){XY}", if rng.bool() { "reset" } else { "reset-assertions" })
            }
            _ => {
                let assumed = Vec::from_iter((0..rng.usize(..3)).map(|_| formula(rng)));
                claims.extend(check(&mut ask, &levels.concat(), &assumed));
                continue;
            }
        };
        assert_eq!(ask(&command), "", "seed {seed}: {command}");
    }
    drop(input);
    assert!(child.wait().unwrap().success(), "seed {seed}");
    claims
}

fn check(
    ask: &mut impl FnMut(&str) -> String,
    asserted: &[Assertion],
    assumed: &[String],
) -> Vec<(String, String)> {
    let answer = match assumed {
        [] => ask("(check-sat)"),
        _ => ask(&format!("(check-sat-assuming ({}))", assumed.join(" "))),
    };
    let all = String::from_iter(asserted.iter().map(|pair| &pair.1).chain(assumed).cloned());
    let support = if answer == "sat" {
        assert!(ask(&format!("(get-value ((and true {all})))")).ends_with(" true))"));
        let pin = |name| ask(&format!("(get-value ({name}))")).replacen("((", "(= ", 1);
        let pins = ["x", "y", "p"].map(pin).map(|text| text[..text.len() - 1].to_string());
        format!("{all}{}", pins.concat())
    } else {
        let (core, failed) = (ask("(get-unsat-core)"), ask("(get-unsat-assumptions)"));
        let is_in_core = |name: &String| core.split(['(', ' ', ')']).any(|word| word == name);
        let kept = asserted.iter().filter(|(name, _)| name.as_ref().is_none_or(is_in_core));
        String::from_iter(kept.map(|pair| pair.1.as_str())) + &failed[1..failed.len() - 1]
    };
    vec![(all, answer.clone()), (support, answer)]
}

#[test]
fn answers_models_and_cores_agree_with_a_fresh_solver() {
    let flags = ["", "--minimal-cores", "--engine mcsat --preprocess off"];
    let claims = Vec::from_iter((0..9).flat_map(|seed| play(seed, flags[seed as usize % 3])));
    let alone = |(formulas, _): &(String, _)| {
        format!("{XY}(assert (and true {formulas}))(check-sat)(reset)")
    };
    let fresh = answers("", &String::from_iter(claims.iter().map(alone)));
    assert_eq!(fresh.split(' ').count(), claims.len());
    for ((formulas, answer), fresh) in claims.iter().zip(fresh.split(' ')) {
        assert_eq!(answer, fresh, "{formulas}");
    }
    assert!(fresh.matches("unsat").count() > 100 && fresh.matches(" sat").count() > 100);
    assert!(!fresh.contains("unknown"));
}
