//! Decompositions that are known.

use clap::ValueEnum;

use super::*;
use crate::formula::testing::problem;
use crate::settings::{Projection, Settings};

fn decompose(problem: &Problem, operator: Projection) -> Limited<Decomposition> {
    let options = Options { operator, ..Options::new(&Settings::default()) };
    Decomposition::new(&Input::new(problem, VarOrder::Declaration), options, &Budget::unlimited())
}

fn census(clauses: &[&str], operator: Projection) -> Limited<Census> {
    decompose(&problem(clauses), operator)?.census(&Budget::unlimited())
}

#[test]
fn the_circle_has_13_cells_and_the_sphere_25() -> Limited<()> {
    for &operator in Projection::value_variants() {
        assert_eq!(census(&["x^2 + y^2 = 1"], operator)?.cells, [5, 13]);
        assert_eq!(census(&["x^2 + y^2 + z^2 = 1"], operator)?.cells, [5, 13, 25]);
    }
    Ok(())
}

#[test]
fn a_point_is_repaired_and_a_line_is_left_to_hong() -> Limited<()> {
    for operator in [Projection::Mccallum, Projection::Brown] {
        // The resultants are `x z + y`, which vanishes over a point, and `x w + y z`, which does
        // so over lines.
        let point = census(&["w = x z", "w + y = 0"], operator)?;
        assert!(point.operator == operator && point.repairs > 0);
        let line = census(&["u = x w", "u + y z = 0"], operator)?;
        assert_eq!(line.operator, Projection::Hong);
    }
    assert_eq!(
        census(&["u = x w", "u + y z = 0"], Projection::Lazard)?.operator,
        Projection::Lazard
    );
    Ok(())
}

#[test]
fn the_open_disc_is_one_cell_of_its_picture() -> Limited<()> {
    let disc = problem(&["x^2 + y^2 < 1"]);
    let plane = decompose(&disc, Projection::Brown)?.plane(&disc, &Budget::unlimited())?;
    let inside = |column: &Column| column.holds.iter().filter(|&&holds| holds).count();
    assert_eq!(Vec::from_iter(plane.columns.iter().map(inside)), [0, 0, 1, 0, 0]);
    for (x, heights) in &plane.columns[2].lines {
        assert!(heights.len() == 2 && heights.iter().all(|y| (x * x + y * y - 1.0).abs() < 1e-9));
    }
    assert!(plane.view.iter().all(|range| range.start < -1.0 && range.end > 1.0));
    Ok(())
}
