// A selection while it runs.

import { post } from "../api.js";
import { fill, h } from "../common/dom.js";
import { figure } from "../common/format.js";
import { button, figures } from "../ui/parts.js";
import { complain } from "../ui/toast.js";
import { follow } from "./follow.js";

const PHASES = {
  compile: "Finding the candidates",
  exploration: "Looking at past projects",
  search: "Searching for teams",
  scenarios: "Simulating the outcomes",
  ranking: "Ranking the teams",
  pricing: "Working out what each rule costs",
  diagnosis: "Working out what stands in the way",
};

export function progressCard({ selection, request, path, signal, refresh }) {
  const phase = h("h2", { role: "status" });
  const counts = h("div");
  const show = ({ status, progress }) => {
    const text = status === "queued" ? "Waiting for its turn" : (PHASES[progress?.phase] ?? "Starting");
    if (phase.textContent !== text) fill(phase, text);
    fill(
      counts,
      figures([
        ["Teams found", figure(progress?.found ?? 0)],
        ["Best closeness", progress?.best_closeness?.toFixed(3) ?? "–", "1 is the ideal team"],
        [
          "Seconds",
          (progress?.elapsed ?? 0).toFixed(1),
          `limit ${figure(request.options?.time_limit ?? 10)}`,
        ],
      ]),
    );
  };
  show(selection);
  const onBreak = () => fill(phase, "The server cannot be reached. Trying again");
  follow(path, { onProgress: show, onBreak, signal }).then(() => signal.aborted || refresh(), complain);
  return h(
    "section",
    { class: "card running" },
    phase,
    h("div", { class: "pulse", role: "progressbar", "aria-label": "Working" }),
    counts,
    button("Stop and keep the best so far", () => post(`${path}/cancel`)),
  );
}
