// One question at a time, along the tree that is on show.

const ANSWERS_UNFILTERED = 24;
// A tap that comes sooner after a step is the second half of a double tap.
const DOUBLE_TAP_MS = 500;
// Browsers forget the oldest of 50 entries, so later steps share the last entry of the history.
const MOST_ENTRIES = 40;
const CHANCES_SHOWN = 50;
const SKIP = "I don't know";
const COLOURS = { b: "grey", y: "yellow", g: "green" };

// The moves are kept in the browser's history, so that its Back and a reload keep their meaning.
class Steps {
  constructor(box) {
    this.box = box;
    // Without this table of every question, none can be skipped.
    const table = box.querySelector("script");
    this.everything = table && new Remaining(JSON.parse(table.textContent));
    this.stepped = -Infinity;
    const guard = (event) => {
      // A key makes a click with no `detail`.
      if (!event.detail || event.timeStamp - this.stepped > DOUBLE_TAP_MS) return;
      event.preventDefault();
      event.stopPropagation();
    };
    box.addEventListener("click", guard, { capture: true });
  }

  // Plays the moves for as long as they fit: the file may have been written anew since.
  follow(tree, strategy, moves) {
    Object.assign(this, { tree, strategy, moves: [], point: new TreePoint(tree, this.everything) });
    for (const [question, outcome] of moves) {
      const next = question === this.point.question && this.point.after(outcome);
      if (!next) break;
      this.moves.push([question, outcome]);
      this.point = next;
    }
    this.show();
  }

  go(moves, isNew = true) {
    history[isNew ? "pushState" : "replaceState"]({ strategy: this.strategy, moves }, "");
    this.follow(this.tree, this.strategy, moves);
    this.arrive();
  }

  arrive() {
    this.stepped = performance.now();
    this.box.querySelector("h2").focus({ preventScroll: true });
    if (this.box.getBoundingClientRect().top < 0) this.box.scrollIntoView();
  }

  answer(outcome) {
    this.go([...this.moves, [this.point.question, outcome]], this.moves.length < MOST_ENTRIES);
  }

  back() {
    const { length } = this.moves;
    if (length <= MOST_ENTRIES && length === history.state?.moves.length) history.back();
    else this.go(this.moves.slice(0, -1), false);
  }

  show() {
    const { point, moves } = this;
    const over = point.question === undefined;
    const stage = [over ? "Result" : `Step ${moves.length + 1}`, this.strategy].filter(Boolean);
    const title = element("h2", over ? "result" : "question", point.question ?? point.ending);
    title.tabIndex = -1;
    const back = button("← Back", () => this.back());
    const again = button("Start again", () => this.go([]));
    const said = ([question, outcome]) => element("li", "", `${question}: ${outcome ?? SKIP}`);
    const skip = point.remaining && !over ? [button(SKIP, () => this.answer(null))] : [];
    back.disabled = again.disabled = !moves.length;
    this.box.replaceChildren(
      element("p", "note", stage.join(" · ")),
      title,
      ...(over ? this.conclusion() : this.answers()),
      element("div", "skip", ...skip),
      element("nav", "", back, again),
      ...this.possible(),
      element("ol", "trail", ...moves.map(said)),
    );
  }

  // It is open once a question was skipped, since the play may then end on several answers.
  possible() {
    const chances = this.point.remaining?.chances() ?? [];
    if (chances.length < 2) return [];
    const percent = (share) => (share < 0.005 ? "<1%" : share > 0.995 ? ">99%" : `${Math.round(100 * share)}%`);
    const lines = chances.slice(0, CHANCES_SHOWN).map(([name, share]) => `${name} (${percent(share)})`);
    if (chances.length > lines.length) lines.push(counted(chances.length - lines.length, "other"));
    const list = element("ul", "", ...lines.map((line) => element("li", "", line)));
    const made = element("details", "possible", element("summary", "", `Still possible: ${chances.length}`), list);
    made.open = this.point instanceof GreedyPoint;
    return [made];
  }

  conclusion() {
    const { fitting, count } = this.point;
    const named = fitting.slice(0, ROWS_AT_ONCE);
    const more = count > named.length ? `; ${(count - named.length).toLocaleString("en")} more` : "";
    return named.length ? [element("p", "fitting", `Fits: ${named.join("; ")}${more}`)] : [];
  }

  answers() {
    if (!this.point.outcomes.length) return [element("p", "note", "The page cuts the tree here.")];
    return this.tree.squares ? this.tiles() : this.buttons();
  }

  buttons() {
    const { outcomes } = this.point;
    const list = element("div", "answers");
    const rest = element("p", "note");
    const show = (typed) => {
      const query = bare(typed);
      // `1,0` finds "1 black, 0 white".
      const fits = (text) => bare(text).includes(query) || text.replace(/\D/g, "") === query;
      const matching = outcomes.filter(fits);
      const shown = matching.slice(0, ROWS_AT_ONCE);
      list.replaceChildren(...shown.map((text) => button(text, () => this.answer(text))));
      const hidden = matching.length - shown.length;
      rest.textContent = hidden ? `${counted(hidden, "more answer")}: type to find one.`
        : this.moves.length ? "If no answer fits, an earlier one may be wrong." : this.tree.data.legend;
    };
    show("");
    const filter = outcomes.length > ANSWERS_UNFILTERED ? [searchBox("Find an answer", show)] : [];
    return [...filter, list, rest];
  }

  // A tile for each mark, which a tap gives its next colour.
  tiles() {
    const { outcomes, question } = this.point;
    const marks = [...outcomes[0]].fill("b");
    const word = [...question.slice(question.indexOf(" ") + 1).replaceAll(" ", "")];
    const enter = button("Enter", () => this.answer(marks.join("")));
    const note = element("p", "note");
    const letter = (place) => (marks.length % word.length ? `${place + 1}` : word[place % word.length]);
    const tiles = marks.map((_, place) =>
      button("", () => {
        marks[place] = { b: "y", y: "g", g: "b" }[marks[place]];
        paint();
      }),
    );
    const paint = () => {
      tiles.forEach((tile, place) => {
        tile.className = marks[place];
        tile.replaceChildren(letter(place), element("small", "", COLOURS[marks[place]]));
      });
      enter.disabled = !outcomes.includes(marks.join(""));
      const impossible = enter.disabled ? " No secret that remains gives these colours." : "";
      note.textContent = `Tap a tile to change its colour.${impossible}`;
    };
    paint();
    const row = element("div", "tiles", ...tiles);
    row.style.setProperty("--tiles", Math.min(marks.length % word.length ? 5 : word.length, 8));
    return [row, element("div", "answers", enter), note];
  }
}
