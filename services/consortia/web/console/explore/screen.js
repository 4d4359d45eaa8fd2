// Getting to know a network before selecting from it.

import { h } from "../common/dom.js";
import { draftFor } from "../drafts.js";
import { download } from "../files.js";
import { loadNetwork } from "../networks.js";
import { address } from "../steps.js";
import { button, card, heading } from "../ui/parts.js";
import { clustersCard } from "./clusters.js";
import { companyTable, networkFigures } from "./companies.js";
import { correlationsCard } from "./correlations.js";

export async function exploreScreen({ id, signal }) {
  const network = await loadNetwork(id, signal);
  const draft = await draftFor(network, signal);
  const actions = [
    button("Export", () => download(`networks/${id}/export?format=xlsx`, `${network.title}.xlsx`)),
    h("a", { class: "button primary", href: address.plan(id) }, "Plan a project"),
  ];
  return {
    step: "Explore",
    networkId: id,
    content: [
      heading({ eyebrow: "Network", title: network.title, actions }),
      networkFigures(network),
      network.measured.length > 1 && correlationsCard(network, signal),
      network.criteria.length > 0 && clustersCard(network, draft, signal),
      card("Companies and their offers", null, companyTable(network)),
    ],
  };
}
