// Shows the screen that the address names.

import { fill, h } from "./common/dom.js";
import { comparisonScreen } from "./decision/comparison.js";
import { decisionScreen } from "./decision/screen.js";
import { exploreScreen } from "./explore/screen.js";
import { startAccess } from "./key.js";
import { planScreen } from "./plan/screen.js";
import { rankingScreen } from "./start/ranking.js";
import { reviewScreen } from "./start/review.js";
import { startScreen } from "./start/screen.js";
import { showSteps } from "./steps.js";
import { button, heading } from "./ui/parts.js";
import { clearToasts } from "./ui/toast.js";

// A screen takes {id, signal, refresh} and gives {step, networkId?, selectionId?, content}.
// The signal aborts once the screen is left.
const SCREENS = [
  [/^#\/import$/, reviewScreen],
  [/^#\/ranking$/, rankingScreen],
  [/^#\/networks\/([\w-]+)$/, exploreScreen],
  [/^#\/networks\/([\w-]+)\/plan$/, planScreen],
  [/^#\/selections\/([\w-]+)$/, decisionScreen],
  [/^#\/compare\/([\w,-]+)$/, comparisonScreen],
  [/^/, startScreen],
];

const main = document.getElementById("screen");
let visit = new AbortController();

async function show() {
  visit.abort();
  visit = new AbortController();
  const { signal } = visit;
  const [pattern, open] = SCREENS.find(([each]) => each.test(location.hash));
  main.setAttribute("aria-busy", "true");
  main.inert = true;
  const screen = await open({ id: location.hash.match(pattern)[1], signal, refresh: show }).catch(failure);
  if (signal.aborted) return;
  main.removeAttribute("aria-busy");
  main.inert = false;
  fill(main, screen.content);
  showSteps(screen);
  const title = main.querySelector("h1");
  document.title = `${title.textContent} · Consortia`;
  title.focus({ preventScroll: true });
  scrollTo(0, 0);
}

function failure(error) {
  const actions = [
    button("Try again", show, "primary"),
    location.hash.length > 2 && h("a", { class: "button", href: "#/" }, "Start over"),
  ];
  return {
    content: [
      heading({ title: "This could not be shown", actions }),
      h("p", { class: "note fault" }, error.message),
    ],
  };
}

addEventListener("hashchange", () => {
  // What was said or asked on one screen must not hang over the next.
  clearToasts();
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  show();
});
// A file dropped beside its place would otherwise replace the console.
for (const name of ["dragover", "drop"])
  addEventListener(name, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
await startAccess(document.getElementById("change-key"), show);
show();
