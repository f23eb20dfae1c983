"""The step-by-step view in a real browser, the key, and answers in every form."""

import csv
import io
import re
import time

import pytest

import cobra
from cobra.report.growing import grown
from tests.report.test_page import MARKUP, page
from tests.support import brute_force
from tests.support.random_features import featured_game

LAMPS = """name,repair,glow,hum
fuse,fuse,off,no
plug,cable,blink,no
lead,cable,blink,yes
coil,ballast,off,yes
tube,tube,dim,no
"""


def solved(tmp_path, text=LAMPS, until=None, **parameters):
    (tmp_path / "lamps.csv").write_text(text, encoding="utf-8")
    return cobra.solve(cobra.vary(cobra.load(tmp_path / "lamps.csv", parameters), until=until))


def press(browser, text):
    buttons = "[...document.querySelectorAll('.steps button')]"
    click = f"{buttons}.find(b => b.textContent === {text!r}).click()"
    browser.travel(click) if text == "← Back" else browser.run(click)


def test_a_technician_answers_goes_back_and_gets_the_result(phone, tmp_path):
    phone.open(page(solved(tmp_path, goal="repair")))
    assert phone.texts(".question") == ["glow"]
    assert phone.texts(".answers button") == ["off", "blink", "dim"]
    boxes = "[...document.querySelectorAll('.steps button')].map(b => b.getBoundingClientRect())"
    assert phone.run(f"{boxes}.every(b => b.height >= 44 && b.right <= 360 && b.bottom <= 640)")
    assert phone.run("document.documentElement.scrollWidth") <= 360
    press(phone, "off")
    assert phone.texts(".question") == ["hum"]
    press(phone, "yes")
    assert phone.texts(".result") == ["repair = ballast"]
    assert phone.texts(".trail li") == ["glow: off", "hum: yes"]
    press(phone, "← Back")
    press(phone, "no")
    assert phone.texts(".result") == ["repair = fuse"]
    press(phone, "Start again")
    press(phone, "blink")
    assert phone.texts(".result, .fitting") == ["repair = cable", "Fits: name = plug; name = lead"]


def test_a_double_tap_answers_one_question(each_browser, tmp_path):
    each_browser.open(page(solved(tmp_path, goal="repair")))
    each_browser.tap(".answers button", times=2)
    assert each_browser.texts(".question, .trail li") == ["hum", "glow: off"]
    time.sleep(0.55)
    each_browser.tap(".answers button")
    assert each_browser.texts(".result") == ["repair = fuse"]


def test_reload_and_the_browsers_back_keep_the_answers(each_browser, tmp_path):
    browser = each_browser
    browser.open(page(solved(tmp_path, goal="repair")))
    press(browser, "off")
    press(browser, "yes")
    browser.reload()
    assert browser.texts(".result") == ["repair = ballast"]
    browser.travel("history.back()")
    assert browser.texts(".question, .trail li") == ["hum", "glow: off"]
    browser.travel("history.forward()")
    press(browser, "Start again")
    browser.travel("history.back()")
    assert browser.texts(".result") == ["repair = ballast"]
    # An answer does not pass to another question when the file is written anew.
    browser.path.write_text(page(solved(tmp_path, LAMPS.replace("hum", "buzz"), goal="repair")))
    browser.reload()
    assert browser.texts(".question, .trail li") == ["buzz", "glow: off"]


def test_back_leads_through_a_play_longer_than_the_browsers_history(browser):
    game = cobra.parse("SECRET x : 1..60 EXPERIMENT is(n : 1..60) OBSERVE x == n")
    browser.open(page(cobra.analyze(game, ["parts"])))
    for _ in range(55):
        press(browser, "no")
    browser.run("for (let i = 0; i < 15; i++) document.querySelector('nav button').click()")
    press(browser, "← Back")
    assert browser.texts(".question") == ["is 40"]


def test_a_row_of_marks_is_entered_on_tiles(browser, tmp_path):
    (tmp_path / "words").write_text("cat\nact\ncot\ndog")
    game = cobra.load("wordle", {"answers": str(tmp_path / "words")})
    browser.open(page(cobra.solve(game, first="cat")))
    assert browser.texts(".tiles button") == ["cgrey", "agrey", "tgrey"]
    browser.run("document.querySelector('.tiles button').click()")
    assert browser.run("document.querySelector('.answers button').disabled")
    for place in (1, 2, 2):
        browser.run(f"document.querySelectorAll('.tiles button')[{place}].click()")
    press(browser, "Enter")
    assert browser.texts(".question, .trail li") == ["guess act", "guess cat: yyg"]


