// Collects pins, breakdowns, new orders and bookings for the next replan, and quotes orders.
import { chart, jobCalled, showsThePlan } from "./chart.js";
import { $, button, element, fieldsOf, hint, offer, valueOf } from "./dom.js";
import { project, questions } from "./project.js";
import { search } from "./search.js";
import { action, ask, upload } from "./server.js";

const CHANGES = /\+\s*(?:([\d.]+)\s*\*\s*)?changes/;  // This is the term of an objective that prices moves.
const PRICE = 10;  // Under tardiness, a move costs this much unless the user says otherwise.
const pin = $("pin"), down = $("down"), order = $("order"), replan = $("replan");
let changes = [], planKey = null;

// The browser keeps each plan's changes, so that they outlast a reload.
function setChanges(list) {
  changes = list;
  sessionStorage.setItem(planKey, JSON.stringify(list));
  const remove = change => button("×", () => { setChanges(changes.filter(each => each !== change)); replan.time_limit.focus(); }, { ariaLabel: `Remove: ${change.text}` });
  $("changes").replaceChildren(...list.map(each => element("li", {}, element("span", {}, each.text), remove(each))));
  showMarks();
}

// A change takes the place of an earlier one with the same `id`.
function add(change) {
  setChanges([...changes.filter(each => each.id !== change.id), change]);
  $("changing").open = true;
  replan.scrollIntoView({ block: "nearest" });
}

function showMarks() {
  chart.marks = [];
  if (!showsThePlan()) return chart.draw();
  const { axis, bars } = chart, pinned = new Set(project.plan.pins.map(String));
  if (pinned.size) bars.job.forEach((job, i) => pinned.has(`${job},${bars.step[i]}`) && chart.marks.push({ ...chart.placeOf(i), colour: "#0b57d0" }));
  for (const { kind, job, step, machine, start, from, to } of changes) {
    if (kind === "pin" && (machine !== null || start)) {
      const old = chart.placeOf(chart.barsOf(job)[step]), time = start ? axis.timeIn(start) : old.start;
      chart.marks.push({ lane: machine ?? old.lane, start: time, end: time + old.end - old.start, colour: "#0b57d0", fill: "#c9dbfae0", label: "pin" });
    } else if (kind === "down") {
      const span = { start: axis.timeIn(from || valueOf(replan.at)), end: to ? axis.timeIn(to) : axis.span };
      chart.marks.push({ lane: machine, ...span, colour: "#a61b1b", fill: "#fbd5d5e0", label: "down" });
    }
  }
  chart.draw();
}

function addPin(i, machine, start) {
  const { bars } = chart, job = bars.job[i], step = bars.step[i], name = `${bars.jobs[job]}, operation ${chart.operation(i)}`;
  const place = (machine === null ? "" : ` on ${bars.machines[machine]}`) + (start && ` at ${start}`);
  add({ id: `pin ${job} ${step}`, kind: "pin", job, step, machine, start, text: place ? `Pin ${name}${place}` : `Lift the pin of ${name}` });
}

function fillPin(i) {
  const { axis, bars } = chart, job = bars.job[i], step = bars.step[i];
  pin.job.value = bars.jobs[job];
  offer(pin.elements.step, chart.barsOf(job).map(each => [each, chart.operation(each)]), i);
  offer(pin.machine, [["", "any that can do it"], ...project.plan.able[job][step].map(k => [k, bars.machines[k]])], bars.machine[i]);
  pin.start.value = axis.moment(bars.start[i]);
  $("lift").hidden = !project.plan.pins.some(each => String(each) === `${job},${step}`);
}

const mayPin = () => showsThePlan() && project.plan.able;
chart.lanesFor = i => mayPin() && !chart.isFrozen(i) ? project.plan.able[chart.bars.job[i]][chart.bars.step[i]] : [];
chart.ondrop = (i, lane, start) => addPin(i, lane, chart.axis.moment(start));
chart.onselect = i => {
  $("spoken").textContent = chart.details(i);
  if (mayPin()) fillPin(i);
};
$("chart").addEventListener("keydown", event => {
  if (event.key.toLowerCase() !== "p" || event.ctrlKey || event.metaKey || chart.selected < 0 || !mayPin()) return;
  event.preventDefault();
  $("changing").open = $("pinning").open = true;
  pin.machine.focus();
});
pin.job.onchange = () => {
  const job = jobCalled(pin.job.value);
  if (job >= 0 && mayPin()) chart.select(chart.barsOf(job)[0]); else offer(pin.elements.step, []);
};
pin.elements.step.onchange = () => mayPin() && chart.select(+pin.elements.step.value);
pin.onsubmit = action("", () => mayPin() && addPin(+pin.elements.step.value, pin.machine.value ? +pin.machine.value : null, valueOf(pin.start)));
$("lift").onclick = () => mayPin() && addPin(+pin.elements.step.value, null, "");

