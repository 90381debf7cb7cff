"""What each worker of a cluster starts with, on one hard file."""

from dataclasses import dataclass

# The engines that get a worker each, before the rest get seeds of their own.
ENGINES = ["mcsat", "modules", "local-search", "finite-domain"]
# From then on, these in turn.
SEEDED = ["mcsat", "mcsat", "modules", "mcsat", "auto"]


@dataclass(frozen=True)
class Role:
    """A run on the whole file."""

    flags: list[str]
    # Otherwise it ends after one slice of time, and its worker turns to the parts.
    stays: bool


def roles(workers: int, given: list[str]) -> list[Role]:
    """The first is the run that one process would make. A flag that is given is never varied."""

    def is_given(flag: str) -> bool:
        return any(word.split("=")[0] == flag for word in given)

    found = [Role([], stays=True)]
    for place in range(workers - 1):
        seed = max(0, place + 1 - len(ENGINES))
        engine = SEEDED[(seed - 1) % len(SEEDED)] if seed else ENGINES[place]
        flags = [] if is_given("--engine") else [f"--engine={engine}"]
        flags += [] if is_given("--seed") else [f"--seed={seed if flags else place + 1}"]
        if flags:
            found.append(Role(flags, stays=2 * (place + 1) < workers))
    return found
