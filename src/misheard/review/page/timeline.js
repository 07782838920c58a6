// Under the text: the words, waveform, phones and posteriorgram, on one time axis.
import { byId, clock, element, figure, isDoubt, isWord, verdict } from "./dom.js";
import { inHand } from "./passage.js";

const LEAST_PIXELS_PER_SECOND = 200;
let span = [0, 1];
let own = [0, 0];
let clip = null;
let posteriors = null;

const share = (time) => (time - span[0]) / Math.max(span[1] - span[0], 0.01);
const colour = (name) => getComputedStyle(byId("lanes")).getPropertyValue(name);

const labelled = (kind, text) => element("span", kind, element("i", "", text));

function placed(box, start, end) {
  const [left, right] = [Math.max(share(start), 0), Math.min(share(end), 1)];
  box.style.left = `${100 * left}%`;
  box.style.width = `${100 * (right - left)}%`;
  return box;
}

function fill(lane, items, make) {
  const inside = items.filter(({ start, end }) => start !== null && end > span[0] && start < span[1]);
  byId(lane).replaceChildren(...inside.map((item) => placed(make(item), item.start, item.end)));
}

export function showLanes(passage, threshold, measure) {
  span = passage.spans.drawn;
  own = passage.spans.alone;
  const shown = [...passage.places, ...passage.elsewhere].filter((one) => isWord(one) || isDoubt(one, threshold));
  fill("words", shown, (one) => {
    const kind = !isWord(one) ? "gap" : verdict(one, threshold);
    const box = labelled(kind, one.written || `+ ${one.heard ?? ""}`);
    box.dataset.place = one.place;
    box.firstChild.dir = "auto";
    box.style.setProperty("--letters", box.textContent.length);
    return box;
  });
  const phones = passage.places.flatMap((one) => one.phones);
  byId("lanes").classList.toggle("without-phones", !phones.length);
  fill("phones", phones, (one) => {
    const box = labelled(isDoubt(one, threshold) ? "doubt" : "", one.phone);
    box.title = `${one.phone}: ${figure(one.confidence, measure)}${one.heard ? `, heard ${one.heard}` : ""}`;
    return box;
  });
  const ticks = [];
  for (let time = Math.ceil(2 * span[0]) / 2; time < span[1] - 0.25; time += 0.5) ticks.push({ start: time, end: time + 0.5 });
  fill("ruler", ticks, ({ start }) => element("span", "tick", clock(start)));
  placed(byId("band"), ...own);
  byId("lanes").classList.toggle("in-doubt", isDoubt(inHand(passage), threshold));
  byId("lanes").style.setProperty("--least-width", `${(span[1] - span[0]) * LEAST_PIXELS_PER_SECOND}px`);
}

export function centre() {
  const frame = byId("timeline");
  frame.scrollLeft = share(Math.min((own[0] + own[1]) / 2, own[0] + 1)) * frame.scrollWidth - frame.clientWidth / 2;
}

export function showSound(loaded) {
  clip = loaded;
  drawWaveform();
}

// Without posteriors, `why` stands in their place.
export function showPosteriors(loaded, why = "") {
  posteriors = loaded;
  byId("trouble").textContent = why;
  byId("labels").replaceChildren(...(loaded?.rows ?? []).map(({ label }) => element("span", "", label)));
  fill("heard", loaded?.phones ?? [], ({ phone }) => labelled("", phone));
  drawPosteriors();
}

export function showTime(time) {
  byId("playhead").hidden = time === null;
  if (time !== null) byId("playhead").style.translate = `${100 * share(time)}%`;
}

// In the screen's own pixels, so that no seams show between frames.
function cleared(id) {
  const canvas = byId(id);
  canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
  canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
  return { pen: canvas.getContext("2d"), width: canvas.width, height: canvas.height };
}

function drawWaveform() {
  const { pen, width, height } = cleared("waveform");
  const [usual, marked] = [colour("--wave"), colour("--mark")];
  const timeAt = (x) => span[0] + (x / width) * (span[1] - span[0]);
  const sampleAt = (x) => Math.max(Math.round((timeAt(x) - clip.start) * clip.rate), 0);
  const pitch = Math.round(3 * devicePixelRatio);
  for (let x = 0; clip && x < width; x += pitch) {
    const peak = clip.samples.subarray(sampleAt(x), sampleAt(x + pitch)).reduce((most, one) => Math.max(most, Math.abs(one)), 0);
    const bar = Math.max(Math.min(peak / 0.8, 1) ** 0.8 * height, 1);
    pen.fillStyle = timeAt(x) >= own[0] && timeAt(x) < own[1] ? marked : usual;
    pen.fillRect(x, (height - bar) / 2, Math.round(pitch * 0.6), bar);
  }
}

function drawPosteriors() {
  const { pen, width, height } = cleared("posteriors");
  const rows = posteriors?.rows ?? [];
  const [rule, ink] = [colour("--line"), colour("--accent")];
  const edge = (frame) => Math.round(width * share(posteriors.start + frame * posteriors.step));
  const top = (row) => Math.round((row * height) / rows.length);
  rows.forEach(({ values }, row) => {
    [pen.fillStyle, pen.globalAlpha] = [rule, 0.55];
    if (row) pen.fillRect(0, top(row), width, 1);
    pen.fillStyle = ink;
    values.forEach((percent, frame) => {
      pen.globalAlpha = (percent / 100) ** 0.8;
      if (percent) pen.fillRect(edge(frame), top(row) + 1, edge(frame + 1) - edge(frame), top(row + 1) - top(row) - 1);
    });
  });
}

function redraw() {
  drawWaveform();
  drawPosteriors();
}

new ResizeObserver(redraw).observe(byId("lanes"));
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
