// A student's page. It draws whatever the server last said, so a reload or a second tab is the same.

import { showClock } from "./clock.js";
import { at, byId, h, notice, onSubmit, request, setText, setup, showOffline, sleep, timeout } from "./common.js";
import { drafter } from "./drafts.js";
import { number, say, sayCount } from "./words.js";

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
  setText(byId("paused"), view.paused ? say("Paused. Please look up.") : "");
  showClock(view.status === "playing" ? view : { seconds: null }, view.turn?.choice === null);

  // Drawing the same screen again would wipe what the student is in the middle of.
  const key = JSON.stringify([section, heading, view.stage, view.turn?.choice, view.history?.length]);
  if (key === drawn) return;
  drawn = key;
  if (heading) {
    byId("stage").replaceChildren(...stage().filter(Boolean));
    replaceHeading(heading);
    const past = view.history?.length ? [game.history(view.history)] : [];
    byId("history").replaceChildren(...past);
  }
  byId(section).querySelector(section === "join" ? "input, button" : "h1").focus({ preventScroll: true });
  if (view.turn?.choice == null || view.stage !== stageBefore) scrollTo(0, 0);
}

/** A screen reader speaks when the focus moves, so each screen has a new heading, with its notices. */
function replaceHeading(text) {
  const notices = [...byId("stage").querySelectorAll(".notice")];
  for (const [index, each] of notices.entries()) each.id = `notice-${index}`;
  const described = notices.map((each) => each.id).join(" ") || null;
  byId("heading").replaceWith(h("h1", { id: "heading", tabindex: -1, "aria-describedby": described }, text));
}

/** The heading and a function that draws the rest; nothing, for the join form and the check. */
function screen(view) {
  const { status, phase, round, rounds, standing } = view;
  if (status === "removed") {
    return [say("You have left the game"), () => [notice(say("The instructor has removed you."))]];
  }
  if (phase === "finished" && alone) return [view.expired ? say("The deadline has passed") : say("Your homework is over"), () => graded(view)];
  if (phase === "finished") {
    const ending = notice(say("Thank you for playing. The results are on the big screen."));
    return [say("The game is over"), () => [...(standing ? game.standing(standing, view.history.at(-1)) : []), ending, course && onward()]];
  }
  if (status !== "playing") return [];
  if (view.turn) return [say("Round {round} of {rounds}", { round, rounds }), () => game.turn(view, move(view))];
  const result = view.history.find((each) => each.round === round);
  if (!result) {
    return [say("You are in"), () => [notice(say("Keep this page open. The next round will appear here."), "good")]];
  }
  const next = alone && round < rounds
    ? nextRound(round + 1)
    : notice(round < rounds ? say("The next round will appear here.") : say("That was the last round."));
  const remarks = [
    result.missing && (game.missed ?? say("No choice arrived in time, so you sat this round out.")),
    result.unconfirmed && say("Time ran out before you confirmed, so what you had entered counted."),
    result.refused && !result.missing && say("The channels ran out before your turn, so you paid nothing."),
  ];
  const notices = () => remarks.map((text) => text && notice(text, ""));
  return [say("Round {round}: result", { round }), () => [...notices(), ...game.result(result), next]];
}

const onward = () => h("a", { class: "button primary", href: at(`/class/${course}`) }, say("On to the next game"));

function nextRound(round) {
  const form = h("form", { class: "stack" },
    h("p", { class: "problem", role: "alert" }), h("button", { class: "primary" }, say("Start round {round}", { round })));
  return onSubmit(form, async () => show(await request(`${api}/next`, { round })));
}

function graded({ grade, expired, history = [] }) {
  const last = history.at(-1);
  return [
    h("div", { class: "card stack" },
      h("p", { class: "eyebrow" }, say("Your grade")),
      h("p", { class: "big", id: "grade" }, number(grade), " ", h("small", {}, say("out of 100"))),
      h("a", { class: "button primary", href: at(`/play/${code}/explanation`) }, say("See your market explained")),
      expired && h("p", { class: "soft" }, say("If your instructor gives you more time, you can go on from here. Once you have seen the explanation, you would start again in a new market."))),
    ...(last ? [h("h2", {}, say("Round {round}: result", { round: last.round })), ...game.result(last)] : []),
  ];
}

/** What a turn's form needs: ways to send and to draft a choice, and what to say of either. */
function move({ round, turn }) {
  const status = h("p", { class: "soft", id: "draft", role: "status" });
  const promise = alone ? say("Not confirmed yet, but it counts at the deadline.") : say("Not confirmed yet, but it counts if time runs out.");
  return {
    key: `${api}/${round}`,
    send: (choice) => choose(round, choice),
    draft: drafter(`${api}/draft`, round, turn.draft, status, promise),
    status,
    sent: turn.choice !== null && notice(alone ? say("Saved.") : say("Saved. Waiting for the others…"), "good"),
  };
}

/** An option of a menu, in words. */
export const describe = ([channels, price]) =>
  sayCount("{count} channel for {price}", "{count} channels for {price}", channels, { price });

export function placeCard({ rank, of }, text) {
  return h("div", { class: "card" },
    h("p", { class: "eyebrow" }, say("Your place")),
    h("p", { class: "big" }, number(rank), " ", h("small", {}, sayCount("of {count} player", "of {count} players", of))),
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
