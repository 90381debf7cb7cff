"""z3py's `simplify`: evaluates constant parts, and collects like terms."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from ._native import Algebraic, Limits, RealsatError, Term
from ._settings import options
from ._sympy import RELATIONS
from ._terms import Context, ExprRef, is_element, of_value, wrap
from ._walk import fold, rebuilt

# A monomial lists the indices of its factors, ascending.
Polynomial: TypeAlias = dict[tuple[int, ...], Fraction]

OPTIONS = ("som", "expand-power", "mul-to-power", "arith-lhs")
# They choose among equivalent forms that have no counterpart here.
IGNORED = ("flat", "sort-sums", "elim-and", "blast-distinct", "hoist-mul", "local-ctx", "som-blowup")
MAX_PRODUCTS = 1_000_000


class _Node(NamedTuple):
    """A simplified term. For a number: also the same as a polynomial, and the count of its leaves."""

    native: Term
    polynomial: Polynomial | None = None
    size: int = 1


def simplify(a: ExprRef, *pairs: object, **named: object) -> Any:
    """An equivalent term that is no larger. `som=True` multiplies out instead.

    `mul_to_power=True` writes powers, and `arith_lhs=True` moves all variables to the left side.
    """
    given = options(pairs, named)
    if unknown := given.keys() - {*OPTIONS, *IGNORED}:
        raise RealsatError(f"simplify has no option '{unknown.pop()}'; it has {', '.join(OPTIONS)}")
    if (value := a.native.constant(Limits())) is not None:
        return of_value(value, a.ctx, a.native.sort)
    simplifier = _Simplifier(a.ctx, {name for name, value in given.items() if value})
    return wrap(simplifier.finished(fold(a.native, simplifier.split)), a.ctx)


def _value(native: Term) -> bool | Fraction | Algebraic | None:
    head, _, detail = native.view()
    return detail if head == "value" else None


def _sum(polynomials: Sequence[Polynomial], signs: Sequence[int]) -> Polynomial:
    total: Polynomial = {}
    for polynomial, sign in zip(polynomials, signs, strict=True):
        for monomial, coefficient in polynomial.items():
            total[monomial] = total.get(monomial, 0) + sign * coefficient
    return {monomial: coefficient for monomial, coefficient in total.items() if coefficient}


class _Simplifier:
    def __init__(self, ctx: Context, flags: set[str]) -> None:
        self.ctx, self.flags = ctx, flags
        self.leaves: list[Term] = []
        self.indices: dict[Term, int] = {}

    def split(self, native: Term) -> tuple[Sequence[Term], Callable[..., _Node]]:
        head, args, detail = native.view()
        return args, lambda *parts: self._joined(head, parts, detail) if parts else self._leaf(native)

    def finished(self, node: _Node) -> Term:
        """The collected form where that is shorter, or asked for."""
        if node.polynomial is None:
            return node.native
        size = sum(len(monomial) + (abs(c) != 1 or not monomial) for monomial, c in node.polynomial.items())
        is_wanted = size < node.size or not node.polynomial or self.flags - {"arith-lhs", *IGNORED}
        return self._written(node.polynomial, node.native.sort) if is_wanted else node.native

    def _leaf(self, native: Term) -> _Node:
        if native.sort not in ("Real", "Int"):
            return _Node(native)
        if isinstance(value := _value(native), Fraction):
            return _Node(native, {(): value} if value else {})
        if self.indices.setdefault(native, len(self.leaves)) == len(self.leaves):
            self.leaves.append(native)
        return _Node(native, {(self.indices[native],): Fraction(1)})

    def _joined(self, head: str, parts: Sequence[_Node], detail: Any) -> _Node:
        polynomials = [part.polynomial for part in parts if part.polynomial is not None]
        if (polynomial := self._arithmetic(head, polynomials)) is not None:
            args = [part.native for part in parts]
            native = self._evaluated(head, args, detail)
            if _value(native) is not None:
                return self._leaf(native)
            return _Node(native, polynomial, sum(part.size for part in parts))
        args = [self.finished(part) for part in parts]
        if head in RELATIONS and polynomials:
            difference = _sum(polynomials, (1, -1))
            constant = difference.pop((), Fraction(0))
            if not difference:
                return _Node(self.ctx.native.truth(RELATIONS[head](constant, 0)))
            if "arith-lhs" in self.flags:
                sort = "Int" if args[0].sort == args[1].sort == "Int" else "Real"
                args = [self._written(difference, sort), of_value(-constant, self.ctx, sort).native]
        return self._leaf(self._evaluated(head, args, detail))

    def _arithmetic(self, head: str, parts: list[Polynomial]) -> Polynomial | None:
        constant = parts[-1].get(()) if parts and len(parts[-1]) == 1 else None
        match head:
            case "+" | "-":
                return _sum(parts, [1 if head == "+" else -1] * len(parts))
            case "*":
                return self._product(parts)
            case "/" if constant:
                return self._product([parts[0], {(): 1 / constant}])
            case "^" if constant and constant > 0 and constant.denominator == 1:
                return (
                    self._product(parts[:1] * int(constant)) if self.flags & {"som", "expand-power"} else None
                )
        return None

    def _product(self, factors: list[Polynomial]) -> Polynomial | None:
        result = factors[0]
        for factor in factors[1:]:
            by_number = result.keys() <= {()} or factor.keys() <= {()}
            limit = MAX_PRODUCTS if by_number or "som" in self.flags else 1
            if len(result) * len(factor) > limit or max(map(len, [(), *result, *factor])) > 10_000:
                return None
            rows = [{tuple(sorted(m + n)): c * d for n, d in factor.items()} for m, c in result.items()]
            result = _sum(rows, [1] * len(rows))
        return result

    def _written(self, polynomial: Polynomial, sort: str) -> Term:
        apply, summands = self.ctx.native.apply, []
        for monomial, coefficient in sorted(polynomial.items()) or [((), Fraction(0))]:
            factors = [self.leaves[index] for index in monomial]
            if "mul-to-power" in self.flags:
                powers = [(self.leaves[index], monomial.count(index)) for index in sorted(set(monomial))]
                factors = [
                    apply("^", [base, self.ctx.native.integer(n)]) if n > 1 else base for base, n in powers
                ]
            if abs(coefficient) != 1 or not monomial:
                factors.insert(0, of_value(abs(coefficient), self.ctx, sort).native)
            summands.append(apply("-", [apply("*", factors)]) if coefficient < 0 else apply("*", factors))
        total = apply("+", summands)
        return apply("to_real", [total]) if sort == "Real" else total

    def _evaluated(self, head: str, args: list[Term], detail: Any) -> Term:
        """For arguments that are simplified."""
        native, values = self.ctx.native, [_value(arg) for arg in args]
        if head == "exists":
            return args[-1] if values[-1] is not None else rebuilt(head, args, detail, native)
        if None not in values:
            whole = rebuilt(head, args, detail, native)
            value = whole.constant(Limits())
            return whole if value is None else of_value(value, self.ctx, whole.sort).native
        if head == "ite" and (values[0] is not None or args[1] == args[2]):
            return args[1] if values[0] else args[2]
        if head in ("=", "distinct") and (args[0] == args[1] or all(map(is_element, args))):
            return native.truth((args[0] == args[1]) == (head == "="))
        if head in ("and", "or"):
            views = [arg.view() for arg in args]
            parts = [
                p for arg, top in zip(args, views, strict=True) for p in (top[1] if top[0] == head else [arg])
            ]
            kept = dict.fromkeys(part for part in parts if _value(part) is None)
            if (head == "or") in values or any(native.apply("not", [part]) in kept for part in kept):
                return native.truth(head == "or")
            args = list(kept)
        elif head in ("+", "*"):
            args = [arg for arg, value in zip(args, values, strict=True) if value != (head == "*")] or args[
                :1
            ]
        return rebuilt(head, args, detail, native)
