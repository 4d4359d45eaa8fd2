// Where one begins: an upload, the example, or earlier work.

import { get } from "../api.js";
import { h } from "../common/dom.js";
import { download } from "../files.js";
import { button, card, heading } from "../ui/parts.js";
import { SHEET_TYPES } from "../upload/check.js";
import { earlierWork } from "./earlier.js";
import { loadExample } from "./example.js";
import { review } from "./upload.js";

export async function startScreen({ signal, refresh }) {
  // One after the other, so that a missing key is refused only once.
  const networks = await get("networks?limit=100", { signal });
  const selections = await get("selections?limit=100", { signal });
  return {
    step: "Network",
    content: [
      heading({
        title: "Choose partners you can defend",
        note: "Start with the companies you could work with. Then describe the project, and get the best teams for it, ranked and explained.",
      }),
      h("div", { class: "columns" }, uploadCard(), exampleCard()),
      earlierWork(networks, selections, refresh),
    ],
  };
}

function uploadCard() {
  const input = h("input", {
    type: "file",
    class: "unseen",
    multiple: true,
    accept: SHEET_TYPES,
    onchange: () => review([...input.files]),
  });
  const zone = h(
    "label",
    { class: "dropzone" },
    input,
    h("span", { class: "button primary" }, "Choose files"),
    h("span", { class: "muted" }, "or drop a workbook or CSV files here"),
  );
  zone.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    review([...event.dataTransfer.files]);
  });
  const template = () => download("templates/workbook?format=xlsx", "consortia-template.xlsx");
  return card(
    "Upload your spreadsheet",
    "A scorecard, a bid tabulation or a history of orders, as you have it. You check how it was read before anything is stored.",
    zone,
    h("p", null, button("Download a template", template, "plain")),
  );
}

function exampleCard() {
  const example = (name, title, text, label, kind) =>
    h(
      "div",
      { class: "example" },
      h("div", null, h("b", null, title), h("small", null, text)),
      button(label, () => loadExample(name), kind),
    );
  return card(
    "Or try an example",
    "All are generated: every company and figure is invented.",
    example(
      "standard",
      "Fast chargers",
      "Six activities and a budget, among a hundred manufacturers.",
      "Load the example",
    ),
    example(
      "uncertain",
      "Heat pumps",
      "Three seasons of uncertain demand, and work that needs a group.",
      "Load with uncertainty",
    ),
    example(
      "consortium",
      "Electric ferries",
      "A research consortium: countries, small firms and a package.",
      "Load with rules",
    ),
  );
}
