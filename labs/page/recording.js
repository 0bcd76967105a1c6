// A recording that the user drops in. It stays in this tab, and goes to the server with each question.

import { find, make } from "./dom.js";
import { Job } from "./job.js";
import { printed } from "./scales.js";
import { verdictText } from "./stage.js";
import { changeDetector, choose, chosen, refresh } from "./state.js";

/** @typedef {import("./table.js").Table} Table */

/** The fields that a file may need, with their labels and examples. */
const HINTS = [
  ["channel", "Response", "a channel's name"],
  ["drive", "Drive", "a channel's name"],
  ["frequency", "Frequency", "of the drive, Hz"],
  ["rate", "Rate", "samples a second"],
  ["unit", "Unit", "mm"],
  ["sensitivity", "Sensitivity", "10mV/mm"],
  ["as", "As", "displacement"],
  ["sweep", "Sweep", "a channel's name"],
  ["skip", "Skip", "seconds"],
  ["time", "Length", "seconds"],
];
const METRES = new Map([
  ["m", 1],
  ["cm", 1e-2],
  ["mm", 1e-3],
  ["um", 1e-6],
  ["µm", 1e-6],
  ["nm", 1e-9],
  ["in", 0.0254],
]);

export const recordedMotionJob = new Job("recorded-motion", "slow");
export const recordedDiagramJob = new Job("recorded-diagram", "slow");
const picker = find("recording-file", HTMLInputElement);
const opener = find("open-recording", HTMLElement);
const closer = find("close-recording", HTMLElement);
const hints = HINTS.map(([name, , placeholder]) =>
  make("input", { type: "text", name, placeholder }),
);
const form = find("recording-settings", HTMLElement);
const details = find("recording-details", HTMLDetailsElement);
const matcher = find("match-recording", HTMLElement);
const problemChanged = changeDetector();
/** @type {File | undefined} */
let file;
/**
 * The hints as they were last confirmed, not as they are being typed.
 * @type {Record<string, string>}
 */
let confirmed = {};
/** @type {import("./state.js").Choices} */
let match = {};

/** @param {File | undefined} chosenFile */
function open(chosenFile) {
  file = chosenFile;
  confirmed = {};
  details.open = false;
  picker.value = "";
  for (const hint of hints) hint.value = "";
  refresh();
}

