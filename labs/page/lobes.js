// The stability chart, where a click chooses a cut.

import { find } from "./dom.js";
import { Job } from "./job.js";
import { drawBead } from "./layers.js";
import { BLUE, INK, SKY, VERMILION } from "./palette.js";
import { Picker } from "./picker.js";
import { Plot } from "./plot.js";
import { BREAK, columnsOf, stableRegion } from "./region.js";
import { rounded } from "./scales.js";
import { askForSound } from "./sound.js";
import { changeDetector, choose, chosen, chosenSpan } from "./state.js";

/** @typedef {import("./cut.js").Cut} Cut */
/** @typedef {import("./table.js").Table} Table */
/** @typedef {import("./scales.js").Span} Span */

const SPEEDS = 300;

export const lobes = new Plot("lobes");
export const lobesJob = new Job("lobes", "slow");
export const crossingsJob = new Job("crossings", "slow");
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
  const [tallest, tall] = [sorted[sorted.length - 1], sorted[Math.floor(0.8 * sorted.length)]];
  return sorted.length ? rounded(Math.min(1.3 * tallest, 2.2 * tall), 3) : 50;
}

/**
 * Until every crossing at a speed is known, its first stands for them.
 * @param {Table} first
 * @param {Table | undefined} all
 * @param {Span} span
 * @param {Span} height
 */
function draw(first, all, span, height) {
  const known = all ? columnsOf(all) : [];
  const { area, edge } = stableRegion(
    [...known, ...columnsOf(first).slice(known.length)],
    2 * height[1],
  );
  /** @param {import("./region.js").Point[]} points */
  const path = (points) => ({
    x: points.map(({ speed }) => speed),
    y: points.map(({ depth }) => depth),
  });
  const flips = edge.some(({ flip }) => flip) ? edge : [];
  lobes.show({
    across: { name: "spindle speed", unit: "rpm", span },
    up: { name: "depth of cut", unit: "mm", span: height },
    layers: [
      { kind: "area", ...path(area), colour: SKY, opacity: 0.25, label: "stable" },
      { kind: "line", ...path(edge), colour: BLUE, size: 1.8, label: "chatter sets in" },
      {
        kind: "line",
        ...path(flips.map((point) => (point.flip ? point : BREAK))),
        colour: VERMILION,
        size: 2.4,
        label: "by period doubling",
      },
    ],
  });
}

/**
 * The first limits come quickly, and set the height. Then every crossing below that is sought.
 * @param {Cut} cut
 */
export function showLobes(cut) {
  drawn = cut;
  const span = chosenSpan("speeds") ?? cut.rangeOf("speed");
  const sweep = `speed=${span.join(":")}:${SPEEDS}`;
  const fields = { ...cut.fields(["immersion", "feed"]), sweep };
  lobesJob.want({ operation: "cut-lobes", fields });
  const first = lobesJob.partial("lobes");
  const height = chosenSpan("depths") ?? [0, chartHeight(first?.numbers("depth_mm") ?? [])];
  crossingsJob.want(
    lobesJob.busy || lobesJob.error
      ? undefined
      : { operation: "cut-lobes", fields: { ...fields, all: "yes", max_depth: height[1] } },
  );
  const all = crossingsJob.partial("lobes");
  if (first?.length && sceneChanged(first, first.length, all, all?.length, ...height))
    draw(first, all, span, height);
  if (!first?.length && !lobesJob.busy) lobes.show(undefined);
  sound.checked = !chosen("mute");
  unzoom.disabled = !chosen("speeds") && !chosen("depths");
  lobes.wait(lobesJob.busy || crossingsJob.busy);
  lobes.fail(
    lobesJob.error ||
      (crossingsJob.error && `Stable cuts above the first limit may be missing: ${crossingsJob.error}`),
  );
  lobes.say(crossingsJob.busy ? "looking for islands…" : "click to see and hear a cut");
  lobes.move();
}
