// What the console and the projector share: the state of the game, and the buttons that move it on.

import { byId, counted, request, setText, setup, showClock, showOffline, sleep } from "./common.js";

const { code } = setup();
const api = `/api/teach/${code}`;
const SETTLE_MS = 500;

export const openDebrief = () => location.assign(`/teach/${code}/debrief`);

/** Keep the page current, with `draw` for the page's own part. Returns a way to send commands. */
export function conduct(draw) {
  let latest = { version: -1 };

  function show(view) {
    if (view.version < latest.version) return;
    latest = view;
    showState(view);
    draw(view);
  }

  async function command(action, number) {
    setText(byId("problem"), "");
    try {
      show(await request(api, { action, number }));
    } catch (error) {
      setText(byId("problem"), error.message);
    }
  }

  byId("next").addEventListener("click", () => {
    if (byId("next").hasAttribute("aria-disabled")) return;
    if (latest.phase === "finished") openDebrief();
    else command(...nextStep(latest).slice(1));
  });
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

/** The main button's label, action and number. */
function nextStep({ phase, round, rounds }) {
  if (phase === "finished") return ["Show the debrief"];
  if (phase === "choosing" || phase === "settling") return [`Close round ${round}`, "close", round];
  return round < rounds ? [`Start round ${round + 1}`, "open", round + 1] : ["Finish the game", "end"];
}

/** A click just after the button changes was meant for what it said before, so it is ignored. */
function relabel(button, label) {
  if (button.textContent === label) return;
  button.textContent = label;
  button.setAttribute("aria-disabled", "true");
  setTimeout(() => button.removeAttribute("aria-disabled"), SETTLE_MS);
}

function showState(view) {
  const { phase, round, rounds, paused, players } = view;
  const ready = players.filter((player) => player.ready).length;
  const chosen = players.filter((player) => player.chosen).length;
  const playing = [`Round ${round} of ${rounds}`, `${chosen} of ${ready} have chosen`];
  const [heading, count] = {
    lobby: ["Waiting for players", `${players.length} joined, ${ready} ready`],
    choosing: playing,
    settling: playing,
    results: [`Round ${round} is over`, `${counted(chosen, "player")} chose. The results are on the phones.`],
    finished: ["The game is over", `${counted(ready, "player")}, ${counted(round, "round")}`],
  }[phase];
  setText(byId("heading"), paused ? `${heading}: paused` : heading);
  setText(byId("count"), count);
  const [value, max] = phase === "lobby" ? [ready, players.length] : [chosen, ready];
  Object.assign(byId("progress"), { max: max || 1, value, hidden: phase === "finished" });
  relabel(byId("next"), nextStep(view)[0]);
  byId("next").disabled = phase === "lobby" && !ready;
  setText(byId("pause"), paused ? "Resume" : "Pause");
  byId("pause").hidden = phase === "finished" || (phase === "lobby" && !paused);
  showClock(view);
}

/** Keep one child of `list` for each player, changing only those that differ, so focus stays put. */
export function showPlayers(list, players, make) {
  const old = new Map([...list.children].map((child) => [Number(child.dataset.number), child]));
  for (const player of players) {
    const state = JSON.stringify(player);
    const before = old.get(player.number);
    old.delete(player.number);
    if (before?.dataset.state === state) continue;
    const child = make(player);
    Object.assign(child.dataset, { number: player.number, state });
    const hadFocus = before?.contains(document.activeElement);
    if (before) before.replaceWith(child);
    else list.append(child);
    if (hadFocus) child.querySelector("button").focus();
  }
  for (const gone of old.values()) gone.remove();
}