form.append(...hints.map((hint, i) => make("label", {}, HINTS[i][1], hint)));
form.addEventListener("change", () => {
  confirmed = Object.fromEntries(hints.map(({ name, value }) => [name, value.trim()]));
  refresh();
});
opener.addEventListener("click", () => picker.click());
closer.addEventListener("click", () => {
  open(undefined);
  opener.focus();
});
matcher.addEventListener("click", () => {
  choose(match);
  opener.focus();
});
picker.addEventListener("change", () => picker.files?.length && open(picker.files[0]));
addEventListener("dragover", (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", () => document.body.classList.remove("dropping"));
addEventListener("drop", (event) => {
  document.body.classList.remove("dropping");
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  open(event.dataTransfer.files[0]);
  choose({ edit: "", view: chosen("view") === "milling" ? "diagram" : chosen("view") });
});

/**
 * What turns one unit into another: NaN if they measure different things, and 1 if either is not stated.
 * @param {string} from
 * @param {string} to
 */
function conversion(from, to) {
  if (from === to || !from || !to) return 1;
  const [[length, ...per], [otherLength, ...otherPer]] = [from.split("/"), to.split("/")];
  return per.join() === otherPer.join()
    ? (METRES.get(length) ?? NaN) / (METRES.get(otherLength) ?? NaN)
    : NaN;
}

/**
 * The response, which is the second column, and its rate.
 * @param {Table | undefined} table
 * @param {string} unit
 */
function response(table, unit) {
  const column = table?.columns[1];
  const factor = conversion(column?.unit ?? "", unit);
  if (!table?.length || !column || Number.isNaN(factor)) return undefined;
  const rate = table.has(`${column.name}_rate`) ? `${column.name}_rate` : `rate of ${column.name}`;
  const [values, rates] = [column.name, rate].map((name) =>
    table.numbers(name).map((value) => value * factor),
  );
  return { places: table.numbers(table.columns[0].name), values, rates };
}

/** @param {string} unit */
export const recordedHistory = (unit) => response(recordedMotionJob.whole("history"), unit);

/**
 * The crossings since the recorded history starts.
 * @param {string} unit
 */
export function recordedSection(unit) {
  const section = response(recordedMotionJob.whole("section"), unit);
  const start = recordedMotionJob.whole("history")?.number("t") ?? 0;
  const first = section?.places.findIndex((t) => t >= start) ?? 0;
  return section && { values: section.values.slice(first), rates: section.rates.slice(first) };
}

/**
 * Nothing, unless the rig swept what the diagram sweeps.
 * @param {{name: string, unit: string}} swept
 * @param {string} unit
 */
export function recordedDiagram(swept, unit) {
  const table = recordedDiagramJob.partial("diagram");
  const points = response(table, unit);
  if (!table || !points) return undefined;
  const [column] = table.columns;
  const factor =
    column.name === swept.name || (column.unit === "Hz" && swept.unit === "Hz")
      ? conversion(column.unit, swept.unit)
      : NaN;
  return Number.isNaN(factor)
    ? undefined
    : { x: points.places.map((place) => place * factor), y: points.values };
}

/**
 * A recording has only its own peaks, which are not those of another quantity.
 * @param {import("./model.js").Model} model
 */
const sharesSection = ({ section, shown }) =>
  !section.startsWith("peak:") || section === `peak:${shown}`;

/**
 * Why the recording, or its diagram, is not on screen.
 * @param {import("./model.js").Model} model
 */
function obstacle(model) {
  const { symbols, shown, swept } = model;
  const unit = symbols.find(({ name }) => name === shown)?.unit ?? "";
  const recorded = recordedMotionJob.whole("history")?.columns[1];
  const sweep = recordedDiagramJob.whole("diagram");
  if (recordedMotionJob.error) return { problem: recordedMotionJob.error };
  if (recorded && Number.isNaN(conversion(recorded.unit, unit)))
    return {
      problem: `${recorded.name} is in ${recorded.unit} and ${shown} in ${unit}. Show another quantity, or convert it with As or Sensitivity.`,
    };
  if (recorded && !sharesSection(model))
    return { aside: `To compare its peaks, choose the section peak:${shown}.` };
  if (recordedDiagramJob.error) return { aside: `No diagram: ${recordedDiagramJob.error}` };
  if (sweep?.length && swept) {
    const points = recordedDiagram(swept, unit);
    if (!points)
      return { aside: `It sweeps ${sweep.columns[0].name}, and the diagram ${swept.name}.` };
    const [low, high] = model.windowOf(swept);
    if (!points.x.some((x) => x >= low && x <= high))
      return { aside: "Its sweep lies outside the diagram." };
  }
  return {
    aside:
      recorded && !recorded.unit && unit ? `It has no unit, so it is taken to be in ${unit}.` : "",
  };
}

/** @param {import("./model.js").Model} model @param {number} frequency of the recording, in Hz */
function offerMatch(model, frequency) {
  const driving = model.parameters.find(
    ({ name, unit }) => name === model.frequency && unit === "Hz",
  );
  matcher.hidden = !driving || !(Math.abs(model.valueOf(driving) / frequency - 1) > 1e-4);
  matcher.textContent = `Drive the model at ${printed(frequency, 5)} Hz`;
  match = { [`set.${model.frequency}`]: printed(frequency, 5) };
}

/** @param {import("./model.js").Model} model @param {boolean} withDiagram */
export function showRecording(model, withDiagram) {
  const { sweep, skip, time, ...reading } = confirmed;
  const fields = { ...reading, name: file?.name, section: model.section.split(":")[0] };
  recordedMotionJob.want(
    file && { operation: "recording-motion", fields: { ...fields, skip, time }, file },
  );
  recordedDiagramJob.want(
    file && withDiagram && sharesSection(model)
      ? { operation: "recording-diagram", fields: { ...fields, sweep }, file }
      : undefined,
  );
  closer.hidden = details.hidden = !file;
  opener.textContent = file ? "Another…" : "Overlay a recording…";
  const verdict = recordedMotionJob.whole("verdict");
  const frequency = verdict?.number("frequency_hz") ?? NaN;
  const ending = verdict
    ? `At its end: ${verdictText(verdict, true)}${frequency > 0 ? `, ${printed(frequency)} Hz` : ""}`
    : "";
  offerMatch(model, frequency);
  const { problem = "", aside = "" } = obstacle(model);
  find("recording-name", HTMLElement).textContent = [
    file?.name,
    recordedMotionJob.busy ? "Reading…" : ending,
    aside,
  ]
    .filter(Boolean)
    .join("\n");
  if (!problemChanged(problem)) return;
  find("recording-error", HTMLElement).textContent = problem;
  if (problem) details.open = true;
  if (problem) details.scrollIntoView({ block: "nearest" });
}
