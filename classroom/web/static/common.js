// What every page needs: elements, requests and forms.

import { number, say } from "./words.js";

export const byId = (id) => document.getElementById(id);
export const sleep = (ms) => new Promise((wake) => setTimeout(wake, ms));
export const setup = () => JSON.parse(byId("setup").textContent);
/** English only, for the instructor's pages. */
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
export const notice = (text, tone = "quiet") => h("p", { class: `notice ${tone}` }, text);

/** Where a path of the app is, which may be under a proxy's own path. */
export const at = (path) => new URL(`..${path}`, import.meta.url).href;

addEventListener("DOMContentLoaded", () => document.documentElement.classList.add("listening"));

const SLOW_MS = 600;
const SVG_TAGS = new Set(["svg", "g", "rect", "circle", "line", "path", "text"]);

/** An element. Strings among its children are always text, never markup. */
export function h(tag, attributes = {}, ...children) {
  const element = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat(Infinity).filter((child) => child !== false && child != null));
  return element;
}

/** A table whose first column names its rows. A cell is its content, or a ready <td>. */
export function table(attributes, caption, headers, rows) {
  const cell = (content) => (content instanceof HTMLTableCellElement ? content : h("td", {}, content));
  return h("table", attributes,
    caption && h("caption", {}, caption),
    headers && h("thead", {}, h("tr", {}, headers.map((text) => h("th", { scope: "col" }, text)))),
    h("tbody", {}, rows.map(([name, ...cells]) =>
      h("tr", {}, h("th", { scope: "row" }, name), cells.map(cell)))));
}

/** A card that can be scrolled sideways by keyboard too, since a table cannot wrap. */
export function tableCard(attributes, caption, headers, rows) {
  return h("div", { class: "card scroll", role: "group", "aria-label": caption, tabindex: 0 },
    table(attributes, caption, headers, rows));
}

/** Left alone when it is the same, so that a screen reader does not say it again. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** GET, or POST if there is a body, which may be a file. A refusal throws an error with `status` and `reply`. */
export async function request(path, body, signal = timeout(15_000).signal) {
  const [kind, content] = body instanceof Blob ? ["octet-stream", body] : ["json", JSON.stringify(body)];
  const post = { method: "POST", headers: { "content-type": `application/${kind}` }, body: content };
  let response, reply;
  try {
    response = await fetch(at(path), { signal, ...(body && post) });
    reply = await response.json();
  } catch {
    if (response?.status === 413) throw new Error(say("That is too large for the server.")); // a proxy's own page
    throw new Error(say("The server did not answer. Please try again."));
  }
  if (!response.ok) throw Object.assign(new Error(reply.error), { status: response.status, reply });
  return reply;
}

export function timeout(ms) {
  const controller = new AbortController();
  setTimeout(() => controller.abort(), ms);
  return controller;
}

/** Run `action` when the form is sent, once at a time, and show what it throws in the form. */
export function onSubmit(form, action) {
  let busy = false;
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (busy) return;
    const problem = form.querySelector("[role=alert]");
    [busy, problem.textContent] = [true, ""];
    // On a slow network, say so, and take no change that could no longer be sent.
    const controls = [...form.elements].filter((control) => !control.disabled);
    const focused = document.activeElement;
    const lock = (locked, text) => {
      for (const control of controls) control.disabled = locked;
      if (!locked && document.activeElement === document.body) focused.focus(); // disabling it took the focus away
      problem.textContent = text;
    };
    const slow = setTimeout(lock, SLOW_MS, true, say("Sending… Keep this page open."));
    try {
      await action(new FormData(form), event.submitter);
      lock(false, "");
    } catch (error) {
      lock(false, error.message);
    }
    clearTimeout(slow);
    busy = false;
  });
  return form;
}

/** Say why the page has stopped following the game; with no error, that it follows it again. */
export function showOffline(error) {
  const reason = error?.status ? error.message : say("Reconnecting… Nothing that was confirmed is lost.");
  setText(byId("offline"), error ? reason : "");
}
