"""Terms as Python, as LaTeX and as SMT-LIB.

These are z3py's notations, with its `ForAll`, `let` and printing options. The library's printers
write typed formulas and whole scripts instead.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import count
from typing import TypeAlias

from ._native import Algebraic, Context, Term
from ._numbers import decimal, digits, fraction_text
from ._settings import display
from ._walk import View, fold, view

# How tightly an operator binds.
QUANTIFIER, OR, AND, COMPARISON, SUM, PRODUCT, SIGN, POWER, ATOM = range(9)
# A text, or a term with the tightness that its place needs.
Piece: TypeAlias = str | tuple[Term, int]
Layout: TypeAlias = tuple[int, list[Piece]]

# Sharing can make a term exponentially long, so one that is only shown is cut off.
SHOWN_CHARACTERS = 20_000
PYTHON_NAMES = {"not": "Not", "and": "And", "or": "Or", "ite": "If", "exists": "Exists", "forall": "ForAll"}
PYTHON_NAMES |= {"to_real": "ToReal", "to_int": "ToInt", "real.pi": "Pi"}
PYTHON_RELATIONS = {"=": "==", "distinct": "!=", "<": "<", "<=": "<=", ">": ">", ">=": ">="}
LATEX_RELATIONS = {"=": "=", "distinct": r"\neq", "<": "<", "<=": r"\leq", ">": ">", ">=": r"\geq"}
RESERVED = {"!", "_", "as", "exists", "forall", "let", "match", "par", "assert", "echo", "exit"}
RESERVED |= {"pop", "push", "reset", "BINARY", "DECIMAL", "HEXADECIMAL", "NUMERAL", "STRING"}


def _written(
    term: Term, context: Context, layout: Callable[[View], Layout], brackets: tuple[str, str], limit: float
) -> str:
    texts, length = [], 0
    pending: list[Piece] = [(term, QUANTIFIER)]
    while pending and length <= limit:
        piece = pending.pop()
        if isinstance(piece, str):
            texts.append(piece)
            length += len(piece)
        else:
            tightness, pieces = layout(view(piece[0], context))
            pending += reversed([brackets[0], *pieces, brackets[1]] if tightness < piece[1] else pieces)
    return "".join(texts) + "..." * bool(pending)


def _joined(separator: str, args: Iterable[Term], tightness: int = QUANTIFIER) -> list[Piece]:
    return [piece for arg in args for piece in (separator, (arg, tightness))][1:]


def _sum(args: list[Term]) -> Layout:
    pieces: list[Piece] = [(args[0], SUM)]
    for arg in args[1:]:
        head, inner, value = arg.view()
        if head == "-":
            pieces += [" - ", (inner[0], PRODUCT)]
        elif isinstance(value, Fraction) and value < 0 and value.denominator == 1:
            pieces.append(f" - {digits(-value.numerator)}")
        else:
            pieces += [" + ", (arg, SUM)]
    return SUM, pieces


def _python(top: View) -> Layout:
    head, args, detail, _ = top
    match head:
        case "value" if not isinstance(detail, bool):
            is_fraction = isinstance(detail, Fraction) and not display.rational_to_decimal
            text = fraction_text(detail) if is_fraction else decimal(detail, display.precision)
            return PRODUCT if "/" in text else SIGN if text.startswith("-") else ATOM, [text]
        case "value" | "variable":
            return ATOM, [str(detail)]
        case "+":
            return _sum(args)
        case "-":
            return SIGN, ["-", (args[0], POWER)]
        case "*" | "/":
            return PRODUCT, [(args[0], PRODUCT), head, *_joined(head, args[1:], SIGN)]
        case "div" | "mod":
            return PRODUCT, [(args[0], PRODUCT), "/" if head == "div" else "%", (args[1], SIGN)]
        case "^":
            return POWER, _joined("**", args, ATOM)
        case "exists" | "forall":
            bound = _joined(", ", args[:-1])
            bound = bound if len(args) == 2 else ["[", *bound, "]"]
            return ATOM, [f"{PYTHON_NAMES[head]}(", *bound, ", ", (args[-1], QUANTIFIER), ")"]
        case _ if head in PYTHON_RELATIONS:
            return COMPARISON, _joined(f" {PYTHON_RELATIONS[head]} ", args, SUM)
    name = detail[0] if head == "call" else PYTHON_NAMES.get(head, head.capitalize())
    return ATOM, [f"{name}(", *_joined(", ", args), ")"]


def _latex_name(name: str) -> str:
    if parts := re.fullmatch(r"([^\W\d_]+)_{0,2}(\d*)", name):
        stem = parts[1] if len(parts[1]) == 1 else rf"\mathit{{{parts[1]}}}"
        return stem + f"_{{{parts[2]}}}" * bool(parts[2])
    return r"\mathtt{" + re.sub(r"[\\~^]", "?", name).translate({ord(c): f"\\{c}" for c in "_{}$%&# "}) + "}"


def _latex(top: View) -> Layout:
    head, args, detail, _ = top
    loose = [(arg, QUANTIFIER) for arg in args]
    match head:
        case "variable":
            return ATOM, [_latex_name(detail)]
        case "value" if isinstance(detail, bool):
            return ATOM, [rf"\text{{{detail}}}"]
        case "value":
            text = (
                fraction_text(detail) if isinstance(detail, Fraction) else decimal(detail, display.precision)
            )
            shown = re.sub(r"(\d+)/(\d+)", r"\\frac{\1}{\2}", text).replace("?", r"\ldots ")
            return SIGN if text.startswith("-") else ATOM if text.isdigit() else POWER, [shown]
        case "+":
            return _sum(args)
        case "-":
            return SIGN, ["-", (args[0], POWER)]
        case "*":
            return PRODUCT, [(args[0], PRODUCT), r" \cdot ", *_joined(r" \cdot ", args[1:], POWER)]
        case "/":
            return POWER, [r"\frac{", loose[0], "}{", loose[1], "}"]
        case "^" if isinstance(n := args[1].view()[2], Fraction) and n.numerator == 1 < (
            degree := n.denominator
        ):
            return POWER, [r"\sqrt" + f"[{degree}]" * (degree > 2) + "{", loose[0], "}"]
        case "^":
            return POWER, [(args[0], ATOM), "^{", loose[1], "}"]
        case "not":
            return SIGN, [r"\neg ", (args[0], SIGN)]
        case "and" | "or":
            return AND if head == "and" else OR, _joined(rf" \l{head} ", args, COMPARISON)
        case "ite":
            cases: list[Piece] = [
                loose[1],
                r" & \text{if } ",
                loose[0],
                r" \\ ",
                loose[2],
                r" & \text{otherwise}",
            ]
            return QUANTIFIER, [r"\begin{cases} ", *cases, r" \end{cases}"]
        case "exists" | "forall":
            return QUANTIFIER, [f"\\{head} ", *_joined(", ", args[:-1]), r" \colon ", loose[-1]]
        case "real.pi":
            return ATOM, [r"\pi "]
        case "to_real":
            return ATOM, [(args[0], ATOM)]
        case _ if head in LATEX_RELATIONS:
            return COMPARISON, _joined(f" {LATEX_RELATIONS[head]} ", args, SUM)
    name = (
        _latex_name(detail[0]) if head == "call" else rf"\operatorname{{{head.replace('to_int', 'floor')}}}"
    )
    return ATOM, [name + r"\left(", *_joined(", ", args), r"\right)"]


def symbol(name: str) -> str:
    is_simple = re.fullmatch(r"[A-Za-z_?!$%&~][\w?!$%&~.]*", name, re.ASCII) and name not in RESERVED
    return name if is_simple else f"|{name}|"


def _signed(value: int, text: str) -> str:
    return f"(- {text})" if value < 0 else text


def _root_object(value: Algebraic) -> str:
    summands = []
    for power, factor in reversed(list(enumerate(value.polynomial()))):
        number, monomial = _signed(factor, digits(abs(factor))), "x" if power == 1 else f"(^ x {power})"
        if factor:
            summands.append(number if power == 0 else monomial if factor == 1 else f"(* {number} {monomial})")
    return f"(root-obj (+ {' '.join(summands)}) {value.index() + 1})"


def _smtlib(top: View) -> Layout:
    head, args, detail, term = top
    match head:
        case "variable":
            return ATOM, [symbol(detail)]
        case "value" if isinstance(detail, bool):
            return ATOM, [str(detail).lower()]
        case "value" if term.sort == "Int":
            return ATOM, [_signed(detail.numerator, digits(abs(detail.numerator)))]
        case "real.pi":
            return ATOM, [head]
        case "call":
            head = symbol(detail[0])
        case "value" if isinstance(detail, Fraction):
            above, below = (f"{digits(abs(part))}.0" for part in (detail.numerator, detail.denominator))
            return ATOM, [_signed(detail.numerator, above if below == "1.0" else f"(/ {above} {below})")]
        case "value":
            return ATOM, [_root_object(detail)]
        case "exists" | "forall":
            bound = " ".join(f"({symbol(v.view()[2])} {symbol(v.sort)})" for v in args[:-1])
            return ATOM, [f"({head} ({bound}) ", (args[-1], QUANTIFIER), ")"]
    return ATOM, [f"({head} ", *_joined(" ", args), ")"]


def python(term: Term, context: Context) -> str:
    return _written(term, context, _python, ("(", ")"), max(SHOWN_CHARACTERS, display.characters))


def latex(term: Term, context: Context) -> str:
    text = _written(term, context, _latex, (r"\left(", r"\right)"), SHOWN_CHARACTERS)
    return r"\text{a long term}" if len(text) > SHOWN_CHARACTERS else text


def smtlib(term: Term, context: Context) -> str:
    """A long text has a `let` for each shared subterm, so its length is linear in the term's size."""
    text = _written(term, context, _smtlib, ("", ""), SHOWN_CHARACTERS)
    if len(text) <= SHOWN_CHARACTERS:
        return text
    texts, pending = [], _with_sharing(term, context)[::-1]
    while pending:
        piece = pending.pop()
        if isinstance(piece, str):
            texts.append(piece)
        else:
            pending += reversed(_with_sharing(piece[0], context))
    return "".join(texts)


