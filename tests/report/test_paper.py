"""The page, printed to PDF."""

import re
import shutil

import pytest

import cobra
from tests.report.test_page import page

pytestmark = pytest.mark.skipif(not shutil.which("pdftotext"), reason="there is no pdftotext")


def lines(text):
    return [" ".join(line.split()) for line in re.sub(r"\.{3,}", "", text).splitlines()]


def test_the_whole_key_is_printed_without_controls(each_browser):
    solution = cobra.solve(cobra.load("lighter-coins", {"coins": 12}))
    each_browser.open(page(solution))
    paper = each_browser.printed()
    assert "\n".join(lines(cobra.render(solution, "key"))) in "\n".join(filter(None, lines(paper)))
    assert not re.search("Start again|Collapse|Find a secret|Step 1", paper)
    assert each_browser.texts(".key") == [] != each_browser.texts(".row")


def test_every_row_and_column_of_a_table_is_printed(each_browser):
    game = cobra.parse("SECRET x : 1..40 EXPERIMENT below(n : 1..40) OBSERVE x < n")
    design = cobra.check_design(game, "; ".join(map(str, range(2, 41))))
    each_browser.open(page(design))
    each_browser.fill("[data-lies] input", "x=7")
    paper = each_browser.printed().replace(" ", "")
    for x in range(1, 41):
        bands = re.findall(f"x={x}((?:yes|no)+)", paper)
        assert "".join(bands) == "no" * (x - 1) + "yes" * (40 - x)


def test_every_column_of_a_race_is_printed(each_browser):
    each_browser.open(page(cobra.solve_contest(cobra.load("guess-who"))))
    paper = lines(each_browser.printed())
    assert " ".join(map(str, range(1, 25))) in paper
