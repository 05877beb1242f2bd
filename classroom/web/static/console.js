// The instructor's own page for one game.

import { byId, counted, h, setText, setup } from "./common.js";
import { conduct, showPlayers } from "./conduct.js";

const { shared } = setup(); // whether students share markets
const badge = (text, tone) => h("td", {}, h("span", { class: `badge ${tone}` }, text));

const command = conduct(({ phase, players, joining, markets, bots, treatments }) => {
  setText(byId("treatments"), phase === "finished" ? "" : treatments.join(" · "));
  setText(byId("joining"), joining ? "Close joining" : "Open joining");
  byId("joining").onclick = () => command(joining ? "close_joining" : "open_joining");
  byId("joining").hidden = byId("end").hidden = phase === "finished";
  const connected = `${players.filter((player) => player.connected).length} of ${players.length} connected`;
  const seats = ` · ${counted(markets, "market")} · ${counted(bots, "bot")} in empty seats`;
  setText(byId("census"), connected + (shared && markets ? seats : ""));
  showPlayers(byId("players"), players.map((player) => ({ ...player, phase })), row);
});

function row({ number, nickname, market, connected, ready, chosen, phase }) {
  const remove = () => confirm(`Remove ${nickname}? That browser cannot join this game again.`) && command("remove", number);
  const waiting = { lobby: ["Ready", "good"], choosing: ["Choosing", ""] }[phase] ?? ["No choice", "quiet"];
  return h("tr", {},
    h("td", {}, h("bdi", {}, nickname)),
    h("td", {}, String(market ?? "–")),
    connected ? badge("Connected", "quiet") : badge("Away", "bad"),
    badge(...(!ready ? ["Reading", ""] : chosen ? ["Chosen", "good"] : waiting)),
    h("td", {}, h("button", { class: "slight", "aria-label": `Remove ${nickname}`, onclick: remove }, "Remove")));
}

byId("end").addEventListener("click", () => {
  if (confirm("End the game now? An open round is settled first.")) command("end");
});
