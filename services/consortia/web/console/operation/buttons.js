// What can be done with a team: accept it, repair it after a change, report the outcome, or take it back.

import { get, post } from "../api.js";
import { h } from "../common/dom.js";
import { teamName } from "../common/format.js";
import { changeList } from "../ui/changes.js";
import { ask } from "../ui/dialog.js";
import { place, textField } from "../ui/fields.js";
import { indicatorNames, outcomeFields } from "../ui/outcome.js";
import { button, note } from "../ui/parts.js";
import { toast } from "../ui/toast.js";
import { repairButtons } from "./repairs.js";

const MOST_OFFERED = 4;

export function operationButtons(shown) {
  const { selection, team, own, choose } = shown;
  const { acceptance, stale, parent } = selection;
  if (acceptance?.status === "accepted") {
    if (acceptance.alternative !== team.id)
      return button("Show the accepted team", () => choose(acceptance.alternative));
    return [
      button("Release", () => release(shown), "plain"),
      button("Report the outcome", () => reportOutcome(shown)),
      repairButtons(shown),
    ];
  }
  const isOpen = !stale && (!acceptance || acceptance.status === "released");
  const label = parent ? "Accept this repair" : "Accept this team";
  return [
    own && button(`Back to ${teamName(own.base.id)}`, () => choose(own.base.id), "plain"),
    isOpen &&
      button(label, () => accept(shown), "primary", { id: "accept", disabled: team.feasible === false }),
  ];
}

// The data are checked again now, as they may have changed while the page was open.
async function accept({ selection, path, team, own, refresh }) {
  const choice = { ...(own?.choice ?? { alternative: team.id }) };
  const { data_changes: changes } = await (own
    ? post(`${path}/evaluations`, choice)
    : get(`${path}/alternatives/${team.id}`));
  const isOther = team.id !== selection.result.alternatives[0].id;
  const onConfirm = () => post(`${path}/accept`, choice);
  const content = [
    changes &&
      note(
        "warning",
        h("p", null, "These changes came after the selection ran. Its figures do not include them."),
        changeList(changes),
      ),
    isOther &&
      textField(
        "Why this team, and not the recommended one? The report quotes it.",
        place(choice, "", "reason"),
        { placeholder: "Optional" },
      ),
  ];
  const [title, confirm] = changes
    ? ["The data have changed", "Accept all the same"]
    : ["Accept this team?", "Accept"];
  if (!(await (changes || isOther ? ask({ title, content, confirm, onConfirm }) : onConfirm()))) return;
  await refresh();
  toast(`${teamName(team.id)} is accepted${selection.network_id ? ", and its capacity is booked" : ""}.`);
}

async function release({ path, refresh }) {
  const released = await ask({
    title: "Release this team?",
    content: h(
      "p",
      null,
      "Its capacity becomes free for other selections. You can accept it again while that lasts.",
    ),
    confirm: "Release",
    onConfirm: () => post(`${path}/release`),
  });
  if (released) await refresh();
}

async function reportOutcome({ selection, path, signal, refresh }) {
  const cases = selection.network_id
    ? (await get(`networks/${selection.network_id}/cases`, { signal })).items
    : [];
  const { element, read } = outcomeFields(indicatorNames(cases, MOST_OFFERED));
  const reported = await ask({
    title: "Report the outcome",
    content: [
      h(
        "p",
        { class: "muted" },
        "This closes the selection and frees its capacity. Later selections learn from the team.",
      ),
      element,
    ],
    confirm: "Close the selection",
    onConfirm: () => post(`${path}/outcome`, read()),
  });
  if (reported) await refresh();
}
