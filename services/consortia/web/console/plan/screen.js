// The request as a form. Whatever the form has no field for is kept as it is.

import { post } from "../api.js";
import { h } from "../common/dom.js";
import { counted } from "../common/format.js";
import { draftFor, saveDraft } from "../drafts.js";
import { loadNetwork } from "../networks.js";
import { address, go } from "../steps.js";
import { clearFaults, showFaults } from "../ui/faults.js";
import { place, textField } from "../ui/fields.js";
import { button, heading, whileBusy } from "../ui/parts.js";
import { editableArea } from "../ui/rows.js";
import { calendarCard } from "./calendar.js";
import { constraintsCard } from "./constraints.js";
import { objectivesCard } from "./objectives.js";
import { confinementNote, optionsCard } from "./options.js";
import { panelCard } from "./panel.js";
import { projectCards } from "./projects.js";
import { rulesCard } from "./rules.js";
import { sheetButton } from "./sheet.js";
import { editSource } from "./source.js";

export async function planScreen({ id, signal, refresh }) {
  const network = await loadNetwork(id, signal);
  const draft = await draftFor(network, signal);
  const { element: cards, form: plan } = editableArea(() => {
    saveDraft(id, draft);
    return [
      confinementNote(plan),
      projectCards(plan),
      calendarCard(network, refresh),
      objectivesCard(plan),
      panelCard(plan),
      constraintsCard(plan),
      rulesCard(plan),
      optionsCard(plan),
    ];
  });
  // What each part of the form is given. It calls `changed` when other fields are needed, with what gets the focus.
  Object.assign(plan, { network, draft, signal });
  const verdict = h("span", { class: "fault-count", role: "alert" });
  const run = h("button", { class: "button primary" }, "Find the best teams");
  const name = textField("Name it", place(draft, "", "name"), { placeholder: "Such as Cheapest" });
  const form = h(
    "form",
    { "data-pointer": "", novalidate: true },
    cards,
    h("div", { class: "run-bar" }, verdict, name, run),
  );

  const edited = ({ target }) => {
    saveDraft(id, draft);
    if (target.closest(".field")) clearFaults(target.closest(".field"));
    if (!form.querySelector(".fault-text")) verdict.textContent = "";
  };
  const submit = async () => {
    try {
      go(address.decision((await post("selections", draft)).id));
    } catch (error) {
      if (!error.faults?.length) throw error;
      for (const { pointer } of error.faults) {
        for (const { index } of pointer.matchAll(/\/|$/g)) plan.revealed.add(pointer.slice(0, index));
      }
      plan.changed();
      showFaults(form, error.faults);
      verdict.textContent = `${counted(error.faults.length, "thing")} to correct`;
    }
  };
  form.addEventListener("input", edited);
  form.addEventListener("change", edited);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    whileBusy(run, submit);
  });
  plan.changed();

  const actions = [
    sheetButton(id, draft, { signal, refresh }),
    button("Edit as JSON", async () => (await editSource(id, draft)) && refresh()),
  ];
  return {
    step: "Plan",
    networkId: id,
    content: [heading({ eyebrow: network.title, title: "Describe the work", actions }), form],
  };
}
