// Starts a search, and follows it until it ends.
import { showBars, showValue } from "./chart.js";
import { $, counted } from "./dom.js";
import { project, views } from "./project.js";
import { action, ask, showError } from "./server.js";

// A look takes time from the search, so the next comes after ten times as long, within these limits in milliseconds.
const [SHORTEST_PAUSE, LONGEST_PAUSE] = [150, 1500];

function setSearching(isSearching) {
  const hadFocus = document.activeElement === $("stop");
  project.isSearching = isSearching;
  $("stop").hidden = !isSearching;
  $("status").ariaBusy = isSearching;  // A screen reader should not count the seconds aloud.
  project.announce("searching");
  if (isSearching) $("stop").focus(); else if (hadFocus) $("chart").focus();
}

// This gives the search's last progress, or nothing if it failed or another project was opened meanwhile.
export async function watch() {
  const key = project.key, began = performance.now();
  let progress = { seen: 0 };
  views.show("plan");
  setSearching(true);
  try {
    do {
      const asked = performance.now();
      progress = await ask("GET", project.path(`/search?seen=${progress.seen}`));
      if (key !== project.key) return;
      if (progress.chart) {
        showBars(progress.chart);
        showValue(progress.objective, progress.values);
      }
      const seconds = counted(Math.floor((performance.now() - began) / 1000), "second");
      $("status").textContent = `${progress.is_stopping ? "Stopping" : "Searching"}: ${seconds}. ${progress.compiling ?? ""}`;
      const pause = Math.max(SHORTEST_PAUSE, Math.min(LONGEST_PAUSE, 10 * (performance.now() - asked)));
      if (progress.is_running) await new Promise(resolve => setTimeout(resolve, pause));
    } while (progress.is_running);
    await project.refresh();
    if (progress.error) throw new Error(progress.error);
    return progress;
  } catch (error) {
    $("status").textContent = "";
    showError(error.message);
  } finally {
    if (key === project.key) setSearching(false);
  }
}

export async function search(kind, form) {
  await ask("POST", project.path(`/${kind}`), form);
  return watch();
}

$("stop").onclick = action("", () => ask("DELETE", project.path("/search")));
project.on("open", () => { $("stop").hidden = true; });
