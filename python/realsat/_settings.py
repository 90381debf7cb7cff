"""Options of solvers and of printing, under z3py's names and those of the method flags."""

import warnings
from dataclasses import dataclass, field, replace

from ._native import Limits, Methods, RealsatError

# Models, cores and proofs can always be had.
ALWAYS_ON = {"model", "unsat-core", "proof"}
# z3py's limits on printing. A large one lets a term be shown at greater length.
PRINTING_LIMITS = ("max-args", "max-lines", "max-depth", "max-visited", "max-width", "max-indent")
# Z3's way to say that there is no timeout.
NO_TIMEOUT = 2**32 - 1


@dataclass
class Display:
    precision: int = 10
    rational_to_decimal: bool = False
    characters: int = 0


@dataclass(frozen=True)
class Settings:
    seconds: float | None = None
    memory: int | None = None
    flags: dict[str, str] = field(default_factory=dict)

    def limits(self) -> Limits:
        return Limits(self.seconds, self.memory)

    def methods(self) -> Methods:
        return Methods(self.flags)

    def updated(self, pairs: tuple[object, ...], named: dict[str, object]) -> "Settings":
        """`pairs` are names and values in turn."""
        result = self
        for name, value in options(pairs, named).items():
            if name == "timeout":
                milliseconds = _amount(name, value)
                result = replace(
                    result, seconds=milliseconds / 1000 if 0 < milliseconds < NO_TIMEOUT else None
                )
            elif name in ("max-memory", "memory-max-size"):
                result = replace(result, memory=int(_amount(name, value) * 2**20) or None)
            elif "." in name or name in (
                "auto-config",
                "rlimit",
                "verbose",
                "logic",
                "mbqi",
                "ematching",
                "threads",
            ):
                warnings.warn(f"realsat ignores Z3's parameter '{name}'", stacklevel=3)
            elif name not in ALWAYS_ON:
                text = ",".join(value) if isinstance(value, list | tuple) else str(value)
                text = {"True": "on", "False": "off"}.get(text, text)
                result = replace(result, flags=result.flags | {name.replace("random-seed", "seed"): text})
        if result.flags != self.flags:
            result.methods()
        return result


def options(pairs: tuple[object, ...], named: dict[str, object]) -> dict[str, object]:
    if len(pairs) % 2:
        raise TypeError("options are names and values in turn")
    given = dict(zip(map(str, pairs[::2]), pairs[1::2], strict=True)) | named
    return {name.lower().lstrip(":").replace("_", "-"): value for name, value in given.items()}


def _amount(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 2**40:
        raise RealsatError(f"'{name}' takes a number that is not negative, not {value!r}")
    return value


display = Display()
_defaults = Settings()


def defaults() -> Settings:
    return _defaults


def set_option(*pairs: object, **named: object) -> None:
    """Sets `precision` and `rational_to_decimal` for printing, and options for all later solvers."""
    global _defaults
    given = options(pairs, named)
    precision = given.pop("precision", given.pop("pp.decimal-precision", display.precision))
    precision = int(_amount("precision", precision))
    to_decimal = bool(given.pop("rational-to-decimal", given.pop("pp.decimal", display.rational_to_decimal)))
    limits = [80 * int(_amount(name, given.pop(name))) for name in PRINTING_LIMITS if name in given]
    if given.pop("html-mode", False):
        raise RealsatError("there is no html_mode; in a notebook, terms display as LaTeX")
    _defaults = _defaults.updated((), given)
    display.precision, display.rational_to_decimal = precision, to_decimal
    display.characters = max(limits, default=display.characters)


def reset_params() -> None:
    """Takes back all that `set_option` has set."""
    global _defaults
    _defaults = Settings()
    vars(display).update(vars(Display()))
