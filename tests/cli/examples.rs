//! The bundled examples, under each complete method, with each `unsat` certified.

use crate::realsat;

#[test]
fn each_example_gets_its_stated_answer() {
    let mut count = 0;
    for entry in std::fs::read_dir("benchmarks/examples").unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|extension| extension != "smt2") {
            continue;
        }
        let stated = if std::fs::read_to_string(&path).unwrap().contains(":status sat") {
            "sat"
        } else {
            "unsat"
        };
        for flags in
            ["--engine=auto", "--engine=mcsat", "--engine=modules", "--modules=cad", "--jobs=3"]
        {
            let output = realsat().args([flags, "--certify"]).arg(&path).output().unwrap();
            assert_eq!(
                String::from_utf8_lossy(&output.stdout).lines().next(),
                Some(stated),
                "{path:?} {flags}"
            );
        }
        count += 1;
    }
    assert!(count >= 5);
}
