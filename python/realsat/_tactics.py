"""z3py's tactics, as far as scripts use them to get a solver."""

from ._solver import Solver
from ._terms import Context, main_ctx


class Tactic:
    """realsat chooses its own methods, so every tactic gives the same solver."""

    def __init__(self, tactic: "str | Tactic", ctx: Context | None = None) -> None:
        self._names: list[str] = [tactic] if isinstance(tactic, str) else tactic._names
        self.ctx: Context = ctx or (main_ctx() if isinstance(tactic, str) else tactic.ctx)

    def solver(self) -> Solver:
        return Solver(self.ctx)


def Then(*tactics: str | Tactic, ctx: Context | None = None) -> Tactic:
    """The tactics one after another."""
    result = Tactic(tactics[0], ctx)
    result._names = [name for tactic in tactics for name in Tactic(tactic)._names]
    return result
