// The tenant's stored networks and latest selections.

import { send } from "../api.js";
import { h } from "../common/dom.js";
import { amount, figure, someOf, withUnit } from "../common/format.js";
import { hasTeam, selectionTitle, statusTag } from "../decision/status.js";
import { address, forgetNetwork, go } from "../steps.js";
import { ask } from "../ui/dialog.js";
import { button, card, momentText } from "../ui/parts.js";
import { pagedTable } from "../ui/table.js";

export function earlierWork(networks, selections, refresh) {
  return [
    networks.items.length > 0 &&
      card("Your networks", null, pagedTable("Networks", "networks", networkColumns(refresh), networks)),
    selections.items.length > 0 && selectionsCard(networks.items, selections),
  ];
}

function nameOf(network) {
  return network.name || "Unnamed network";
}

function networkColumns(refresh) {
  const remove = (network) =>
    button("Delete", () => confirmDeletion(network, refresh), "plain", {
      "aria-label": `Delete ${nameOf(network)}`,
    });
  return [
    {
      title: "Network",
      kind: "name",
      cell: (network) => h("a", { href: address.explore(network.id) }, nameOf(network)),
    },
    { title: "Companies", kind: "number", cell: (network) => figure(network.company_count) },
    { title: "Criteria", kind: "number", cell: (network) => figure(network.criterion_count) },
    { title: "Changed", kind: "number whole", cell: (network) => momentText(network.updated_at) },
    { title: "", kind: "number", cell: remove },
  ];
}

async function confirmDeletion(network, refresh) {
  const deleted = await ask({
    title: "Delete this network?",
    content: h(
      "p",
      null,
      h("b", null, nameOf(network)),
      " and its past cases are deleted for good. Its selections stay.",
    ),
    confirm: "Delete",
    onConfirm: () => send("DELETE", `networks/${network.id}`),
  });
  if (!deleted) return;
  forgetNetwork(network.id);
  await refresh();
}

function selectionsCard(networks, selections) {
  const names = new Map(networks.map((network) => [network.id, nameOf(network)]));
  const ticked = new Set();
  const compare = button("Compare side by side", () => go(address.comparison([...ticked])), "", {
    disabled: true,
  });
  const tick = (selection) => {
    const onchange = ({ target }) => {
      ticked[target.checked ? "add" : "delete"](selection.id);
      compare.disabled = ticked.size < 2;
    };
    const label = `Compare ${selectionTitle(selection)}`;
    return h("input", { type: "checkbox", checked: ticked.has(selection.id), "aria-label": label, onchange });
  };
  const about = ({ parent, created_at, network_id }) =>
    [parent && "Repair", names.get(network_id), momentText(created_at)].filter(Boolean).join(" · ");
  const columns = [
    {
      title: "Selection",
      kind: "name",
      cell: (each) => [
        h("a", { href: address.decision(each.id) }, selectionTitle(each)),
        h("small", null, about(each)),
      ],
    },
    {
      title: "Partners",
      kind: "name",
      cell: ({ team }) => team && someOf(team.partners, 4, team.partner_count),
    },
    {
      title: "Cost",
      kind: "number whole",
      cell: ({ team, currency }) => team?.cost > 0 && withUnit(amount(team.cost), currency),
    },
    { title: "Status", kind: "number", cell: statusTag },
    { title: "Compare", kind: "number", cell: (each) => hasTeam(each) && tick(each) },
  ];
  return card(
    "Your selections",
    null,
    pagedTable("Selections", "selections", columns, selections),
    selections.items.length > 1 && h("p", null, compare),
  );
}
