// A student's page. It draws whatever the server last said, so a reload or a second tab is the same.

import { at, byId, h, notice, number, onSubmit, request, setText, setup, showClock, showOffline, sleep, timeout } from "./common.js";
import { drafter } from "./drafts.js";

const { code, briefing, course, alone } = setup();
const api = `/api/play/${code}`;

let game;
let latest = { version: -1 };
let drawn;
let poll;

function show(view) {
  if (view.version < latest.version) return;
  if (latest.paused && !view.paused) byId("stage").querySelector("[role=alert]")?.replaceChildren();
  const stageBefore = latest.stage;
  latest = view;
  const [heading, stage] = screen(view);
  const section = heading ? "game" : view.status === "stranger" ? "join" : "read";
  for (const id of ["join", "read", "game"]) byId(id).hidden = id !== section;
  setText(byId("nickname"), view.nickname ?? "");
  setText(byId("total"), view.score == null ? "" : game.score(view.score));
  if (!course) {
    byId("own").hidden = !view.personal_code;
    setText(byId("personal-code"), view.personal_code ?? "");
  }
  byId("closed").hidden = view.joining;
  byId("paused").hidden = !view.paused;
  showClock(view.status === "playing" ? view : { seconds: null });

  // Drawing the same screen again would wipe what the student is in the middle of.
  const key = JSON.stringify([section, heading, view.stage, view.turn?.choice, view.history?.length]);
  if (key === drawn) return;
  drawn = key;
  if (heading) {
    setText(byId("heading"), heading);
    byId("stage").replaceChildren(...stage().filter(Boolean));
    const past = view.history?.length ? [h("div", { class: "card" }, game.history(view.history))] : [];
    byId("history").replaceChildren(...past);
  }
  byId(section).querySelector(section === "join" ? "input, button" : "h1").focus({ preventScroll: true });
  if (view.turn?.choice == null || view.stage !== stageBefore) scrollTo(0, 0);
}

/** The heading and a function that draws the rest; nothing, for the join form and the check. */
function screen(view) {
  const { status, phase, round, rounds, standing } = view;
  if (status === "removed") {
    return ["You have left the game", () => [notice("The instructor has removed you.")]];
  }
  if (phase === "finished" && alone) return [view.expired ? "The deadline has passed" : "Your homework is over", () => graded(view)];
  if (phase === "finished") {
    const ending = notice("Thank you for playing. The debrief is on the screen.");
    return ["The game is over", () => [...(standing ? game.standing(standing, view.history.at(-1)) : []), ending, course && onward()]];
  }
  if (status !== "playing") return [];
  if (view.turn) return [`Round ${round} of ${rounds}`, () => game.turn(view, move(view))];
  const result = view.history.find((each) => each.round === round);
  if (!result) {
    return ["You are in", () => [notice("Keep this page open. The next round will appear here.", "good")]];
  }
  const next = alone && round < rounds
    ? nextRound(round + 1)
    : notice(round < rounds ? "The next round will appear here." : "That was the last round.");
  const remarks = [
    result.missing && (game.missed ?? "No choice arrived in time, so you sat this round out."),
    result.unconfirmed && "Time ran out before you confirmed, so what you had entered counted.",
    result.refused && !result.missing && "The channels ran out before your turn, so you paid nothing.",
  ];
  const notices = () => remarks.map((text) => text && notice(text, ""));
  return [`Round ${round}: result`, () => [...notices(), ...game.result(result), next]];
}

const onward = () => h("a", { class: "button primary", href: at(`/class/${course}`) }, "On to the next game");

function nextRound(round) {
  const form = h("form", { class: "stack" },
    h("p", { class: "problem", role: "alert" }), h("button", { class: "primary" }, `Start round ${round}`));
  return onSubmit(form, async () => show(await request(`${api}/next`, { round })));
}

