//! Satisfiable formulas that a subtle fault would refute.
//!
//! Faults that depend on the tick at which a slice ends are tested in `src/engine/mcsat/tests.rs`,
//! which tries every such tick.

use super::answers;

const REALS: &str = "(declare-const a Real)(declare-const b Real)(declare-const c Real)";

/// On the section a = b², the root c = b of the equation is one of the last polynomial too. That
/// one's sign at the other root, c = −b, turns with its leading coefficient.
#[test]
fn a_cell_keeps_the_leading_coefficient_of_a_polynomial_that_divides_the_equation() {
    let script = format!(
        "{REALS}(assert (> b 0))(assert (= (* c c) a))
         (assert (= (* (- a (* b b)) (+ (* a a) (* a b) (* b b) 2)) 0))
         (assert (> (+ (* (- (* 3 b) 1) (- c b)) (- a (* b b))) 0))(check-sat)"
    );
    for projection in ["collins", "hong", "mccallum", "brown", "lazard"] {
        for flags in ["", "--engine mcsat --explain cell", "--engine modules --modules cad"] {
            let flags = format!("--projection {projection} {flags}");
            assert_eq!(answers(&flags, &script), "sat", "{flags}");
        }
    }
}
