// Each key's action, and the help that lists them.
import { byId, element } from "./dom.js";
import { closeEditor, isEditing } from "./editor.js";

export const DIGITS = [..."123456789"];
const KEYS = [
  ["play", [" "], "Play in context; Ctrl+Space while typing"],
  ["playAlone", ["w"], "Play the word alone"],
  ["playPassage", ["p"], "Play all the text shown"],
  ["accept", ["a"], "Accept the text as it is"],
  ["take", ["h"], "Take what was heard"],
  ["choose", DIGITS, "Take the alternative with that number"],
  ["edit", ["e"], "Type a correction"],
  ["insertBefore", ["i"], "Insert words before"],
  ["insertAfter", ["o"], "Insert words after"],
  ["remove", ["d"], "Delete the word"],
  ["undo", ["u"], "Undo"],
  ["next", ["j", "ArrowDown"], "Next doubt"],
  ["previous", ["k", "ArrowUp"], "Previous doubt"],
  ["nextUndecided", ["n"], "Next undecided doubt"],
  ["left", ["ArrowLeft"], "The word to the left"],
  ["right", ["ArrowRight"], "The word to the right"],
  ["lower", ["["], "Lower the threshold"],
  ["raise", ["]"], "Raise the threshold"],
  ["export", ["x"], "Export the corrected transcripts"],
  ["help", ["?"], "Show these keys"],
];
const NAMES = { " ": "Space", ArrowDown: "↓", ArrowUp: "↑", ArrowLeft: "←", ArrowRight: "→" };
const REPEATING = new Set(["next", "previous", "left", "right", "lower", "raise"]);

function belongsToControl({ key, target }) {
  return target.matches("[type=range]") ? key.startsWith("Arrow") : key === " " && target.matches("button, input");
}

export function listenToKeys(run) {
  for (const [, keys, meaning] of KEYS) {
    const caps = (keys === DIGITS ? ["1–9"] : keys).map((key) => element("kbd", "", NAMES[key] ?? key.toUpperCase()));
    byId("keys").append(element("dt", "", ...caps), element("dd", "", meaning));
  }
  addEventListener("keydown", (event) => {
    if (byId("help").open || event.isComposing) return;
    const typed = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    // A French keyboard's row of numbers types other signs, unless Shift is held.
    const digit = !KEYS.some(([, keys]) => keys.includes(typed)) && /^Digit([1-9])$/.exec(event.code);
    const key = digit ? digit[1] : typed;
    let action;
    if (isEditing()) {
      if (key === "Escape") closeEditor();
      action = key === " " && event.ctrlKey ? "play" : undefined;
    } else if (!((event.ctrlKey || event.metaKey || event.altKey) && /^\w/.test(key)) && !belongsToControl(event)) {
      action = KEYS.find(([, keys]) => keys.includes(key))?.[0];
    }
    if (!action) return;
    event.preventDefault();
    // A key that is held down must not decide doubts that nobody has heard.
    if (!event.repeat || REPEATING.has(action)) run(action, key);
  });
}
