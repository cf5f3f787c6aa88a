// Builds the page's elements. Whatever comes from a file goes in as text, and never as markup.

export const $ = id => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(each => each || each === 0));
  return made;
}

export const hint = (...children) => element("p", { className: "hint" }, ...children);
export const button = (text, onclick, properties = {}) => element("button", { type: "button", onclick, ...properties }, text);
export const sentence = text => text[0].toUpperCase() + text.slice(1) + (/[.?]$/.test(text) ? "" : ".");
export const figure = number => number.toLocaleString("en", { maximumFractionDigits: 6 });
export const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;

// The first cell of each row is its title.
export function table(rows) {
  const row = ([title, ...cells]) => element("tr", {}, element("th", { scope: "row" }, title), ...cells.map(each => element("td", {}, each)));
  return element("table", {}, element("tbody", {}, ...rows.map(row)));
}

// Fill a list with pairs of a value and a text. What was chosen stays so, if it is still there.
export function offer(select, choices, wanted = select.value) {
  select.replaceChildren();
  for (const [value, text] of choices) select.append(new Option(text, value, false, String(value) === String(wanted)));
}

// A field for a date and a time has a T where the library has a space.
export const valueOf = field => field.type === "datetime-local" ? field.value.replace("T", " ") : field.value.trim();

export function fieldsOf(form) {
  const fields = [...form.elements].filter(each => each.name && each.type !== "file" && (each.type !== "checkbox" || each.checked));
  return Object.fromEntries(fields.map(each => [each.name, valueOf(each)]));
}

// A row of tabs, which answers to the arrow keys. Each tab names its panel in `aria-controls`.
export class Tabs {
  onshow = () => {};

  constructor(list) {
    this.tabs = [...list.children];
    for (const tab of this.tabs) tab.onclick = () => this.show(tab.getAttribute("aria-controls"));
    list.onkeydown = event => {
      const open = this.tabs.filter(tab => !tab.hidden && !tab.disabled), step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      const next = step && open.at((open.indexOf(event.target) + step) % open.length);
      next?.focus();
      next?.click();
    };
  }

  tab(name) { return this.tabs.find(tab => tab.getAttribute("aria-controls") === name); }

  show(name) {
    for (const tab of this.tabs) {
      const isShown = tab === this.tab(name);
      Object.assign(tab, { ariaSelected: isShown, tabIndex: isShown ? 0 : -1 });
      $(tab.getAttribute("aria-controls")).hidden = !isShown;
    }
    this.shown = name;
    this.onshow(name);
  }
}
