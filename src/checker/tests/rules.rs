use super::{fails, passes};

#[test]
fn resolution_propagates_units_to_a_conflict() {
    let two = "x > 0, x < 0 : box; b3 sign {y} >; b4 and b1 b3; c2 -b4 b1 by definition";
    passes(&format!("{two}; c3 -b4 -b2 by resolution c2 c1"));
    fails(&format!("{two}; c3 -b4 by resolution c2 c1"), "the reasons lead to no conflict");
    fails(&format!("{two}; c3 -b2 by resolution c2 c1"), "two literals that are not false");
    fails(&format!("{two}; c3 by resolution c3"), "no earlier name");
}

#[test]
fn an_identity_holds_and_its_signs_exclude_zero() {
    let allowed = "allow a sum of zero";
    passes("x^2 + 1 <= 0 : identity 1 {x}^2 1 -1 {x^2 + 1}");
    fails("x^2 + 1 <= 0 : identity 1 {x}^2 2 -1 {x^2 + 1}", "not the zero polynomial");
    fails("x^3 + 1 <= 0 : identity 1 {x}^3 1 -1 {x^3 + 1}", allowed);
    fails("x^2 + 1 >= 0 : identity 1 {x}^2 1 -1 {x^2 + 1}", allowed);
    passes("x^2 < 0 : identity 1 {x}^2 -1 {x^2}");
    fails("x^2 <= 0 : identity 1 {x}^2 -1 {x^2}", allowed);
    passes("x = 0, x y - 1 = 0 : identity 1 {x} {y} -1 {x y - 1} -1");
    fails("x >= 0, x y - 1 = 0 : identity 1 {x} {y} -1 {x y - 1} -1", allowed);
    passes("x > 0, 1 - x - 2 > 0 : identity 1 {x} 1 {- x - 1} 1");
    fails("x > 0, 1 - x > 0 : identity 1 {x} 1 {1 - x} -1", allowed);
}

#[test]
fn a_box_minds_open_ends_and_signs() {
    let useless = "the box refutes no hypothesis";
    passes("x > 0, y > 0, x y <= 0 : box");
    fails("x >= 0, y > 0, x y <= 0 : box", useless);
    passes("x - 1 > 0, x^2 - 1 <= 0 : box");
    fails("x - 1 >= 0, x^2 - 1 <= 0 : box", useless);
    fails("x + 1 > 0, x - 1 < 0, 2 x^2 - 1 < 0 : box", useless);
    fails("x - 1 != 0, x^2 - 1 <= 0 : box", useless);
    fails("x + y > 0, x^3 + 1 < 0 : box", useless);
    fails("x - 1 >= 0, x - 1 <= 0 : box", useless);
}

#[test]
fn bernstein_coefficients_need_a_bounded_box_and_one_sign() {
    let useless = "the box refutes no hypothesis";
    passes("x >= 0, x - 1 <= 0, x^2 - x > 0 : bernstein");
    fails("x >= 0, x - 1 <= 0, x^2 - x > 0 : box", useless);
    fails("x >= 0, x - 1 <= 0, x^2 - x >= 0 : bernstein", useless);
    fails("x >= 0, x^2 - x > 0 : bernstein", useless);
    fails("x >= 0, x - 2 <= 0, x^2 - 2 = 0 : bernstein", useless);
    let cube = "x >= 0, x - 1 <= 0, y >= 0, y - 1 <= 0";
    fails(
        &format!("{cube}, x^9000 y^9000 - 2 > 0 : box; x^70000 > 0 : box"),
        "degree is too large",
    );
}

#[test]
fn a_claim_is_true_up_to_a_constant() {
    passes("factors {2 x^2 - 2} = {x - 1} {x + 1}");
    fails("factors {x^2 - 1} = {x - 1}^2", "the factors are wrong");
    fails("factors {x^2 - 1} = 0", "the factors are wrong");
    passes("discriminant {x w^2 + y w + z} w = {y^2 - 4 x z}");
    fails("discriminant {x w^2 + y w + z} w = {x} {y^2 - 4 x z}", "the factors are wrong");
    passes("resultant {x^2 + y^2 - 1} {x y - 1} y = {x^4 - x^2 + 1}");
    fails("resultant {x^2 + y^2 - 1} {x y - 1} y =", "the factors are wrong");
    passes("resultant {y^2 - x^2} {y - x} y = 0");
    fails("resultant {y^2 - x^2} {y - x} y = {x}", "only one side is zero");
    fails("resultant {y - 1} {y - 2} y = 0", "only one side is zero");
    fails("subresultant {y^2 - x} {y - x} y 1 =", "there is no such subresultant");
    fails("factors {x} = {x}^4000000000", "the claim is too large");
    fails("resultant {y^2000 - x} {y^2000 + x} y = {x}^2000", "the degrees are too large");
    fails("factors {x} = {x} {0}", "a constant is not allowed");
}

#[test]
fn a_definition_gives_only_clauses_that_some_value_satisfies() {
    let (missing, quotient) = ("no definition has this clause", "x5 quotient {x} {y}");
    passes(&format!("{quotient}; y != 0, x5 y - x != 0 : definition"));
    fails(&format!("{quotient}; x5 y - x != 0 : definition"), missing);
    passes("x5 radical 3 {x}; x5^3 - x != 0 : definition");
    passes("x5 radical 2 {x}; x >= 0, x5 < 0 : definition");
    fails("x5 radical 2 {x}; x5^2 - x != 0 : definition", missing);
    fails("x5 radical 3 {x}; x >= 0, x5 < 0 : definition", missing);
    fails("x5 radical 0 {x}", "no root of degree 0");
    passes("x5 algebraic 1 -2 0 1; not root x5 = {x5^2 - 2} 1 : definition");
    fails("x5 algebraic 2 -2 0 1", "no such root");
    fails("x5 algebraic 0 0", "no such root");
    fails("x5 name {x5 + 1}", "no earlier name");
    fails("x1 name {x + 1}", "the next such name is x5");
    fails("x5 name {x}/0", "a denominator must be positive");
}

#[test]
fn congruence_is_for_one_function_where_it_is_free() {
    let two = "x5 quotient {x} {y}; x6 quotient {z} {w}";
    passes(&format!("{two}; y = 0, w = 0, x - z = 0, x5 - x6 != 0 : congruence x5 x6"));
    fails(&format!("{two}; y = 0, x - z = 0, x5 - x6 != 0 : congruence x5 x6"), "not the clause");
    let roots = |degree| {
        format!(
            "x5 radical 2 {{x}}; x6 radical {degree} {{y}}; x < 0, y < 0, x - y = 0, x5 - x6 != 0 : congruence x5 x6"
        )
    };
    passes(&roots(2));
    fails(&roots(4), "not values of the same function");
}
