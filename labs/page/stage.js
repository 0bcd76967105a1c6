// The four panels that show one motion, of a model or of a cut, in step with one another.

import { drawBead, drawLayer, drawRule } from "./layers.js";
import { INK } from "./palette.js";
import { Panel } from "./panel.js";
import { animate } from "./player.js";
import { Plot } from "./plot.js";
import { extent, padded } from "./scales.js";
import { Sketch } from "./sketch.js";

/** @typedef {import("./table.js").Table} Table */
/** @typedef {import("./layers.js").Layer} Layer */

const TRAIL_SECONDS = 0.35;

export const mechanism = new Panel("mechanism");
export const timeHistory = new Plot("history");
export const phasePortrait = new Plot("phase");
export const poincare = new Plot("poincare");

mechanism.remark.setAttribute("role", "status");

/**
 * @param {import("./player.js").Playback} motion
 * @param {import("./mechanisms.js").Drawing} drawing
 * @param {{shown: string, across: string, up: string, seconds: number}} plan
 */
export function perform(motion, drawing, { shown, across, up, seconds }) {
  mechanism.paintMoving = (pen, width, height) => drawing(new Sketch(pen, width, height));
  timeHistory.cursors = [
    (pen, frame) => {
      drawRule(pen, frame, motion.time - motion.start, INK);
      drawBead(pen, frame, motion.time - motion.start, motion.now(shown), INK);
    },
  ];
  phasePortrait.cursors = [
    (pen, frame) => {
      const trail = {
        x: motion.lately(across, TRAIL_SECONDS),
        y: motion.lately(up, TRAIL_SECONDS),
      };
      drawLayer(pen, frame, { kind: "line", ...trail, colour: INK, size: 2 });
      drawBead(pen, frame, motion.now(across), motion.now(up), INK);
    },
  ];
  animate([mechanism, timeHistory, phasePortrait], seconds);
  mechanism.move();
}

export function clearStage() {
  mechanism.paintMoving = () => {};
  mechanism.say("");
  mechanism.move();
  for (const plot of [timeHistory, phasePortrait, poincare]) {
    plot.show(undefined);
    plot.say("");
  }
}

/** @param {import("./job.js").Job} job */
export function showProgress(job) {
  const { busy } = job;
  for (const panel of [mechanism, timeHistory, phasePortrait])
    panel.wait(busy && !job.whole("history"));
  poincare.wait(busy);
  if (!busy) timeHistory.fail(job.error);
}

/**
 * A scene whose axes fit its layers.
 * @param {{name: string, unit: string}} across
 * @param {{name: string, unit: string}} up
 * @param {Layer[]} layers
 * @returns {import("./plot.js").Scene}
 */
export function fitted(across, up, layers) {
  return {
    across: { ...across, span: padded(extent(...layers.map(({ x }) => x))) },
    up: { ...up, span: padded(extent(...layers.map(({ y }) => y))) },
    layers,
  };
}

/**
 * Points that nearly coincide are shown on the scale of the whole motion, not of their rounding error.
 * @param {import("./scales.js").Span} own
 * @param {import("./scales.js").Span} whole
 */
export function sectionSpan(own, whole) {
  return own[1] - own[0] > 0.1 * (whole[1] - whole[0])
    ? padded(own, 0.1)
    : padded(extent(own, whole), 0.1);
}

/**
 * Large dots for the few points of an orbit, and small ones for a cloud.
 * @param {number[]} values
 * @param {import("./scales.js").Span} span of their axis
 */
export function dotSize(values, [low, high]) {
  const grain = (high - low) / 200;
  return new Set(values.map((value) => Math.round((value - low) / grain))).size <= 16
    ? 3.4
    : values.length > 300
      ? 0.8
      : 1.7;
}

/**
 * @param {Table | undefined} verdict
 * @param {boolean} counted whether the period is a number of cycles
 */
export function verdictText(verdict, counted) {
  if (!verdict?.length) return "";
  const motion = verdict.text("motion");
  if (motion !== "periodic") return motion;
  return counted && verdict.number("period") > 0 ? `period ${verdict.number("period")}` : motion;
}
