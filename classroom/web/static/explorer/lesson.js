// The instructor's panel that turns the market into a game. Students' pages do not have it.

import { at, byId, h, request, table, timeout } from "../common.js";
import { number } from "../words.js";

const PATIENCE_MS = 120_000;
const HEADERS = ["Load", "Operators", "First-best channels", "Zero-margin menu", "Operator’s profit"];

let latest; // the knobs, or an error if the controls hold none
let asking = false;

/** As with the charts, one question is out at a time, and only the latest knobs are answered for. */
export async function followLesson(knobs = latest) {
  latest = knobs;
  if (!byId("lesson") || byId("lesson").hidden || asking) return;
  asking = true;
  byId("lesson").ariaBusy = "true";
  byId("play-market").disabled = true;
  let asked, answer;
  do {
    asked = latest;
    answer = asked instanceof Error ? asked : await ask(asked);
    show(answer);
  } while (asked !== latest);
  byId("play-market").disabled = answer instanceof Error;
  byId("lesson").ariaBusy = "false";
  asking = false;
}

export function watchLesson() {
  byId("teach")?.addEventListener("click", () => {
    const isOpen = byId("lesson").hidden;
    byId("lesson").hidden = !isOpen;
    byId("teach").ariaExpanded = String(isOpen);
    if (isOpen) byId("types-knob").open = true;
    followLesson();
  });
}

const ask = (knobs) => request("/api/explorer/lesson", { knobs }, timeout(PATIENCE_MS).signal).catch((error) => error);

function show(answer) {
  byId("lesson-menu").hidden = answer instanceof Error;
  if (answer instanceof Error) return showWarnings([answer.message], "bad");
  const { market, types, revenue, margin, warnings } = answer;
  const caption = `Each option is so many channels for so many points. The zero-margin menu earns ${number(revenue)} points per round.`;
  const rows = types.map((t) => [number(t.load), number(t.count), t.first_best, t.optimal, number(t.profit), t.with_margin]);
  byId("lesson-menu").replaceChildren(table({}, caption, [...HEADERS, `Menu with a margin of ${margin}`], rows));
  byId("play-market").onclick = () => location.assign(at(`/teach?${new URLSearchParams({ market: JSON.stringify(market) })}`));
  if (warnings.length) showWarnings(warnings, "");
  else showWarnings(["This market suits all three games."], "good");
}

/** The same words are left alone, so that a screen reader does not repeat them at every change. */
function showWarnings(sentences, tone) {
  if (byId("warnings").textContent === sentences.join("")) return;
  byId("warnings").replaceChildren(...sentences.map((sentence) => h("p", { class: `notice ${tone}` }, sentence)));
}
