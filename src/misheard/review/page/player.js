// Fetches audio and plays one stretch at a time.
import * as api from "./api.js";

const RATE = 16000;
const WAV_HEADER_BYTES = 44;
let context = null;
let source = null;
let turn = 0;

export async function loadClip(utterance, span) {
  const bytes = await api.audio(utterance, span);
  const samples = Float32Array.from(new Int16Array(bytes, WAV_HEADER_BYTES), (value) => value / 32768);
  return { start: span[0], rate: RATE, samples };
}

export function stop() {
  turn += 1;
  source?.stop();
  source = null;
}

// `clipping` is a promise. `onTime` gets the time in the recording as it passes, and then null.
export async function play(clipping, [start, end], onTime) {
  stop();
  const own = turn;
  context ??= new AudioContext();
  const [clip] = await Promise.all([clipping, context.resume()]);
  const frame = (time) => Math.max(Math.round((time - clip.start) * RATE), 0);
  const samples = clip.samples.subarray(frame(start), frame(end));
  if (own !== turn || !samples.length) return;
  const buffer = context.createBuffer(1, samples.length, RATE);
  buffer.copyToChannel(samples, 0);
  source = new AudioBufferSourceNode(context, { buffer });
  source.connect(context.destination);
  source.start();
  const began = context.currentTime;
  (function follow() {
    const time = start + context.currentTime - began;
    const isPlaying = own === turn && time < end;
    onTime(isPlaying ? time : null);
    if (isPlaying) requestAnimationFrame(follow);
  })();
}
