// Talks to the server, and shows its errors. Addresses are relative, so each carries the token in the page's own.
import { $, element } from "./dom.js";

const GONE = "The server has stopped. No plan is lost: start sched-gpu serve again, and open the new address that it prints.";
export const site = {};  // This holds the server's answer to `start`.
let waiting = 0;

async function response(method, path, body) {
  const isJson = body !== undefined && !(body instanceof FormData);
  const options = isJson ? { headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) } : { body };
  const answer = await fetch(path, { method, ...options }).catch(() => null);
  if (!answer || answer.status === 403) throw new Error(GONE);
  if (!answer.ok) throw new Error((await answer.json().catch(() => ({ error: answer.statusText }))).error);
  return answer;
}

export const ask = async (method, path, body) => (await response(method, path, body)).json();

// Files that are too large are refused here, before any of their bytes are sent.
export function upload(path, files) {
  const form = new FormData(), megabytes = bytes => `${bytes / 2 ** 20} MB`;
  for (const file of files) {
    if (file.size > site.largest_file) throw new Error(`${file.name}: the file is past the limit of ${megabytes(site.largest_file)}`);
    form.append("files", file);
  }
  if (files.reduce((sum, file) => sum + file.size, 0) > site.largest_request) {
    throw new Error(`the files are past the limit of ${megabytes(site.largest_request)} in all`);
  }
  return ask("POST", path, form);
}

export async function download(path, name) {
  const address = URL.createObjectURL(await (await response("GET", path)).blob());
  element("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}

export function showError(text) {
  $("error-text").textContent = text && `Error: ${text}`;
  $("error").hidden = !text;
}

// An event handler that says what it is `doing` until it is done, and shows any error.
export function action(doing, work) {
  return async event => {
    if (event?.type === "submit") event.preventDefault();
    showError("");
    waiting++;
    if (doing) $("busy").textContent = `${doing}…`;
    try {
      await work(event);
    } catch (error) {
      showError(error.message);
    } finally {
      if (!--waiting) $("busy").textContent = "";
    }
  };
}

$("error-close").onclick = () => showError("");
