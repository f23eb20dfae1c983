// What is printed in place of the parts that open, scroll or choose.

// About 400 sheets of paper. A browser stalls on much more.
const MOST_LEADS = 20000;
// In characters: the width of a sheet, the gap between columns, and where a cell wraps.
const PAPER_WIDTH = 96;
const COLUMN_GAP = 1.5;
const WIDEST_CELL = 40;

// The tree as a numbered key, with the numbers of `--key`.
function printedKey(tree) {
  const numbers = new Map();
  for (let pending = [0], leads = 0; pending.length && leads < MOST_LEADS; ) {
    const node = pending.pop();
    const children = tree.childrenOf(node);
    if (children.length) numbers.set(node, numbers.size + 1);
    leads += children.length;
    for (const child of children.reverse()) if (tree.data.children[child]) pending.push(child);
  }
  let isCut = false;
  const target = (node) => {
    if (numbers.has(node)) return `go to ${numbers.get(node)}`;
    const experiment = tree.text("experiment", node);
    isCut ||= experiment !== undefined;
    return experiment === undefined ? tree.ending(node) : `${experiment} (the key is cut here)`;
  };
  const key = element("div", "key", numbers.size ? "" : target(0));
  for (const [node, number] of numbers) {
    const origin = element("span", "remark", node ? ` (from ${numbers.get(tree.parent[node])})` : "");
    const step = element("div", "", element("b", "", `${number}. ${tree.text("experiment", node)}`), origin);
    // Outcomes that end alike share a line.
    const leads = new Map();
    for (const child of tree.childrenOf(node)) {
      const [end, outcome] = [target(child), tree.text("outcome", child)];
      leads.set(end, leads.has(end) ? `${leads.get(end)} or ${outcome}` : outcome);
    }
    for (const [end, lead] of leads) {
      step.append(element("p", "", element("span", "", lead), element("span", "", end)));
    }
    key.append(step);
  }
  const cut = isCut ? "The key is too long to print whole; the option --key writes more of it." : "";
  return [element("p", "note", `${tree.data.legend} ${cut}`), key];
}

// Every row. A table too wide for the paper becomes several, which repeat its first column.
function printedTables(table) {
  const rows = [...table.rows];
  const widths = [...rows[0].cells].map((_, column) => {
    const longest = Math.max(...rows.map((row) => row.cells[column].textContent.length));
    return Math.min(longest, WIDEST_CELL) + COLUMN_GAP;
  });
  const bands = [[0]];
  for (let column = 1, used = widths[0]; column < widths.length; used += widths[column++]) {
    if (used + widths[column] > PAPER_WIDTH) [used, bands[bands.length]] = [widths[0], [0]];
    bands.at(-1).push(column);
  }
  return bands.map((band) => {
    const copy = (row) => element("tr", "", ...band.map((column) => row.cells[column].cloneNode(true)));
    const [head, ...body] = rows.map(copy);
    return element("table", table.className, element("thead", "", head), element("tbody", "", ...body));
  });
}

function addPaper() {
  removePaper();
  const instead = (selector, printed) => {
    for (const box of document.querySelectorAll(selector)) {
      if (box.closest("[hidden]")) continue;
      box.classList.add("screen");
      box.after(element("div", "paper", ...printed(box)));
    }
  };
  instead(".tree", (box) => printedKey(box.tree));
  instead(".scroll", (box) => printedTables(box.querySelector("table")));
  instead(".choice > label", ({ firstChild: label, control: select }) => [
    `${label.textContent}${select.value} (one of ${select.length}; choose another on the screen to print it)`,
  ]);
}

function removePaper() {
  for (const paper of document.querySelectorAll(".paper")) paper.remove();
}
