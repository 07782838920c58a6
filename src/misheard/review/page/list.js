// Beside the text: how far the review has come, and one page of the doubts and unclear words.
import { byId, count, element, figure, isolated, isWord, kindNote, listed } from "./dom.js";

export const PAGE = 50;

const amount = (errors) => errors.toLocaleString("en", { minimumFractionDigits: +(errors < 100), maximumFractionDigits: +(errors < 100) });

export function showAbout({ name, utterances, words, failed, stale, is_whole: isWhole }) {
  const troubles = [failed && `${failed} failed`, stale && `${count(stale, "decision")} about other texts`];
  const facts = isWhole ? [name, count(utterances, "utterance"), count(words, "word"), ...troubles] : [name];
  byId("about").textContent = facts.filter(Boolean).join("  ·  ");
  document.title = `${name} · misheard review`;
}

export function showThreshold(threshold, measure) {
  byId("threshold").value = threshold;
  byId("threshold-value").textContent = measure ? threshold.toFixed(2) : `${+(100 * threshold).toFixed(2)}%`;
}

export function showProgress({ doubts, decided, unclear, unclear_decided: unclearDecided, corrections, expected, expected_beyond: beyond, is_whole: isWhole }) {
  byId("expectation").hidden = byId("beyond").hidden = expected === null;
  if (expected !== null) {
    byId("expected").textContent = amount(expected);
    byId("beyond").textContent = `${amount(beyond)} of the errors lie above this threshold.`;
  }
  Object.assign(byId("bar"), { max: doubts || 1, value: doubts ? decided : 1 });
  byId("decided").textContent = `${decided.toLocaleString("en")} of ${count(doubts, "doubt")} decided`;
  byId("corrections").textContent = `${corrections.toLocaleString("en")} corrected`;
  byId("unclear").hidden = byId("legend").hidden = !unclear;
  byId("unclear").textContent = `${unclearDecided.toLocaleString("en")} of ${count(unclear, "unclear word")} decided`;
  const left = unclear - unclearDecided;
  const further = doubts + unclear ? "Export the transcripts, or raise the threshold to look further." : "Raise the threshold to look further.";
  const next = left ? `That leaves ${count(left, "unclear word")} to listen to.` : further;
  byId("reading").hidden = isWhole;
  byId("finished").hidden = decided < doubts || !isWhole;
  byId("finished").textContent = `✓ ${doubts ? "Every doubt is decided." : "Nothing is in doubt."} ${next}`;
}

function change(row, isUnclear) {
  const written = isolated(row.written);
  if (row.decision === row.written) return [written || "nothing missing"];
  if (!isWord(row)) return [isolated(row.decision ?? row.heard ?? "…"), element("i", "", row.decision ? " inserted" : ` left out${kindNote(row)}`)];
  if (row.decision !== null) return [element("del", "", written), ` ${isolated(row.decision)}`];
  if (isUnclear) return [written, element("i", "", " unclear")];
  return [written, element("i", "", row.heard ? ` → ${isolated(row.suggestion ?? row.heard)}` : row.start === null ? " not said" : "")];
}

export function showRows(rows, start, progress, rank, measure) {
  const total = listed(progress);
  const items = rows.map((row) => {
    const isUnclear = row.rank >= progress.doubts;
    const [kind, sign] = row.decision !== null ? ["decided", "✓"] : isUnclear ? ["unclear", "~"] : isWord(row) ? ["", "?"] : ["gap", "+"];
    const item = element(
      "li",
      kind,
      element("span", "sign", sign),
      element("span", "change", ...change(row, isUnclear)),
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
  byId("pages").hidden = total <= PAGE;
  byId("page").textContent = `${(start + 1).toLocaleString("en")}–${(start + rows.length).toLocaleString("en")} of ${total.toLocaleString("en")}`;
}
