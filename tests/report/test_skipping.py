"""The button "I don't know", in a real browser."""

import cobra
from cobra.report.page.questions import questions_data
from tests.cli.test_play_skip import LAMPS
from tests.report.test_page import MARKUP, page
from tests.report.test_steps import press, solved

SKIP = "I don't know"


def lamps(tmp_path, **parameters):
    return page(solved(tmp_path, LAMPS, goal="repair", weight="chance", **parameters))


def test_the_page_goes_on_and_says_what_is_still_possible(each_browser, tmp_path):
    browser = each_browser
    browser.open(lamps(tmp_path))
    assert browser.texts(".question, .possible summary") == ["glow", "Still possible: 3"]
    press(browser, SKIP)
    assert browser.texts(".question, .answers button") == ["volts", "0", "110", "230"]
    assert browser.texts(".possible li")[0] == "repair = tube (40%)"
    press(browser, "0")
    browser.reload()
    assert browser.texts(".result") == ["repair = fuse or repair = cable"]
    assert browser.texts(".possible li") == ["repair = fuse (75%)", "repair = cable (25%)"]
    assert browser.texts(".trail li") == [f"glow: {SKIP}", "volts: 0"]
    press(browser, "← Back")
    press(browser, "230")
    assert browser.texts(".result, .fitting") == ["repair = tube", "Fits: name = tube"]
    browser.travel("history.go(-2)")
    assert browser.texts(".question") == ["glow"]


def test_the_next_question_is_the_best_for_its_cost(browser, tmp_path):
    browser.open(lamps(tmp_path, costs={"glow": 1, "hum": 1, "volts": 10}))
    press(browser, SKIP)
    assert browser.texts(".question") == ["hum"]


def test_the_questions_about_one_column_are_skipped_together(browser, tmp_path):
    browser.open(lamps(tmp_path, ask="yes-no"))
    for _ in range(3):
        press(browser, SKIP)
    assert sorted(text[:3] for text in browser.texts(".trail li")) == ["glo", "hum", "vol"]
    assert browser.texts(".result")[0].count(" or ") == 2


def test_thresholds_are_skipped_together_beside_a_word_too(tmp_path):
    (tmp_path / "t.csv").write_text("name,kg,tail\na,2.5,no\nb,1,no\nc,4,yes\nd,-,yes\n")
    game = cobra.load(tmp_path / "t.csv", {"tests": "all"})
    tests = [own["test"] for own in questions_data(game)["questions"]]
    assert tests == ["kg is at most", "kg is at most", "tail"]


def test_the_page_holds_nothing_of_an_ignored_column(tmp_path):
    text = lamps(tmp_path, ignore="name,volts")
    assert '"hum"' in text and not any(word in text for word in ("plug", "volts", '"230"'))


def test_names_stay_text(browser):
    game = cobra.build_game(MARKUP, MARKUP[:2], lambda secret, _: secret)
    browser.open(page(cobra.solve(game)))
    press(browser, SKIP)
    assert sorted(browser.texts(".answers button")) == sorted(MARKUP)
    assert browser.run("document.querySelectorAll('#loose, img').length") == 0


def test_there_is_no_button_where_the_page_cannot_go_on(browser):
    browser.open(page(cobra.solve(cobra.load("egg-drop", {"floors": 6}))))
    assert browser.texts(".answers button") and not browser.texts(".skip button")


def test_open_cells_that_stay_in_their_rows_give_the_chances_of_their_cases(browser, tmp_path):
    table = "name,tail,wing,spots\np,a,1-8,no\nq,b,5-20,?\nr,c,3-6,yes\ns,d,18-20,no\n"
    seen = {"rows": [], "cases": []}
    for way, steps in seen.items():
        browser.open(page(solved(tmp_path, table, tests="all", open=way)))
        press(browser, SKIP)
        for _ in range(3):
            steps.append(sorted(browser.texts(".question, .result, .possible li")))
            if browser.texts(".question"):
                press(browser, "yes")
    assert seen["rows"] == seen["cases"]
    assert len(set(map(tuple, seen["rows"]))) == 3
