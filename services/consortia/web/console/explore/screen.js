// Getting to know a network before selecting from it.

import { h } from "../common/dom.js";
import { draftFor } from "../drafts.js";
import { download } from "../files.js";
import { loadNetwork } from "../networks.js";
import { review } from "../start/upload.js";
import { address } from "../steps.js";
import { button, card, fileButton, heading } from "../ui/parts.js";
import { SHEET_TYPES } from "../upload/check.js";
import { bookingsCard } from "./bookings.js";
import { casesCard } from "./cases.js";
import { clustersCard } from "./clusters.js";
import { companyTable, networkFigures } from "./companies.js";
import { correlationsCard } from "./correlations.js";
import { editCompany } from "./edit.js";

export async function exploreScreen({ id, signal, refresh }) {
  const network = await loadNetwork(id, signal);
  const draft = await draftFor(network, signal);
  const [bookings, cases] = await Promise.all([
    bookingsCard(network, signal),
    casesCard(network, { signal, refresh }),
  ]);
  const edit = async (company) => (await editCompany(network, company)) && refresh();
  const actions = [
    fileButton("Upload a new version", SHEET_TYPES, (files) => review(files, id)),
    button("Export", () => download(`networks/${id}/export?format=xlsx`, `${network.title}.xlsx`)),
    h("a", { class: "button primary", href: address.plan(id) }, "Plan a project"),
  ];
  return {
    step: "Explore",
    networkId: id,
    content: [
      heading({ eyebrow: `Network · version ${network.version}`, title: network.title, actions }),
      networkFigures(network),
      bookings,
      network.measured.length > 1 && correlationsCard(network, signal),
      network.criteria.length > 0 && clustersCard(network, draft, signal),
      card(
        "Companies and their offers",
        null,
        companyTable(network, edit),
        h(
          "p",
          null,
          button("Add a company", () => edit(), "add"),
        ),
      ),
      cases,
    ],
  };
}
