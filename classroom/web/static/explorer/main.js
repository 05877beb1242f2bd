// The explorer. One question is out at a time, so answers cannot overtake each other, and a
// dragged slider asks no faster than the server answers.

import { byId, h, request, setText, sleep, timeout } from "../common.js";
import { say } from "../words.js";
import { followView, readKnobs, watchKnobs } from "./knobs.js";
import { followLesson, watchLesson } from "./lesson.js";
import { forgetPrices, handPrices, showPrices, watchPrices } from "./prices.js";
import { draw } from "./stage.js";

const PACES = { slow: { ms: 1000, frames: Infinity }, steady: { ms: 150, frames: 120 }, fast: { ms: 60, frames: 25 } };
const SETTLING_MS = 300;
const PATIENCE_MS = 120_000;
const tab = crypto.getRandomValues(new Uint32Array(4)).join("").slice(0, 40);

let wanted; // { knobs, played }. Each change of a knob, and each reset, makes new `knobs`.
let shown; // { knobs, view }: what is on the screen
let asking = false;
let playing = false;
let timer;

const ask = (job, question) => request(`/api/explorer/${job}`, { ...question, tab }, timeout(PATIENCE_MS).signal);
const isShown = () => shown?.knobs === wanted.knobs && shown.view.played === wanted.played;

/** Start again from the controls as they stand. */
function restart({ menu = false, edited = false } = {}) {
  if (menu) forgetPrices();
  pause();
  try {
    const knobs = { ...readKnobs(), prices: handPrices() };
    followLesson(knobs);
    // The search for the best height takes a moment, so a slider in motion keeps the last one.
    if (edited && knobs.height_m === "best" && shown?.knobs.scenario === knobs.scenario) {
      want({ knobs: { ...knobs, height_m: shown.view.map.height_m }, played: 0, next: knobs });
    } else want({ knobs, played: 0 });
  } catch (error) {
    wanted = null;
    followLesson(error);
    fail(error);
  }
}

async function want(next) {
  wanted = next;
  showButtons();
  if (asking) return;
  asking = true;
  while (wanted && (!isShown() || wanted.next)) {
    const question = wanted;
    if (isShown()) await settle(question);
    else await fetchView(question);
  }
  asking = false;
  showButtons();
  if (playing) keepPlaying();
}

async function settle(question) {
  setText(byId("map-aside"), say("finding the best height…"));
  for (let ms = 0; ms < SETTLING_MS && wanted === question; ms += 20) await sleep(20);
  if (wanted === question) wanted = { knobs: question.next, played: 0 };
}

async function fetchView({ knobs, played }) {
  try {
    const view = await ask("view", { knobs, played });
    const isCurrent = knobs === wanted?.knobs;
    // A menu from a moment ago keeps a drag smooth; a round from before a reset is of no use.
    if (!wanted || (played && !isCurrent)) return;
    if (played && view.played < shown.view.played) return; // a forgotten run is catching up
    shown = { knobs, view: played ? { ...view, map: shown.view.map } : view };
    showProblem("");
    if (isCurrent) followView(shown.view);
    if (isCurrent && !wanted.next) showPrices(view.prices);
    draw(shown.view, knobs);
  } catch (error) {
    if (knobs === wanted?.knobs) fail(error);
  }
}

/** A run that was cut off can go on from where it stands. Knobs that were refused show nothing. */
function fail(error) {
  const canGoOn = error.status !== 403 && wanted?.played;
  wanted = canGoOn ? { knobs: shown.knobs, played: shown.view.played } : null;
  showProblem(error.message);
  pause();
}

function showProblem(message) {
  setText(byId("problem"), message);
  byId("stage").classList.toggle("outdated", !wanted);
}

function showButtons() {
  const isReady = wanted && !wanted.next && shown?.knobs === wanted.knobs;
  const atEnd = isReady && shown.view.played >= shown.knobs.rounds;
  const hadFocus = [byId("play"), byId("step")].includes(document.activeElement);
  byId("play").disabled = byId("step").disabled = !isReady || atEnd;
  if (atEnd && hadFocus) byId("reset").focus();
  setText(byId("play"), playing ? say("Pause") : say("Play"));
  byId("scenario.toml").disabled = !isReady;
  byId("report.html").disabled = !isReady || !shown.view.result;
  byId("stage").ariaBusy = String(Boolean(wanted) && (!isReady || !isShown()));
}

function advance(rounds) {
  want({ knobs: wanted.knobs, played: Math.min(wanted.played + rounds, wanted.knobs.rounds) });
}

function keepPlaying(now = false) {
  const { ms, frames } = PACES[byId("speed").value];
  const { knobs, played } = wanted;
  clearTimeout(timer);
  if (played >= knobs.rounds) pause();
  else timer = setTimeout(advance, now ? 0 : ms, Math.max(1, Math.round(knobs.rounds / frames)));
}

function pause() {
  playing = false;
  clearTimeout(timer);
  showButtons();
}

async function download(name) {
  pause();
  setText(byId("saving"), say("Making the file…"));
  while (asking) await sleep(20); // a round that is on its way belongs in the file
  const { knobs, view } = shown;
  try {
    const { text } = await ask(name, { knobs, played: view.played });
    const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
    const file = `${knobs.scenario}-${name}`;
    h("a", { href, download: file }).click();
    setTimeout(() => URL.revokeObjectURL(href), PATIENCE_MS);
    setText(byId("saving"), name.endsWith(".toml") ? say("Repeat it with: {command}", { command: `uavmarket run ${file}` }) : say("The report is ready. It is in English."));
  } catch (error) {
    setText(byId("saving"), error.message);
  }
}

byId("play").addEventListener("click", () => {
  if (playing) return pause();
  playing = true;
  showButtons();
  keepPlaying(true);
});
byId("step").addEventListener("click", () => {
  pause();
  advance(1);
});
byId("reset").addEventListener("click", () => restart());
for (const name of ["scenario.toml", "report.html"]) byId(name).addEventListener("click", () => download(name));
const redraw = () => shown && draw(shown.view, shown.knobs);
addEventListener("resize", redraw);
for (const button of document.querySelectorAll(".enlarge")) {
  button.addEventListener("click", () => {
    button.ariaPressed = String(button.closest(".panel").classList.toggle("large"));
    redraw();
  });
}
watchLesson();
watchPrices(restart);
watchKnobs(restart);
