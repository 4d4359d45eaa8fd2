// A question in a modal dialog.

import { fill, h } from "../common/dom.js";
import { showFaults } from "./faults.js";
import { note, whileBusy } from "./parts.js";

/** Whether it was confirmed. If `onConfirm` fails, the dialog stays open and says why. */
export function ask({ title, content, confirm, onConfirm, isWide = false }) {
  const complaint = h("div", { role: "alert" });
  const submit = h("button", { class: "button primary" }, confirm);
  const cancel = h("button", { class: "button", type: "button", onclick: () => dialog.close() }, "Cancel");
  const attempt = async () => {
    try {
      await onConfirm();
      dialog.close("confirmed");
    } catch (error) {
      const faults = (error.faults ?? []).map(({ pointer = "", detail }) => ({ pointer, detail }));
      const fields = new Set([...form.querySelectorAll(".field")].map(({ dataset }) => dataset.pointer));
      const isPlaced = faults.length > 0 && faults.every(({ pointer }) => fields.has(pointer));
      showFaults(form, isPlaced ? faults : []);
      fill(complaint, !isPlaced && note("fault", error.explanation ?? error.message));
    }
  };
  const onsubmit = (event) => {
    event.preventDefault();
    whileBusy(submit, attempt);
  };
  const form = h(
    "form",
    { onsubmit, "data-pointer": "" },
    h("h2", null, title),
    content,
    complaint,
    h("div", { class: "actions" }, cancel, submit),
  );
  const dialog = h("dialog", { "aria-label": title, class: isWide && "wide" }, form);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "confirmed");
    });
  });
}
