// Where a URL comes from: the dialog, or `?url=`. What to show of it is in link.js.

import { byId } from "./dom.js";

const dialog = byId("address", HTMLDialogElement);
const field = byId("address-field", HTMLInputElement);

/** @param {string} text */
function parsed(text) {
  try {
    const url = new URL(text, location.href);
    return text.trim() && /^https?:$/.test(url.protocol) ? url : undefined;
  } catch {
    return undefined;
  }
}

/** The URL that the link to this page names. */
const given = new URLSearchParams(location.search).get("url");
export const linkedUrl = parsed(given ?? "");

/** Says whom opening the field's URL would contact. */
function explain() {
  const url = parsed(field.value);
  field.setCustomValidity(url || !field.value ? "" : "Give an address that starts with https:// or http://.");
  byId("address-note").textContent =
    url && url.origin !== location.origin
      ? `This contacts another site, ${url.origin}, which sees your address and which parts you read.`
      : "Only the parts that you look at are fetched.";
}

/** @param {string} text */
function ask(text) {
  field.value = text;
  explain();
  dialog.showModal();
}

/** @param {(url: URL) => void} open */
export function listenForAddresses(open) {
  byId("open-address").onclick = () => ask(field.value);
  byId("address-cancel").onclick = () => dialog.close();
  field.oninput = explain;
  byId("address-form").onsubmit = (event) => {
    event.preventDefault();
    const url = parsed(field.value);
    dialog.close();
    if (url) open(url);
  };

  if (!given) return;
  // Anyone can make a link, so it takes the user's word to contact another site.
  if (linkedUrl?.origin === location.origin) open(linkedUrl);
  else ask(given);
}
