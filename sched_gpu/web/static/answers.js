// The panels below the chart: the summary, why an order ends when it does, the comparison, and the commands.
import { chart, showsThePlan } from "./chart.js";
import { $, button, element, figure, hint, table } from "./dom.js";
import { project, questions } from "./project.js";
import { action, ask, download, showError } from "./server.js";

const SHOWN = 30;  // A list of orders names so many.
let ticket;

// The library's words come in paragraphs, of which the first is the answer in short.
function explanation(text, isOfAJob) {
  const [first, ...rest] = text.trimEnd().split("\n\n"), parts = isOfAJob ? rest : [first, ...rest];
  return [
    isOfAJob ? element("p", {}, element("strong", {}, first)) : hint("These are the plan's bottlenecks. Click a bar, or find an order, to see why that order ends when it does."),
    element("div", { className: "parts" }, ...parts.map(each => element("pre", {}, each))),
  ];
}

function comparison([before, now]) {
  const { axis } = chart, row = (title, value) => [title, value(before), value(now)];
  const lasting = time => `${figure(time)} ${chart.bars.unit ?? ""}`;
  const lateness = [
    row("Late orders", each => figure(each.late_jobs)), row("Weighted tardiness", each => figure(each.tardiness)),
    row("The latest by", each => lasting(each.max_tardiness)),
  ];
  const rows = [
    ["", element("strong", {}, `Plan ${project.plan.before}`), element("strong", {}, `Plan ${project.plan.number}`)],
    row("Orders", each => figure(each.jobs)), ...chart.bars.due.length ? lateness : [],
    row("Ends at", each => each.makespan_date ?? axis.number(each.makespan)), row("Setup time", each => lasting(each.setup_time)),
  ];
  const names = list => list.slice(0, SHOWN).join(", ") + (list.length > SHOWN ? `, and ${figure(list.length - SHOWN)} more` : "");
  const lists = { new_jobs: "New", gone_jobs: "Gone", became_late: "Became late", no_longer_late: "No longer late" };
  const news = [
    element("p", {}, element("strong", {}, `Operations that moved: ${figure(now.moved)}`), `, of which ${figure(now.other_machine)} to another machine.`),
    ...Object.entries(lists).filter(([key]) => now[key].length).map(([key, title]) => element("p", {}, `${title}: ${names(now[key])}`)),
  ];
  return [element("div", { className: "parts" }, table(rows), element("div", {}, ...news))];
}

function commands() {
  const text = project.plan.commands.join("\n"), files = project.plan.files;
  const save = name => button(name, action("Saving", () => download(project.path(`/files/${encodeURIComponent(name)}`), name)));
  return [
    ...project.plan.commands.map(each => element("pre", {}, each)),
    element(
      "div", { className: "tools" }, button("Copy", action("", () => navigator.clipboard.writeText(text))),
      files.length > 0 && hint("Run it in a folder with these files:"), ...files.map(save),
    ),
    hint("A search that goes by the clock may find a slightly different plan each time."),
  ];
}

const PANELS = {
  summary: () => [table([...project.plan.summary, ...project.plan.notes.map(each => ["note", each])])],
  why: async () => {
    const job = project.plan.chart.jobs.indexOf(chart.bars.jobs[chart.picked]);
    return explanation((await ask("GET", project.planPath(`/explanation${job < 0 ? "" : `?job=${job}`}`))).text, job >= 0);
  },
  comparison: async () => comparison(await ask("GET", project.planPath("/comparison"))),
  command: commands,
};

questions.onshow = async name => {
  const own = ticket = {};
  fold(false);
  if (!project.plan || !PANELS[name]) return;
  try {
    const parts = await PANELS[name]();
    if (own === ticket) $(name).replaceChildren(...parts);
  } catch (error) {
    if (own === ticket) showError(error.message);
  }
};

function fold(isFolded) {
  $("answers").classList.toggle("folded", isFolded);
  Object.assign($("fold"), { ariaExpanded: !isFolded, textContent: isFolded ? "Show" : "Hide, for a larger chart" });
}
$("fold").onclick = () => fold(!$("answers").classList.contains("folded"));

chart.onpick = picked => {
  $("only-late").checked = picked === "late";
  $("find").job.value = chart.bars.jobs[picked] ?? "";
  if (showsThePlan() && (typeof picked === "number" || questions.shown === "why")) questions.show("why");
};

project.on("open", () => {
  for (const name of Object.keys(PANELS)) $(name).replaceChildren();
  questions.show("summary");
});
project.on("plan", () => {
  questions.tab("comparison").hidden = !project.plan?.before;
  questions.show(questions.tab(questions.shown).hidden ? "summary" : questions.shown);
});
project.on("searching", () => { $("answers").hidden = !project.plan; $("answers").inert = project.isSearching; });
