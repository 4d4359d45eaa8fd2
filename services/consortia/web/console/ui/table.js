// A table of rows, of which only the first are drawn until more are asked for.

import { get } from "../api.js";
import { h } from "../common/dom.js";
import { figure } from "../common/format.js";
import { button, redraw } from "./parts.js";

const GROWTH = 4;

/**
 * `columns` are {title, kind, cell(row)}; the first heads its row. A stacked table becomes a list on a phone.
 * `extent.rows` is how many are drawn. A caller who draws again keeps that by passing the same `extent`.
 */
export function table(
  label,
  columns,
  rows,
  { stacked = true, rowClass, extent = { rows: 10 }, isPinned } = {},
) {
  const shown = columns.filter(Boolean);
  const cells = (row) =>
    shown.map(({ title, kind, cell }, index) =>
      index
        ? h("td", { class: kind, "data-label": title || null }, cell(row))
        : h("th", { scope: "row", class: kind }, cell(row)),
    );
  const head = h(
    "thead",
    null,
    h(
      "tr",
      null,
      shown.map(({ title, kind }) => h(title ? "th" : "td", { class: kind }, title)),
    ),
  );
  const body = h("tbody");
  const foot = h("p", { class: "table-foot" });
  const region = h(
    "div",
    {
      class: "scroll",
      id: `table ${label}`,
      role: "region",
      "aria-label": `${label} table`,
      tabindex: stacked ? -1 : 0,
    },
    h("table", { class: stacked ? "table stack" : "table" }, head, body),
  );
  const more = () => {
    extent.rows *= GROWTH;
    draw();
    if (foot.hidden) region.focus({ preventScroll: true });
  };
  const draw = () => {
    const drawn = rows.filter((row, place) => place < extent.rows || isPinned?.(row));
    redraw(
      body,
      drawn.map((row) => h("tr", { class: rowClass?.(row) }, cells(row))),
    );
    foot.hidden = drawn.length === rows.length;
    redraw(
      foot,
      h("small", null, `${figure(drawn.length)} of ${figure(rows.length)}`),
      button("Show more", more, "plain", { id: `more ${label}` }),
    );
  };
  draw();
  return [region, foot];
}

/** Of a list in the API, from its first page on. */
export function pagedTable(label, path, columns, firstPage) {
  const list = h("div");
  const extent = { rows: 5 };
  const draw = ({ items, next }) => {
    const older = async () => {
      const page = await get(`${path}?limit=100&cursor=${next}`);
      extent.rows = Infinity;
      draw({ items: [...items, ...page.items], next: page.next });
    };
    redraw(
      list,
      table(label, columns, items, { extent }),
      next && h("p", null, button("Load older ones", older, "plain", { id: `older ${path}` })),
    );
  };
  draw(firstPage);
  return list;
}
