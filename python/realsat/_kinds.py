"""z3py's numbers for the kinds of sorts and of functions."""

Z3_UNINTERPRETED_SORT, Z3_BOOL_SORT, Z3_INT_SORT, Z3_REAL_SORT = range(4)
Z3_OP_TRUE, Z3_OP_FALSE, Z3_OP_EQ, Z3_OP_DISTINCT, Z3_OP_ITE, Z3_OP_AND = range(256, 262)
Z3_OP_OR, Z3_OP_IFF, Z3_OP_XOR, Z3_OP_NOT, Z3_OP_IMPLIES = range(262, 267)
Z3_OP_ANUM, Z3_OP_AGNUM, Z3_OP_LE, Z3_OP_GE, Z3_OP_LT, Z3_OP_GT, Z3_OP_ADD = range(512, 519)
Z3_OP_SUB, Z3_OP_UMINUS, Z3_OP_MUL, Z3_OP_DIV, Z3_OP_IDIV, Z3_OP_REM, Z3_OP_MOD = range(519, 526)
Z3_OP_TO_REAL, Z3_OP_TO_INT, Z3_OP_IS_INT, Z3_OP_POWER, Z3_OP_ABS = range(526, 531)
Z3_OP_INTERNAL, Z3_OP_UNINTERPRETED = 49165, 49167

# By the head of a term's view. A transcendental function is internal, as in z3py.
BY_HEAD = {
    "true": Z3_OP_TRUE, "false": Z3_OP_FALSE, "=": Z3_OP_EQ, "distinct": Z3_OP_DISTINCT, "ite": Z3_OP_ITE,
    "and": Z3_OP_AND, "or": Z3_OP_OR, "not": Z3_OP_NOT, "<=": Z3_OP_LE, ">=": Z3_OP_GE, "<": Z3_OP_LT,
    ">": Z3_OP_GT, "+": Z3_OP_ADD, "-": Z3_OP_UMINUS, "*": Z3_OP_MUL, "/": Z3_OP_DIV, "div": Z3_OP_IDIV,
    "mod": Z3_OP_MOD, "to_real": Z3_OP_TO_REAL, "to_int": Z3_OP_TO_INT, "^": Z3_OP_POWER,
    "rational": Z3_OP_ANUM, "root-obj": Z3_OP_AGNUM, "variable": Z3_OP_UNINTERPRETED,
    "call": Z3_OP_UNINTERPRETED,
}  # fmt: skip
