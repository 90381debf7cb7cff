use super::{fails, passes};

const LEAVES: &str = "allow the variable to leave the cell";
const UNSTEADY: &str = "a premise is not shown to be delineable";
const UNCOVERED: &str = "do not cover the line";
const NOT_EXCLUDED: &str = "a root of the equation is not excluded";

#[test]
fn a_cover_leaves_out_no_point() {
    passes("x >= 0, x < 0 : cell mccallum covers x");
    passes("x^2 - 2 = 0, x^3 - 3 > 0 : cell collins covers x");
    fails("x > 0, x - 1 < 0 : cell mccallum covers x", UNCOVERED);
    fails("x >= 0, x <= 0 : cell mccallum covers x", UNCOVERED);
    fails("x > 0 : cell mccallum covers x", UNCOVERED);
    fails("x < 0 : cell mccallum covers x", UNCOVERED);
    fails("x^2 - 2 >= 0, x^4 - 4 <= 0, x > 0 : cell collins covers x", UNCOVERED);
}

#[test]
fn a_sample_is_well_formed() {
    fails("x^2 + 1 < 0 : cell collins x 0 covers x", "the last variable has a level");
    fails("y^2 + 1 < 0 : cell collins x 0 x 1 covers y", "has a level already");
    fails("y^2 + x < 0 : cell collins covers y", "a variable of no lower level");
    fails("z^2 + 1 < 0 : cell collins x 0 y root {y - x} 0 covers z", "has another variable");
    fails("y^2 + 1 < 0 : cell collins x root {x^2 - 2} 2 covers y", "does not exist");
    fails("z^2 + 1 < 0 : cell collins x 1 y 0 keeps {x} covers z", "lacks the level's variable");
}

#[test]
fn the_hypotheses_confine_each_variable() {
    let cell =
        |given: &str, level: &str| format!("{given}, y^2 + 1 < 0 : cell mccallum {level} covers y");
    passes(&cell("x > 0", "x 1 above {x}"));
    fails(&cell("x >= 0", "x 1 above {x}"), LEAVES);
    fails(&cell("x != 0", "x 1 above {x}"), LEAVES);
    fails(&cell("x >= 0", "x 0 on {x}"), LEAVES);
    fails(&cell("x > 0", "x -1 above {x}"), "the sample does not lie so");
    fails(&cell("x = 0", "x 1 on {x}"), "the sample does not lie so");
    // The slope tells the two sides of a parabola apart, but not those of a cubic.
    passes(&cell("x^2 - 2 > 0, x > 0", "x 2 above {x^2 - 2}"));
    fails(&cell("x^2 - 2 > 0, x < 0", "x 2 above {x^2 - 2}"), LEAVES);
    fails(&cell("x^2 - 2 > 0", "x 2 above {x^2 - 2}"), LEAVES);
    fails(&cell("x^3 - x > 0, 3 x^2 - 1 > 0", "x 2 above {x^3 - x}"), LEAVES);
}

#[test]
fn a_root_atom_is_false_where_its_root_is_missing() {
    let cell =
        |given: &str| format!("{given}, y^2 + 1 < 0 : cell collins x 2 above {{x^2 - 2}} covers y");
    passes(&cell("root x > {x^2 - 2} 1"));
    passes(&cell("not root x < {x^2 - 2} 1, not root x = {x^2 - 2} 1"));
    fails(&cell("root x > {x^2 - 2} 0"), LEAVES);
    fails(&cell("root x > {x^2 - 3} 0"), LEAVES);
    fails(&cell("root z > {x^2 - 2} 1"), LEAVES);
    fails(&cell("not root x < {x^2 - 2} 2, not root x = {x^2 - 2} 2"), LEAVES);
    passes("root x > {x^2 + 1} 0 : cell collins covers x");
    fails("not root x > {x^2 + 1} 0 : cell collins covers x", UNCOVERED);
    fails("root y > {x^2 + 1} 0 : cell collins covers x", UNCOVERED);
}

#[test]
fn bounds_exist_and_keep_their_order() {
    let between = "y - x > 0, y + x < 0, z^2 + 1 < 0 : cell mccallum";
    let y = "y 0 above {y - x} below {y + x} covers z";
    let claim = "resultant {y - x} {y + x} y = {x}";
    passes(&format!("{claim}; x < 0, {between} x -1 below {{x}} keeps {{x}} {y}"));
    fails(&format!("{claim}; {between} x -1 {y}"), "the bounds may cross");
    let hyperbola = "x y - 1 > 0, z^2 + 1 < 0 : cell mccallum x 1 y 2 above {x y - 1} covers z";
    fails(hyperbola, "a bound is not shown to be delineable");
}

