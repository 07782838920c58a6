// The server's routes. Each throws an Error whose message is fit to show.

async function request(path, options) {
  let response;
  try {
    response = await fetch(`api/${path}`, { cache: "no-store", ...options });
  } catch {
    throw new Error("The server does not answer. Start misheard review again; what it confirmed is safe.");
  }
  if (response.ok) return response;
  const body = await response.json().catch(() => null);
  throw Object.assign(new Error(body?.error?.message ?? response.statusText), { status: response.status });
}

const json = async (path, options) => (await request(path, options)).json();
const query = (values) => new URLSearchParams(values);
const placePath = ({ utterance, place }) => `utterances/${utterance}/places/${place}`;

export const about = () => json("about");
export const progress = (threshold) => json(`progress?${query({ threshold })}`);
export const doubts = (threshold, start, count) => json(`doubts?${query({ threshold, start, count })}`);
export const undecided = (threshold, start) => json(`undecided?${query({ threshold, start })}`);
export const passage = (at, threshold) => json(`${placePath(at)}?${query({ threshold })}`);
export const exportAll = () => json("export", { method: "POST" });

export const decide = (at, text, previous) =>
  json(placePath(at), {
    method: "PUT",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ key: at.key, text, previous }),
  });

export const posteriors = (utterance, [start, end]) =>
  json(`utterances/${utterance}/posteriors?${query({ start, end })}`);

export const audio = async (utterance, [start, end]) =>
  (await request(`utterances/${utterance}/audio?${query({ start, end })}`)).arrayBuffer();
