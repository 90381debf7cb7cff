"""The page of `realsat bench`, in a real browser."""

import csv
import json
import os
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect, sync_playwright

ODD_NAME = '<b>&"=1+1.smt2'
QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
QUIET += ["--disable-component-update", "--disable-sync"]


@pytest.fixture
def page():
    """Fails the test if the page logs an error or asks for another file."""
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    assert chromium, "install Chromium, or give its path in $CHROMIUM"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        page, problems = browser.new_page(), []
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(error))
        page.on("request", lambda request: request.url.endswith("/report.html") or problems.append(request))
        yield page
        browser.close()
    assert problems == []


def column(page, title, number):
    return page.locator(f"section:has(h2:text-is('{title}')) td:nth-child({number})")


def test_names_stay_text(realsat, page, tmp_path):
    family = tmp_path / "=<!--<script>"
    family.mkdir()
    (family / ODD_NAME).write_text("(declare-const x Real)(assert (< (* x x) 0))(check-sat)")
    name, liar = f"{family.name}/{ODD_NAME}", "</script><b>liar"
    command = [realsat, "bench", family, "--peer", f"{liar}=sh -c 'echo sat'", "--out", tmp_path]
    assert subprocess.run(command, capture_output=True).returncode == 1

    with (tmp_path / "runs.csv").open() as table:
        assert [row["file"] for row in csv.DictReader(table)] == [f"'{name}"] * 2
    for plot in ("cactus.svg", "scatter-1-2.svg"):
        assert liar in "".join(ElementTree.parse(tmp_path / plot).getroot().itertext())
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("#faults td").first).to_have_text(name)
    page.locator("#points circle").hover()
    expect(page.get_by_role("tooltip")).to_contain_text(name)
    expect(page.locator("b")).to_have_count(0)


def test_tables_sort_and_any_pair_is_plotted(realsat, page, tmp_path):
    times = {"a": [9, 0.5], "b": [0.01, 2], "c": [10, 3]}
    with (tmp_path / "runs.csv").open("w", newline="") as table:
        writer = csv.writer(table)
        writer.writerow(["file", "setting", "answer", "seconds", "statistics"])
        for setting, column_ in times.items():
            for number, seconds in enumerate(column_):
                figures = {"cad.level.1.polynomials": 4 + number, "cad.level.1.degree": 2 + 4 * number}
                figures |= {"cad.nullified": 3 * number, "cad.repairs": 2 * number, "cad.cells": 5}
                answer = "sat" if seconds < 10 else "timeout"
                writer.writerow([number, setting, answer, seconds, json.dumps(figures) * (setting == "a")])
    subprocess.run([realsat, "bench", "--report", tmp_path / "runs.csv", "--out", tmp_path], check=True)
    page.goto((tmp_path / "report.html").as_uri())

    page.get_by_role("button", name=re.compile("^PAR-2")).click()
    expect(column(page, "All files", 9)).to_have_text(["23.00", "9.50", "2.01", "0.51"])
    page.get_by_role("button", name=re.compile("^PAR-2")).click()
    expect(column(page, "All files", 1)).to_have_text(["virtual best", "b", "a", "c"])
    expect(column(page, "Projection by level", "n")).to_have_text(["a", "1", "2", "4.5", "4.0"])
    expect(column(page, "Failed conditions", "n")).to_have_text(["a", "2", "1", "1", "3", "2", "10"])
    expect(page.locator("#cactus svg, #projection-size svg, #projection-degree svg")).to_have_count(3)

    # The page puts its points where the saved plot of the same pair has them.
    page.get_by_label("Vertical").select_option("c")
    saved = ElementTree.parse(tmp_path / "scatter-1-3.svg").findall(".//{*}circle[@r='3']")
    for drawn, expected in zip(page.locator("#points circle").all(), saved, strict=True):
        for axis in ("cx", "cy"):
            assert float(drawn.get_attribute(axis)) == pytest.approx(float(expected.get(axis)), abs=1.5)
    expect(page.locator("#scatter text[transform]")).to_have_text("c (seconds)")
    page.locator("#points circle").first.hover()
    expect(page.get_by_role("tooltip")).to_have_text("0\na: sat, 9 s\nc: timeout, 10 s")
    with page.expect_download() as download:
        page.get_by_role("link", name="Save as SVG").click()
    assert "c (seconds)" in ElementTree.parse(download.value.path()).getroot().itertext()
