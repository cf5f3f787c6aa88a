// The start: files to drop, examples, and the projects of earlier days.
import { $, button, counted, element, hint } from "./dom.js";
import { action, ask, site, upload } from "./server.js";

const open = ({ key }) => { location.hash = key; };
const take = files => action("Reading", async () => open(await upload("projects", files)))();

function example({ name, title, about }) {
  const made = button(element("strong", {}, title), action("Reading", async () => open(await ask("POST", "projects", { example: name }))));
  made.append(hint(about));
  return made;
}

function recent({ key, name, plans, changed }) {
  const remove = action("Deleting", async () => {
    if (!confirm(`Delete ${name} with its ${counted(plans, "plan")}? This cannot be undone.`)) return;
    await ask("DELETE", `projects/${key}`);
    site.projects = site.projects.filter(each => each.key !== key);
    showStart();
  });
  const cells = [
    element("a", { href: `#${key}` }, name), counted(plans, "plan"),
    new Date(1000 * changed).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" }),
    button("Delete", remove, { ariaLabel: `Delete ${name}` }),
  ];
  return element("tr", {}, ...cells.map(each => element("td", {}, each)));
}

export function showStart() {
  $("examples").replaceChildren(...site.examples.map(example));
  $("projects").replaceChildren(...site.projects.map(recent));
  $("recent").hidden = !site.projects.length;
  $("folder").textContent = site.folder;
}

$("choose").onclick = () => $("files").click();
$("files").onchange = async () => {
  if ($("files").files.length) await take([...$("files").files]);
  $("files").value = "";
};

// Files may be dropped anywhere, but a field for a file takes its own.
const isForUs = event => event.dataTransfer.types.includes("Files") && event.target.type !== "file";
document.ondragover = event => {
  if (isForUs(event)) event.preventDefault();
  document.body.classList.toggle("dropping", isForUs(event));
};
document.ondragleave = () => document.body.classList.remove("dropping");
document.ondrop = event => {
  document.ondragleave();
  if (!isForUs(event)) return;
  event.preventDefault();
  take([...event.dataTransfer.files]);
};
