// Elements are only ever built from text nodes, so that a transcript cannot become markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export const isWord = ({ place }) => place % 2 === 1;
export const isDoubt = ({ confidence }, threshold) => confidence !== null && confidence < threshold;
export const isUnclear = (one, threshold) => one.unclear && one.confidence !== null && !isDoubt(one, threshold);
export const verdict = (one, threshold) => (isDoubt(one, threshold) ? "doubt" : isUnclear(one, threshold) ? "unclear" : "");
export const kindNote = ({ kind }) => (kind && kind !== "content" ? ` (${kind})` : "");
// The list holds the doubts, and then the unclear words.
export const listed = ({ doubts, unclear }) => doubts + unclear;
export const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
// Right-to-left letters would draw the signs and figures beside them into their own order.
const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/;
export const isolated = (text) => (RIGHT_TO_LEFT.test(text) ? `\u2068${text}\u2069` : text);
export const quoted = (text) => `“${isolated(text.length > 60 ? `${text.slice(0, 60)}…` : text)}”`;

export function figure(confidence, measure) {
  if (measure) return confidence.toFixed(2);
  return confidence < 0.005 ? "<1%" : confidence >= 0.995 ? ">99%" : `${Math.round(100 * confidence)}%`;
}

export function clock(time) {
  const tenths = Math.round(10 * time);
  const minutes = Math.floor(tenths / 600);
  const whole = minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}`;
  return `${whole}:${((tenths % 600) / 10).toFixed(1).padStart(4, "0")}`;
}

export function say(message, isError = false) {
  byId("status").textContent = message;
  byId("status").classList.toggle("error", isError);
}
