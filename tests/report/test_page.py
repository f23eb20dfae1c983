"""The page, in a real browser."""

import csv
from itertools import product
from random import Random

import pytest

import cobra

MARKUP = ["</script><b id=loose>", "<img src=x onerror=alert(1)>", "<!--", "&amp;'\"", "</style>"]


def page(result):
    return cobra.render(result, "html")


def test_the_comparison_its_charts_and_a_tree_for_each_strategy(browser):
    browser.open(page(cobra.analyze(cobra.load("mastermind"), ["knuth", "parts"])))
    # Knuth's and Kooi's published figures.
    assert browser.texts(".best") == ["5", "4.3735"]
    bars = browser.run(
        "[...document.querySelector('svg').querySelectorAll('rect')].map(r => r.getBBox().height)"
    )
    assert len(bars) == 5 and abs(bars[3] / bars[4] - 533 / 694) < 0.01
    assert browser.texts(".experiment")[:2] == ["guess 1 1 2 2", "guess 3 3 4 5"]
    assert len(browser.texts(".row")) == 1 + 13
    browser.act("details details > summary", "e.click()")
    assert browser.texts("details details details .experiment")[0] == "guess 6 6 6 6"
    browser.act(".tools button", "e.click()")
    assert len(browser.texts(".row")) == 1 + 13
    browser.fill("select", "parts", "change")
    assert browser.texts(".experiment")[0] == "guess 1 1 2 3"


def test_finding_a_secret_opens_its_play(browser):
    browser.open(page(cobra.analyze(cobra.load("mastermind"), ["knuth"])))
    browser.fill(".tools input", "3632")
    # The example in Knuth's paper.
    guesses = [text.removeprefix("guess").replace(" ", "") for text in browser.texts(".experiment")]
    assert guesses == ["1122", "1344", "3526", "1462", "3632"]
    assert browser.texts("[role=status]") == ["code = 3 6 3 2 takes 5 experiments"]
    browser.fill(".tools input", "7")
    assert browser.texts("[role=status]") == ["No secret matches."]


def test_a_tree_of_wordles_size_makes_only_the_rows_that_are_open(browser, tmp_path):
    words = Random(1).sample(
        ["".join(letters) for letters in product("abcdefghijkl", repeat=5)], 2300
    )
    (tmp_path / "words").write_text("\n".join(words))
    result = cobra.analyze(cobra.load("wordle", {"answers": str(tmp_path / "words")}), ["parts"])
    text = page(result)
    browser.open(text)
    assert len(text) < 400_000
    rows = browser.run("document.querySelectorAll('.row').length")
    assert rows == 1 + len(result.results[0].strategy.branches)
    browser.fill(".tools input", words[-1].upper())
    assert browser.texts(".secret") == [f"✓ answer = {words[-1]}"]
    assert browser.texts(".outcome i")[-5:] == list("ggggg")


def test_a_node_with_very_many_outcomes_shows_them_in_batches(browser):
    browser.open(page(cobra.solve(cobra.parse("SECRET x : 1..700 EXPERIMENT look OBSERVE x"))))
    for shown in (300, 600):
        assert len(browser.texts(".secret")) == shown
        browser.act(".more button", "e.click()")
    assert browser.texts(".secret") == [f"✓ x = {x}" for x in range(1, 701)]
    assert browser.texts(".more") == []


def test_names_stay_text(browser):
    game = cobra.build_game(MARKUP, MARKUP[:1], lambda secret, _: secret, name=MARKUP[0])
    for result in (cobra.solve(game), cobra.design(game)):
        for text in (page(result), f"<meta charset=utf-8>{cobra.solve(game)._repr_html_()}"):
            browser.open(text)
            assert browser.texts("h1") == MARKUP[:1]
            assert browser.texts(".outcome") == sorted(MARKUP)
            assert browser.run("document.querySelectorAll('#loose, img').length") == 0


