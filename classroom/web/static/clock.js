// The countdown of a round, which also warns those who cannot see it.

import { byId, setText } from "./common.js";
import { sayCount } from "./words.js";

const WARNINGS = [60, 30, 10]; // seconds left
let ticking;
let before = Infinity; // the seconds that were left at the last look
let turn; // the round and the stage that they were of

/** Count down from the server's figure. The device's own time of day plays no part. */
export function showClock({ seconds, paused, phase, round, stage }, shouldWarn = false) {
  const clock = byId("clock");
  const end = performance.now() + seconds * 1000;
  const draw = () => {
    const left = Math.max(0, Math.ceil(paused ? seconds : (end - performance.now()) / 1000));
    setText(clock, `${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")}`);
    clock.classList.toggle("urgent", phase === "choosing" && left <= WARNINGS.at(-1));
    if (shouldWarn) warn(left);
  };
  clearInterval(ticking);
  if (!shouldWarn || turn !== `${round}.${stage}`) {
    turn = `${round}.${stage}`;
    before = Infinity;
    byId("time-left")?.replaceChildren();
  }
  clock.hidden = seconds === null;
  if (clock.hidden) return;
  draw();
  ticking = setInterval(draw, 200);
}

/** As a turn begins, when time is added, and as each warning is passed. */
function warn(left) {
  const isNews = before === Infinity || left > before + 2 || WARNINGS.some((mark) => left <= mark && mark < before);
  if (isNews && left > 0) byId("time-left").textContent = sayCount("{count} second left.", "{count} seconds left.", left);
  before = isNews ? left : Math.min(left, before);
}
