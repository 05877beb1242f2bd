// The instructor's own page for one game.

import { askExtraTime, deleteFor, offerName, onAction } from "./actions.js";
import { byId, counted, h, request, setText, setup } from "./common.js";
import { conduct } from "./conduct.js";
import { showExplorer } from "./switch.js";

const { code, shared } = setup(); // `shared`: whether students share markets
const badge = (text, tone) => h("td", {}, h("span", { class: `badge ${tone}` }, text));

const command = conduct(({ phase, players, joining, markets, bots, treatments, explorer }) => {
  showExplorer(explorer);
  setText(byId("treatments"), phase === "finished" ? "" : treatments.join(" · "));
  setText(byId("joining"), joining ? "Close joining" : "Open joining");
  byId("joining").onclick = () => command(joining ? "close_joining" : "open_joining");
  byId("joining").hidden = byId("end").hidden = phase === "finished";
  byId("unready").hidden = players.every((player) => player.ready);
  const connected = `${players.filter((player) => player.connected).length} of ${players.length} connected`;
  const seats = ` · ${counted(markets, "market")} · ${counted(bots, "bot")} in empty seats`;
  setText(byId("census"), connected + (shared && markets ? seats : ""));
  showPlayers(byId("players"), players.map((player) => ({ ...player, phase })), row);
});

function row({ number, nickname, market, connected, ready, chosen, due, extra_time, phase }) {
  const remove = () => confirm(`Remove ${nickname}? That browser cannot join this game again.`) && command("remove", { number });
  const waiting = { lobby: ["Ready", "good"], choosing: due ? ["Choosing", ""] : ["Not their turn", "quiet"] }[phase] ?? ["No choice", "quiet"];
  return h("tr", {},
    h("td", {}, h("bdi", {}, nickname)),
    h("td", {}, String(market ?? "–")),
    connected ? badge("Connected", "quiet") : badge("Away", "bad"),
    badge(...(!ready ? ["Reading", ""] : chosen ? ["Chosen", "good"] : waiting)),
    h("td", {},
      h("button", { class: "slight", "aria-label": `Personal code of ${nickname}`, "data-action": "show_code", "data-student": number, "data-name": nickname }, "Code"),
      h("button", { class: "slight", "aria-label": `Extra time for ${nickname}`, "data-action": "extra_time", "data-student": number, "data-name": nickname, "data-percent": extra_time },
        extra_time ? `Time +${extra_time}%` : "Time"),
      h("button", { class: "slight", "aria-label": `Remove ${nickname}`, onclick: remove }, "Remove")));
}

/** Keep one child of `list` for each player, changing only those that differ, so focus stays put. */
function showPlayers(list, players, make) {
  const old = new Map([...list.children].map((child) => [Number(child.dataset.number), child]));
  for (const player of players) {
    const state = JSON.stringify(player);
    const before = old.get(player.number);
    old.delete(player.number);
    if (before?.dataset.state === state) continue;
    const child = make(player);
    Object.assign(child.dataset, { number: player.number, state });
    if (before) update(before, child);
    else list.append(child);
  }
  for (const gone of old.values()) gone.remove();
}

/** Only the cells that differ are replaced, so a button that is being clicked stays. */
function update(row, wanted) {
  const focused = [...row.querySelectorAll("button")].indexOf(document.activeElement);
  for (const [index, cell] of [...wanted.cells].entries()) {
    if (!cell.isEqualNode(row.cells[index])) row.cells[index].replaceWith(cell);
  }
  row.dataset.state = wanted.dataset.state;
  row.querySelectorAll("button")[focused]?.focus({ preventScroll: true });
}

byId("end").addEventListener("click", () => {
  if (confirm("End the game now? An open round is settled first.")) command("end");
});

offerName(code);
onAction({
  extra_time({ student, name, percent: now }) {
    const percent = askExtraTime(name, now);
    return percent !== null && command("extra_time", { number: Number(student), percent });
  },
  async show_code({ student, name }) {
    const { personal_code } = await request(`/api/teach/${code}/personal-code?number=${student}`);
    alert(`The personal code of ${name} is ${personal_code}`);
  },
  remove_unready: () => confirm("Remove everyone who has not passed the check?") && command("remove_unready"),
  delete: () => deleteFor("this game and its results", `/api/teach/${code}/delete`),
});
