use super::Model;

/// Maximises x0 + x1 under x0·x1 ≤ 2.5 and a defined variable, for a whole x1.
const SAMPLE: &str = include_str!("../../fuzz/seeds/ampl/product");

fn script(text: &str) -> Result<String, String> {
    let script = Model::read(text).and_then(|model| model.to_script());
    script.map(|bytes| String::from_utf8(bytes).unwrap()).map_err(|error| error.to_string())
}

#[test]
fn every_truncation_is_an_error() {
    assert!(script(SAMPLE).unwrap().contains("(declare-fun x1 () Int)"));
    for length in 1..SAMPLE.len() {
        assert!(script(&SAMPLE[..length]).is_err(), "{length}");
    }
}

#[test]
fn line_ends_spaces_and_spellings_change_nothing() {
    for (old, new) in [
        ("\n", "\r\n"),
        ("\n", "\r"),
        ("\n", " \n\n"),
        (" ", "\u{A0}"),
        (" ", "\t "),
        ("2.5", "+25E-01"),
        ("1 2.5", "0 -Infinity 2.50"),
    ] {
        assert_eq!(script(&SAMPLE.replace(old, new)), script(SAMPLE), "{new:?}");
    }
}

#[test]
fn what_cannot_be_read_is_named() {
    for (old, new, cause) in [
        ("2.5", "2,5", "not '2,5'"),
        ("2.5", "2 500", "unexpected '500'"),
        ("2.5", "nan", "finite"),
        ("o2", "o57", "round"),
        ("v1", "v7", "no variable 7"),
        ("v1", "v2", "not defined yet"),
        ("C0", "F0 1 -1 gamma\nC0", "external"),
        ("O0 1", "C0", "twice"),
        ("g3", "b3", "binary"),
        ("g3", "\\* Source *\\\nmin", "LP file"),
        ("g3", "NAME model", "MPS file"),
    ] {
        let error = script(&SAMPLE.replacen(old, new, 1)).unwrap_err();
        assert!(error.contains(cause), "{new}: {error}");
    }
}

#[test]
fn no_mutation_causes_a_panic() {
    let words = [
        "0",
        "3",
        "5",
        "99999999999999999",
        "-1",
        "o54",
        "o35",
        "o5",
        "o21",
        "o11",
        "n0",
        "v2",
        "b",
        "r",
        "",
    ];
    let (rng, mut accepted) = (&mut fastrand::Rng::with_seed(1), 0);
    for _ in 0..3_000 {
        let mut parts = Vec::from_iter(SAMPLE.split_inclusive([' ', '\n']).map(String::from));
        for _ in 0..rng.u32(1..3) {
            let at = rng.usize(..parts.len());
            parts[at] =
                format!("{}{}", rng.choice(words).unwrap(), &parts[at][parts[at].len() - 1..]);
        }
        accepted += usize::from(script(&parts.concat()).is_ok());
    }
    assert!(accepted > 300, "{accepted}");
}
