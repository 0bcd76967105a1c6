// Makes the page agree with the user's choices, whenever they or the server's answers change.

import { dropLeftovers, readAddress } from "./address.js";
import { Cut, cutJob, showCutSettings } from "./cut.js";
import {
  arrivalState,
  branchesJob,
  diagram,
  diagramJob,
  openLoopJob,
  restDiagram,
  returnJob,
  showDiagram,
} from "./diagram.js";
import { find } from "./dom.js";
import { showFooter } from "./footer.js";
import { Job } from "./job.js";
import { crossingsJob, lobes, lobesJob, showLobes } from "./lobes.js";
import { cutMotionJob, showCutMotion } from "./milling.js";
import { Model, modelName, plainJob } from "./model.js";
import { attractorJob, motionJob, showMotion } from "./motion.js";
import { recordedDiagramJob, recordedMotionJob, showRecording } from "./recording.js";
import { showSettings } from "./settings.js";
import { clearStage, mechanism, phasePortrait, poincare, timeHistory } from "./stage.js";
import { changeDetector, choose, chosen, unreadAddress, watch } from "./state.js";

/** @typedef {import("./table.js").Table} Table */

const VIEWS = ["diagram", "motion", "milling"];
const PANELS = [diagram, lobes, mechanism, timeHistory, phasePortrait, poincare];

const catalogueJob = new Job("catalogue", "quick");
const tabs = [...document.querySelectorAll("nav button")];
const editButton = find("edit", HTMLElement);
const subjectChanged = changeDetector();

for (const tab of tabs)
  tab.addEventListener("click", () => choose({ view: tab.getAttribute("data-tab") ?? "" }));
editButton.addEventListener("click", () => {
  choose({ edit: chosen("edit") ? "" : "on" });
  find("source", HTMLElement).focus({ preventScroll: true });
});

/** @param {string} view */
function arrange(view) {
  const editing = chosen("edit") !== "";
  document.body.dataset.view = view;
  if (view !== "milling") phasePortrait.title = "Phase portrait";
  document.body.classList.toggle("editing", editing);
  find("editor", HTMLElement).hidden = !editing;
  find("settings", HTMLElement).hidden = editing;
  editButton.setAttribute("aria-expanded", String(editing));
  for (const tab of tabs)
    tab.setAttribute("aria-current", String(tab.getAttribute("data-tab") === view));
  for (const part of document.querySelectorAll("[data-views]"))
    part.toggleAttribute("hidden", !part.getAttribute("data-views")?.includes(view));
}

/**
 * A model or cut with a mistake leaves the last pictures standing.
 * @param {Job} job
 */
function showUnread(job) {
  for (const panel of PANELS) panel.wait(job.busy);
  if (job.error)
    timeHistory.fail(
      chosen("edit") ? "Nothing new is drawn until the mistake is mended." : job.error,
    );
}

/** @param {Table} models @param {boolean} withDiagram */
function showOscillator(models, withDiagram) {
  let model = Model.current();
  if (model && dropLeftovers(model)) model = Model.current();
  showSettings(models, model, withDiagram);
  if (!model) return showUnread(plainJob);
  showRecording(model, withDiagram);
  // A motion that was reached by a sweep needs that sweep, even where it is not on screen.
  if (withDiagram || chosen("start")) showDiagram(model);
  else restDiagram();
  showMotion(model, arrivalState());
  const ofDiagram = [
    { label: "Diagram", job: diagramJob, table: "diagram" },
    { label: "Diagram, sweeping down", job: returnJob, table: "diagram" },
    { label: "Diagram without control", job: openLoopJob, table: "diagram" },
    { label: "Branches", job: branchesJob, table: "branches" },
    { label: "Recorded diagram", job: recordedDiagramJob, table: "diagram" },
  ];
  const ofMotion = [
    { label: "Time history", job: motionJob, table: "history" },
    {
      label: "Poincaré section",
      ...(attractorJob.query
        ? { job: attractorJob, table: "diagram" }
        : { job: motionJob, table: "section" }),
    },
    { label: "Events", job: motionJob, table: "events" },
    { label: "Recorded history", job: recordedMotionJob, table: "history" },
  ];
  showFooter(
    [...(withDiagram ? ofDiagram : []), ...ofMotion],
    PANELS,
    chosen("text") ? "edited" : model.name,
  );
}

/** @param {Table} cuts */
function showMilling(cuts) {
  const cut = Cut.current();
  if (cut) showLobes(cut);
  showCutSettings(cuts, cut, lobes.scene?.up.span[1] ?? 0);
  if (!cut) return showUnread(cutJob);
  showCutMotion(cut);
  const results = [
    { label: "Lobes", job: crossingsJob.query ? crossingsJob : lobesJob, table: "lobes" },
    { label: "Time history", job: cutMotionJob, table: "history" },
    { label: "Poincaré section", job: cutMotionJob, table: "section" },
    { label: "Summary", job: cutMotionJob, table: "verdict" },
  ];
  showFooter(results, PANELS, "milling");
}

/** Nothing of one model or cut may stay on screen, or go on running, under the name of another. */
function startAfresh() {
  for (const job of [motionJob, attractorJob, cutMotionJob, diagramJob, lobesJob, crossingsJob])
    job.want(undefined);
  restDiagram();
  clearStage();
  diagram.show(undefined);
  lobes.show(undefined);
  for (const panel of PANELS) panel.fail("");
}

watch(() => {
  catalogueJob.want({ operation: "catalogue", fields: {} });
  const refused = readAddress();
  if (unreadAddress()) {
    if (refused && subjectChanged("")) startAfresh();
    for (const panel of PANELS) panel.wait(!refused);
    return;
  }
  const view = VIEWS.find((name) => name === chosen("view")) ?? VIEWS[0];
  arrange(view);
  const [models, cuts] = [catalogueJob.whole("models"), catalogueJob.whole("cuts")];
  if (!models || !cuts) return timeHistory.fail(catalogueJob.error);
  if (subjectChanged(view === "milling" ? `cut ${chosen("cut")}` : modelName())) startAfresh();
  if (view === "milling") showMilling(cuts);
  else showOscillator(models, view === "diagram");
});
