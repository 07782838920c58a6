// The text around the place in hand, what is known of that place, and the buttons that depend on it.
import { byId, clock, element, figure, isDoubt, isUnclear, isWord, kindNote, quoted, verdict } from "./dom.js";
import { DIGITS } from "./keys.js";

export const inHand = (passage) => passage.places.find(({ place }) => place === passage.place);

// A gap is shown only if there is something to say about it.
export const isShown = (one, passage, threshold) =>
  isWord(one) || Boolean(one.decision) || one.place === passage.place || (isDoubt(one, threshold) && one.decision === null);

function marked(one, threshold) {
  if (one.decision === null) {
    if (!isWord(one)) return element("span", "gap", `+ ${one.heard ?? "…"}${kindNote(one)}`);
    return element("span", one.confidence === null ? "markup" : verdict(one, threshold), one.written);
  }
  if (one.decision === one.written) return element("span", "kept", one.written);
  const parts = [element("del", "", one.written), " ", element("ins", "", one.decision)];
  return element("span", "", ...(one.written && one.decision ? parts : [parts[one.written ? 0 : 2]]));
}

export function outcome({ written }, decision) {
  if (decision === written) return written ? `Accepted ${quoted(written)}` : "Nothing is missing";
  if (!written) return `Inserted ${quoted(decision)}`;
  return decision ? `Changed ${quoted(written)} to ${quoted(decision)}` : `Deleted ${quoted(written)}`;
}

function finding(one, threshold) {
  if (one.decision !== null) return outcome(one, one.decision);
  if (!isWord(one)) {
    if (one.confidence === null) return "Between two words.";
    return `${one.heard ? quoted(one.heard) : "Something"} seems to be left out${kindNote(one)}.`;
  }
  if (one.confidence === null) return "This was not checked.";
  if (isUnclear(one, threshold)) return "The audio is too poor here for a wrong word to have been caught.";
  if (one.heard) return `Sounds more like ${quoted(one.heard)}.`;
  if (one.start === null) return "This does not seem to have been said.";
  return isDoubt(one, threshold) ? "This is in doubt." : "This sounds right.";
}

function chance({ confidence }, measure) {
  if (confidence === null) return "";
  return measure ? `${measure} ${figure(confidence, measure)}` : `The text is ${figure(confidence)} likely to be right.`;
}

function position(rank, { doubts, unclear }) {
  if (rank === null) return "";
  const [name, before, total] = rank < doubts ? ["Doubt", rank, doubts] : ["Unclear word", rank - doubts, unclear];
  return `${name} ${(before + 1).toLocaleString("en")} of ${total.toLocaleString("en")}`;
}

function showAlternatives({ alternatives, decision }) {
  const buttons = alternatives.slice(0, DIGITS.length).map(({ text, probability }, index) => {
    const name = text ? element("bdi", "", text) : element("i", "", "nothing");
    const button = element("button", "", element("kbd", "", DIGITS[index]), name, element("small", "", figure(probability)));
    Object.assign(button.dataset, { action: "choose", key: DIGITS[index] });
    button.setAttribute("aria-pressed", text === decision);
    return button;
  });
  byId("alternatives").replaceChildren(...buttons);
  byId("alternatives").hidden = !buttons.length;
}

export function showPassage(passage, threshold, measure, progress) {
  const own = inHand(passage);
  const parts = passage.places.filter((one) => isShown(one, passage, threshold)).flatMap((one) => {
    const part = marked(one, threshold);
    part.dataset.place = one.place;
    if (one === own) part.setAttribute("aria-current", "true");
    part.dir = /\p{L}/u.test(part.textContent) ? "auto" : passage.direction;
    return [one.space, part];
  });
  const [before, after] = passage.cut.map((isCut) => element("span", "markup", isCut ? " … " : ""));
  byId("text").dir = passage.direction;
  byId("text").classList.toggle("unspaced", passage.places.some(({ space }) => !space));
  byId("text").replaceChildren(before, ...parts.slice(1), after);
  byId("where").textContent = [passage.id, passage.speaker, clock(passage.spans.alone[0])].filter(Boolean).join("  ·  ");
  byId("position").textContent = position(passage.rank, progress);
  byId("verdict").replaceChildren(element("b", "", finding(own, threshold)), " ", chance(own, measure));
  showAlternatives(own);
  byId("warnings").textContent = passage.warnings.map((warning) => `Warning: ${warning}.`).join(" ");
  byId("warnings").hidden = !passage.warnings.length;
  byId("accept").textContent = isWord(own) ? "Accept" : "Dismiss";
  byId("take").textContent = own.suggestion ? `Take ${quoted(own.suggestion)}` : "Take heard";
  byId("take-button").disabled = own.suggestion === null;
}
