// What is on the page, and how it is brought up to date.
import * as api from "./api.js";
import { byId, listed, say } from "./dom.js";
import { PAGE, showProgress, showRows, showThreshold } from "./list.js";
import { showPassage } from "./passage.js";
import * as player from "./player.js";
import * as timeline from "./timeline.js";

// `rank` is that of the last doubt visited: moving along the text does not lose one's place in the list.
export const view = { about: null, threshold: 0.5, progress: null, rank: 0, rows: [], passage: null };
let clipping = null;
let posteriorsDone = Promise.resolve();

// Kept for this tab alone, through a reload.
export const remembered = {
  get: (name) => JSON.parse(sessionStorage.getItem(`${view.about.key} ${name}`)),
  set: (name, value) => sessionStorage.setItem(`${view.about.key} ${name}`, JSON.stringify(value)),
};

// Shows the place `at`, or else the same place again.
export async function show(at = view.passage) {
  const { threshold, about: { measure } } = view;
  const [progress, passage] = await Promise.all([api.progress(threshold), at && api.passage(at, threshold)]);
  const rank = passage?.rank ?? Math.max(Math.min(view.rank, listed(progress) - 1), 0);
  const start = rank - (rank % PAGE);
  const rows = await api.doubts(threshold, start, PAGE);
  const hasMoved = ["key", "place"].some((name) => passage?.[name] !== view.passage?.[name]);
  Object.assign(view, { progress, passage, rank, rows });
  showThreshold(view.threshold, measure);
  showProgress(progress);
  showRows(rows, start, progress, rank, measure);
  if (!passage) return;
  if (byId("passage").hidden) byId("passage").hidden = byId("actions").hidden = false;
  showPassage(passage, threshold, measure, progress);
  timeline.showLanes(passage, threshold, measure);
  if (hasMoved) arrive(passage);
}

function arrive({ utterance, place, spans }) {
  remembered.set("at", { utterance, place });
  player.stop();
  timeline.centre();
  timeline.showSound(null);
  timeline.showPosteriors(null, "Listening…");
  const own = (clipping = player.loadClip(utterance, spans.drawn));
  const ifStillHere = (then) => (value) => own === clipping && then(value);
  const explain = ifStillHere((error) => timeline.showPosteriors(null, error.message));
  own.then(ifStillHere(timeline.showSound), explain);
  // One at a time, and none for places that were only passed through: the networks are the slow part.
  const listen = () => api.posteriors(utterance, spans.drawn).then(ifStillHere(timeline.showPosteriors));
  posteriorsDone = Promise.allSettled([posteriorsDone, own]).then(ifStillHere(listen)).catch(explain);
}

export function play(name) {
  if (!view.passage) return;
  const { utterance, spans } = view.passage;
  const span = spans[name][1] - spans[name][0] < 0.03 ? spans.context : spans[name];
  const isDrawn = span[0] >= spans.drawn[0] && span[1] <= spans.drawn[1];
  const audio = isDrawn ? clipping.catch(() => player.loadClip(utterance, span)) : player.loadClip(utterance, span);
  player.play(audio, span, timeline.showTime).catch((error) => say(error.message, true));
}
