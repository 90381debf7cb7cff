"""z3py's names that have no counterpart. Each raises an error that says what to use."""

from collections.abc import Callable
from typing import Any, NoReturn

from ._native import RealsatError

ADVICE = {
    "BitVec BitVecs BitVecSort BitVecVal BV2Int Int2BV Concat Extract": "no bit-vectors; use Int with bounds",
    "Array ArraySort Select Store K Lambda": "no arrays; use Function",
    "SetSort EmptySet FullSet": "no sets; use a Function to BoolSort()",
    "FP FPs FPSort FPVal Float16 Float32 Float64": "no floats; use Real, with a variable for each error",
    "String Strings StringSort StringVal SeqSort Re": "no strings; use DeclareSort for mere names",
    "Datatype CreateDatatypes TupleSort": "datatypes in scripts only; use a variable for each field",
    "EnumSort": "enumerations in scripts only; use Int with bounds, or DeclareSort with Distinct constants",
    "RecFunction RecAddDefinition": "no recursive definitions; use Function with a ForAll axiom",
    "Fixedpoint": "no Horn clauses; state an invariant, and check it with Solver",
    "UserPropagateBase OnClause": "no callbacks; add lemmas between the checks of one Solver",
    "Simplifier": "no simplifier objects; use simplify, or Tactic('simplify')",
    "WithParams ParamsRef": "no parameter objects; use With or Solver.set with keywords",
    "help_simplify describe_tactics describe_probes tactic_description": "docstrings, and tactics()",
}


def _refusal(name: str, advice: str) -> Callable[..., NoReturn]:
    def refuse(*_: Any, **__: Any) -> NoReturn:
        raise RealsatError(f"{name} is not supported: realsat has {advice}")

    return refuse


MISSING = {name: _refusal(name, advice) for names, advice in ADVICE.items() for name in names.split()}
