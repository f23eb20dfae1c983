// Filters the rows of a table, and decodes the outcomes of a design.

const UNKNOWN = "?";
const wordsOf = (text) => folded(text).split(/[\s,;]+/).filter(Boolean);

class Sheet {
  constructor(box) {
    this.box = box;
    this.rows = [...box.querySelector("tbody").rows];
    // Only a decoding table says how many answers may be false.
    this.lies = box.dataset.lies;
    const label = this.lies ? "Outcomes in order, or a secret" : "Filter the rows";
    const status = statusLine();
    const search = searchBox(label, (typed) => (status.textContent = this.filter(typed)));
    box.prepend(element("div", "tools", search, status));
  }

  filter(typed) {
    const outcomes = this.lies && this.outcomesIn(typed);
    const words = typed.split(/\s+/).map(bare);
    for (const row of this.rows) {
      row.bare ??= [...row.cells].map((cell) => bare(cell.textContent)).join(" ");
      row.hidden = outcomes
        ? this.falseAnswers(row, outcomes) > Number(this.lies)
        : !words.every((word) => row.bare.includes(word));
    }
    if (!typed.trim()) return "";
    const count = this.rows.filter((row) => !row.hidden).length;
    const among = this.box.querySelector(".note") ? ", of the rows on this page" : "";
    return `${counted(count, outcomes ? "secret" : "row")}${outcomes ? " with these outcomes" : ""}${among}`;
  }

  // The words that are typed; null unless all of them occur in outcomes.
  outcomesIn(typed) {
    for (const row of this.rows) {
      row.outcomes ??= [...row.cells].slice(1).map((cell) => wordsOf(cell.textContent));
    }
    this.known ??= new Set([UNKNOWN, ...this.rows.flatMap((row) => row.outcomes.flat())]);
    const areSigns = [...this.known].every((word) => word.length === 1);
    const words = areSigns ? [...wordsOf(typed).join("")] : wordsOf(typed);
    return words.length && words.every((word) => this.known.has(word)) ? words : null;
  }

  // An outcome may be several words, as `1,0` is, and the last ones may be left out.
  falseAnswers(row, words) {
    let [next, count] = [0, 0];
    for (const outcome of row.outcomes) {
      const isUnknown = words[next] === UNKNOWN;
      const said = words.slice(next, (next += isUnknown ? 1 : outcome.length));
      if (!isUnknown && said.some((word, place) => word !== outcome[place])) count++;
    }
    return next < words.length ? Infinity : count;
  }
}

// A phone cannot point at a square, so a tap says what the square's hint does.
function explainSquares(grid) {
  const status = statusLine();
  grid.closest(".sheet").append(status);
  grid.addEventListener("click", (event) => (status.textContent = event.target.title));
}