function graded({ grade, expired, history = [] }) {
  const last = history.at(-1);
  return [
    h("div", { class: "card stack" },
      h("p", { class: "eyebrow" }, "Your grade"),
      h("p", { class: "big", id: "grade" }, number(grade), h("small", {}, " out of 100")),
      h("a", { class: "button primary", href: at(`/play/${code}/explanation`) }, "See your market explained"),
      expired && h("p", { class: "soft" }, "If your instructor gives you more time, you can go on from here. Once you have seen the explanation, you would start again in a new market.")),
    ...(last ? [h("h2", {}, `Round ${last.round}`), ...game.result(last)] : []),
  ];
}

/** What a turn's form needs: ways to send and to draft a choice, and what to say of either. */
function move({ round, turn }) {
  const status = h("p", { class: "soft", id: "draft", role: "status" });
  return {
    key: `${api}/${round}`,
    send: (choice) => choose(round, choice),
    draft: drafter(`${api}/draft`, round, turn.draft, status),
    status,
    sent: turn.choice !== null && notice(alone ? "Saved." : "Saved. Waiting for the others…", "good"),
  };
}

export function placeCard({ rank, of }, text) {
  return h("div", { class: "card" },
    h("p", { class: "eyebrow" }, "Your place"),
    h("p", { class: "big" }, String(rank), h("small", {}, ` of ${of}`)),
    h("p", {}, text));
}

/** Sending a choice twice is harmless, so keep trying through a gap in the Wi-Fi. */
async function choose(round, choice) {
  for (let tries = 1; ; tries++) {
    try {
      return show(await request(`${api}/choice`, { round, choice }, timeout(5000).signal));
    } catch (error) {
      if (error.status < 500 || tries === 20) throw error;
      await sleep(1000);
    }
  }
}

onSubmit(byId("join").querySelector("form"), async (fields) => {
  show(await request(`${api}/join`, { nickname: fields.get("nickname") ?? "" }));
});

if (!course) {
  onSubmit(byId("resume").querySelector("form"), async (fields) => {
    show(await request(`${api}/resume`, Object.fromEntries(fields)));
  });
}

onSubmit(byId("read").querySelector("form"), async (fields) => {
  try {
    show(await request(`${api}/check`, { answers: [...fields.values()].map(Number) }));
  } catch (error) {
    const hints = [...document.querySelectorAll(".hint")];
    for (const [i, hint] of hints.entries()) setText(hint, error.reply?.hints?.[i] ?? "");
    hints.find((hint) => hint.textContent)?.parentElement.querySelector(":checked").focus();
    throw error;
  }
});

/** Long polling. A hidden tab lets go, since a browser has only six connections to one server. */
async function follow() {
  for (let fresh = true; ; ) {
    if (document.hidden && latest.version >= 0) {
      await new Promise((wake) => document.addEventListener("visibilitychange", wake, { once: true }));
      fresh = true;
      continue;
    }
    poll = timeout(fresh ? 8000 : 28_000);
    const before = latest.version;
    try {
      const view = await request(`${api}?after=${fresh ? -1 : latest.version}`, null, poll.signal);
      // A homework that was started again has another market, and counts from the beginning.
      // One that was reopened has another deadline.
      if (alone && (view.version < before || (latest.phase === "finished" && view.phase !== "finished"))) location.reload();
      show(view);
      showOffline(null);
      fresh = false;
      if (view.status === "stranger") await sleep(2000); // only players' polls are held
    } catch (error) {
      fresh = true;
      if (poll.signal.reason === "woken") continue;
      showOffline(error);
      if (error.status < 500) await sleep(10_000); // it was deleted, or the student signed out
      await sleep(500 + Math.random() * 1000);
    }
  }
}

/** A game's script calls this. From the briefing, `screens` makes turn, result, score, history and standing. */
export function play(screens) {
  game = screens(briefing);
  document.addEventListener("visibilitychange", () => poll.abort("woken"));
  addEventListener("online", () => poll.abort("woken"));
  follow();
}
