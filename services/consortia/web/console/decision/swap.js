// What if another partner did the work. The server judges the team that results.

import { get } from "../api.js";
import { h } from "../common/dom.js";
import { activityName } from "../common/format.js";
import { indexed } from "../networks.js";
import { ask } from "../ui/dialog.js";
import { choiceField, place } from "../ui/fields.js";
import { isSameWork } from "./teams.js";

const networks = new WeakMap();

/** Asks who is to take this partner's part, and shows the team with them. */
export async function swapPartner(shown, work, leaving) {
  const { selection, request } = shown;
  const network = await networkOf(shown);
  const { bids = [] } = request.projects
    .find(({ id }) => id === work.project)
    .activities.find(({ id }) => id === work.activity);
  const others = (
    bids.length ? bids.map(({ company }) => company) : (network.suppliers.get(work.resource) ?? [])
  )
    .filter((id) => id !== leaving.company)
    .map((id) => [id, network.companyName(id)])
    .sort(([, a], [, b]) => a.localeCompare(b));
  const substitute = selection.result.explanation?.substitutes?.find((each) => isSameWork(each, work))
    ?.partners[0]?.company;
  const answer = { company: (others.find(([id]) => id === substitute) ?? others[0])?.[0] };
  await ask({
    title: `Swap ${leaving.name || leaving.company}`,
    content: [
      h(
        "p",
        { class: "muted" },
        "You then see the team's cost and dates, and any rule that it breaks. Nothing is stored.",
      ),
      others.length
        ? choiceField(`Give ${activityName(work)} to`, place(answer, "", "company"), others)
        : h("p", null, "No other company offers this."),
    ],
    confirm: "Try it",
    onConfirm: () => answer.company && shown.swap(work, withPartner(work, leaving.company, answer.company)),
  });
}

// A company that is already in the group takes over the other's part as well.
function withPartner({ project, activity, partners }, leaving, coming) {
  const amounts = new Map();
  for (const { company, quantity } of partners) {
    const taker = company === leaving ? coming : company;
    amounts.set(taker, (amounts.get(taker) ?? 0) + (quantity || 1));
  }
  return [...amounts].map(([company, quantity]) => ({ project, activity, company, quantity }));
}

// As it was when the selection ran.
async function networkOf({ selection, request, signal }) {
  if (!networks.has(request)) {
    const path = `networks/${selection.network_id}?version=${selection.network_version}`;
    networks.set(request, indexed(request.network ?? (await get(path, { signal }))));
  }
  return networks.get(request);
}