down.onsubmit = action("", () => {
  const { machine, from, to } = fieldsOf(down), name = project.plan.chart.machines[machine];
  const text = `${name} is down from ${from || "now"} ${to ? `until ${to}` : "on"}`;
  add({ id: `down ${machine} ${from}`, kind: "down", machine: +machine, from, to, text });
});

// The server stores orders as a file, which the command can then name. A typed order joins the `earlier` ones.
async function storedOrders(earlier) {
  const { rows, ...typed } = fieldsOf(order), path = project.path("/files");
  const file = order.file.files[0] ?? (rows && new File([rows + "\n"], "new-orders.csv"));
  if (earlier && (file || !earlier.orders)) throw new Error("a replan takes one file of orders; replan first, or remove those that are waiting");
  if (file) return { ...await upload(path, [file]), text: `Add the orders in ${file.name}` };
  if (!project.plan.products.length) throw new Error("type the order's rows, or choose a file");
  if (!typed.quantity) throw new Error("give the order's quantity");
  const orders = [...earlier?.orders ?? [], typed], text = `Add ${orders.map(each => `${each.quantity} of ${each.product}`).join(", and ")}`;
  return { ...await ask("POST", path, { orders }), orders, text };
}

async function quote(name) {
  const { at, freeze } = fieldsOf(replan), form = { plan: project.plan.number, add: name, at, freeze };
  const progress = await search("quote", form);
  if (!progress) return;
  const accept = button("Take the order, with this plan", action("", () => follow("quote", { ...form, accept: true })), { className: "primary" });
  $("quote").replaceChildren(
    element("pre", {}, progress.answer), element("p", {}, accept),
    hint(changes.length > 0 && "The changes that wait for a replan do not count in it. ", `The command is: ${progress.command}`),
  );
  questions.tab("quote").hidden = false;
  questions.show("quote");
  accept.focus();
}

order.onsubmit = action("", async ({ submitter }) => {
  if (submitter?.value === "quote") return replan.at.reportValidity() && quote((await storedOrders()).name);
  add({ id: "add", kind: "add", ...await storedOrders(changes.find(each => each.kind === "add")) });
  order.reset();
});
$("bookings").onchange = action("Reading", async ({ target }) => {
  if (!target.files.length) return;
  const { name } = await upload(project.path("/files"), [...target.files]);
  add({ id: "bookings", kind: "bookings", name, text: `The bookings in ${name}` });
  target.value = "";
});

// Once a new plan has come of the changes, they are gone from the old one too.
async function follow(kind, form) {
  const oldKey = planKey;
  if (!await search(kind, form)) return;
  if (kind === "replan") sessionStorage.removeItem(oldKey);
  questions.show("comparison");
}

replan.onsubmit = action("", () => {
  const { price, ...form } = fieldsOf(replan), of = kind => changes.filter(each => each.kind === kind), plan = project.plan;
  const objective = plan.able ? plan.objective.replace(CHANGES, "") + (+price ? `+${price}*changes` : "") : "";
  const events = { pins: of("pin"), downs: of("down"), add: of("add")[0]?.name, bookings: of("bookings")[0]?.name };
  return follow("replan", { ...form, ...events, plan: plan.number, objective });
});
replan.at.onchange = showMarks;

// The forms are set for a plan once, and not again when it comes back after a quote or an error.
function prepare(plan) {
  const { axis, bars } = chart, priced = plan.objective.match(CHANGES);
  for (const field of document.querySelectorAll(".moment")) {
    Object.assign(field, axis.dated ? { type: "datetime-local", step: "any" } : { type: "number", step: "any", min: 0 });
  }
  for (const each of document.querySelectorAll(".flexible")) each.hidden = !plan.able;
  for (const form of [pin, down, order]) form.reset();
  for (const select of [pin.elements.step, pin.machine]) offer(select, []);
  offer(down.machine, bars.machines.map((name, k) => [k, name]));
  offer(order.product, plan.products.map(name => [name, name]));
  $("flow-hint").hidden = Boolean(plan.able);
  $("typed-order").hidden = !plan.products.length;
  $("pasted-order").hidden = plan.products.length > 0;
  $("lift").hidden = questions.tab("quote").hidden = true;
  if (questions.shown === "quote") questions.show("summary");
  replan.at.value = axis.moment(bars.last_reschedule ?? 0);
  replan.price.value = priced ? priced[1] ?? 1 : plan.objective === "tardiness" ? PRICE : 0;
}

project.on("open", () => { $("changing").hidden = true; planKey = null; });
project.on("searching", showMarks);
project.on("plan", () => {
  const plan = project.plan, key = plan && `${project.key} ${plan.number}`;
  $("changing").hidden = !plan;
  if (!plan) return;
  if (key !== planKey) prepare(plan);
  planKey = key;
  setChanges(JSON.parse(sessionStorage.getItem(key)) ?? []);
});
