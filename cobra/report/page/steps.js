// One question at a time, along the tree that is on show.

const ANSWERS_UNFILTERED = 24;
// A tap that comes sooner after a step is the second half of a double tap.
const DOUBLE_TAP_MS = 500;
// Browsers forget the oldest of 50 entries, so later steps share the last entry of the history.
const MOST_ENTRIES = 40;
const COLOURS = { b: "grey", y: "yellow", g: "green" };

// A point of a play has a `question` and its `outcomes`, or else an `ending`.
class TreePoint {
  constructor(tree, node = 0) {
    Object.assign(this, { tree, node, count: tree.data.secrets[node] });
    this.question = tree.text("experiment", node);
    this.outcomes = tree.childrenOf(node).map((child) => tree.text("outcome", child));
    this.ending = tree.ending(node);
    this.fitting = tree.fitting(node) ? tree.names(node) : [];
  }

  after(outcome) {
    const place = this.outcomes.indexOf(outcome);
    return place < 0 ? null : new TreePoint(this.tree, this.tree.first[this.node] + place);
  }
}

// The moves are kept in the browser's history, so that its Back and a reload keep their meaning.
class Steps {
  constructor(box) {
    this.box = box;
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
    Object.assign(this, { tree, strategy, moves: [], point: new TreePoint(tree) });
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
    back.disabled = again.disabled = !moves.length;
    this.box.replaceChildren(
      element("p", "note", stage.join(" · ")),
      title,
      ...(over ? this.conclusion() : this.answers()),
      element("nav", "", back, again),
      element("ol", "trail", ...moves.map((move) => element("li", "", move.join(": ")))),
    );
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
