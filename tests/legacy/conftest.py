import pytest

# Three coins, of which one is light.
COINS = """\
coins = ["c%d" % n for n in range(1, 4)]
print("preparing")
VARIABLES(coins)
CONSTRAINT("Exactly-1(%s)" % ", ".join(coins))
ALPHABET([coin[1:] for coin in coins])
MAPPING("C", coins)
EXPERIMENT("weigh", 2)
PARAMS_DISTINCT(range(1, 3))
PARAMS_SORTED([1, 2])
OUTCOME("left", "C$1")
OUTCOME("right", "C$2")
OUTCOME("level", "!C$1 & !C$2", final=False)
"""


@pytest.fixture
def script(tmp_path):
    """Writes the script of the three coins, with one text replaced."""

    def write(old="", new=""):
        assert old in COINS
        path = tmp_path / "coins.py"
        path.write_text(COINS.replace(old, new, 1), encoding="utf-8")
        return str(path)

    return write