def test_a_design_can_be_decoded_by_filtering(browser):
    browser.open(page(cobra.check_design(cobra.load("bulls-only"), "111; 222; 333; 444; 555")))
    browser.fill(".sheet input", "code=666")
    assert browser.texts(".long tbody tr") == ["code = 6 6 600000"]
    assert "Not told apart" in browser.texts("h2")


@pytest.mark.parametrize(("coins", "lies"), [(12, 0), (4, 1)])
def test_typed_outcomes_are_decoded(browser, coins, lies):
    game = cobra.vary(cobra.load("counterfeit-coin", {"coins": coins}), lies=lies)
    design = cobra.design(game)
    browser.open(page(design))
    # The CSV file guards `=` with a quote.
    _, *rows = csv.reader(cobra.render(design, "csv").replace("'", "").splitlines())
    for joint, (secret, *outcomes) in zip((" ", "", ", "), rows[::3], strict=False):
        outcomes[:lies] = ["<" if outcomes[0] == "=" else "="] * lies
        browser.fill(".sheet input", joint.join(outcomes))
        assert browser.texts(".filtered td:first-child") == [secret]
    assert browser.texts(".sheet [role=status]") == ["1 secret with these outcomes"]
    browser.fill(".sheet input", "? <")
    fitting = [row[0] for row in rows if row[2] == "<" or lies]
    assert browser.texts(".filtered td:first-child") == fitting


def test_every_secret_of_a_large_result_is_found(browser, monkeypatch):
    game = cobra.parse("SECRET x : 1..40 GOAL x > 3 EXPERIMENT look OBSERVE x > 3")
    browser.open(page(cobra.solve(game)))
    browser.fill(".tools input", "40")
    assert browser.texts("[role=status]") == ["x = 40 takes 1 experiment"]
    monkeypatch.setattr("cobra.report.html.PAGE_NAMES", 20)
    browser.open(page(cobra.solve(game)))
    browser.fill(".tools input", "40")
    assert "too small for all secrets" in browser.texts("[role=status]")[0]


def test_a_phone_breaks_no_word_of_the_tree(phone):
    phone.open(page(cobra.analyze(cobra.load("mastermind"), ["knuth"])))
    phone.fill(".tools input", "3632")
    heights = "[...document.querySelectorAll('.found .experiment')].map(e => e.offsetHeight)"
    assert len(set(phone.run(heights))) == 1
    assert phone.run("document.documentElement.scrollWidth") <= 360


def test_a_races_grid_keeps_its_headings_in_sight(phone):
    phone.open(page(cobra.solve_contest(cobra.load("guess-who"))))
    phone.act(".scroll", "e.scrollTo(1000, 1000)")
    last = "document.querySelector('.grid tr:last-child td').getBoundingClientRect()"
    assert (
        phone.run(f"{last}.left") >= 0 < phone.run("document.querySelector('.scroll').scrollLeft")
    )
    phone.act(".grid tr:nth-child(4) td:nth-child(5)", "e.click()")
    assert phone.texts("[role=status]")[0].startswith("4 against 4: wins")


def test_a_race_has_a_table_of_moves(browser):
    browser.open(page(cobra.solve_contest(cobra.load("guess-who"))))
    assert "5/9" in browser.texts("dd")
    # Cushing and others: with 4 suspects against 4, ask about one of them.
    assert browser.texts(".grid tbody tr:nth-child(4) td")[:5] == ["4", "!", "2", "2", "1"]


def test_a_bluff_has_mixed_strategies_for_each_round(browser):
    solution = cobra.solve_contest(cobra.load("liars-die"))
    browser.open(page(solution))
    assert "41/60" in browser.texts("dd")
    for place, round_ in enumerate(solution.bluff.rounds()):
        browser.act("select", f"e.selectedIndex = {place}; e.dispatchEvent(new Event('change'))")
        shown = browser.texts(".panels section:last-child .share")
        assert shown == list(map(str, round_.challenges().values()))
