// The four steps in the masthead, and the addresses of the screens.

import { fill, h } from "./common/dom.js";

export const address = {
  explore: (networkId) => `#/networks/${networkId}`,
  plan: (networkId) => `#/networks/${networkId}/plan`,
  decision: (selectionId) => `#/selections/${selectionId}`,
  comparison: (selectionIds) => `#/compare/${selectionIds.join(",")}`,
};

let last = {};

export function go(hash) {
  location.hash = hash;
}

export function forgetNetwork(networkId) {
  if (last.networkId === networkId) last = {};
}

/** A step is a link once there is something to show at it. */
export function showSteps({ step, networkId, selectionId }) {
  if (selectionId || (networkId && networkId !== last.networkId)) last = { networkId, selectionId };
  const steps = {
    Network: "#/",
    Explore: last.networkId && address.explore(last.networkId),
    Plan: last.networkId && address.plan(last.networkId),
    Decide: last.selectionId && address.decision(last.selectionId),
  };
  const items = Object.entries(steps).map(([name, href]) =>
    h("li", null, h("a", { href, "aria-current": name === step && "step" }, name)),
  );
  fill(document.getElementById("steps"), h("ol", null, items));
}
