// How a network's data differ from an earlier version.

import { h } from "../common/dom.js";
import { counted } from "../common/format.js";

const UNFOLDED = 8;

export function changeList(changes) {
  const list = (part) =>
    h(
      "ul",
      null,
      part.map(({ detail }) => h("li", null, detail)),
    );
  const rest = changes.slice(UNFOLDED);
  return [
    changes.length > 0 && list(changes.slice(0, UNFOLDED)),
    rest.length > 0 &&
      h("details", { class: "more" }, h("summary", null, counted(rest.length, "more change")), list(rest)),
  ];
}
