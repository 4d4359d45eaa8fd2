// A network's past projects, from which selections learn.

import { get, post, send } from "../api.js";
import { h } from "../common/dom.js";
import { capitalized, figure, someOf } from "../common/format.js";
import { address } from "../steps.js";
import { ask } from "../ui/dialog.js";
import { choiceField, place, textField } from "../ui/fields.js";
import { indicatorNames, outcomeFields } from "../ui/outcome.js";
import { button, card, tag } from "../ui/parts.js";
import { editableArea, editableRows } from "../ui/rows.js";
import { pagedTable } from "../ui/table.js";

const MOST_INDICATORS = 4;

export async function casesCard(network, { signal, refresh }) {
  const path = `networks/${network.id}/cases`;
  const page = await get(`${path}?limit=100`, { signal });
  const indicators = indicatorNames(page.items, MOST_INDICATORS);
  const title = (each) => each.name || each.id;
  const remove = (each) =>
    ask({
      title: "Forget this case?",
      content: h("p", null, h("b", null, title(each)), " will no longer count in selections."),
      confirm: "Forget",
      onConfirm: () => send("DELETE", `${path}/${encodeURIComponent(each.id)}`),
    });
  const columns = [
    {
      title: "Project",
      kind: "name",
      cell: (each) => [
        each.selection_id ? h("a", { href: address.decision(each.selection_id) }, title(each)) : title(each),
        h(
          "small",
          null,
          someOf([...new Set(each.assignments.map(({ company }) => network.companyName(company)))], 4),
        ),
      ],
    },
    {
      title: "Outcome",
      cell: ({ successful }) => (successful ? tag("Succeeded") : tag("Failed", "warning")),
    },
    ...indicators.map((name) => ({
      title: capitalized(name.replaceAll("_", " ")),
      kind: "number",
      cell: (each) => (Object.hasOwn(each.indicators, name) ? figure(each.indicators[name]) : "–"),
    })),
    {
      title: "",
      kind: "number",
      cell: (each) =>
        button("Forget", async () => (await remove(each)) && refresh(), "plain", {
          "aria-label": `Forget ${title(each)}`,
        }),
    },
  ];
  return card(
    "Past projects",
    "Selections start from teams that succeeded, and warn of partnerships that failed. Each reported outcome is added here.",
    page.items.length > 0 && pagedTable("Past projects", path, columns, page),
    h(
      "p",
      null,
      button(
        "Add a past project",
        async () => (await addCase(network, path, indicators)) && refresh(),
        "add",
      ),
    ),
  );
}

function addCase(network, path, indicators) {
  const first = (resource) => ({ resource, company: network.suppliers.get(resource)?.[0] });
  const past = { assignments: [first(network.resources[0])] };
  const outcome = outcomeFields(indicators);
  const { element, form } = editableArea((own) => {
    const fields = (work, pointer) => [
      choiceField(
        "Resource",
        place(work, pointer, "resource"),
        network.resources.map((each) => [each, each]),
        () => {
          Object.assign(work, first(work.resource));
          own.changed();
        },
      ),
      choiceField(
        "Company",
        place(work, pointer, "company"),
        (network.suppliers.get(work.resource) ?? []).map((id) => [id, network.companyName(id)]),
      ),
    ];
    const create = () => first(network.resources[past.assignments.length % network.resources.length]);
    return editableRows(own, {
      items: past.assignments,
      pointer: "/assignments",
      noun: "partner",
      least: 1,
      create,
      fields,
    });
  });
  form.changed();
  return ask({
    title: "Add a past project",
    content: [textField("Name", place(past, "", "name")), element, outcome.element],
    confirm: "Add it",
    onConfirm: () => post(path, { ...past, ...outcome.read() }),
  });
}
