// Which criteria move together, as a heat map.

import { post } from "../api.js";
import { classes, h } from "../common/dom.js";
import { legend } from "../common/lanes.js";
import { card, notes, slot } from "../ui/parts.js";

const MOST_PAIRS = 8;

export function correlationsCard(network, signal) {
  const { element, show } = slot();
  show(async () => {
    const found = await post(`networks/${network.id}/correlations`, {}, { signal });
    return [
      h("div", { class: "correlations" }, heatMap(found, network), strongPairs(found, network)),
      notes("warning", found.warnings),
    ];
  });
  return card(
    "Which criteria move together",
    "Two criteria that are strongly correlated count the same thing twice if both become objectives.",
    element,
  );
}

// The matrix is symmetric, so only the part below its diagonal is drawn.
function heatMap({ criteria, matrix, flagged }, network) {
  const names = criteria.map(network.criterionName);
  const strong = new Set(flagged.flatMap(({ a, b }) => [JSON.stringify([a, b]), JSON.stringify([b, a])]));
  const isFlagged = (...pair) => strong.has(JSON.stringify(pair));
  const cell = (row, column) => {
    const r = matrix[row][column];
    const kinds = {
      heat: true,
      negative: r < 0,
      flagged: isFlagged(criteria[row], criteria[column]),
    };
    const title = `${names[row]} and ${names[column]}: ${r === null ? "cannot be told" : `r = ${r.toFixed(2)}`}`;
    return h(
      "td",
      { class: classes(kinds), title, style: { "--strength": `${Math.round(100 * Math.abs(r))}%` } },
      shortened(r),
    );
  };
  const rows = criteria.map((_, row) =>
    h(
      "tr",
      null,
      h("th", { scope: "row", title: names[row] }, h("span", null, names[row]), h("small", null, row + 1)),
      criteria.slice(0, row).map((_, column) => cell(row, column)),
    ),
  );
  const numbers = names
    .slice(0, -1)
    .map((name, column) => h("th", { scope: "col", title: name, "aria-label": name }, column + 1));
  const grid = h(
    "table",
    { class: "heat-map" },
    h("tbody", null, rows),
    h("tfoot", null, h("tr", null, h("td"), numbers)),
  );
  return h(
    "figure",
    { class: "chart" },
    h("div", { class: "scroll", role: "region", "aria-label": "Correlation heat map", tabindex: 0 }, grid),
    legend([
      ["heat", "Rise together"],
      ["heat negative", "One rises as the other falls"],
    ]),
  );
}

function shortened(r) {
  return r === null
    ? "·"
    : r
        .toFixed(2)
        .replace(/^-?0\.00$/, "0")
        .replace("1.00", "1")
        .replace("0.", ".")
        .replace("-", "−");
}

function strongPairs({ flagged }, network) {
  const item = ({ a, b, r, reliable, companies }) =>
    h(
      "li",
      null,
      h(
        "span",
        null,
        `${network.criterionName(a)} and ${network.criterionName(b)}`,
        !reliable && h("small", null, ` (only ${companies} companies)`),
      ),
      h("b", null, r.toFixed(2).replace("-", "−")),
    );
  return h(
    "div",
    { class: "pairs" },
    h("h3", null, flagged.length > MOST_PAIRS ? `The strongest of ${flagged.length} pairs` : "Strong pairs"),
    flagged.length
      ? h("ul", null, flagged.slice(0, MOST_PAIRS).map(item))
      : h("p", { class: "muted" }, "None: each criterion says something of its own."),
  );
}
