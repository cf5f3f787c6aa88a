// The project that is open, which all parts of the page share. The server keeps it, so a reload loses nothing.
import { $, Tabs } from "./dom.js";
import { ask } from "./server.js";

export const views = new Tabs($("views")), questions = new Tabs($("questions"));

// It announces "open", "state", "reading", "plan" and "searching", each once that has changed.
class Project extends EventTarget {
  key = null;
  state = null;
  reading = null;
  plan = null;
  isSearching = false;

  on(name, listener) { this.addEventListener(name, () => listener()); }
  announce(name) { this.dispatchEvent(new Event(name)); }
  path(rest = "") { return `projects/${this.key}${rest}`; }
  planPath(rest = "") { return this.path(`/plans/${this.plan.number}${rest}`); }

  async open(key) {
    Object.assign(this, { key, reading: null, plan: null, isSearching: false });
    this.state = await ask("GET", this.path());
    this.announce("open");
    await Promise.all([this.readAgain(), this.refresh()]);
  }

  // Only the answer to the latest question counts, as an earlier one may come later.
  async #latest(name, path) {
    const ticket = this[`${name}Ticket`] = {}, key = this.key, answer = path && await ask("GET", path);
    if (ticket !== this[`${name}Ticket`] || key !== this.key) return;
    this[name] = answer;
    this.announce(name);
  }

  readAgain() { return this.#latest("reading", this.state.is_a_plan ? null : this.path("/reading")); }

  async refresh() {
    await this.#latest("state", this.path());
    if (!this.state.is_searching) await this.#latest("plan", this.state.current && this.path(`/plans/${this.state.current}`));
  }

  async change(fields) {
    this.state = await ask("PATCH", this.path(), fields);
    await ("current" in fields ? this.refresh() : this.readAgain());
  }
}

export const project = new Project();
