// How the files were read, the settings that change that, and the form that solves the shop.
import { $, button, counted, element, fieldsOf, hint, offer, sentence } from "./dom.js";
import { project, views } from "./project.js";
import { search } from "./search.js";
import { action, ask, download, site } from "./server.js";

const OBJECTIVES = {
  makespan: "finish all soonest", tardiness: "least lateness", "late-jobs": "fewest late orders", "max-tardiness": "least worst delay",
  flowtime: "finish each soonest", "weighted-flowtime": "urgent ones soonest", "earliness-tardiness": "just in time",
  "setup-time": "least setting up", "max-workload": "most even load", "total-workload": "least work",
};
const HOLDS = {
  matrix: "a row for each job, and a column for each machine", operations: "a row for each operation",
  alternatives: "a row for each machine that a job may take", steps: "a row for each job, with its steps",
  routes: "a row for each job, with its route", details: "more about the orders or their steps",
  ignore: "nothing that is read", unknown: "nothing that was understood",
};
const DATED = ["release", "due", "deadline", "ready", "pin", "start", "end", "from", "to", "day"];
const LENGTHS = ["time", "time-per-piece", "times", "rate", "setup", "wait", "queue", "tail", "longest-wait", "remaining-time"];
const UNITS = [["", "unit not given"], ["s", "seconds"], ["min", "minutes"], ["h", "hours"], ["d", "days"]];
const DATES = [["", "as in the file"], ["dmy", "day first"], ["mdy", "month first"]];
const settings = $("settings"), solve = $("solve");
let saving = Promise.resolve(), isChosen = false;

// A list of roles is long, so each is filled only once it is used.
function roleList(column, role) {
  const choices = site.roles.map(([name, words]) => [name, `${name}: ${words}`]).sort(([a], [b]) => a.localeCompare(b));
  const select = element("select", { ariaLabel: `Role of ${column.header}`, id: `role of ${column.key}` });
  const own = column.joins && role === "ignore" ? [role, `links to ${column.joins.split("!")[0]}`] : choices.find(([name]) => name === role);
  offer(select, [own], role);
  select.onfocus = select.onpointerdown = () => select.length > 1 || offer(select, choices.map(each => each[0] === role ? own : each), role);
  return select;
}

function columnRow(column) {
  const given = project.state.columns[column.key], [role, option] = given?.split(":") ?? [column.role];
  const roles = roleList(column, role), choices = LENGTHS.includes(role) ? UNITS : DATED.includes(role) ? DATES : null;
  const options = element("select", { hidden: !choices, ariaLabel: `${choices === UNITS ? "Unit" : "Dates"} of ${column.header}`, id: `option of ${column.key}` });
  offer(options, choices ?? [], option ?? (choices === UNITS ? column.unit : column.dates) ?? "");
  const change = words => action("Reading", () => project.change({ columns: { ...project.state.columns, [column.key]: words() } }));
  roles.onchange = change(() => roles.value);
  options.onchange = change(() => [roles.value, options.value].filter(Boolean).join(":"));
  const marks = column.guesses.map(at => element("span", { className: "badge", title: project.reading.guesses[at] }, `guess ${at + 1}`));
  if (given) marks.push(element("span", { className: "badge changed" }, "your choice"));
  return element(
    "tr", { className: column.guesses.length ? "guessed" : "" },
    element("th", { scope: "row" }, `${column.header} `, ...marks),
    element("td", {}, roles, column.ignores && hint(`The plan ignores ${column.ignores}.`)),
    element("td", {}, options),
  );
}

// A guess about a column leads to it.
function guessItem(text, at) {
  const column = project.reading.tables.flatMap(table => table.columns).find(each => each.guesses.includes(at));
  return element("li", {}, `${sentence(text)} `, column && button("Go to the column", () => $(`role of ${column.key}`).focus(), { className: "link" }));
}

const confirmGuesses = action("Reading", async () => {
  await ask("POST", project.path("/confirmation"));
  await project.readAgain();
  $("save-mapping").focus();
});