#[test]
fn a_kept_polynomial_keeps_its_sign() {
    let cell = |given: &str, levels: &str| {
        format!("{given}, z^2 + 1 < 0 : cell mccallum {levels} covers z")
    };
    passes(&cell("x > 0", "x 1 above {x} keeps {x + 1}"));
    fails(&cell("x > 0", "x 1 above {x} keeps {x - 1}"), "it is zero at the sample");
    fails(&cell("x > 0", "x 1 above {x} keeps {x - 2}"), "a root inside the sector");
    fails(&cell("x > 0", "x 1 above {x} keeps {2 x - 1}"), "a root inside the sector");
    fails(&cell("x > 0", "x 1 y 0 keeps {y^2 + x}"), "it is not shown to be delineable");
    fails(&cell("y > 0", "x 1 y 1 above {y} keeps {y + x}"), "it may cross a bound");
    fails(&cell("y - x = 0", "x 1 y 1 on {y - x} keeps {y}"), "may change its sign on the section");
    passes(&cell("x = 0", "x 0 on {x} keeps {x} y 1 keeps {x y}"));
    fails(&cell("x = 0", "x 0 y 1 keeps {x y}"), "its coefficients need not stay zero");
}

#[test]
fn mccallum_needs_the_leading_coefficient_another_and_the_discriminant() {
    let claim = "discriminant {y^2 + x} y = {x}";
    passes(&format!(
        "{claim}; x > 0, y^2 + x < 0 : cell mccallum x 1 above {{x}} keeps {{x}} covers y"
    ));
    fails(&format!("{claim}; y^2 + x < 0 : cell mccallum x 1 covers y"), UNSTEADY);
    fails("x > 0, y^2 + x < 0 : cell mccallum x 1 above {x} keeps {x} covers y", UNSTEADY);
    passes("x = 0, x y - 1 = 0 : cell mccallum x 0 on {x} keeps {x} covers y");
    fails("x y - 1 = 0 : cell mccallum x 0 covers y", UNSTEADY);
    let line = "x = 0, x z + y = 0 : cell mccallum x 0 on {x} keeps {x} y 1";
    passes(&format!("y > 0, {line} above {{y}} keeps {{y}} covers z"));
    fails(&format!("{line} covers z"), UNSTEADY);
}

/// On the line x = y = 0, the order of `xz + y²` is 2 at z = 0, and 1 elsewhere.
#[test]
fn mccallum_needs_the_order_of_a_nullified_polynomial_where_collins_needs_its_sign() {
    let cell = |theorems: &str, p: &str| {
        format!(
            "discriminant {{w^2 + {p}}} w = {{{p}}}; resultant {{w^2 + {p}}} {{w}} w = {{{p}}};
             x = 0, y = 0, w^2 + {p} < 0 : cell {theorems} x 0 on {{x}} keeps {{x}}
             y 0 on {{y}} keeps {{y}} {{y^2}} z 1 keeps {{{p}}} covers w"
        )
    };
    passes(&cell("mccallum", "x z + y"));
    fails(&cell("mccallum", "x z + y^2"), UNSTEADY);
    passes(&cell("collins", "x z + y^2"));
}

#[test]
fn a_product_keeps_its_sign_by_all_factors_or_by_one_that_stays_zero() {
    let cell = |given: &str, x: &str| {
        format!(
            "discriminant {{z^2 + x y}} z = {{x}} {{y}}; resultant {{z^2 + x y}} {{z}} z = {{x}} {{y}};
             {given}, z^2 + x y < 0 : cell {x} keeps {{x}} y 1 covers z"
        )
    };
    passes(&cell("x = 0", "collins x 0 on {x}"));
    fails(&cell("x = 0", "mccallum x 0 on {x}"), UNSTEADY);
    fails(&cell("x > 0", "collins x 1 above {x}"), UNSTEADY);
}

#[test]
fn collins_needs_the_degree_and_the_gcd_with_the_derivative() {
    let claim = "resultant {y^2 + x} {y} y = {x}";
    passes(&format!(
        "{claim}; x > 0, y^2 + x < 0 : cell collins x 1 above {{x}} keeps {{x}} covers y"
    ));
    fails(&format!("{claim}; y^2 + x < 0 : cell collins x 1 covers y"), UNSTEADY);
    passes("x = 0, x y - 1 = 0 : cell collins x 0 on {x} keeps {x} covers y");
    fails("x y - 1 = 0 : cell collins x 0 covers y", UNSTEADY);
}