def _with_sharing(root: Term, context: Context) -> list[Piece]:
    """Writes all but the bodies of quantifiers, each of which is a scope of its own."""
    layouts: dict[Term, list[Piece]] = {}
    uses, taken = Counter[Term](), {variable.view()[2] for variable in root.variables()}

    def split(term: Term) -> tuple[list[Term], Callable[..., None]]:
        top = view(term, context)
        parts = [] if top.head in ("exists", "forall") else top.args
        uses.update(parts)
        taken.update(bound.view()[2] for bound in top.args[:-1] if not parts)
        return parts, lambda *_: layouts.__setitem__(term, _smtlib(top)[1])

    fold(root, split)
    fresh = (name for index in count(1) if (name := f"a!{index}") not in taken)
    names = {term: next(fresh) for term, layout in layouts.items() if uses[term] > 1 and len(layout) > 1}

    def expanded(term: Term) -> Iterator[Piece]:
        pending = layouts[term][::-1]
        while pending:
            piece = pending.pop()
            if isinstance(piece, str) or piece[0] not in layouts:
                yield piece
            elif piece[0] in names:
                yield names[piece[0]]
            else:
                pending += reversed(layouts[piece[0]])

    bindings = (
        piece for term, name in names.items() for piece in (f"(let (({name} ", *expanded(term), ")) ")
    )
    return [*bindings, *expanded(root), ")" * len(names)]
