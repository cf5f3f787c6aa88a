// The chart with its tools, the value above it, the list of plans, and the downloads.
import { $, element, figure, offer } from "./dom.js";
import { project, views } from "./project.js";
import { action, ask, download } from "./server.js";

export const chart = new Gantt($("chart"), $("tip"), () => $("holder").clientHeight);

// Whether the chart shows the current plan, and neither a search's best so far nor the plan before.
export const showsThePlan = () => Boolean(project.plan) && !project.isSearching && chart.bars === project.plan.chart;

export function showBars(bars) {
  chart.show(bars);
  $("caveats").replaceChildren(...bars.caveats.map(each => element("li", { title: each }, each)));
  $("chart-tools").hidden = $("holder").hidden = false;
  Object.assign($("skip-closed"), { disabled: !bars.closed.length, checked: chart.axis.skips });
  Object.assign($("only-late"), { disabled: !bars.due.length, checked: chart.picked === "late" });
  const key = [bars.setups.length && "Dark: a setup.", bars.breaks.length && "Grey: closed.", bars.due.length && "▲ Due. Red: late."];
  const use = `Scroll to zoom. Click a bar to see why its order ends when it does${project.plan?.able ? ", or drag it to pin it" : ""}.`;
  $("chart-hint").textContent = [use, ...key].filter(Boolean).join(" ");
  $("holder").classList.remove("before");
  $("show-before").checked = false;
}

// `values` has the seconds and the value of each improvement. The curve is a staircase.
export function showValue(objective, values, value = values.at(-1)?.[1] ?? 0) {
  const [seconds, least] = values.at(-1) ?? [0, 0], most = Math.max(...values.map(([, value]) => value));
  const x = time => 2 + 186 * time / (seconds || 1), y = value => 41 - 38 * (value - least) / (most - least || 1);
  $("value").textContent = `${objective} ${figure(value)}`;
  $("curve").firstChild.setAttribute("d", values.length < 2 ? "" : `M2 3${values.map(([time, value]) => `H${x(time)}V${y(value)}`).join("")}H198`);
}

function showPlan() {
  const plan = project.plan;
  $("downloading").hidden = $("answers").hidden = !plan;
  if (!plan) {
    $("chart-tools").hidden = $("holder").hidden = true;
    for (const id of ["value", "status", "caveats", "chart-hint"]) $(id).replaceChildren();
    $("curve").firstChild.setAttribute("d", "");
    return;
  }
  showBars(plan.chart);
  showValue(plan.objective, plan.values, plan.value);
  const late = plan.chart.late.filter(each => each > 0).length, { axis } = chart;
  $("status").textContent = `Plan ${plan.number} ends at ${axis.moment(plan.makespan)}. `
    + (plan.chart.due.length ? `Late orders: ${figure(late)} of ${figure(plan.chart.jobs.length)}.` : "");
  offer($("jobs"), plan.chart.jobs.map(name => [name, ""]));
}

function showHistory() {
  const { plans, current } = project.state;
  $("history").hidden = !plans.length;
  offer($("plans"), plans.map(({ number, title }) => [number, `Plan ${number}: ${title}`]), current);
  $("plans").disabled = project.isSearching;
  $("undo").disabled = project.isSearching || !project.plan?.before;
  $("show-before").disabled = $("undo").disabled;
  views.tab("plan").disabled = !plans.length && !project.isSearching;
  if (views.tab("plan").disabled && views.shown === "plan") views.show("reading");
  for (const each of $("downloads").children) each.disabled = project.isSearching;
  for (const id of ["solve", "replan", "order"]) for (const each of $(id).querySelectorAll("button")) each.disabled = project.isSearching;
}

project.on("open", () => { chart.axis = chart.bars = null; $("find").reset(); showPlan(); showHistory(); });
project.on("plan", () => { showPlan(); showHistory(); });
project.on("searching", showHistory);

// An exact name goes before one that only contains the text.
export function jobCalled(text) {
  const names = chart.bars.jobs, wanted = text.trim().toLowerCase();
  const tests = [name => name === text, name => name.toLowerCase() === wanted, name => name.toLowerCase().includes(wanted)];
  return tests.map(test => names.findIndex(test)).find(job => job >= 0) ?? -1;
}

$("find").onsubmit = action("", () => {
  const text = $("find").job.value, job = jobCalled(text);
  if (!text.trim()) return chart.pick("all");
  if (job < 0) throw new Error(`no order has "${text}" in its name`);
  chart.frame(job);
  chart.pick(job);
});
$("find").job.oninput = event => event.inputType === "insertReplacementText" || !event.inputType ? $("find").requestSubmit() : null;
$("zoom-in").onclick = () => chart.zoom(0.5);
$("zoom-out").onclick = () => chart.zoom(2);
$("earlier").onclick = () => chart.pan(-0.5);
$("later").onclick = () => chart.pan(0.5);
$("show-all").onclick = () => { chart.showAll(); chart.pick("all"); };
$("only-late").onchange = event => chart.pick(event.target.checked ? "late" : "all");
$("skip-closed").onchange = event => chart.skipClosed(event.target.checked);

$("show-before").onchange = action("Opening", async ({ target }) => {
  const plan = project.plan, before = target.checked && await ask("GET", project.path(`/plans/${plan.before}`));
  if (plan !== project.plan) return;
  if (!before || !target.checked) return project.announce("plan");
  chart.marks = [];
  showBars(before.chart);
  showValue(before.objective, before.values);
  $("status").textContent = `This is the plan before, plan ${before.number}.`;
  $("holder").classList.add("before");
  target.checked = true;
});
$("plans").onchange = action("Opening", () => project.change({ current: +$("plans").value }));
$("undo").onclick = action("Opening", () => project.change({ current: project.plan.before }));
for (const each of $("downloads").children) {
  each.onclick = action("Writing the file", () => download(project.planPath(`/plan.${each.value}`), `plan-${project.plan.number}.${each.value}`));
}
