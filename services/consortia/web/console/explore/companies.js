// A network's size, and its companies with their offers and ratings.

import { fill, h } from "../common/dom.js";
import { counted, figure } from "../common/format.js";
import { amountText } from "../ui/amounts.js";
import { button, figures } from "../ui/parts.js";
import { table } from "../ui/table.js";

const SEARCH_FROM = 10;

export function networkFigures(network, extras = []) {
  const counts = [
    ["Companies", network.companies.length],
    ["Resources", network.resources.length],
    ["Criteria", network.criteria.length],
    ["Relations", network.edges?.length ?? 0],
    ...extras,
  ];
  return figures(counts.map(([label, count, note]) => [label, figure(count), note]));
}

/** A row for each offer, as in a sheet. With `edit`, a company's name is a button. */
export function companyTable(network, edit) {
  const rows = network.companies.flatMap((company) =>
    (company.offers.length ? company.offers : [{}]).map((offer) => ({ company, offer })),
  );
  const amount = (title, key) =>
    rows.some(({ offer }) => offer[key]) && {
      title,
      kind: "number whole",
      cell: ({ offer }) => offeredText(offer[key]),
    };
  const inCurrency = network.currency ? ` (${network.currency})` : "";
  const rated = network.criteria.filter((criterion) => criterion.on !== "edge");
  const columns = [
    { title: "Company", kind: "name wide", cell: ({ company }) => nameCell(company, edit) },
    { title: "Resource", cell: ({ offer }) => offer.resource ?? "–" },
    amount("Capacity", "capacity"),
    amount(`Fixed cost${inCurrency}`, "fixed_cost"),
    amount(`Unit cost${inCurrency}`, "unit_cost"),
    ...rated.map((criterion) => ({
      title: network.criterionTitle(criterion.id),
      kind: "number whole",
      cell: (row) => ratingText(row, criterion),
    })),
  ];
  const list = h("div");
  const count = h("small", { role: "status" });
  const draw = (sought) => {
    const matches = ({ company, offer }) =>
      [company.id, company.name, offer.resource].some((name) => name?.toLowerCase().includes(sought));
    const found = rows.filter(matches);
    fill(list, found.length > 0 && table("Companies", columns, found, { stacked: false }));
    fill(count, sought && counted(new Set(found.map(({ company }) => company)).size, "company", "companies"));
  };
  draw("");
  const label = "Find a company or resource";
  const search = h("input", {
    type: "search",
    placeholder: label,
    "aria-label": label,
    oninput: () => draw(search.value.trim().toLowerCase()),
  });
  return [rows.length > SEARCH_FROM && h("div", { class: "toolbar" }, search, count), list];
}

function nameCell(company, edit) {
  const name = company.name || company.id;
  return edit
    ? button(name, () => edit(company), "plain", { "aria-label": `Edit ${name}`, title: "Edit" })
    : name;
}

function offeredText(amount) {
  return amount?.type ? amountText(amount) : amount === undefined ? "–" : figure(amount, 10);
}

function ratingText({ company, offer }, { id, type }) {
  const own = ({ values }) => (values && Object.hasOwn(values, id) ? values[id] : null);
  const value = own(offer) ?? own(company) ?? "–";
  if (Array.isArray(value)) return value.map((end) => figure(end, 10)).join("–");
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value === "string") return value;
  return figure(value, 10) + (type === "percentage" ? "%" : "");
}
