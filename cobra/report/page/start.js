// Brings the page to life.

const stepsBox = document.querySelector(".steps");
const steps = stepsBox && new Steps(stepsBox);
const strategies = document.querySelector(".tree")?.closest(".choice")?.querySelector("select");

function showChosen(select) {
  const panels = [...select.closest(".choice").querySelector(".panels").children];
  panels.forEach((panel, place) => (panel.hidden = place !== select.selectedIndex));
}

// Shows the strategy and the moves that this entry of the history holds.
function restore() {
  const { strategy, moves } = history.state ?? { moves: [] };
  if (strategies) {
    const names = [...strategies.options].map((option) => option.value);
    strategies.selectedIndex = Math.max(names.indexOf(strategy), 0);
    showChosen(strategies);
  }
  const box = [...document.querySelectorAll(".tree")].find((own) => !own.closest("[hidden]"));
  box.tree ??= new Tree(box);
  steps.follow(box.tree, strategies?.value, moves);
}

for (const select of document.querySelectorAll(".choice select")) {
  select.autocomplete = "off";
  select.addEventListener("change", () => {
    if (select !== strategies) return showChosen(select);
    history.pushState({ strategy: select.value, moves: [] }, "");
    restore();
  });
}
for (const box of document.querySelectorAll(".filtered")) new Sheet(box);
for (const grid of document.querySelectorAll(".grid")) explainSquares(grid);
addEventListener("beforeprint", addPaper);
addEventListener("afterprint", removePaper);
if (steps) {
  restore();
  addEventListener("popstate", () => {
    restore();
    steps.arrive();
  });
}
