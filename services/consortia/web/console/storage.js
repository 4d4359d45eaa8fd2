// What survives a reload. It lasts as long as the tab.

/** Gives whether it was stored. Null forgets it. */
export function remember(name, value) {
  // If it is too large for the browser's storage, an older value must not come back in its place.
  sessionStorage.removeItem(`consortia.${name}`);
  try {
    if (value != null) sessionStorage.setItem(`consortia.${name}`, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

export function recall(name) {
  return JSON.parse(sessionStorage.getItem(`consortia.${name}`));
}
