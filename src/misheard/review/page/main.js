// What each key and button does.
import * as api from "./api.js";
import { byId, count, isWord, listed, quoted, say } from "./dom.js";
import { closeEditor, isEditing, openEditor } from "./editor.js";
import { listenToKeys } from "./keys.js";
import { PAGE, showAbout, showThreshold } from "./list.js";
import { inHand, isShown, outcome } from "./passage.js";
import { play, remembered, show, view } from "./view.js";

const POLL_MILLISECONDS = 2000;
const READING_POLL_MILLISECONDS = 500;
const MOST_UNDONE = 2000;
const CONFLICT = 409;
let isBusy = false;
let isRefreshDue = false;
let isReordered = false;

// One thing at a time. A key pressed meanwhile is dropped, since it would act on a doubt not yet shown.
async function alone(work) {
  if (isBusy) return;
  isBusy = true;
  document.body.ariaBusy = "true";
  try {
    await work();
    while (isRefreshDue) {
      isRefreshDue = false;
      await show(view.passage ?? (await api.undecided(view.threshold, 0)));
    }
  } catch (error) {
    say(error.message, true);
  } finally {
    isBusy = false;
    document.body.ariaBusy = "false";
  }
}

function refresh() {
  isRefreshDue = true;
  alone(() => {});
}

async function visit(at) {
  closeEditor();
  await show(at ?? view.passage);
  if (at && byId("autoplay").checked) play("context");
}

async function visitRank(wanted) {
  const rank = Math.max(Math.min(wanted, listed(view.progress) - 1), 0);
  await visit(view.rows.find((row) => row.rank === rank) ?? (await api.doubts(view.threshold, rank, 1))[0]);
}

// Once all of a large file is read, worse doubts may stand before the one in hand.
async function nextUndecided() {
  const start = isReordered ? 0 : view.rank + 1;
  isReordered = false;
  await visit(await api.undecided(view.threshold, start));
}

async function step(by) {
  const { passage, threshold } = view;
  const shown = passage.places.filter((one) => isShown(one, passage, threshold));
  const neighbour = shown[shown.indexOf(inHand(passage)) + by];
  if (neighbour) await show({ ...passage, place: neighbour.place });
}

// Resolves once the decision is on disk; or with null if another tab got there first.
async function save(at, text, previous) {
  try {
    return await api.decide(at, text, previous);
  } catch (error) {
    if (error.status !== CONFLICT) throw new Error(`Not saved. ${error.message}`);
    await show(at);
    say(`Not saved. ${error.message}`, true);
    return null;
  }
}

async function decide(place, text) {
  const { utterance, key, rank, places } = view.passage;
  const one = places.find((other) => other.place === place);
  const at = { utterance, key, place };
  const saved = await save(at, text, one.decision);
  if (!saved) return;
  closeEditor();
  remembered.set("undo", [...(remembered.get("undo") ?? []), { at, text: saved.text, previous: one.decision }].slice(-MOST_UNDONE));
  say(`Saved. ${outcome(one, saved.text)}`);
  // A correction beside the doubt leaves the doubt itself still to decide.
  if (place === view.passage.place && rank === view.rank) await nextUndecided();
  else await show();
}

async function undo() {
  const done = remembered.get("undo") ?? [];
  const present = inHand(view.passage).decision;
  const last = done.pop() ?? (present !== null && { at: view.passage, text: present, previous: null });
  if (!last) return say("There is nothing to undo.");
  const saved = await save(last.at, last.previous, last.text);
  remembered.set("undo", done);
  if (!saved) return;
  await visit(last.at);
  say("Undone.");
}

function choose({ place, alternatives }, key) {
  const chosen = alternatives[key - 1];
  return chosen ? decide(place, chosen.text) : say(`There is no alternative ${key} here.`);
}

function type(place) {
  const one = view.passage.places.find((other) => other.place === place);
  const label = isWord(one) ? `In place of ${quoted(one.written)}` : "Insert";
  const text = one.decision || one.written || one.suggestion || "";
  openEditor(label, text, (typed) => alone(() => decide(place, typed)));
}