function tableCard({ title, holds, ignores, columns, more }) {
  return element(
    "section", {}, element("h3", {}, title || "The table"), hint(`It holds ${HOLDS[holds] ?? holds}.`, ignores && ` The plan ignores ${ignores}.`),
    element("table", {}, element("tbody", {}, ...columns.map(columnRow))), more > 0 && hint(`The mapping has ${counted(more, "more column")}.`),
  );
}

function facts(shop) {
  const some = (title, names, count) => names.length > 0 && hint(`${title}: ${names.join(", ")}${count > names.length ? ", …" : ""}`);
  const sizes = `${counted(shop.jobs, "job")}, ${counted(shop.machines, "machine")}, ${counted(shop.operations, "operation")}`;
  return [
    element("h2", {}, sizes), element("div", {}, sentence(shop.problem), shop.begin && ` The plan begins at ${shop.begin}.`),
    some("Jobs", shop.job_names, shop.jobs), some("Machines", shop.machine_names, shop.machines),
  ].filter(Boolean);
}

// The library's errors name flags, and each field shows its own.
function showFault(error) {
  const wanted = [...settings.elements].filter(field => field.name && error.includes(`--${field.name}`));
  for (const field of settings.elements) field.classList.toggle("wanted", wanted.includes(field));
  for (const field of wanted) field.closest("details").open = true;
  $("reading-error").hidden = !error;
  $("reading-error").replaceChildren(
    element("strong", {}, "This cannot be solved yet."), element("p", {}, error),
    ...wanted.slice(0, 1).map(field => element("p", {}, button(`Fill in: ${field.labels[0].firstChild.textContent.trim() || field.name}`, () => field.focus()))),
  );
}

function showReading() {
  const { error = "", guesses = [], notes = [], tables = [], shop, has_mapping } = project.reading ?? {}, focused = document.activeElement.id;
  showFault(error);
  $("facts").replaceChildren(...shop ? facts(shop) : []);
  $("guesses").hidden = !guesses.length;
  $("guesses").replaceChildren(
    element("strong", {}, `The file does not settle everything. Check ${guesses.length > 1 ? "these guesses" : "this guess"}:`),
    element("ol", {}, ...guesses.map(guessItem)),
    element("p", { hidden: Boolean(error) }, button(guesses.length > 1 ? "They are right" : "It is right", confirmGuesses)),
  );
  $("reading-notes").replaceChildren(...notes.map(each => element("li", {}, each)));
  $("tables").replaceChildren(...tables.map(tableCard));
  $("save-mapping").parentElement.hidden = !has_mapping && !Object.keys(project.state.columns).length;
  $("forget-roles").hidden = !Object.keys(project.state.columns).length;
  if (focused) $(focused)?.focus();
  const names = shop?.objectives ?? Object.keys(OBJECTIVES), usual = shop?.has_due_dates ? "tardiness" : "makespan";
  offer(solve.objective, names.map(name => [name, `${name}: ${OBJECTIVES[name] ?? ""}`]), isChosen ? solve.objective.value : usual);
}

project.on("reading", showReading);
project.on("open", () => {
  settings.reset();
  for (const [name, value] of Object.entries(project.state.settings)) {
    Object.assign(settings.elements[name], name === "transpose" ? { checked: true } : { value });
  }
  $("solving").hidden = views.tab("reading").hidden = project.state.is_a_plan;
  isChosen = false;
  showReading();
});

// A date field reports a change at each digit, so the files are read again only after a pause, or before a search.
let timer = 0;
function saveSettings() {
  clearTimeout(timer);
  timer = 0;
  return saving = action("Reading", () => project.change({ settings: fieldsOf(settings) }))();
}
settings.onchange = () => { clearTimeout(timer); timer = setTimeout(saveSettings, 300); };
settings.onsubmit = event => event.preventDefault();
solve.objective.onchange = () => { isChosen = true; };
solve.onsubmit = action("", async () => {
  if (!settings.reportValidity()) return;
  await (timer ? saveSettings() : saving);
  if (!project.reading) await project.readAgain();
  if (!project.reading.error) return search("solve", fieldsOf(solve));
  views.show("reading");
  $("reading-error").focus();
});
$("save-mapping").onclick = action("Saving", () => download(project.path("/mapping.toml"), "mapping.toml"));
$("forget-roles").onclick = action("Reading", () => project.change({ columns: {} }));
