// The screens of "Face to face".

import { h, notice, setText, table, tableCard } from "../../common.js";
import { bestChange, managing } from "../../managing.js";
import { bestChoice, loadCard, optionForm, usersCard } from "../../operating.js";
import { describe, placeCard, play } from "../../play.js";
import { number, percent, say, sayCount, signed } from "../../words.js";

function screens(briefing) {
  const manager = managing(briefing);

  function turn({ turn, history }, move) {
    if (turn.role === "manager") return turn.menu ? watching(turn) : writing(turn, history, move);
    if (!turn.menu) {
      return [notice(say("You are an operator. Your manager is writing the menu.")), loadCard(turn), practice(turn)];
    }
    const from = notice(turn.by_bot ? say("You are an operator. A bot wrote this menu.") : say("You are an operator. A classmate wrote this menu."));
    return [from, loadCard(turn), optionForm(turn, move, say("Refuse"))];
  }

  function writing(turn, history, move) {
    const previous = history.filter((each) => each.role === "manager" && !each.missing).pop();
    return [
      notice(say("You are the manager. Your operators may refuse.")),
      manager.editor(turn, previous?.menu.slice(1), move),
      ...manager.tables(),
    ];
  }

  /** While its operators choose, a manager sees the menu through their eyes. */
  function watching({ menu, by_bot, choice, profits_by_load }) {
    const standIn = by_bot ? say("A bot wrote the menu in your place.") : say("Someone else wrote the menu in your place.");
    return [
      notice([choice === null ? standIn : say("Your menu is out."), " ", say("The operators are choosing.")], choice === null ? "" : "good"),
      manager.profitTable(say("The profit that each load sees; its best is in bold"), menu, profits_by_load, say("best"),
        (t, index) => profits_by_load[t][index] === Math.max(...profits_by_load[t])),
      h("p", {}, say("Would you accept, in their place?")),
    ];
  }

  /** While the manager writes, an operator finds out what channels are worth to it. */
  function practice({ load }) {
    const { worth } = briefing.types.find((type) => type.load === load);
    const answer = h("p", { role: "status" });
    const slider = h("input", { type: "range", id: "size", min: 1, max: briefing.useful, value: 1, oninput: tell });
    function tell() {
      const size = Number(slider.value);
      setText(answer, sayCount("{count} channel is worth {worth} points to you. The last one adds {extra}.",
        "{count} channels are worth {worth} points to you. The last one adds {extra}.",
        size, { worth: worth[size], extra: worth[size] - worth[size - 1] }));
    }
    tell();
    return h("div", { class: "card stack" },
      h("label", { for: "size" }, say("Meanwhile: what would you pay?")), slider, answer,
      h("p", { class: "soft" }, say("Decide now: what is the smallest profit that you would accept?")));
  }

  const scored = (eyebrow, points, ...rest) =>
    h("div", { class: "card stack" },
      h("p", { class: "eyebrow" }, eyebrow),
      h("p", { class: `big ${points < 0 ? "bad" : "good"}`, id: "points" }, signed(points), " ", h("small", {}, say("points"))),
      ...rest);

  function operatorResult(result) {
    const { missing, held, points, by_bot, managers_revenue } = result;
    if (missing) return [bestChoice(result, say("refusing"))];
    return [
      scored(held[0] ? say("You took {option}", { option: describe(held) }) : say("You took nothing"), points,
        h("p", {}, by_bot
          ? say("Your manager, a bot, made {revenue} from this market.", { revenue: managers_revenue })
          : say("Your manager made {revenue} from this market.", { revenue: managers_revenue }))),
      bestChoice(result, say("refusing")),
      held[0] > 0 && h("details", {}, h("summary", {}, say("The users who came, which do not count")), usersCard(result)),
    ];
  }

  function managerResult({ missing, menu, buyers, unfilled, bots, payments, sold, points, score, rational, change }) {
    const sales = table({ id: "sales" }, missing ? say("The menu that was posted") : say("What your operators did"), [say("Option"), say("Operators")],
      menu.map((lot, index) => [index ? describe(lot) : say("Refused"), String(buyers[index])]));
    const theory = rational !== null && [say("If each took its best option, this menu would earn {revenue}.", { revenue: rational }), " ", bestChange(change), " "];
    return [
      !missing && scored(say("As the manager"), points,
        table({ class: "sums" }, null, null, [
          [say("Payments"), number(payments)],
          [sayCount("Cost of {count} channel", "Cost of {count} channels", sold), number(points - payments)],
          [say("Share of the best revenue"), percent(score)],
        ])),
      h("div", { class: "card stack" }, sales,
        unfilled > 0 && notice(sayCount("The channels ran out, so {count} order paid nothing.", "The channels ran out, so {count} orders paid nothing.", unfilled), ""),
        h("p", {}, theory, say("The best menu would earn {optimum}.", briefing)),
        bots > 0 && h("p", { class: "soft" }, say("A bot chose for {bots} of the operators.", { bots }))),
    ];
  }

  return {
    turn,
    missed: say("Nothing arrived from you in time, so a bot played your part and you scored 0."),
    result: (result) => [...(result.role === "manager" ? managerResult : operatorResult)(result), manager.optimal(result)],
    score: (score) => sayCount("{count} point", "{count} points", score),
    history: (history) =>
      tableCard({}, say("Your rounds"), [say("Round"), say("Part"), say("Points")],
        history.map(({ round, role, load, missing, points }) =>
          [String(round), role === "manager" ? say("Manager") : say("Load {load}", { load }), missing ? say("missed") : signed(points)])),
    standing: (standing, last) =>
      [placeCard(standing, sayCount("You scored {count} point in all.", "You scored {count} points in all.", standing.score)), manager.optimal(last)],
  };
}

play(screens);
