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

from . import _missing, _native
from ._algebra import (
    Classification,
    Decomposition,
    RootClass,
    SolutionClass,
    SystemClassification,
    Verdict,
    classify,
    classify_system,
    decompose,
    eliminate,
    explain,
    roots,
)
from ._build import (
    Abs,
    And,
    Arccos,
    Arcsin,
    Arctan,
    Atan2,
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
    Cos,
    Cosh,
    DeclareSort,
    Distinct,
    Exists,
    Exp,
    ForAll,
    FreshBool,
    FreshConst,
    FreshFunction,
    FreshInt,
    FreshReal,
    Function,
    If,
    Implies,
    Int,
    Ints,
    IntSort,
    IntVal,
    IntVector,
    IsInt,
    Log,
    MultiPattern,
    Not,
    Or,
    PbEq,
    PbGe,
    PbLe,
    Pi,
    Product,
    RatVal,
    Real,
    Reals,
    RealSort,
    RealVal,
    RealVector,
    Sin,
    Sinh,
    Sqrt,
    Sum,
    Tan,
    Tanh,
    ToInt,
    ToReal,
    Var,
    Xor,
    assumptions_of,
    from_sympy,
    parse_formula,
    parse_smt2_file,
    parse_smt2_string,
)
from ._certificate import Certificate
from ._goals import Goal
from ._inspect import (
    QuantifierRef,
    eq,
    get_var_index,
    get_vars,
    is_add,
    is_algebraic_value,
    is_and,
    is_app,
    is_app_of,
    is_arith,
    is_arith_sort,
    is_ast,
    is_bool,
    is_const,
    is_distinct,
    is_div,
    is_eq,
    is_expr,
    is_false,
    is_func_decl,
    is_ge,
    is_gt,
    is_idiv,
    is_implies,
    is_int,
    is_int_value,
    is_is_int,
    is_le,
    is_lt,
    is_mod,
    is_mul,
    is_not,
    is_or,
    is_quantifier,
    is_rational_value,
    is_real,
    is_sort,
    is_sub,
    is_to_int,
    is_to_real,
    is_true,
    is_var,
    substitute,
    substitute_funs,
    substitute_vars,
)
from ._kinds import (
    Z3_BOOL_SORT,
    Z3_INT_SORT,
    Z3_OP_ABS,
    Z3_OP_ADD,
    Z3_OP_AGNUM,
    Z3_OP_AND,
    Z3_OP_ANUM,
    Z3_OP_DISTINCT,
    Z3_OP_DIV,
    Z3_OP_EQ,
    Z3_OP_FALSE,
    Z3_OP_GE,
    Z3_OP_GT,
    Z3_OP_IDIV,
    Z3_OP_IFF,
    Z3_OP_IMPLIES,
    Z3_OP_INTERNAL,
    Z3_OP_IS_INT,
    Z3_OP_ITE,
    Z3_OP_LE,
    Z3_OP_LT,
    Z3_OP_MOD,
    Z3_OP_MUL,
    Z3_OP_NOT,
    Z3_OP_OR,
    Z3_OP_POWER,
    Z3_OP_REM,
    Z3_OP_SUB,
    Z3_OP_TO_INT,
    Z3_OP_TO_REAL,
    Z3_OP_TRUE,
    Z3_OP_UMINUS,
    Z3_OP_UNINTERPRETED,
    Z3_OP_XOR,
    Z3_REAL_SORT,
    Z3_UNINTERPRETED_SORT,
)
from ._model import Enclosure, FuncEntry, FuncInterp, ModelRef, Point
from ._native import InternalError, InvalidCertificate, ParseError, RealsatError, Stopped
from ._optimize import Optimize, OptimizeObjective
from ._settings import reset_params, set_option
from ._simplify import simplify
from ._solver import (
    CheckSatResult,
    Solver,
    SolverFor,
    Statistics,
    prove,
    sat,
    solve,
    solve_using,
    unknown,
    unsat,
)
from ._tactics import (
    ApplyResult,
    Cond,
    FailIf,
    OrElse,
    Probe,
    Repeat,
    Tactic,
    Then,
    TryFor,
    When,
    With,
    tactics,
)
from ._terms import (
    AlgebraicNumRef,
    ArithRef,
    BoolRef,
    Context,
    ExprRef,
    FuncDeclRef,
    IntNumRef,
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
set_param = set_option
AndThen = ParThen = ParAndThen = Then
ParOr = OrElse
AstRef = ExprRef
ArithSortRef = BoolSortRef = SortRef
Asin, Acos, Atan = Arcsin, Arccos, Arctan
# `import *` leaves these out, since they would hide those of math, numpy and sympy.
exp, log, sin, cos, tan, sinh, cosh, tanh = Exp, Log, Sin, Cos, Tan, Sinh, Cosh, Tanh
asin, acos, atan, atan2, arcsin, arccos, arctan = Arcsin, Arccos, Arctan, Atan2, Arcsin, Arccos, Arctan

__all__ = [
    "Abs", "Acos", "AlgebraicNumRef", "And", "AndThen", "ApplyResult", "Arccos", "Arcsin", "Arctan",
    "ArithRef", "ArithSortRef", "Asin", "AstRef", "AtLeast", "AtMost", "Atan", "Atan2", "Bool", "BoolRef",
    "BoolSort", "BoolSortRef", "BoolVal", "BoolVector", "Bools", "Cbrt", "Certificate", "CheckSatResult",
    "Classification", "Cond", "Const", "Consts", "Context", "Cos", "Cosh", "DeclareSort", "Decomposition",
    "Distinct", "Enclosure", "Exists", "Exp", "ExprRef", "FailIf", "ForAll", "FreshBool", "FreshConst",
    "FreshFunction", "FreshInt", "FreshReal", "FuncDeclRef", "FuncEntry", "FuncInterp", "Function", "Goal",
    "If", "Implies", "Int", "IntNumRef", "IntSort", "IntVal", "IntVector", "InternalError", "Ints",
    "InvalidCertificate", "IsInt", "Log", "ModelRef", "MultiPattern", "Not", "NumRef", "Optimize",
    "OptimizeObjective", "Or", "OrElse", "ParAndThen", "ParOr", "ParThen", "ParseError", "PbEq", "PbGe",
    "PbLe", "Pi", "Point", "Probe", "Product", "Q", "QuantifierRef", "RatNumRef", "RatVal", "Real",
    "RealSort", "RealVal", "RealVector", "Reals", "RealsatError", "Repeat", "RootClass", "SimpleSolver",
    "Sin", "Sinh", "SolutionClass", "Solver", "SolverFor", "SortRef", "Sqrt", "Statistics", "Stopped", "Sum",
    "SystemClassification", "Tactic", "Tan", "Tanh", "Then", "ToInt", "ToReal", "TryFor", "Var", "Verdict",
    "When", "With", "Xor", "Z3Exception", "Z3_BOOL_SORT", "Z3_INT_SORT", "Z3_OP_ABS", "Z3_OP_ADD",
    "Z3_OP_AGNUM", "Z3_OP_AND", "Z3_OP_ANUM", "Z3_OP_DISTINCT", "Z3_OP_DIV", "Z3_OP_EQ", "Z3_OP_FALSE",
    "Z3_OP_GE", "Z3_OP_GT", "Z3_OP_IDIV", "Z3_OP_IFF", "Z3_OP_IMPLIES", "Z3_OP_INTERNAL", "Z3_OP_IS_INT",
    "Z3_OP_ITE", "Z3_OP_LE", "Z3_OP_LT", "Z3_OP_MOD", "Z3_OP_MUL", "Z3_OP_NOT", "Z3_OP_OR", "Z3_OP_POWER",
    "Z3_OP_REM", "Z3_OP_SUB", "Z3_OP_TO_INT", "Z3_OP_TO_REAL", "Z3_OP_TRUE", "Z3_OP_UMINUS",
    "Z3_OP_UNINTERPRETED", "Z3_OP_XOR", "Z3_REAL_SORT", "Z3_UNINTERPRETED_SORT", "assumptions_of", "classify",
    "classify_system", "decompose", "eliminate", "eq", "explain", "from_sympy", "get_var_index", "get_vars",
    "is_add", "is_algebraic_value", "is_and", "is_app", "is_app_of", "is_arith", "is_arith_sort", "is_ast",
    "is_bool", "is_const", "is_distinct", "is_div", "is_eq", "is_expr", "is_false", "is_func_decl", "is_ge",
    "is_gt", "is_idiv", "is_implies", "is_int", "is_int_value", "is_is_int", "is_le", "is_lt", "is_mod",
    "is_mul", "is_not", "is_or", "is_quantifier", "is_rational_value", "is_real", "is_sort", "is_sub",
    "is_to_int", "is_to_real", "is_true", "is_var", "main_ctx", "parse_formula", "parse_smt2_file",
    "parse_smt2_string", "prove", "reset_params", "roots", "sat", "set_option", "set_param", "simplify",
    "solve", "solve_using", "substitute", "substitute_funs", "substitute_vars", "tactics", "unknown", "unsat",
]  # fmt: skip

globals().update(_missing.MISSING)
__all__.extend(_missing.MISSING)
