"""Terms and values: exactness, printing, and sympy."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from random import Random

import pytest
import sympy

import realsat
from realsat import (
    And,
    Bool,
    Cbrt,
    Context,
    Exists,
    ForAll,
    If,
    Not,
    Or,
    Q,
    Real,
    Reals,
    RealsatError,
    RealVal,
    Solver,
    Sqrt,
    from_sympy,
    parse_smt2_string,
    sat,
    simplify,
    substitute,
    unsat,
)

x, y = Reals("x y")
p = Bool("p")


def is_valid(formula):
    return Solver().check(Not(formula)) == unsat


def random_term(rng, depth):
    if depth == 0:
        return rng.choice([x, y, RealVal(rng.randrange(-3, 4)), Q(rng.randrange(-5, 5), 3)])
    a, b = random_term(rng, depth - 1), random_term(rng, rng.randrange(depth))
    test = rng.choice([a < b, Or(a == b, p), Not(And(a >= b, p)), (a != b) == p])
    return rng.choice([a + b, a - b, a * b, -a, a / (1 + b * b), a / -7, a**2, If(test, a, b)])


def test_each_notation_reads_back_with_the_same_value():
    rng = Random(1)
    for _ in range(150):
        term = random_term(rng, 3)
        point = [(x, Q(rng.randrange(-9, 9), 2)), (y, rng.randrange(-3, 3)), (p, rng.random() < 0.5)]
        python = realsat.Sum(eval(with_exact_numbers(repr(term)), vars(realsat) | {"x": x, "y": y, "p": p}))
        smtlib = parse_smt2_string(f"(assert (= x {term.sexpr()}))", {"x": x, "y": y, "p": p})[0].arg(1)
        forms = [term, python, smtlib, simplify(term), simplify(term, som=True, mul_to_power=True)]
        forms += [simplify(term, arith_lhs=True), from_sympy(term.to_sympy())]
        assert len({simplify(substitute(form, point)).as_fraction() for form in forms}) == 1, term
        assert term._repr_latex_().count("{") == term._repr_latex_().count("}")


def with_exact_numbers(text):
    return re.sub(r"\d+", r"RealVal(\g<0>)", text)


def test_numbers_are_exact_and_a_float_is_its_decimal():
    assert [RealVal(v).as_fraction() for v in (0.1, Decimal("0.1"), "1/10", 1e-1)] == [Fraction(1, 10)] * 4
    assert simplify(RealVal(0.1) + 0.2) == Fraction(3, 10) and str(simplify(x - x + 1)) == "1"
    assert str(RealVal(10**5000)) == "1" + "0" * 5000
    for wrong in (math.nan, math.inf, "1/0", "one", Decimal("NaN")):
        with pytest.raises(RealsatError, match="not a rational number"):
            x + wrong
    with pytest.raises(TypeError):
        x + 1j
    assert (x == None) is False  # noqa: E711


def test_an_irrational_value_compares_and_converts_exactly():
    root = simplify(-Sqrt(2))
    assert root * root == 2 and root != -math.sqrt(2) and root == -sympy.sqrt(2) and root < -1.414
    assert float(root) == -math.sqrt(2) and root.as_decimal(3) == "-1.414?"
    assert 0 < root.approx(30) - root < Q(1, 10**30)
    assert (root.to_sympy(), root.poly(), root.index()) == (-sympy.sqrt(2), [-2, 0, 1], 1)
    assert sympy.sqrt(2) * root == -2 and root.sexpr() == "(root-obj (+ (^ x 2) (- 2)) 1)"
    assert sorted([RealVal(0), root, Q(-3, 2)]) == [-1.5, root, 0]
    with pytest.raises(RealsatError, match="irrational"):
        root.as_fraction()


def test_sympy_goes_in_and_out():
    a, q = sympy.symbols("x p")
    quintic = sympy.CRootOf(a**5 - a - 1, 0)
    assert from_sympy(quintic).to_sympy() == quintic
    assert is_valid(from_sympy(sympy.Implies(q & (a > quintic), a**5 > a + 1)))
    assert is_valid(from_sympy(sympy.Max(a, -a) - sympy.sign(a) * a) == 0) and is_valid(a**2 / 3 == x * x / 3)
    assert Cbrt(x).to_sympy().subs(a, -8) == -2 and from_sympy(sympy.Float(0.1)) == Q(1, 10)
    for wrong in (sympy.gamma(a), sympy.I, sympy.cbrt(-2), sympy.Symbol("z", imaginary=True)):
        with pytest.raises(RealsatError):
            from_sympy(wrong)


def test_terms_display_as_they_were_written():
    assert str(ForAll([x, y], Exists(p, (x - y) ** 2 - 1 >= -x / (2 * y)))) == (
        "ForAll([x, y], Exists(p, (x - y)**2 - 1 >= -x/(2*y)))"
    )
    bounded = Sqrt(Real("x_1")) / 2 <= Fraction(1, 3)
    assert bounded._repr_latex_() == r"$\frac{\sqrt{x_{1}}}{2} \leq \frac{1}{3}$"
    assert str(substitute(Exists(x, x > y), (y, x))) == "Exists(x!, x! > x)"


def test_deep_and_shared_terms_neither_overflow_nor_hang():
    deep = shared = x
    for at in range(30_000):
        deep = deep + at
    for _ in range(100):
        shared = If(shared > 0, shared, -shared)
    assert str(deep).startswith("x + 0 + 1 + 2") and deep.sexpr().endswith(" 29999.0)")
    assert str(shared).endswith("...") and Solver().check(deep == 0, shared > 1) == sat


def test_mistakes_name_their_cause():
    for mistake, cause in [
        (lambda: 0 < x < 1, r"And\(a < x"),
        (lambda: x**10**9, "exponent"),
        (lambda: x % 2, "sort Int"),
        (lambda: realsat.BitVec("b", 8), "use Int"),
        (lambda: And(x, p), "expected a formula, not x"),
        (lambda: Exists(x + 1, p), "only variables"),
        (lambda: x + Real("x", Context()), "different contexts"),
        (lambda: parse_smt2_string("\n(assert (> z 0))"), "line 2 column 12"),
        (lambda: bool(RealVal(1) / 0 > 0), "no truth value"),
    ]:
        with pytest.raises(RealsatError, match=cause):
            mistake()


def test_the_text_of_a_shared_term_is_short_and_reads_back():
    name = Real("a!1")
    shared = name
    for step in range(50):
        shared = If(shared > step, shared, shared + 1)
    for formula in (shared > 0, And(shared > 0, Exists(y, y * shared > shared))):
        text = formula.sexpr()
        (back,) = parse_smt2_string(f"(assert {text})", {"a!1": name})
        assert len(text) < 10_000 and back.sexpr() == text


def test_sympy_equates_formulas_or_refuses():
    a, b, c = sympy.symbols("first second third")
    assert Solver().check(sympy.And(sympy.Eq(a, b), sympy.Eq(c, b), a, ~c)) == unsat
    assert Solver().check(sympy.Ne(a & b, c), a, b, c) == unsat and Solver().check(p == a, p, ~a) == unsat
    for equation in (sympy.Eq(a, b), Not(realsat.Distinct(a, b))):
        with pytest.raises(RealsatError, match="both as a number and as a formula"):
            Solver().check(equation, a, ~b)


def test_infinity_dummies_and_signs():
    a, (one, other) = sympy.Symbol("x"), (sympy.Dummy("t"), sympy.Dummy("t"))
    assert is_valid(from_sympy((-sympy.oo < a) & (a < sympy.oo))) and is_valid(x != sympy.oo)
    with pytest.raises(RealsatError, match="no real number"):
        from_sympy(a + sympy.oo)
    solver = Solver()
    assert solver.check(sympy.Eq(one, 1), sympy.Eq(other, 2)) == sat and solver.model()[other] == 2
    assert from_sympy(one - other).to_sympy() == one - other
    mass = sympy.Symbol("mass", positive=True)
    with pytest.warns(UserWarning, match="mass were positive"):
        assert solver.check(mass + 1 < a, a < 0) == sat
    assert solver.check(realsat.assumptions_of(mass + a), mass + 1 < a, a < 0) == unsat
