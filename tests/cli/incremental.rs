//! Random scripts of pushes, pops and checks, against a solver that sees each check alone.

use fastrand::Rng;

use crate::{answers, run};

/// What a script is made of. Each kind is the home ground of another incremental engine.
#[derive(Clone, Copy)]
enum Kind {
    /// Conjunctions of inequalities in many variables.
    Inequalities,
    /// Also equations, disjunctions, Booleans, `ite` and quotients, in few.
    Mixed,
}

struct Writer {
    rng: Rng,
    kind: Kind,
    /// The reals `x0`, `x1` and so on that are in scope.
    reals: usize,
}

impl Writer {
    fn number(&mut self) -> String {
        let value = self.rng.i32(-4..=4);
        if value < 0 { format!("(- {})", -value) } else { value.to_string() }
    }

    fn real(&mut self, depth: u32) -> String {
        let [a, b] = [(); 2].map(|()| format!("x{}", self.rng.usize(..self.reals)));
        match (self.kind, self.rng.u32(..16)) {
            (Kind::Mixed, 0) if depth > 0 => format!("(ite {} {a} {b})", self.formula(depth - 1)),
            (Kind::Mixed, 1) => format!("(/ {} {b})", self.number()),
            (_, 2..5) => format!("(* {a} {b})"),
            (_, 5..11) => format!("(+ {a} (* {} {b}))", self.number()),
            _ => a,
        }
    }

    fn formula(&mut self, depth: u32) -> String {
        let relation = match (self.kind, self.rng.u32(..12)) {
            (Kind::Mixed, 0) => return format!("p{}", self.rng.u32(..2)),
            (Kind::Mixed, 1..5) | (Kind::Inequalities, 1) if depth > 0 => {
                let operator = ["or", "and", "=>", "xor"][self.rng.usize(..4)];
                let [a, b] = [(); 2].map(|()| self.formula(depth - 1));
                return format!("({operator} {a} {b})");
            }
            (Kind::Mixed, 5..7) => "=",
            _ => ["<", "<=", ">", ">="][self.rng.usize(..4)],
        };
        format!("({relation} {} {})", self.real(depth), self.number())
    }
}

struct Scripts {
    incremental: String,
    /// The same checks, each after a `reset`.
    fresh: String,
    /// For each check: its declarations, and each assertion and assumption.
    checks: Vec<(String, Vec<String>)>,
}

fn scripts(seed: u64) -> Scripts {
    let (kind, reals) = [(Kind::Inequalities, 4), (Kind::Mixed, 2)][seed as usize % 2];
    let mut writer = Writer { rng: Rng::with_seed(seed), kind, reals };
    let declarations = |reals| {
        let reals = (0..reals).map(|at| format!("(declare-const x{at} Real)"));
        format!("(declare-const p0 Bool)(declare-const p1 Bool){}", String::from_iter(reals))
    };
    let mut incremental = format!("{}(push)", declarations(reals));
    let (mut levels, mut asserted, mut checks) = (vec![(0, reals)], Vec::new(), Vec::new());
    for _ in 0..120 {
        let action = writer.rng.u32(..20);
        if action < 2 || asserted.len() > 8 {
            let level = levels.pop().expect("one is always open");
            (asserted, writer.reals) = (asserted[..level.0].to_vec(), level.1);
            incremental += if levels.is_empty() { "(pop)(push)" } else { "(pop)" };
            levels.extend(levels.is_empty().then_some(level));
        } else if action < 5 {
            levels.push((asserted.len(), writer.reals));
            incremental += "(push)";
        } else if action == 5 && writer.reals < reals + 2 {
            incremental += &format!("(declare-const x{} Real)", writer.reals);
            writer.reals += 1;
        } else if action < 11 {
            asserted.push(writer.formula(2));
            incremental += &format!("(assert {})", asserted[asserted.len() - 1]);
        } else {
            let assumed = Vec::from_iter((0..writer.rng.u32(..3)).map(|_| writer.formula(1)));
            incremental += &format!("(check-sat-assuming ({}))\n", assumed.join(" "));
            checks.push((declarations(writer.reals), [&asserted[..], &assumed].concat()));
        }
    }
    let alone = |(declared, formulas): &(String, Vec<String>)| {
        format!("(reset){declared}(check-sat-assuming ({}))\n", formulas.join(" "))
    };
    Scripts { incremental, fresh: checks.iter().map(alone).collect(), checks }
}

