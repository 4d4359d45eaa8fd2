// The files that are being looked at, with the corrections so far. The review and the ranking share them.

import { go } from "../steps.js";
import { recall, remember } from "../storage.js";
import { heading } from "../ui/parts.js";
import { Guesses } from "../upload/guesses.js";

const MOST_KEPT_BYTES = 3 * 2 ** 20;

let upload = null;

/** With a `networkId`, the files are to become that network's next version. */
export async function review(files, networkId) {
  if (!files.length) return;
  upload = { files, networkId, guesses: guessesFor(files) };
  const isSmall = files.reduce((sum, { size }) => sum + size, 0) <= MOST_KEPT_BYTES;
  remember("upload", isSmall ? { networkId, files: await Promise.all(files.map(packed)) } : null);
  go("#/import");
}

export function currentUpload() {
  if (!upload) {
    const { files: kept = [], networkId } = recall("upload") ?? {};
    const files = kept.map(unpacked);
    upload = { files, networkId, guesses: guessesFor(files) };
  }
  return upload;
}

export function forgetUpload() {
  upload = null;
  remember("upload", null);
  remember("corrections", null);
}

/** The screen after a reload, if the files were too large to keep. */
export function noFiles() {
  location.replace("#/");
  return { content: heading({ title: "No files are chosen" }) };
}

// The same files get their corrections back, also where they had to be chosen again.
function guessesFor(files) {
  const key = JSON.stringify(files.map(({ name, size }) => [name, size]));
  const kept = recall("corrections");
  return new Guesses(kept?.key === key ? kept : {}, (state) => remember("corrections", { key, ...state }));
}

async function packed(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  return [file.name, btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""))];
}

function unpacked([name, content]) {
  return new File([Uint8Array.from(atob(content), (character) => character.charCodeAt(0))], name);
}
