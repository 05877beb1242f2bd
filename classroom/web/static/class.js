// A student's page for a class: signing in, and then every game and homework.

import { at, byId, h, notice, onSubmit, request, setText, setup, showOffline, sleep } from "./common.js";
import { say } from "./words.js";

const api = `/api/class/${setup().code}`;
const wanted = new URLSearchParams(location.search).get("game"); // whose code led here
const REFRESH_MS = 5000;
let drawn;
let sent = 0;

function show(view) {
  if (JSON.stringify(view) === drawn) return;
  drawn = JSON.stringify(view);
  const { status, entry, joining, nickname, games } = view;
  const isStranger = status === "stranger";
  const mayJoin = isStranger ? joining && entry !== "code" : status === "unnamed";
  byId("join").hidden = !mayJoin;
  byId("closed").hidden = !isStranger || joining || entry === "code";
  byId("identity").hidden = byId("student-id").disabled = !isStranger || entry !== "id";
  byId("resume").hidden = !isStranger;
  byId("resume").open ||= !mayJoin;
  byId("member").hidden = status !== "member";
  setText(byId("nickname"), nickname ?? "");
  setText(byId("personal-code"), view.personal_code ?? "");
  if (!games) return;
  const order = (game) => (game.code === wanted ? 0 : !game.open ? 3 : game.due ? 2 : 1);
  const cards = games.sort((a, b) => order(a) - order(b)).map(card);
  byId("games").replaceChildren(...(cards.length ? cards : [notice(say("You are in. Games will appear here."), "good")]));
}

function card({ code, name, title, open, joined, due, played, rounds, grade }) {
  const link = (text, path = "") =>
    h("a", { class: open ? "button primary" : "button", href: at(`/play/${code}${path}`) }, text);
  return h("section", { class: "card stack" },
    h("p", { class: "eyebrow" }, due ? say("Homework") : open ? say("Live game") : say("Closed"), ` · ${code}`),
    h("h2", {}, h("bdi", {}, name || title)),
    due && h("p", { class: "soft" }, say("Deadline: {due}.", { due }), " ", say("Rounds played: {played} of {rounds}.", { played, rounds }),
      grade !== null && [" ", say("Your grade is {grade} out of 100.", { grade })]),
    open ? link(joined ? say("Continue") : say("Play"))
      : joined && (due ? link(say("See your market explained"), "/explanation") : link(say("See your results"))),
    due && joined && !open && played < rounds && h("p", { class: "soft" }, say("Hoping for an extension? Once you have seen the explanation, you would start again in a new market.")));
}

async function send(action, body) {
  sent++;
  show(await request(`${api}/${action}`, body));
  sent++;
}

onSubmit(byId("join"), async (fields) => {
  await send("join", Object.fromEntries(fields));
  byId("own").open = true;
  byId("join").reset();
});
onSubmit(byId("resume").querySelector("form"), async (fields) => {
  await send("resume", Object.fromEntries(fields));
  byId("own-code").value = "";
});
byId("leave").addEventListener("click", () => {
  if (!confirm(say("Sign out? You will need your personal code to come back."))) return;
  sessionStorage.clear(); // a menu that was being typed
  send("leave", {}).catch(showOffline);
});

async function refresh() {
  const before = sent;
  try {
    const view = await request(api);
    if (sent === before) show(view); // or else it may be older than what is shown
    showOffline(null);
  } catch (error) {
    showOffline(error);
  }
}

document.addEventListener("visibilitychange", () => document.hidden || refresh());
(async () => {
  for (await refresh(); ; ) {
    await sleep(REFRESH_MS);
    if (!document.hidden) await refresh();
  }
})();