#[test]
fn random_scripts_agree_with_a_fresh_solver_and_are_certified() {
    let seeds = std::env::var("REALSAT_SEEDS").map_or(24, |count| count.parse().unwrap());
    let (mut refuted, mut winners) = (0, std::collections::BTreeSet::new());
    for seed in 0..seeds {
        let Scripts { incremental, fresh, checks } = scripts(seed);
        let expected = answers("", &fresh);
        assert_eq!(expected.matches("sat").count(), checks.len(), "{fresh}");
        refuted += expected.matches("unsat").count();
        let engine = ["--engine mcsat", "--engine modules", "--preprocess off"][seed as usize % 3];
        for flags in ["--certify", engine] {
            assert_eq!(answers(flags, &incremental), expected, "{flags}\n{incremental}");
        }
        let (_, output, _) = run("", incremental.replace('\n', "(get-info :all-statistics)"));
        let found = Vec::from_iter(output.lines().filter(|line| line.ends_with("sat")));
        assert_eq!(found.join(" "), expected, "{incremental}");
        let named = output.lines().filter_map(|line| line.strip_prefix("(:answered-by "));
        winners.extend(named.map(|name| name.trim_matches('"').to_string()));
    }
    assert!(refuted > 100, "{refuted}");
    assert!(winners.contains("live-mcsat"), "{winners:?}");
}

#[test]
fn each_core_of_a_random_script_is_refuted_by_a_fresh_solver() {
    let mut cores = String::new();
    for seed in 100..110 {
        let Scripts { incremental, checks, .. } = scripts(seed);
        let (_, output, _) = run("", incremental.replace('\n', "(get-unsat-assumptions)"));
        let lines = Vec::from_iter(output.lines());
        let assumptions =
            incremental.lines().map(|line| line.rsplit("-assuming (").next().unwrap());
        for ((response, (declared, formulas)), assumed) in
            lines.chunks(2).zip(checks).zip(assumptions)
        {
            if response[0] == "unsat" {
                let count = (0..=formulas.len())
                    .find(|&count| format!("{}))", formulas[count..].join(" ")) == assumed);
                let asserted = formulas[..count.unwrap()].join(" ");
                let core = &response[1][1..];
                cores += &format!("(reset){declared}(check-sat-assuming ({asserted} {core})\n");
            }
        }
    }
    let count = cores.lines().count();
    assert!(count > 40, "{count}");
    assert_eq!(answers("", &cores), vec!["unsat"; count].join(" "));
}

/// Each depth follows from the one before, which only a solver that remembers can use.
#[test]
fn an_unrolling_is_encoded_once_and_never_solved_afresh() {
    let mut script = "(declare-const x0 Real)(assert (<= 0.25 x0 0.5))".to_string();
    for (k, j) in (0..60).zip(1..) {
        script += &format!(
            "(declare-const x{j} Real)(declare-const u{k} Real)(assert (<= 0 u{k} 0.5))
             (assert (= x{j} (ite (< x{k} 0.5) (+ x{k} (* u{k} (- 1 x{k}))) (* x{k} (- 1 u{k})))))
             (push)(assert (> x{j} 0.8))(check-sat)(pop)"
        );
    }
    let output = answers("", &format!("{script}(get-info :all-statistics)"));
    assert!(output.starts_with(&"unsat ".repeat(60)), "{output}");
    assert!(output.contains(":check.live 59 :check.live-encodings 1 "), "{output}");
}

/// Each round of refinement finds one more pair of quotients by zero that must be equal.
#[test]
fn running_engines_take_in_lemmas_and_log_their_steps() {
    let mut script =
        "(declare-const z Real)(declare-const p Bool)(assert (= (* z z) 0))".to_string();
    for k in 0..4 {
        script += &format!(
            "(declare-const x{k} Real)(assert (or (= x{k} 0) (= x{k} 1)
               (and p (= x{k} 2)) (and (not p) (= x{k} 3))))(assert (= (/ x{k} z) {k}))"
        );
    }
    for flags in ["--certify", "--certify --engine mcsat", "--certify --engine modules"] {
        let output = answers(flags, &format!("{script}(check-sat)(get-info :all-statistics)"));
        assert!(output.starts_with("unsat (:answered-by \"live-"), "{flags}: {output}");
        assert!(output.contains(":check.refinements "), "{flags}: {output}");
    }
}

/// Eleven numbers of ten values cannot all differ, and the search cannot count.
#[test]
fn a_timeout_is_explained_until_the_next_check() {
    let mut script = "(declare-const idle Real)(assert (! (< 0 idle 1) :named easy))".to_string();
    (0..11).for_each(|k| script += &format!("(declare-const x{k} Real)"));
    script += "(push)";
    for k in 0..11 {
        let factors = String::from_iter((0..10).map(|value| format!(" (- x{k} {value})")));
        script += &format!("(assert (= (*{factors}) 0))");
        (0..k).for_each(|j| script += &format!("(assert (> (* (- x{k} x{j}) (- x{k} x{j})) 0.5))"));
    }
    let ask = "(check-sat)(get-info :all-statistics)";
    let flags = "--timeout 1 --engine mcsat --preprocess off";
    let output = answers(flags, &format!("{script}{ask}(pop){ask}"));
    let (slow, next) = output.split_once(") sat (").unwrap();
    for part in [":slow.degree 10 ", ":slow.variables 12", "upper bounds on x", "\"assertion "] {
        assert!(slow.contains(part), "{part}: {slow}");
    }
    assert!(!slow.contains("idle") && !slow.contains("easy") && !next.contains("slow"), "{output}");
}
