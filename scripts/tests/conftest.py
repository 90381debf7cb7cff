import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def realsat():
    """The path of the binary under test."""
    default = Path(__file__).parents[2] / "target/debug/realsat"
    return str(Path(os.environ.get("REALSAT", default)).resolve())
