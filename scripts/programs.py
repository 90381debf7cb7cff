"""Finds the programs that the scripts run. These functions serve as argparse types and defaults."""

import argparse
import shlex
import shutil
from pathlib import Path


def program(name: str) -> str:
    """The path of a program that is given by its path, or is on the PATH."""
    if not (path := shutil.which(name)):
        raise argparse.ArgumentTypeError(f"cannot run '{name}': give its path, or put it on the PATH")
    return path


def command(text: str) -> str:
    """A program with its arguments."""
    program("".join(shlex.split(text)[:1]))
    return text


def default_realsat(profile: str = "release") -> str:
    """This checkout's build if there is one, and otherwise the name to look for on the PATH."""
    built = Path(__file__).resolve().parents[1] / "target" / profile / "realsat"
    return str(built) if built.exists() else "realsat"


def add_realsat(parser: argparse.ArgumentParser, profile: str = "release") -> None:
    text = f"the binary (default: target/{profile}/realsat, or else from the PATH)"
    parser.add_argument("--realsat", type=program, default=default_realsat(profile), help=text)
