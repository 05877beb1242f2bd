// The screens of "Face to face".

import { counted, describe, h, notice, number, signed, table } from "../../common.js";
import { bestChange, managing } from "../../managing.js";
import { bestChoice, loadCard, optionForm, usersCard } from "../../operating.js";
import { placeCard, play } from "../../play.js";

function screens(briefing) {
  const manager = managing(briefing);

  function turn({ turn, history }, move) {
    if (turn.role === "manager") return turn.menu ? watching(turn) : writing(turn, history, move);
    if (!turn.menu) {
      return [notice("You are an operator. Your manager is writing the menu."), loadCard(turn), practice(turn)];
    }
    const from = notice(turn.by_bot ? "You are an operator. A bot wrote this menu." : "You are an operator. A classmate wrote this menu.");
    return [from, loadCard(turn), optionForm(turn, move, "Refuse")];
  }

  function writing(turn, history, move) {
    const previous = history.filter((each) => each.role === "manager" && !each.missing).pop();
    return [
      notice("You are the manager. Your operators may refuse."),
      manager.editor(turn, previous?.menu.slice(1), move),
      ...manager.tables(),
    ];
  }

  /** While its operators choose, a manager sees the menu through their eyes. */
  function watching({ menu, by_bot, choice, profits_by_load }) {
    const whose = choice !== null ? "Your menu is out." : `${by_bot ? "A bot" : "Someone else"} wrote the menu in your place.`;
    return [
      notice(`${whose} The operators are choosing.`, choice === null ? "" : "good"),
      manager.profitTable("The profit that each load sees; its best is in bold", menu, profits_by_load,
        (t, index) => profits_by_load[t][index] === Math.max(...profits_by_load[t])),
      h("p", {}, "Would you accept, in their place?"),
    ];
  }

  /** While the manager writes, an operator finds out what channels are worth to it. */
  function practice({ load }) {
    const { worth } = briefing.types.find((type) => type.load === load);
    const answer = h("p", { role: "status" });
    const slider = h("input", { type: "range", id: "size", min: 1, max: briefing.useful, value: 1, oninput: tell });
    function tell() {
      const size = Number(slider.value);
      answer.replaceChildren(`${counted(size, "channel")}: worth `, h("b", {}, number(worth[size])),
        ` points to you. The last one adds ${number(worth[size] - worth[size - 1])}.`);
    }
    tell();
    return h("div", { class: "card stack" },
      h("label", { for: "size" }, "Meanwhile: what would you pay?"), slider, answer,
      h("p", { class: "soft" }, "Decide now: what is the smallest profit that you would accept?"));
  }

  const scored = (eyebrow, points, ...rest) =>
    h("div", { class: "card stack" },
      h("p", { class: "eyebrow" }, eyebrow),
      h("p", { class: `big ${points < 0 ? "bad" : "good"}`, id: "points" }, signed(points), h("small", {}, " points")),
      ...rest);

  function operatorResult(result) {
    const { missing, held, points, by_bot, managers_revenue } = result;
    if (missing) return [bestChoice(result, "refusing")];
    return [
      scored(held[0] ? `You took ${describe(held)}` : "You took nothing", points,
        h("p", {}, `Your manager${by_bot ? ", a bot," : ""} made ${number(managers_revenue)} from this market.`)),
      bestChoice(result, "refusing"),
      held[0] > 0 && h("details", {}, h("summary", {}, "The users who came, which do not count"), usersCard(result)),
    ];
  }

  function managerResult({ missing, menu, buyers, unfilled, bots, payments, sold, points, score, rational, change }) {
    const sales = table({ id: "sales" }, missing ? "The menu that was posted" : "What your operators did", ["Option", "Operators"],
      menu.map((lot, index) => [index ? describe(lot) : "Refused", String(buyers[index])]));
    const theory = rational === null ? "" : `If each took its best option, this menu would earn ${number(rational)}. ${bestChange(change)} `;
    return [
      !missing && scored("As the manager", points,
        table({ class: "sums" }, null, null, [
          ["Payments", number(payments)],
          [`Cost of ${counted(sold, "channel")}`, number(points - payments)],
          ["Share of the best revenue", `${number(score)}%`],
        ])),
      h("div", { class: "card stack" }, sales,
        unfilled > 0 && notice(`The channels ran out, so ${counted(unfilled, "order")} paid nothing.`, ""),
        h("p", {}, `${theory}The best menu would earn ${number(briefing.optimum)}.`),
        bots > 0 && h("p", { class: "soft" }, `A bot chose for ${bots} of the operators.`)),
    ];
  }

  return {
    turn,
    missed: "Nothing arrived from you in time, so a bot played your part and you scored 0.",
    result: (result) => [...(result.role === "manager" ? managerResult : operatorResult)(result), manager.optimal(result)],
    score: (score) => `${number(score)} pts`,
    history: (history) =>
      table({}, "Your rounds", ["Round", "Part", "Points"],
        history.map(({ round, role, load, missing, points }) =>
          [String(round), role === "manager" ? "Manager" : `Load ${number(load)}`, missing ? "missed" : signed(points)])),
    standing: (standing, last) =>
      [placeCard(standing, `You scored ${number(standing.score)} points in all.`), manager.optimal(last)],
  };
}

play(screens);
