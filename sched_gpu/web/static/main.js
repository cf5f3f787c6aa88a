// Shows the start or a project, as the end of the address says.
import "./answers.js";
import "./changes.js";
import "./reading.js";
import { $ } from "./dom.js";
import { project, views } from "./project.js";
import { watch } from "./search.js";
import { action, ask, site } from "./server.js";
import { showStart } from "./start.js";

function showOnly(name, title) {
  for (const each of ["start", "project"]) $(each).hidden = each !== name;
  $("other").hidden = name === "start";
  $("project-name").textContent = title;
  document.title = title ? `${title} - sched-gpu` : "sched-gpu";
}

project.on("open", () => {
  showOnly("project", project.state.name);
  views.show(project.state.current || project.state.is_searching ? "plan" : "reading");
  views.tab(views.shown).focus();
  if (project.state.is_searching) watch();
});

onhashchange = action("Reading", async () => {
  const key = location.hash.slice(1);
  project.key = null;
  Object.assign(site, await ask("GET", "start"));
  showStart();
  if (/^[\w-]+$/.test(key)) await project.open(key).finally(() => $("project").hidden && showOnly("start", ""));
  else showOnly("start", "");
});
onhashchange();
