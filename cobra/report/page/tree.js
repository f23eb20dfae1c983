// The decision tree, as rows that open.

const SECRETS_NAMED = 4;

// Nodes are numbered breadth first. An element is made only when its parent is opened.
class Tree {
  constructor(box) {
    const data = (this.data = JSON.parse(box.querySelector("script").textContent));
    this.first = new Int32Array(data.children.length);
    this.parent = new Int32Array(data.children.length);
    let next = 1;
    data.children.forEach((count, node) => {
      this.first[node] = next;
      this.parent.fill(node, next, (next += count));
    });
    const isRow = (text) => /^[byg]{2,}$/.test(text) && text.length === this.text("outcome", 1).length;
    this.squares = data.outcome.every((text, node) => !node || isRow(data.texts[text]));
    this.box = box;
    this.body = element("div", "");
    box.append(this.tools(), this.body);
    this.reset();
  }

  text(column, node) {
    return this.data.texts[this.data[column][node]];
  }

  childrenOf(node) {
    return Array.from({ length: this.data.children[node] }, (_, i) => this.first[node] + i);
  }

  // The secrets with which a play ends here.
  names(node) {
    const { names, secret, texts } = this.data;
    return (names[node] ?? [secret[node]]).map((text) => texts[text]).filter(Boolean);
  }

  ending(node) {
    return this.text("answer", node) ?? this.text("secret", node) ?? "done";
  }

  // The secrets behind an answer, unless it names them already.
  fitting(node) {
    const [answer, secret] = [this.text("answer", node), this.text("secret", node)];
    return answer && secret && answer !== secret.replaceAll("; ", " or ") ? secret : "";
  }

  marks(node) {
    const outcome = this.text("outcome", node);
    return this.squares ? [...outcome].map((mark) => element("i", mark, mark)) : [outcome];
  }

  // The nodes below the root, down to this one.
  pathTo(end) {
    const path = [];
    for (let node = end; node; node = this.parent[node]) path.unshift(node);
    return path;
  }

  tools() {
    const status = statusLine();
    const search = searchBox("Find a secret", (typed) => (status.textContent = this.find(bare(typed))));
    search.hidden = this.data.secrets[0] === null;
    return element("div", "tools", search, button("Collapse", () => this.reset()), status);
  }

  reset() {
    this.shown = new Map();
    this.body.replaceChildren(this.make(0));
    this.open(0);
  }

  make(node) {
    const opens = this.data.children[node] > 0;
    const row = element(opens ? "summary" : "div", "row", ...this.line(node));
    const item = opens ? element("details", "", row) : row;
    if (opens) item.addEventListener("toggle", () => item.open && this.open(node));
    this.shown.set(node, item);
    return item;
  }

  line(node) {
    const parts = node ? [element("span", "outcome", ...this.marks(node))] : [];
    const experiment = this.text("experiment", node);
    if (experiment === undefined) {
      const fitting = this.fitting(node) ? [element("span", "remark", this.fitting(node))] : [];
      return [...parts, element("span", "secret", `✓ ${this.ending(node)}`), ...fitting];
    }
    const remark = element("span", "remark", this.remarks(node).join(" · "));
    return [...parts, element("span", "experiment", experiment), remark];
  }

  remarks(node) {
    const { secrets, worst, average, children } = this.data;
    const remarks = secrets[node] === null ? [] : [counted(secrets[node], "secret")];
    if (!children[node]) return [...remarks, "…"];
    if (secrets[node] > 1 && secrets[node] <= SECRETS_NAMED && worst[node] !== null) {
      remarks[0] += `: ${[...this.secretsBelow(node)].join("; ")}`;
    }
    if (secrets[node] > 1 && worst[node] !== null) {
      const mean = average[node] === null ? "" : `, ${average[node].toFixed(2)} on average`;
      remarks.push(`${worst[node]} to go at worst${mean}`);
    }
    return remarks;
  }

  secretsBelow(node) {
    const found = new Set();
    for (const pending = [node]; pending.length && found.size < this.data.secrets[node]; ) {
      const next = pending.pop();
      const names = this.names(next);
      for (const name of names) found.add(name.replace(/^[^=]*= (?!.*=)/, ""));
      if (!names.length) pending.push(...this.childrenOf(next).reverse());
    }
    return found;
  }

  // Shows the node's first children, and at least those up to the child `last`.
  open(node, last = 0) {
    const item = this.shown.get(node);
    const start = this.first[node];
    const count = this.data.children[node];
    if (!count) return;
    item.open = true;
    item.querySelector(":scope > .more")?.remove();
    const wanted = Math.min(count, Math.max(ROWS_AT_ONCE, last - start + 1));
    for (let i = item.children.length - 1; i < wanted; i++) item.append(this.make(start + i));
    const made = item.children.length - 1;
    if (made < count) {
      const more = () => this.open(node, start + made + ROWS_AT_ONCE - 1);
      item.append(element("div", "more", button(`${counted(count - made, "more outcome")}`, more)));
    }
  }

  // Opens the play of the secret that is typed, or else of the first that contains it.
  find(query) {
    this.reset();
    if (!query) return "";
    const { experiment, namesAll } = this.data;
    this.ends ??= [...experiment.keys()].flatMap((node) =>
      experiment[node] < 0 ? this.names(node).map((name) => ({ node, name, key: bare(name) })) : [],
    );
    const ends = this.ends.filter(({ key }) => key.includes(query));
    if (!ends.length) return namesAll ? "No secret matches." : "None matches, but the page is too small for all secrets.";
    const { node: end, name } = ends.find(({ key }) => `=${key}`.endsWith(`=${query}`)) ?? ends[0];
    const path = this.pathTo(end);
    for (const node of path) this.open(this.parent[node], node);
    for (const node of path) {
      const item = this.shown.get(node);
      (item.querySelector("summary") ?? item).classList.add("found");
      for (const other of item.parentNode.children) {
        other.hidden = other !== item && other.tagName !== "SUMMARY";
      }
    }
    const matches = new Set(ends.map((own) => own.name)).size;
    const among = matches > 1 ? `, one of ${matches.toLocaleString("en")} that match` : "";
    return `${name} takes ${counted(path.length, "experiment")}${among}`;
  }
}