function setThreshold(value) {
  view.threshold = Math.min(Math.max(Math.round(100 * value) / 100, 0), 1);
  remembered.set("threshold", view.threshold);
  showThreshold(view.threshold, view.about.measure);
  refresh();
}

async function exportAll() {
  say("Exporting…");
  const { folder, corrected, problems } = await api.exportAll();
  say([`Exported to ${folder}, with ${count(corrected, "transcript")} corrected.`, ...problems].join(" "), problems.length > 0);
}

const rightwards = () => (view.passage.direction === "rtl" ? -1 : 1);
const withPassage = (work) => () => view.passage && work(inHand(view.passage));

// These wait for nothing.
const instant = {
  play: () => play("context"),
  playAlone: () => play("alone"),
  playPassage: () => play("passage"),
  lower: () => setThreshold(view.threshold - 0.05),
  raise: () => setThreshold(view.threshold + 0.05),
  help: () => byId("help").showModal(),
};
const actions = {
  accept: withPassage((one) => decide(one.place, one.written)),
  take: withPassage((one) => (one.suggestion === null ? say("No other word was heard; type one.") : decide(one.place, one.suggestion))),
  choose: (key) => view.passage && choose(inHand(view.passage), key),
  remove: withPassage((one) => decide(one.place, "")),
  edit: withPassage((one) => type(one.place)),
  insertBefore: withPassage((one) => type(one.place - isWord(one))),
  insertAfter: withPassage((one) => type(one.place + isWord(one))),
  undo: withPassage(undo),
  left: withPassage(() => step(-rightwards())),
  right: withPassage(() => step(rightwards())),
  next: () => visitRank(view.rank + 1),
  previous: () => visitRank(view.rank - 1),
  nextPage: () => visitRank(view.rank - (view.rank % PAGE) + PAGE),
  previousPage: () => visitRank(view.rank - (view.rank % PAGE) - PAGE),
  nextUndecided,
  export: exportAll,
};

const run = (name, key) => (name in instant ? instant[name]() : alone(() => actions[name](key)));

function onClick({ target, detail }) {
  const { action, key, rank, place } = target.closest("[data-action], [data-rank], [data-place]")?.dataset ?? {};
  // After a click, Space should play, and not press that control again.
  if (detail && !isEditing() && (action || target.closest(".switch"))) byId("main").focus({ preventScroll: true });
  if (action) run(action, key);
  else if (rank) alone(() => visitRank(+rank).then(() => scrollTo(0, 0)));
  else if (place) alone(() => visit({ ...view.passage, place: +place }));
}

async function followOtherTabs() {
  if (document.hidden || isBusy || isEditing()) return;
  const progress = await api.progress(view.threshold).catch(() => null);
  if (progress && !isBusy && progress.version !== view.progress.version) refresh();
}

// The place in hand stays, since the next key is meant for it.
async function followReading() {
  const about = await api.about().catch((error) => say(`${error.message} Its terminal may say why it stopped.`, true));
  if (!about?.is_whole) return setTimeout(followReading, READING_POLL_MILLISECONDS);
  [view.about, isReordered] = [about, true];
  showAbout(about);
  refresh();
}

await alone(async () => {
  view.about = await api.about();
  view.threshold = remembered.get("threshold") ?? view.about.threshold;
  showAbout(view.about);
  const first = (await api.undecided(view.threshold, 0)) ?? (await api.doubts(view.threshold, 0, 1))[0] ?? null;
  await show(remembered.get("at") ?? first).catch(() => show(first));
  say("Each decision is saved as you make it.");
  listenToKeys(run);
  addEventListener("click", onClick);
  byId("threshold").addEventListener("input", ({ target }) => setThreshold(target.valueAsNumber));
  setInterval(followOtherTabs, POLL_MILLISECONDS);
  if (!view.about.is_whole) setTimeout(followReading, READING_POLL_MILLISECONDS);
});
