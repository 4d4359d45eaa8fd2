// One selection: its progress while it runs, then its teams or its diagnosis.

import { get, send } from "../api.js";
import { h } from "../common/dom.js";
import { saveDraft } from "../drafts.js";
import { download, openInTab } from "../files.js";
import { address, go } from "../steps.js";
import { ask } from "../ui/dialog.js";
import { place, textField } from "../ui/fields.js";
import { button, heading, momentText, note } from "../ui/parts.js";
import { chooseComparison } from "./comparison.js";
import { diagnosisCard } from "./diagnosis.js";
import { progressCard } from "./progress.js";
import { resultView } from "./result.js";
import { hasEnded } from "./status.js";

export async function decisionScreen({ id, signal, refresh }) {
  const [selection, request, repairs] = await Promise.all([
    get(`selections/${id}`, { signal }),
    get(`selections/${id}/request`, { signal }),
    get(`selections?parent=${id}&limit=1`, { signal }),
  ]);
  // What each part of the screen is given.
  const decision = { selection, request, signal, refresh, path: `selections/${id}` };
  const names = request.projects.map((project) => project.name || project.id);
  const projects = names.length > 3 ? `${names.length} projects` : names.join(", ");
  const kind = selection.parent ? "Repair" : "Selection";
  return {
    step: "Decide",
    networkId: selection.network_id,
    selectionId: id,
    content: [
      heading({
        eyebrow: [kind, selection.name && projects, momentText(selection.created_at)]
          .filter(Boolean)
          .join(" · "),
        title: selection.name || projects,
        actions: hasEnded(selection) && actions(decision),
      }),
      lineage(selection, repairs.items[0]),
      await body(decision),
    ],
  };
}

function body(decision) {
  const { selection } = decision;
  if (!hasEnded(selection)) return progressCard(decision);
  if (selection.result?.count) return resultView(decision);
  if (selection.diagnosis) return diagnosisCard(decision);
  return selection.error
    ? note("fault", selection.error)
    : note("warning", "It was cancelled before a team was found.");
}

function actions(decision) {
  const { selection, request, path } = decision;
  const { id, network_id, parent, result } = selection;
  const edit = () => {
    saveDraft(network_id, { ...structuredClone(request), name: undefined });
    go(address.plan(network_id));
  };
  return [
    network_id && !parent && button("Change the request", edit),
    button(selection.name ? "Rename" : "Name it", () => rename(decision)),
    result?.count > 0 && button("Compare", () => chooseComparison(decision)),
    result?.count > 0 &&
      button("Export", () => download(`${path}/export?format=xlsx`, `selection-${id}.xlsx`)),
    button("Save report", () => download(`${path}/report`, `report-${id}.html`)),
    button("Open report", () => openInTab(`${path}/report`, `report-${id}.html`)),
  ];
}

async function rename({ selection, path, refresh }) {
  const body = { name: selection.name ?? "" };
  const content = textField("Name", place(body, "", "name"), { placeholder: "Such as Cheapest" });
  const onConfirm = () => send("PATCH", path, { body });
  if (await ask({ title: "Name this selection", content, confirm: "Save", onConfirm })) await refresh();
}

function repairState({ acceptance, stale, status }) {
  if (acceptance && acceptance.status !== "released") return "which was accepted";
  if (stale) return "which a later change has put out of date";
  if (status === "succeeded") return "which waits for your decision";
  return hasEnded({ status }) ? "which found no team" : "which is still being worked out";
}

function acceptedBy({ status, accepted_at, accepted_by: who, automatic }) {
  if (status === "released" || !(automatic || who?.name)) return null;
  const how = automatic ? "automatically" : `${who.kind === "key" ? "with the API key" : "by"} ${who.name}`;
  return h("span", null, `Accepted ${how} on ${momentText(accepted_at)}. `);
}

function lineage({ parent, superseded_by, acceptance }, repair) {
  const link = (id, text) => h("a", { href: address.decision(id) }, text);
  const parts = [
    acceptance && acceptedBy(acceptance),
    parent && h("span", null, "This repairs ", link(parent, "an earlier selection"), ". "),
    superseded_by && h("span", null, "It has been replaced by ", link(superseded_by, "a later one"), ". "),
    repair &&
      repair.id !== superseded_by &&
      h("span", null, "There is ", link(repair.id, "a repair"), ` of it, ${repairState(repair)}.`),
  ];
  return parts.some(Boolean) && h("p", { class: "lineage muted" }, parts);
}
