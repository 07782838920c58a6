// Beside the text: how far the review has come, and one page of the doubts.
import { byId, count, element, figure, isWord } from "./dom.js";

export const PAGE = 50;

const amount = (errors) => errors.toLocaleString("en", { minimumFractionDigits: +(errors < 100), maximumFractionDigits: +(errors < 100) });

export function showAbout({ name, utterances, words, failed, stale }) {
  const troubles = [failed && `${failed} failed`, stale && `${count(stale, "decision")} about other texts`];
  const facts = [name, count(utterances, "utterance"), count(words, "word"), ...troubles];
  byId("about").textContent = facts.filter(Boolean).join("  ·  ");
  document.title = `${name} · misheard review`;
}

export function showThreshold(threshold, measure) {
  byId("threshold").value = threshold;
  byId("threshold-value").textContent = measure ? threshold.toFixed(2) : `${+(100 * threshold).toFixed(2)}%`;
}

export function showProgress({ doubts, decided, corrections, expected, expected_beyond: beyond }) {
  byId("expectation").hidden = byId("beyond").hidden = expected === null;
  if (expected !== null) {
    byId("expected").textContent = amount(expected);
    byId("beyond").textContent = `${amount(beyond)} of the errors lie above this threshold.`;
  }
  Object.assign(byId("bar"), { max: doubts || 1, value: doubts ? decided : 1 });
  byId("decided").textContent = `${decided.toLocaleString("en")} of ${count(doubts, "doubt")} decided`;
  byId("corrections").textContent = `${corrections.toLocaleString("en")} corrected`;
  byId("finished").hidden = decided < doubts;
  byId("finished").textContent = doubts
    ? "✓ Every doubt is decided. Export the transcripts, or raise the threshold to look further."
    : "✓ Nothing is in doubt. Raise the threshold to look further.";
}

function change(row) {
  if (row.decision === row.written) return [row.written || "nothing missing"];
  if (!isWord(row)) return [row.decision ?? row.heard ?? "…", element("i", "", row.decision ? " inserted" : " left out")];
  if (row.decision !== null) return [element("del", "", row.written), ` ${row.decision}`];
  return [row.written, element("i", "", row.heard ? ` → ${row.suggestion ?? row.heard}` : row.start === null ? " not said" : "")];
}

export function showRows(rows, start, doubts, rank, measure) {
  const items = rows.map((row) => {
    const isDecided = row.decision !== null;
    const item = element(
      "li",
      isDecided ? "decided" : isWord(row) ? "" : "gap",
      element("span", "sign", isDecided ? "✓" : isWord(row) ? "?" : "+"),
      element("span", "change", ...change(row)),
      element("span", "figure", figure(row.confidence, measure)),
      element("small", "", row.id),
    );
    item.dataset.rank = row.rank;
    if (row.rank === rank) item.setAttribute("aria-current", "true");
    return item;
  });
  const list = byId("doubts");
  list.replaceChildren(...items);
  // On a phone the list lies below the text, and following it would take the text off the screen.
  if (list.scrollHeight > list.clientHeight) items[rank - start]?.scrollIntoView({ block: "nearest" });
  byId("pages").hidden = doubts <= PAGE;
  byId("page").textContent = `${(start + 1).toLocaleString("en")}–${(start + rows.length).toLocaleString("en")} of ${doubts.toLocaleString("en")}`;
}
