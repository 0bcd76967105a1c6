// The stability chart, where a click chooses a cut.

import { find } from "./dom.js";
import { Job } from "./job.js";
import { drawBead } from "./layers.js";
import { BLUE, INK, SKY, VERMILION } from "./palette.js";
import { Picker } from "./picker.js";
import { Plot } from "./plot.js";
import { askForSound } from "./sound.js";
import { changeDetector, choose, chosen, chosenSpan } from "./state.js";

/** @typedef {import("./cut.js").Cut} Cut */
/** @typedef {import("./table.js").Table} Table */

const SPEEDS = 300;

export const lobes = new Plot("lobes");
export const lobesJob = new Job("lobes", "slow");
const unzoom = find("unzoom-lobes", HTMLButtonElement);
const sound = find("sound", HTMLInputElement);
const sceneChanged = changeDetector();
/** @type {Cut | undefined} */
let drawn;

const zoomOut = () => choose({ speeds: "", depths: "" });
unzoom.addEventListener("click", zoomOut);
sound.addEventListener("change", () => choose({ mute: sound.checked ? "" : "on" }));
find("listen", HTMLElement).addEventListener("click", askForSound);
lobes.cursors.push(
  (pen, frame) =>
    drawn && drawBead(pen, frame, drawn.valueOf("speed"), drawn.valueOf("depth"), INK),
);
new Picker(lobes, {
  pick: ({ x, y }) => {
    choose({ "cut.speed": String(x), "cut.depth": String(y || 0.001) });
    if (!chosen("mute")) askForSound();
  },
  zoom: ([low, high], up) =>
    choose({ speeds: `${Math.max(low, high / 20)}:${high}`, depths: up?.join(":") }),
  reset: zoomOut,
});

/**
 * Room for chatter above most of the chart, without letting one tall lobe flatten the others.
 * @param {number[]} limits
 */
function chartHeight(limits) {
  const sorted = limits.filter(Number.isFinite).sort((a, b) => a - b);
  return sorted.length
    ? Math.min(1.3 * sorted[sorted.length - 1], 2.2 * sorted[Math.floor(0.8 * sorted.length)])
    : 50;
}

/** @param {Table} table @param {import("./scales.js").Span} span */
function draw(table, span) {
  const x = table.numbers("speed_rpm");
  const limits = table.numbers("depth_mm");
  const height = chosenSpan("depths") ?? [0, chartHeight(limits)];
  const y = limits.map((limit) => (Number.isFinite(limit) ? limit : 2 * height[1]));
  /** @param {number} row */
  const flips = (row) => table.text("kind", row) === "flip";
  lobes.show({
    across: { name: "spindle speed", unit: "rpm", span },
    up: { name: "depth of cut", unit: "mm", span: height },
    layers: [
      {
        kind: "area",
        x: [x[0], ...x, x[x.length - 1]],
        y: [0, ...y, 0],
        colour: SKY,
        opacity: 0.25,
        label: "stable",
      },
      { kind: "line", x, y, colour: BLUE, size: 1.8, label: "chatter sets in" },
      {
        kind: "line",
        x: x.some((_, row) => flips(row)) ? x : [],
        y: y.map((limit, row) => (flips(row) ? limit : NaN)),
        colour: VERMILION,
        size: 2.4,
        label: "by period doubling",
      },
    ],
  });
}

/** @param {Cut} cut */
export function showLobes(cut) {
  drawn = cut;
  const span = chosenSpan("speeds") ?? cut.rangeOf("speed");
  lobesJob.want({
    operation: "cut-lobes",
    fields: { ...cut.fields(["immersion"]), sweep: `speed=${span.join(":")}:${SPEEDS}` },
  });
  const table = lobesJob.partial("lobes");
  if (table?.length && sceneChanged(table, table.length, chosen("depths"))) draw(table, span);
  if (!table?.length && !lobesJob.busy) lobes.show(undefined);
  sound.checked = !chosen("mute");
  unzoom.disabled = !chosen("speeds") && !chosen("depths");
  lobes.wait(lobesJob.busy);
  lobes.fail(lobesJob.error);
  lobes.say("click to see and hear a cut");
  lobes.move();
}
