// An upload as it would be stored: as a new network, or as the next version of one.

import { get, post } from "../api.js";
import { h } from "../common/dom.js";
import { counted } from "../common/format.js";
import { keepObjectives, saveDraft } from "../drafts.js";
import { companyTable, networkFigures } from "../explore/companies.js";
import { indexed } from "../networks.js";
import { address, go } from "../steps.js";
import { changeList } from "../ui/changes.js";
import { button, card, heading, note } from "../ui/parts.js";
import { checkUpload } from "../upload/check.js";
import { confirmGuesses } from "../upload/guesses.js";
import { currentUpload, forgetUpload, noFiles, review } from "./upload.js";

export async function reviewScreen(screen) {
  const { files, networkId } = currentUpload();
  if (!files.length) return noFiles();
  const { title, back, parts } = await (networkId ? asVersion : asNetwork)(currentUpload(), screen);
  const eyebrow = files.map((file) => file.name).join(", ");
  return {
    step: "Network",
    content: [heading({ eyebrow, title, note: "Nothing is stored yet.", actions: back }), parts],
  };
}

async function asNetwork({ files, guesses }, { signal, refresh }) {
  const { items: stored } = await get("networks?limit=500", { signal });
  const namesake = h("div");
  const offerVersion = () => {
    const same = stored.find((network) => network.name === name.value.trim());
    const replace = () => review(files, same.id).then(refresh);
    namesake.replaceChildren(
      same
        ? note(
            "warning",
            "A network of this name is already stored. ",
            button("Make this its next version", replace, "plain"),
          )
        : "",
    );
  };
  const name = h("input", {
    value: files[0].name.replace(/\.\w+$/, ""),
    autocomplete: "off",
    oninput() {
      name.dataset.isTyped = true;
      offerVersion();
    },
  });
  const storeAs = async () => {
    const parts = form();
    parts.append("name", name.value.trim());
    const { id, request, objectives, panel } = await post("networks/import", parts);
    if (!request) keepObjectives(id, objectives, panel);
    finish(id, request);
  };
  const store = button("Store this network", () => confirmGuesses(guesses, "Store it", storeAs), "primary");
  const rank = button("Only rank the companies", () => go("#/ranking"));
  const onRead = (read) => {
    store.disabled = rank.disabled = !read;
    if (read?.name && !name.dataset.isTyped) name.value = read.name;
    offerVersion();
  };
  const options = { summary, preview, onRead, signal, guesses };
  const { element, form } = await checkUpload(files, "networks/import?dry_run=true", options);
  const bar = h(
    "div",
    { class: "run-bar" },
    h("label", { class: "field" }, h("span", null, "Name"), name),
    rank,
    store,
  );
  const back = h("a", { class: "button", href: "#/" }, "Choose other files");
  return { title: "Check how it was read", back, parts: [namesake, element, bar] };
}

async function asVersion({ files, guesses, networkId }, { signal }) {
  const path = `networks/${networkId}/import`;
  let compared = null;
  // It is stored only over the version that the changes were listed against.
  const replace = async () =>
    finish(networkId, (await post(path, form(), { onlyIf: `"${compared}"` })).request);
  const store = button(
    "Store the new version",
    () => confirmGuesses(guesses, "Store it", replace),
    "primary",
  );
  const onRead = (read) => {
    store.disabled = !read;
    compared = read?.version;
  };
  const changes = ({ changes: found, version }) =>
    card(
      "What changes",
      found.length
        ? `From version ${version}. Earlier selections keep the data that they ran on.`
        : "Nothing: the files say what is stored.",
      changeList(found),
    );
  const { element, form } = await checkUpload(files, `${path}?dry_run=true`, {
    summary: changes,
    onRead,
    signal,
    guesses,
  });
  const back = h("a", { class: "button", href: address.explore(networkId) }, "Back to the network");
  return { title: "Check the new version", back, parts: [element, h("div", { class: "run-bar" }, store)] };
}

function finish(networkId, request) {
  if (request) saveDraft(networkId, request);
  forgetUpload();
  go(address.explore(networkId));
}

function summary({ network, counts }) {
  const extras = [
    counts.activities > 0 && ["Activities", counts.activities, `in ${counted(counts.projects, "project")}`],
    counts.cases > 0 && ["Past cases", counts.cases],
  ];
  return networkFigures(indexed(network), extras.filter(Boolean));
}

function preview({ network }) {
  return card("The companies, as read", null, companyTable(indexed(network)));
}
