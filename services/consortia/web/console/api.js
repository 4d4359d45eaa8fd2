// Calls to the public API. Paths are relative, so the console also works under a proxy's prefix.

import { capitalized } from "./common/format.js";
import { askForKey, currentKey } from "./key.js";

/** A refusal, from its problem document. */
export class Problem extends Error {
  constructor(status, { detail, errors }) {
    super(detail);
    this.status = status;
    this.faults = errors ?? [];
  }

  /** For where there is no form to show each fault in. */
  get explanation() {
    return (
      this.faults
        .map(({ detail }) => `${capitalized(detail).replace(/\.$/, "")}.`)
        .slice(0, 3)
        .join(" ") || this.message
    );
  }
}

export async function get(path, options) {
  return (await send("GET", path, options)).json();
}

/** The items of every page of a list. */
export async function allItems(path, options) {
  const items = [];
  for (let cursor = ""; cursor !== null; ) {
    const page = await get(`${path}?limit=500${cursor && `&cursor=${cursor}`}`, options);
    items.push(...page.items);
    cursor = page.next;
  }
  return items;
}

export async function post(path, body, options) {
  return (await send("POST", path, { body, ...options })).json();
}

/**
 * The response, if it is a success. `unless` and `onlyIf` are ETags.
 * A refused key is asked for again, and the call repeated. So is one that is told to wait a moment.
 */
export async function send(method, path, { body, signal, unless, onlyIf } = {}) {
  const isJson = body !== undefined && !(body instanceof FormData);
  for (let waits = 0; ; ) {
    const key = currentKey();
    const headers = {
      ...(key && { Authorization: `Bearer ${key}` }),
      ...(isJson && { "Content-Type": "application/json" }),
      ...(unless && { "If-None-Match": unless }),
      ...(onlyIf && { "If-Match": onlyIf }),
    };
    const response = await reach(`v1/${path}`, {
      method,
      headers,
      signal,
      body: isJson ? JSON.stringify(body) : body,
    });
    if (response.ok || response.status === 304) return response;
    const [problem, seconds] = [await problemOf(response), Number(response.headers.get("Retry-After"))];
    if (response.status === 429 && seconds <= 2 && waits++ < 5)
      await new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
    else if (response.status !== 401) throw problem;
    else if (!(await askForKey(key, problem.message)))
      throw new Problem(401, { detail: "This server needs an API key, or you to sign in." });
  }
}

async function reach(url, options) {
  try {
    return await fetch(url, options);
  } catch (error) {
    if (options.signal?.aborted) throw error;
    throw new Problem(0, { detail: "The server cannot be reached. Check the connection and try again." });
  }
}

async function problemOf(response) {
  // A proxy in between may answer with a page of its own.
  const problem = await response.json().catch(() => null);
  return new Problem(response.status, { detail: `The server answered ${response.status}.`, ...problem });
}
