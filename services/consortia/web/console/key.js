// The API key, or the access token of a user who has signed in.
// It lasts as long as the tab, and travels only in the Authorization header.

import { h } from "./common/dom.js";
import { finishSignIn, forgetSignIn, leaveToSignIn, provider, renewedToken } from "./sign-in.js";
import { recall, remember } from "./storage.js";
import { ask } from "./ui/dialog.js";
import { note } from "./ui/parts.js";

const STORED = "consortia.key";
let asking = null;
let changeButton = null;
let failure = null;
let lastRenewed = { token: null, at: 0 };

export function currentKey() {
  return sessionStorage.getItem(STORED);
}

/** Whether there is now another key to try than the one refused. Calls that fail together share one question. */
export async function askForKey(refused, why) {
  if (currentKey() !== refused) return true;
  asking ??= replace(refused, why).finally(() => (asking = null));
  return asking;
}

/** Ends any sign-in that is under way, and makes the button change the key or sign out. */
export async function startAccess(button, onChange) {
  changeButton = button;
  const token = await finishSignIn().catch((error) => {
    failure = error.message;
  });
  if (token) keep(token, true);
  showButton();
  button.addEventListener("click", async () => {
    if (!recall("signed-in")) return (await prompt()) && onChange();
    // With the drafts and files, which the next user of this tab must not see.
    sessionStorage.clear();
    remember("signed-out", true);
    location.replace(location.pathname);
  });
}

async function replace(refused, why) {
  if (!recall("signed-in")) return prompt(failure ?? (refused && "That key is not known."));
  // If a token is refused as soon as it is made, the next would be too.
  const isNew = refused === lastRenewed.token && Date.now() - lastRenewed.at < 10_000;
  const token = !isNew && (await renewedToken());
  if (!token) return prompt(isNew ? why : "Your session has ended.");
  keep(token, true);
  return true;
}

function keep(key, isToken) {
  sessionStorage.setItem(STORED, key);
  remember("signed-in", isToken || null);
  remember("signed-out", null);
  if (isToken) lastRenewed = { token: key, at: Date.now() };
  else forgetSignIn();
  showButton();
}

function showButton() {
  changeButton.hidden = !currentKey();
  changeButton.textContent = recall("signed-in") ? "Sign out" : "Change key";
}

async function prompt(complaint) {
  const signIn = await provider().catch((error) => {
    complaint = error.message;
  });
  const input = h("input", {
    type: "password",
    required: !signIn,
    autocomplete: "off",
    pattern: "\\s*[!-~]+\\s*",
  });
  const field = h("label", { class: "field" }, h("span", null, "API key"), input);
  const lead = signIn ? "Use your organisation's account." : "This server needs a key.";
  return ask({
    title: signIn ? "Sign in" : "Enter your API key",
    content: [
      h(
        "p",
        { class: "muted" },
        `${lead} ${signIn ? "You stay signed in" : "It is kept"} until you close this tab.`,
      ),
      complaint && h("div", { role: "alert" }, note("fault", complaint)),
      signIn ? h("details", null, h("summary", null, "Use an API key instead"), field) : field,
    ],
    confirm: "Continue",
    async onConfirm() {
      if (input.value.trim()) return keep(input.value.trim(), false);
      await leaveToSignIn(signIn, recall("signed-out"));
      // The page is about to go.
      await new Promise(() => {});
    },
  });
}
