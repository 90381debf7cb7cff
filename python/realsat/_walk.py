"""Walks over terms. None recurses, since a loop of additions makes a term as deep as it is long."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, TypeVar

from ._native import Context, Term

Node = TypeVar("Node", bound=Hashable)
Result = TypeVar("Result")


def fold(root: Node, split: Callable[[Node], tuple[Sequence[Node], Callable[..., Result]]]) -> Result:
    """`split` gives a node's parts, and the function that makes its result from theirs."""
    results: dict[Node, Result] = {}
    pending: list[tuple[Node, Sequence[Node], Callable[..., Result] | None]] = [(root, (), None)]
    while pending:
        node, parts, join = pending.pop()
        if join:
            results[node] = join(*(results[part] for part in parts))
        elif node not in results:
            parts, join = split(node)
            pending.append((node, parts, join))
            pending.extend((part, (), None) for part in reversed(parts))
    return results[root]


class View(NamedTuple):
    """The top of a term. A quantifier's last argument is its body."""

    head: str  # an SMT-LIB function, or value, variable, call, exists or forall
    args: list[Term]
    detail: Any  # the value, the name, the function's signature, or the patterns
    term: Term


def view(term: Term, context: Context) -> View:
    """With `forall` restored, and with bound variables whose names clash with no free one."""
    head, args, detail = term.view()
    if (
        head == "not"
        and (inner := args[0].view())[0] == "exists"
        and (body := inner[1][-1].view())[0] == "not"
    ):
        head, args, detail = "forall", [*inner[1][:-1], body[1][0]], inner[2]
    if head in ("exists", "forall"):
        taken = {variable.view()[2] for variable in term.variables()}
        for at, variable in enumerate(args[:-1]):
            name = given = variable.view()[2]
            while name in taken:
                name += "!"
            taken.add(name)
            if name != given:
                args[at] = context.variable(name, variable.sort)
                pairs = [(variable, args[at])]
                args[-1] = args[-1].substitute(pairs)
                detail = [[part.substitute(pairs) for part in pattern] for pattern in detail]
    return View(head, args, detail, term)


def rebuilt(head: str, args: list[Term], detail: Any, context: Context) -> Term:
    """The term that has this view, for one with arguments."""
    if head == "exists":
        return args[-1].exists(args[:-1], detail)
    return context.call(detail, args) if head == "call" else context.apply(head, args)
