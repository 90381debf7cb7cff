"""Proofs of `unsat`."""

from dataclasses import dataclass, field

from . import _native
from ._settings import defaults


@dataclass(frozen=True)
class Certificate:
    """An SMT-LIB script, and the steps that refute it. Both texts may be of any origin."""

    script: str
    proof: str = field(repr=False)

    def check(self, **options: object) -> list[str]:
        """Runs the checker, and tells what has been proved. A false step raises `InvalidCertificate`.

        The options are `timeout` and `max_memory`, as for `Solver.set`.
        """
        return _native.check_certificate(self.script, self.proof, defaults().updated((), options).limits())