def test_outcomes_are_put_in_words(browser, tmp_path):
    browser.open(page(solved(tmp_path, "name,hair\nbear,1\ncarp,0\n")))
    assert browser.texts(".answers button") == browser.texts(".outcome") == ["no", "yes"]
    press(browser, "yes")
    assert browser.texts(".result") == ["name = bear"]
    browser.open(page(cobra.solve(cobra.parse("SECRET x : 0..1 EXPERIMENT look OBSERVE x"))))
    assert browser.texts(".answers button") == ["0", "1"]


def test_the_steps_follow_the_chosen_strategy(browser):
    browser.open(page(cobra.analyze(cobra.load("mastermind"), ["knuth", "parts"])))
    assert browser.texts(".question") == ["guess 1 1 2 2"]
    browser.fill("select", "parts", "change")
    press(browser, "3 black, 0 white")
    browser.reload()
    assert browser.texts(".trail li") == ["guess 1 1 2 3: 3 black, 0 white"]
    assert browser.texts(".experiment")[0] == "guess 1 1 2 3"


def test_many_answers_can_be_searched(browser):
    browser.open(page(cobra.solve(cobra.parse("SECRET x : 1..700 EXPERIMENT look OBSERVE x"))))
    browser.fill(".steps input", "699")
    assert browser.texts(".answers button") == ["699"]
    press(browser, "699")
    assert browser.texts(".result") == ["x = 699"]


def test_cells_stay_text(browser, tmp_path):
    cells, text = [*MARKUP, "=1+1", "@x"], io.StringIO()
    csv.writer(text).writerows([["name", "<u>test"], *zip(cells, cells, strict=True)])
    solution = solved(tmp_path, text.getvalue(), literal="all", tests="all")
    browser.open(page(solution))
    assert browser.texts(".question, .answers button") == ["<u>test", *cells]
    press(browser, cells[1])
    assert browser.texts(".result") == [f"name = {cells[1]}"]
    assert browser.run("document.querySelectorAll('#loose, img, u').length") == 0
    written = [
        cell for row in csv.reader(io.StringIO(cobra.render(solution, "csv"))) for cell in row
    ]
    assert {"'=1+1", "'@x"} <= set(written) and not any(c.startswith(("=", "@")) for c in written)


def test_the_key(tmp_path):
    solution = solved(tmp_path, LAMPS + "starter,tube,flash,no\n", goal="repair")
    assert re.sub(r"\.{3,}", "...", cobra.render(solution, "key")).splitlines() == [
        "1. glow",
        "     off ... go to 2",
        "     blink ... repair = cable",
        "     dim or flash ... repair = tube",
        "2. hum  (from 1)",
        "     no ... repair = fuse",
        "     yes ... repair = ballast",
    ]
    assert "hum (the key is cut here)" in cobra.render(solution, "key", depth=1)


def test_rows_that_stay_together_are_named(tmp_path):
    solution = solved(tmp_path, until="inseparable", ignore="hum,repair")
    assert "[name = fuse or name = coil]" in cobra.render(solution, "tree")
    solution = solved(tmp_path, until="inseparable", ignore="hum", goal="repair")
    assert "repair = fuse or repair = ballast" in cobra.render(solution, "key")


def test_decimal_costs_and_answers_in_csv(tmp_path):
    solution = solved(tmp_path, goal="repair", costs={"glow": 0.5, "hum": 1.25})
    rows = list(csv.reader(io.StringIO(cobra.render(solution, "csv"))))
    assert rows[0][:4] == ["secret", "answer", "experiments", "cost"]
    assert rows[1][:4] == ["name = fuse", "repair = fuse", "2", "1.75"]


@pytest.mark.parametrize("seed", range(24))
def test_a_tree_adds_up_to_the_figures_of_any_game(seed):
    games = map(featured_game, range(seed, 1000, 24))
    game = next(game for game in games if brute_force.optimum(game, "worst"))
    solution = cobra.solve(game)
    ((_, root),) = grown(game, [("", solution.strategy)], None, 10**6)
    assert root.worst == solution.figures.worst
    assert root.average == pytest.approx(float(solution.figures.average))


def test_a_stuck_strategy_keeps_its_row():
    analysis = cobra.analyze(cobra.load("egg-drop", {"floors": 10}))
    assert analysis.stuck
    rows = list(csv.reader(io.StringIO(cobra.render(analysis, "csv"))))
    assert [row[0] for row in rows[1:] if not row[1]] == [row.title for row in analysis.stuck]
    assert f"{analysis.stuck[0].title} is stuck" in page(analysis)
