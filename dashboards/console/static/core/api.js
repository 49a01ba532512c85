// The service's HTTP API. Addresses are relative, so that a proxy may serve it under any path.

const PATIENCE_MS = 20_000;

export class Disconnected extends Error {
  message = "The service does not answer.";
}

/** Its message is the service's own sentence, and `answer` is all that the service said. */
class Refused extends Error {
  constructor(answer) {
    super(answer?.detail ?? "The service failed; its log says why.");
    this.answer = answer;
  }
}

/** Throws `Disconnected` or `Refused`. */
export async function request(address, options = {}) {
  let response, body;
  try {
    response = await fetch(address, { ...options, signal: AbortSignal.timeout(PATIENCE_MS) });
    body = response.status === 204 ? null : await response.json();
  } catch {
    // A proxy answers for a service that is down, though not in JSON.
    if (response?.status !== 500) throw new Disconnected();
  }
  if (!response.ok) throw new Refused(body);
  return body;
}

/** An array repeats its parameter, and an empty value leaves it out. */
export function address(route, query = {}) {
  const pairs = Object.entries(query)
    .flatMap(([name, value]) => [value].flat().map((each) => [name, each ?? ""]))
    .filter(([, value]) => value !== "");
  return `api/v1/${route}${pairs.length ? `?${new URLSearchParams(pairs)}` : ""}`;
}

export const get = (route, query) => request(address(route, query));

export const getAsset = (name) => get(`assets/${encodeURIComponent(name)}`);

export const post = (route, body = {}) =>
  request(address(route), {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
  });

/** Post a file. Only this older interface tells how much of it has been sent. */
export const send = (route, query, file, progress) =>
  new Promise((resolve, reject) => {
    const sending = Object.assign(new XMLHttpRequest(), { responseType: "json" });
    sending.upload.onprogress = ({ loaded, total }) => progress(loaded / (total || 1));
    sending.onerror = () => reject(new Disconnected());
    sending.onload = () =>
      sending.status < 300 ? resolve(sending.response) : reject(new Refused(sending.response));
    sending.open("POST", address(route, query));
    sending.send(file);
  });

export const remove = (route) => request(address(route), { method: "DELETE" });
