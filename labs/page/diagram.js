// The bifurcation diagram, and what can be laid over it.

import { find } from "./dom.js";
import { Job } from "./job.js";
import { drawRule } from "./layers.js";
import { BLUE, GREEN, INK, ORANGE, PURPLE, SKY, STEEL, VERMILION } from "./palette.js";
import { Picker } from "./picker.js";
import { Plot } from "./plot.js";
import { recordedDiagram, recordedDiagramJob } from "./recording.js";
import { extent, nearest, padded } from "./scales.js";
import { changeDetector, choose, chosen, chosenSpan } from "./state.js";
import { Sweep, widerSpans } from "./sweep.js";
import { labelOf } from "./table.js";

/** @typedef {import("./model.js").Model} Model */
/** @typedef {import("./presets.js").Declared} Declared */
/** @typedef {import("./table.js").Table} Table */
/** @typedef {import("./layers.js").Layer} Layer */
/** @typedef {import("./scales.js").Span} Span */

const BRANCH_STARTS = 6;

export const diagram = new Plot("diagram");
const sweeps = ["diagram", "return", "open-loop"].map((name) => new Sweep(name));
const [outward, homeward, openLoop] = sweeps;
export const [diagramJob, returnJob, openLoopJob] = sweeps.map(({ job }) => job);
const leadIns = sweeps.map(({ leadIn }) => leadIn);
export const branchesJob = new Job("branches", "slow");
const unzoom = find("unzoom", HTMLButtonElement);
const switches = ["branches", "grazing"].map((id) => find(id, HTMLInputElement));
const sceneChanged = changeDetector();
/** @type {Model | undefined} */
let drawn;

for (const box of switches)
  box.addEventListener("change", () => choose({ [box.id]: box.checked ? "on" : "" }));
unzoom.addEventListener("click", zoomOut);
diagram.cursors.push(
  (pen, frame) => drawn?.swept && drawRule(pen, frame, drawn.valueOf(drawn.swept), INK),
);
new Picker(diagram, { pick, zoom, reset: zoomOut });

/**
 * A sweep that follows the motion remembers the wider ones that lead into the new range.
 * @param {Span} across
 * @param {Span | undefined} up
 */
function zoom(across, up) {
  if (!drawn?.swept) return;
  const wider = widerSpans();
  // A range that was passed before any of it was drawn is not worth a sweep.
  if (!wider.length || diagramJob.partial("diagram")?.length)
    wider.push(drawn.windowOf(drawn.swept));
  const leading = wider.filter(([low, high]) => across.some((edge) => low < edge && edge < high));
  const within = chosen("start") && leading.map((span) => span.join(":")).join();
  choose({ range: across.join(":"), within, height: up?.join(":") });
}

function zoomOut() {
  if (drawn?.swept) choose({ range: drawn.rangeOf(drawn.swept).join(":"), within: "", height: "" });
}

/**
 * Where a diagram goes both ways, a click chooses the nearer of the two motions.
 * @param {{x: number, y: number}} point
 */
function pick({ x, y }) {
  if (!drawn?.swept) return;
  const { shown, swept } = drawn;
  const [there, back] = [diagramJob, returnJob].map((job) => {
    const places = job.partial("diagram")?.numbers(swept.name) ?? [];
    const place = places[nearest(places, x)];
    const heights =
      job
        .partial("diagram")
        ?.numbers(shown)
        .filter((_, row) => places[row] === place) ?? [];
    return heights.reduce((least, height) => Math.min(least, Math.abs(height - y)), Infinity);
  });
  choose({ [`set.${swept.name}`]: String(x), leg: back < there ? "down" : "" });
}

/** @param {Model} model @param {Declared} swept */
function compute(model, swept) {
  const [low, high] = model.windowOf(swept);
  const start = chosen("start");
  const section = model.sectionField;
  const downward = start === "down";
  outward.want({ model, swept, downward, open: false });
  homeward.want(start === "both" ? { model, swept, downward: true, open: false } : undefined);
  openLoop.want(
    model.law && !model.gains.includes(swept) ? { model, swept, downward, open: true } : undefined,
  );
  const fields = {
    ...model.fields({ swept: swept.name }),
    sweep: `${swept.name}=${low}:${high}`,
    starts: BRANCH_STARTS,
    section,
  };
  branchesJob.want(
    chosen("branches") || chosen("grazing") ? { operation: "continue", fields } : undefined,
  );
}

/**
 * The stable or the unstable stretches of the branches. A special point belongs to both sides.
 * @param {Table} branches
 * @param {string[]} names
 * @param {boolean} stable
 */
function stretches(branches, names, stable) {
  /** @type {number[]} */
  const rows = [];
  for (let row = 1; row < branches.length; row++) {
    const judge = branches.text("point", row) ? row - 1 : row;
    if (branches.number("branch", row) !== branches.number("branch", row - 1)) continue;
    if ((branches.number("stable", judge) === 1) !== stable) continue;
    if (rows.at(-1) !== row - 1) rows.push(-1, row - 1);
    rows.push(row);
  }
  const [x, y] = names.map((name) => rows.map((row) => branches.number(name, row)));
  return { x, y };
}

