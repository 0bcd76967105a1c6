// One motion of a model, with a recording laid over it.

import { find } from "./dom.js";
import { Job } from "./job.js";
import { mechanismOf } from "./mechanisms.js";
import { BLUE, ORANGE, STEEL, VERMILION } from "./palette.js";
import { Playback } from "./player.js";
import { recordedHistory, recordedMotionJob, recordedSection } from "./recording.js";
import { extent, rounded } from "./scales.js";
import {
  clearStage,
  dotSize,
  fitted,
  mechanism,
  perform,
  phasePortrait,
  poincare,
  sectionSpan,
  showProgress,
  timeHistory,
  verdictText,
} from "./stage.js";
import { changeDetector, choose, chosen, chosenNumber } from "./state.js";

/** @typedef {import("./model.js").Model} Model */
/** @typedef {import("./table.js").Table} Table */
/** @typedef {import("./layers.js").Layer} Layer */

/** A model without forcing has no cycles to count, so it is shown between shares of a duration. */
const USUAL_DURATION = 300;
const SETTLED = { forced: { cycles: 600, keep: 16 }, free: { from: 0.9, to: 1 }, seconds: 18 };
const TRANSIENT = { forced: { cycles: 48, keep: 48 }, free: { from: 0, to: 0.2 }, seconds: 40 };
const ATTRACTOR = { cycles: 2500, keep: 2000 };

export const motionJob = new Job("motion", "quick");
export const attractorJob = new Job("attractor", "slow");
const transient = find("transient", HTMLInputElement);
const durationField = find("duration", HTMLInputElement);
const durationChanged = changeDetector();
const historyChanged = changeDetector();
const sectionChanged = changeDetector();

transient.addEventListener("change", () => choose({ transient: transient.checked ? "on" : "" }));
durationField.addEventListener("change", () => {
  const valid = Number(durationField.value) > 0 && Number.isFinite(Number(durationField.value));
  durationField.setCustomValidity(valid ? "" : "Type a time above zero.");
  if (durationField.reportValidity()) choose({ duration: durationField.value.trim() });
});

const runLength = () => (chosen("transient") ? TRANSIENT : SETTLED);

/**
 * The events at which something is struck.
 * @param {Table | undefined} events
 * @param {string} name
 */
function atImpacts(events, name) {
  return (
    events
      ?.numbers(name)
      .filter((_, row) => /^(impact|contact)$/.test(events.text("event", row))) ?? []
  );
}

/**
 * When a history is highest within a stretch of it. A recording has its own clock, so it is slid
 * until its crest meets the model's.
 * @param {number[]} times
 * @param {number[]} values
 * @param {number} skip
 * @param {number} length
 */
function timeOfCrest(times, values, skip, length) {
  const from = times[0] + (times[times.length - 1] - times[0] > skip + length ? skip : 0);
  const rows = [...times.keys()].filter((row) => times[row] >= from && times[row] <= from + length);
  return times[rows.reduce((best, row) => (values[row] > values[best] ? row : best), rows[0])];
}

/** @param {Model} model @param {Playback} motion @param {Table | undefined} events */
function drawHistory(model, { history, start, duration }, events) {
  const { shown } = model;
  const times = history.numbers("t").map((t) => t - start);
  const up = history.heading(shown);
  const recorded = recordedHistory(up.unit);
  /** @type {Layer[]} */
  const layers = [
    { kind: "line", x: times, y: history.numbers(shown), colour: BLUE, label: recorded && "model" },
  ];
  const surface = model.name === "bouncing-ball" ? "table" : history.has("shaker") && "shaker";
  if (surface && shown === "x" && history.has("F_gap"))
    layers.unshift({
      kind: "line",
      x: times,
      y: history.numbers("x").map((x, row) => x - history.number("F_gap", row)),
      colour: STEEL,
      size: 1.1,
      label: surface,
    });
  layers.push({
    kind: "dots",
    x: atImpacts(events, "t").map((t) => t - start),
    y: atImpacts(events, shown),
    colour: VERMILION,
    size: 2,
    label: "impact",
  });
  if (recorded) {
    const lead =
      timeOfCrest(recorded.places, recorded.values, duration / 3, duration / 3) -
      timeOfCrest(times, history.numbers(shown), 0, duration / 3);
    layers.unshift({
      kind: "line",
      x: recorded.places.map((t) => t - lead),
      y: recorded.values,
      colour: ORANGE,
      size: 3,
      label: "recording",
    });
  }
  const scene = fitted({ name: "time", unit: history.heading("t").unit }, up, layers);
  scene.across.span = [0, duration];
  timeHistory.show(scene);
}

/** @param {Model} model @param {Playback} motion */
function drawPhase(model, { history }) {
  const [across, up] = model.phaseAxes;
  const recorded =
    across === model.shown ? recordedHistory(history.heading(across).unit) : undefined;
  /** @type {Layer[]} */
  const layers = [
    { kind: "line", x: history.numbers(across), y: history.numbers(up), colour: BLUE, size: 1.1 },
  ];
  if (recorded?.rates.length)
    layers.unshift({
      kind: "line",
      x: recorded.values,
      y: recorded.rates,
      colour: ORANGE,
      size: 2.2,
    });
  phasePortrait.show(fitted(history.heading(across), history.heading(up), layers));
}

