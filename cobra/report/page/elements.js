"use strict";
// Names come from a user's file: they reach the page only as text nodes.

const ROWS_AT_ONCE = 300;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function button(text, action) {
  const made = element("button", "", text);
  made.addEventListener("click", action);
  return made;
}

function searchBox(label, action) {
  const made = Object.assign(element("input", ""), { type: "search" });
  made.placeholder = made.ariaLabel = label;
  made.addEventListener("input", () => action(made.value));
  return made;
}

const statusLine = () => Object.assign(element("span", "remark"), { role: "status" });
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const folded = (text) => text.normalize("NFC").toLowerCase();
const bare = (text) => folded(text).replace(/[\s,]/g, "");
