// What the console and the projector share: the state of the game, and the buttons that move it on.

import { showClock } from "./clock.js";
import { at, byId, request, setText, setup, showOffline, sleep } from "./common.js";
import { say, sayCount } from "./words.js";

const { here, isProjected } = setup(); // the game's path: under /teach, or under /show on a shared computer
const api = `/api${here}${isProjected ? "?projected" : ""}`; // which is answered in the game's language
const SETTLE_MS = 1000;
const SETTLE_TO_CLOSE_MS = 2500; // closing cannot be undone

export const openDebrief = () => location.assign(at(`${here}/debrief`));

/** Keep the page current, with `draw` for the page's own part. Returns a way to send commands. */
export function conduct(draw) {
  let latest = { version: -1 };

  function show(view) {
    if (view.version < latest.version) return;
    latest = view;
    showState(view);
    draw(view);
  }

  async function command(action, details) {
    setText(byId("problem"), "");
    try {
      show(await request(api, { action, ...details }));
    } catch (error) {
      setText(byId("problem"), error.message);
    }
  }

  byId("next").addEventListener("click", () => {
    if (byId("next").hasAttribute("aria-disabled")) return;
    if (latest.phase === "finished") openDebrief();
    else command(...nextStep(latest).slice(1));
  });
  byId("more").addEventListener("click", () => command("add_time", { number: latest.round, stage: latest.stage, seconds: 30 }));
  byId("pause").addEventListener("click", () => command(latest.paused ? "resume" : "pause"));

  (async () => {
    for (; ; await sleep(600)) {
      try {
        show(await request(api));
        showOffline(null);
      } catch (error) {
        showOffline(error);
      }
    }
  })();
  return command;
}

/** The main button's label and action, and the round and stage that it is for. */
function nextStep({ phase, round, rounds, stage, closing }) {
  if (phase === "finished") return [say("Show the debrief")];
  if (phase === "choosing" || phase === "settling") return [closing || say("Close round {round}", { round }), "close", { number: round, stage }];
  return round < rounds ? [say("Start round {round}", { round: round + 1 }), "open", { number: round + 1 }] : [say("Finish the game"), "end"];
}

let settling;

/** A click soon after the button changes was meant for what it said before, so it is ignored. */
function relabel(button, [label, action]) {
  if (button.textContent === label) return;
  button.textContent = label;
  button.setAttribute("aria-disabled", "true");
  clearTimeout(settling);
  settling = setTimeout(() => button.removeAttribute("aria-disabled"), action === "close" ? SETTLE_TO_CLOSE_MS : SETTLE_MS);
}

function showState(view) {
  const { phase, round, paused, players, doing } = view;
  const ready = players.filter((player) => player.ready).length;
  const due = players.filter((player) => player.due);
  const chosen = due.filter((player) => player.chosen).length;
  const playing = [
    doing ? say("Round {round} of {rounds}: {doing}", view) : say("Round {round} of {rounds}", view),
    say("{chosen} of {due} have chosen", { chosen, due: due.length }),
  ];
  const [heading, count] = {
    lobby: [say("Waiting for players"), say("{joined} joined, {ready} ready", { joined: players.length, ready })],
    choosing: playing,
    settling: playing,
    results: [
      say("Round {round} is over", view),
      sayCount("{count} player chose. The results are on the phones.", "{count} players chose. The results are on the phones.", chosen),
    ],
    finished: [say("The game is over"), say("Players: {ready}. Rounds: {round}.", { ready, round })],
  }[phase];
  setText(byId("heading"), paused ? say("{heading}: paused", { heading }) : heading);
  setText(byId("count"), count);
  const [value, max] = phase === "lobby" ? [ready, players.length] : [chosen, due.length];
  Object.assign(byId("progress"), { max: max || 1, value, hidden: phase === "finished" });
  relabel(byId("next"), nextStep(view));
  byId("next").disabled = phase === "lobby" && !ready;
  setText(byId("pause"), paused ? say("Resume") : say("Pause"));
  byId("pause").hidden = phase === "finished" || (phase === "lobby" && !paused);
  byId("more").hidden = phase !== "choosing" || view.seconds === null;
  showClock(view);
}