/**
 * At a peak or an impact one coordinate is fixed, so each crossing is drawn against the one before.
 * @param {Model} model
 * @param {Table} history
 * @param {Table} section
 */
function drawReturnMap(model, history, section) {
  const peaked = model.section.replace("peak:", "");
  const name =
    model.section === "impact" ? model.phaseAxes[1] : section.has(peaked) ? peaked : model.shown;
  const { unit } = section.heading(name);
  const values = section.numbers(name);
  const recorded =
    model.section !== "impact" && name === model.shown ? (recordedSection(unit)?.values ?? []) : [];
  const span = sectionSpan(
    values.length ? extent(values, recorded) : extent(history.numbers(name)),
    extent(history.numbers(name)),
  );
  /** @type {(series: number[], colour: string) => Layer} */
  const pairs = (series, colour) => ({
    kind: "dots",
    x: series.length > 1 ? series.slice(0, -1) : series,
    y: series.length > 1 ? series.slice(1) : series,
    colour,
    size: dotSize(series, span),
  });
  poincare.show({
    across: {
      name: `${name} at ${model.section === "impact" ? "an impact" : "a peak"}`,
      unit,
      span,
    },
    up: { name: `next ${name}`, unit, span },
    layers: [
      { kind: "dashes", x: span, y: span, colour: STEEL, size: 0.8 },
      pairs(recorded, ORANGE),
      pairs(values, BLUE),
    ],
  });
}

/** @param {Model} model @param {Table} history @param {Table} section */
function drawStrobe(model, history, section) {
  const names = model.phaseAxes;
  const [x, y] = names.map((name) => section.numbers(name));
  const recorded =
    names[0] === model.shown ? recordedSection(section.heading(names[0]).unit) : undefined;
  const measured = recorded?.rates.length ? [recorded.values, recorded.rates] : [[], []];
  const [across, up] = names.map((name, i) => ({
    ...section.heading(name),
    span: sectionSpan(extent(section.numbers(name), measured[i]), extent(history.numbers(name))),
  }));
  poincare.show({
    across,
    up,
    layers: [
      { kind: "dots", x: measured[0], y: measured[1], colour: ORANGE, size: 1.7 },
      { kind: "dots", x, y, colour: BLUE, size: dotSize(x, across.span) },
    ],
  });
}

/** @param {Model} model @param {Table} history */
function drawMotion(model, history) {
  const motion = new Playback(history);
  const [across, up] = model.phaseAxes;
  drawHistory(model, motion, motionJob.whole("events"));
  drawPhase(model, motion);
  perform(motion, mechanismOf(model.name, model.symbols, motion), {
    shown: model.shown,
    across,
    up,
    seconds: runLength().seconds,
  });
}

/**
 * A motion that does not repeat needs many more crossings to show its shape: a diagram of one point.
 * @param {Model} model
 * @param {Map<string, number> | undefined} start
 * @param {Table | undefined} verdict
 */
function attractorQuery(model, start, verdict) {
  const { swept } = model;
  if (!swept || chosen("transient") || !/chaotic|quasi/.test(verdict?.text("motion") ?? ""))
    return undefined;
  const sweep = `${swept.name}=${model.valueOf(swept)}:${model.valueOf(swept)}:1`;
  return {
    operation: "diagram",
    fields: {
      ...model.fields({ swept: swept.name, start }),
      ...ATTRACTOR,
      sweep,
      section: model.sectionField,
    },
  };
}

/**
 * @param {Model} model
 * @param {Map<string, number> | undefined} start the state that a sweep arrived in
 */
export function showMotion(model, start) {
  transient.checked = chosen("transient") !== "";
  const whole = chosenNumber("duration", USUAL_DURATION);
  find("duration-row", HTMLElement).hidden = model.forced;
  if (durationChanged(whole)) durationField.value = String(whole);
  const { forced, free } = runLength();
  const length = model.forced
    ? forced
    : { time: rounded(free.to * whole, 12), skip: rounded(free.from * whole, 12) };
  motionJob.want({
    operation: "motion",
    fields: { ...model.fields({ start }), ...length, section: model.sectionField },
  });
  showProgress(motionJob);
  const [history, events, verdict] = ["history", "events", "verdict"].map((name) =>
    motionJob.whole(name),
  );
  attractorJob.want(motionJob.busy ? undefined : attractorQuery(model, start, verdict));
  const section =
    (!attractorJob.error && attractorJob.whole("diagram")) || motionJob.whole("section");
  const overlay = [
    model.shown,
    recordedMotionJob.whole("history"),
    recordedMotionJob.whole("section"),
  ];
  if (!history || history.length < 2) {
    if (!motionJob.busy) clearStage();
    return;
  }
  if ((events || !motionJob.busy) && historyChanged(history, events, ...overlay))
    drawMotion(model, history);
  if (section && sectionChanged(section, ...overlay))
    (model.section === "strobe" ? drawStrobe : drawReturnMap)(model, history, section);
  if (motionJob.busy) return;
  if (!section) poincare.show(undefined);
  mechanism.say(verdictText(verdict, model.forced));
  const [low, high] = extent(history.numbers(model.shown));
  const atRest = low === high && verdict?.text("motion") === "equilibrium" && !chosen("transient");
  const unreached = chosen("start") && model.swept && !start;
  timeHistory.say(unreached ? "afresh, until the sweep ends" : atRest ? "at rest by now" : "");
}