/** @param {Table} branches @param {string[]} names @returns {Layer[]} */
function overlays(branches, names) {
  /** @param {string} point */
  const places = (point) => {
    const [x, y] = names.map((name) =>
      branches.numbers(name).filter((_, row) => branches.text("point", row) === point),
    );
    return { x, y, label: point };
  };
  /** @type {Layer[]} */
  const layers = [];
  if (chosen("branches")) {
    layers.push({
      kind: "line",
      ...stretches(branches, names, true),
      colour: INK,
      size: 0.7,
      label: "stable",
    });
    layers.push({
      kind: "dashes",
      ...stretches(branches, names, false),
      colour: VERMILION,
      size: 1.7,
      label: "unstable",
    });
    for (const [point, colour] of [
      ["flip", INK],
      ["fold", PURPLE],
      ["hopf", SKY],
      ["torus", SKY],
    ])
      layers.push({ kind: "dots", ...places(point), colour, size: 3.2 });
  }
  if (chosen("grazing"))
    layers.push({ kind: "diamonds", ...places("grazing"), colour: GREEN, size: 5 });
  return layers;
}

/** @param {Model} model @param {Declared} swept @param {Table} table */
function draw(model, swept, table) {
  const up = table.heading(model.shown);
  const recorded = recordedDiagram(swept, up.unit);
  /** @type {(job: Job, colour: string, label: string) => Layer} */
  const cloud = (job, colour, label) => {
    const [x, y] = [swept.name, model.shown].map(
      (name) => job.partial("diagram")?.numbers(name) ?? [],
    );
    return { kind: "cloud", x, y, colour, label, size: 0.55, opacity: 0.55 };
  };
  const label = returnJob.query
    ? "sweeping up"
    : openLoopJob.query
      ? "with control"
      : recorded
        ? "model"
        : "";
  const layers = [
    cloud(openLoopJob, STEEL, "without control"),
    cloud(returnJob, PURPLE, "sweeping down"),
    cloud(diagramJob, BLUE, label),
  ];
  if (recorded)
    layers.push({
      kind: "cloud",
      ...recorded,
      colour: ORANGE,
      label: "recording",
      size: 1.5,
      opacity: 0.6,
    });
  const span = model.windowOf(swept);
  const heights = layers.map(({ x, y }) =>
    Array.from(y).filter((_, i) => x[i] >= span[0] && x[i] <= span[1]),
  );
  const branches = branchesJob.partial("branches");
  diagram.show({
    across: { name: labelOf(swept), unit: swept.unit, span },
    up: { ...up, span: chosenSpan("height") ?? padded(extent(...heights), 0.04) },
    layers: [...layers, ...(branches ? overlays(branches, [swept.name, model.shown]) : [])],
  });
}

/** @param {Model} model */
function remark(model) {
  const branches = branchesJob.whole("branches");
  if (leadIns.some((job) => job.busy)) return "sweeping into this range…";
  if (branchesJob.busy) return "following the branches…";
  if (
    branches &&
    !branchesJob.error &&
    chosen("grazing") &&
    !branches.map((row) => branches.text("point", row)).includes("grazing")
  )
    return "no grazing point was found";
  if (diagramJob.answer.notes.length) return diagramJob.answer.notes.join(" ");
  return model.section === "strobe"
    ? "once a forcing cycle"
    : model.section === "impact"
      ? "at each impact"
      : `at the peaks of ${model.section.slice(5)}`;
}

const jobs = [diagramJob, returnJob, openLoopJob, branchesJob];

export function restDiagram() {
  for (const job of [...jobs, ...leadIns]) job.rest();
}

/** @param {Model} model */
export function showDiagram(model) {
  const { swept } = (drawn = model);
  for (const box of switches) box.checked = chosen(box.id) !== "";
  if (!swept) {
    for (const sweep of sweeps) sweep.want(undefined);
    branchesJob.want(undefined);
    diagram.show(undefined);
    diagram.wait(false);
    diagram.say("");
    return diagram.fail("A diagram needs a parameter to sweep, such as “param a = 1”.");
  }
  compute(model, swept);
  const [table, ...others] = [...jobs, recordedDiagramJob].map((job) =>
    job.partial(job === branchesJob ? "branches" : "diagram"),
  );
  const contents = [table, ...others].flatMap((part) => [part, part?.length]);
  if (
    table?.length &&
    sceneChanged(...contents, model.shown, ...["height", "branches", "grazing"].map(chosen))
  )
    draw(model, swept, table);
  if (!table?.length && !diagramJob.busy && !outward.leadIn.busy) diagram.show(undefined);
  unzoom.disabled =
    !chosen("height") && model.windowOf(swept).join() === model.rangeOf(swept).join();
  diagram.wait([...jobs, ...leadIns].some((job) => job.busy));
  diagram.fail(
    [diagramJob, returnJob, ...leadIns].find((job) => job.error)?.error ??
      (branchesJob.error && `Branches: ${branchesJob.error}`),
  );
  diagram.say(remark(model));
  diagram.move();
}

/** The state in which a sweep that follows the motion left the present value. */
export function arrivalState() {
  const start = chosen("start");
  return start ? (start === "both" && chosen("leg") ? homeward : outward).arrival : undefined;
}
