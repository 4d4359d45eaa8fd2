// Files as the server reads them, with the guesses to correct. Each correction reads them again.

import { Problem, post } from "../api.js";
import { h } from "../common/dom.js";
import { counted } from "../common/format.js";
import { withoutDoubts } from "../ui/doubts.js";
import { note, notes, redraw } from "../ui/parts.js";
import { complain } from "../ui/toast.js";
import { Guesses, guessesCard } from "./guesses.js";

export const SHEET_TYPES = ".xlsx,.xls,.ods,.csv,.tsv,.txt,.zip";
const MOST_FAULTS_SHOWN = 20;

/**
 * `path` must store nothing. `summary` and `preview` draw its answer, above and below the guesses, and `onRead`
 * is given each answer, or undefined for a refusal. `summary` is also given a function that
 * reads the files again. `form()` gives the files with the corrections so far.
 */
export async function checkUpload(
  files,
  path,
  { summary, preview, onRead, signal, guesses = new Guesses() },
) {
  const element = h("div", { class: "slot" });
  const form = () => {
    const parts = new FormData();
    for (const file of files) parts.append("file", file);
    for (const correction of guesses.corrections()) parts.append("set", correction);
    return parts;
  };
  let latest = 0;
  const check = async () => {
    const run = ++latest;
    element.setAttribute("aria-busy", "true");
    const { read, faults } = await attempt(path, form(), signal).finally(
      () => run === latest && element.removeAttribute("aria-busy"),
    );
    if (run !== latest) return;
    if (read) guesses.learn(read);
    else guesses.askAbout(faults);
    onRead?.(read);
    const again = () => check().catch(complain);
    const findings = read ? [summary(read, again), notes("warning", withoutDoubts(read))] : faultNote(faults);
    redraw(element, findings, guessesCard(guesses, again), read && preview?.(read));
  };
  await check();
  return { element, form };
}

async function attempt(path, form, signal) {
  try {
    return { read: await post(path, form, { signal }) };
  } catch (error) {
    if (!(error instanceof Problem) || ![413, 422].includes(error.status)) throw error;
    return { faults: error.faults.length ? error.faults.map((fault) => fault.detail) : [error.message] };
  }
}

// The server's advice is for those who type settings. Here there is a form for it.
function inPlainWords(fault) {
  return fault.replace(/use the setting .+\.as=\w+/, "say what it holds, under Other corrections");
}

function faultNote(faults) {
  const unseen = faults.length - MOST_FAULTS_SHOWN;
  const items = faults.slice(0, MOST_FAULTS_SHOWN).map((fault) => h("li", null, inPlainWords(fault)));
  const content = [
    h(
      "p",
      null,
      h("b", null, "This cannot be imported yet."),
      " Mend the file and choose it again, or make a correction below.",
    ),
    h("ul", null, items, unseen > 0 && h("li", null, `And ${counted(unseen, "more fault")}.`)),
  ];
  return h("div", { role: "alert" }, note("fault", content));
}