#[test]
fn neighbours_in_a_cover_keep_their_overlap() {
    for theorems in ["collins", "mccallum"] {
        let given = format!(
            "resultant {{y - x}} {{y + x}} y = {{x}}; y - x > 0, y + x < 0, x > 0 : cell {theorems}"
        );
        passes(&format!("{given} x 1 above {{x}} keeps {{x}} covers y"));
        fails(&format!("{given} x 1 above {{x}} covers y"), UNCOVERED);
    }
}

/// Both polynomials have the factor y, so their resultant is zero and says nothing.
#[test]
fn a_common_factor_calls_for_the_next_subresultant() {
    let cell = |theorems: &str, given: &str, x: &str| {
        format!(
            "discriminant {{y^2 - x y}} y = {{x}}^2; resultant {{y^2 - x y}} {{2 y - x}} y = {{x}}^2;
             resultant {{y^2 - x y}} {{y^2 - y}} y = 0; subresultant {{y^2 - x y}} {{y^2 - y}} y 1 = {{x - 1}};
             y^2 - x y < 0, y^2 - y > 0, {given} : cell {theorems} x 1/2 above {{x}} {x} {{x}} covers y"
        )
    };
    passes(&cell("collins", "x > 0, x - 1 < 0", "below {x - 1} keeps {x - 1}"));
    fails(&cell("collins", "x > 0", "keeps"), UNCOVERED);
    fails(&cell("mccallum", "x > 0", "keeps"), UNCOVERED);
}

/// At y = −1 the second polynomial is −2x, though all subresultants are zero.
#[test]
fn hong_needs_the_leading_coefficient_of_a_divisor() {
    let given = "resultant {y^2 - 1} {x y - x} y = 0; y^2 - 1 = 0, x y - x > 0";
    passes(&format!(
        "{given}, x > 0 : cell collins x 1 above {{x}} keeps {{x}} covers y on {{y^2 - 1}}"
    ));
    fails(&format!("{given} : cell collins x 1 covers y on {{y^2 - 1}}"), NOT_EXCLUDED);
}

#[test]
fn only_a_delineable_equation_spares_the_other_polynomials() {
    let cell = "cell mccallum x 1 above {x} keeps {x} covers y on {y}";
    let claim = "resultant {y} {y^3 + x y + x} y = {x}";
    passes(&format!("{claim}; x > 0, y = 0, y^3 + x y + x < 0 : {cell}"));
    fails(&format!("x > 0, y = 0, y^3 + x y + x < 0 : {cell}"), NOT_EXCLUDED);
    fails(&format!("{claim}; x > 0, y = 0, y^3 + x y + x > 0 : {cell}"), NOT_EXCLUDED);
    fails(&format!("{claim}; x > 0, y = 0, root y < {{y^3 + x y + x}} 0 : {cell}"), NOT_EXCLUDED);
    for relation in ["<", "!="] {
        let given = format!("{claim}; x > 0, y {relation} 0, y^3 + x y + x < 0 : {cell}");
        fails(&given, "the equation is no hypothesis");
    }
    fails(
        "x = 0, x y = 0 : cell mccallum x 0 on {x} keeps {x} covers y on {x y}",
        "vanishes on the whole line",
    );
    fails(
        "y^2 + x = 0 : cell mccallum x 1 covers y on {y^2 + x}",
        "the equation is not shown to be delineable",
    );
}

#[test]
fn each_factor_of_a_premise_counts() {
    let changes = "a factor that is constant on the line may change";
    let claim = "factors {x y^2 + x} = {x} {y^2 + 1}";
    passes(&format!("{claim}; x > 0, x y^2 + x < 0 : cell mccallum x 1 covers y"));
    fails(&format!("{claim}; x y^2 + x < 0 : cell mccallum x 1 covers y"), changes);
    passes("x = 0, x y > 0 : cell mccallum x 0 covers y");
    fails("x y > 0 : cell mccallum x 0 covers y", changes);
    // The roots 0 and x coincide at the sample alone.
    fails(
        "factors {y^2 - x y} = {y} {y - x}; y^2 - x y < 0 : cell mccallum x 0 covers y",
        UNSTEADY,
    );
}
