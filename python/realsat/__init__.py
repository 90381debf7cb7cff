"""An exact solver for nonlinear real arithmetic, with z3py's names.

>>> from realsat import Reals, Solver
>>> x, y = Reals("x y")
>>> s = Solver()
>>> s.add(x**2 + y**2 == 1, x == y, x > 0)
>>> s.check()
sat
>>> s.model()[x].as_decimal(5)
'0.70710?'
"""

from . import _native
from ._algebra import Classification, Decomposition, RootClass, classify, decompose, eliminate, roots
from ._build import (
    Abs,
    And,
    AtLeast,
    AtMost,
    Bool,
    Bools,
    BoolSort,
    BoolVal,
    BoolVector,
    Cbrt,
    Const,
    Consts,
    Distinct,
    Exists,
    ForAll,
    FreshBool,
    FreshConst,
    FreshReal,
    If,
    Implies,
    Not,
    Or,
    PbEq,
    PbGe,
    PbLe,
    Product,
    RatVal,
    Real,
    Reals,
    RealSort,
    RealVal,
    RealVector,
    Sqrt,
    Sum,
    ToReal,
    Xor,
    assumptions_of,
    from_sympy,
    parse_smt2_file,
    parse_smt2_string,
)
from ._certificate import Certificate
from ._inspect import (
    eq,
    get_vars,
    is_add,
    is_algebraic_value,
    is_and,
    is_bool,
    is_const,
    is_div,
    is_eq,
    is_expr,
    is_false,
    is_ge,
    is_gt,
    is_le,
    is_lt,
    is_mul,
    is_not,
    is_or,
    is_quantifier,
    is_rational_value,
    is_real,
    is_true,
    simplify,
    substitute,
)
from ._model import FuncInterp, ModelRef, Point
from ._native import InternalError, InvalidCertificate, ParseError, RealsatError, Stopped
from ._optimize import Optimize, OptimizeObjective
from ._settings import reset_params, set_option
from ._solver import CheckSatResult, Solver, SolverFor, Statistics, prove, sat, solve, unknown, unsat
from ._tactics import Tactic, Then
from ._terms import (
    AlgebraicNumRef,
    ArithRef,
    BoolRef,
    Context,
    ExprRef,
    FuncDeclRef,
    NumRef,
    RatNumRef,
    SortRef,
    main_ctx,
)

__version__ = _native.VERSION

# z3py's other names for the same things.
Q = RatVal
SimpleSolver = Solver
Z3Exception = RealsatError
is_arith = is_real
set_param = set_option
AndThen = Then

__all__ = [
    "Abs", "AlgebraicNumRef", "And", "AndThen", "ArithRef", "AtLeast", "AtMost", "Bool", "BoolRef",
    "BoolSort", "BoolVal", "BoolVector", "Bools", "Cbrt", "Certificate", "CheckSatResult", "Classification",
    "Const", "Consts", "Context", "Decomposition", "Distinct", "Exists", "ExprRef", "ForAll", "FreshBool",
    "FreshConst", "FreshReal", "FuncDeclRef", "FuncInterp", "assumptions_of",
    "If", "Implies", "InternalError", "InvalidCertificate",
    "ModelRef", "Not", "NumRef", "Optimize", "OptimizeObjective", "Or", "ParseError", "PbEq", "PbGe", "PbLe",
    "Point", "Product", "Q", "RatNumRef", "RatVal", "Real", "RealSort", "RealVal", "RealVector", "Reals",
    "RealsatError", "RootClass", "SimpleSolver", "Solver", "SolverFor", "SortRef", "Sqrt", "Statistics",
    "Stopped", "Sum", "Tactic", "Then", "ToReal", "Xor", "Z3Exception", "classify", "decompose", "eliminate",
    "eq", "from_sympy", "get_vars", "is_add", "is_algebraic_value", "is_and", "is_arith", "is_bool",
    "is_const", "is_div", "is_eq", "is_expr", "is_false", "is_ge", "is_gt", "is_le", "is_lt", "is_mul",
    "is_not", "is_or", "is_quantifier", "is_rational_value", "is_real", "is_true", "main_ctx",
    "parse_smt2_file", "parse_smt2_string", "prove", "reset_params", "roots", "sat", "set_option",
    "set_param", "simplify", "solve", "substitute", "unknown", "unsat",
]  # fmt: skip
