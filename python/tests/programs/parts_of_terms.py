from realsat import (
    Z3_OP_ADD,
    Exists,
    ForAll,
    If,
    Reals,
    RealVal,
    get_var_index,
    is_app_of,
    is_var,
    simplify,
    substitute_vars,
)

x, y, z = Reals("x y z")
total = x + 2 * y
print(total.decl(), total.decl().kind() == Z3_OP_ADD, is_app_of(total, Z3_OP_ADD), total.decl()(z, x))
print(If(x > y, x, y).decl().name(), (x == y).decl().name(), x.decl().arity(), total.arg(1).num_args())
claim = ForAll([x, y], Exists(z, x < z + y))
inner = claim.body().body()
print(claim.num_vars(), claim.var_name(1), claim.var_sort(0), claim.body().is_exists(), inner)
print(is_var(inner.arg(0)), get_var_index(inner.arg(0)), substitute_vars(inner, RealVal(1), y, x))
print(simplify(x + x + 2 * y - y + 1), simplify((x + y) ** 2, som=True), simplify(x + y == y + x))
