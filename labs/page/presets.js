// Where each bundled model opens, and how far sliders reach.

import { roundStep } from "./scales.js";

/** @typedef {import("./scales.js").Span} Span */
/**
 * @typedef {{name: string, kind: string, value: number, unit: string, help: string, law: string, rateOf?: string}} Declared
 */
/**
 * @typedef {object} Preset
 * @property {Record<string, Span>} ranges of the main sliders; the diagram sweeps the first
 * @property {Record<string, number>} [opening] values that show the model at its best
 * @property {Span} [window] the part of the first range that the diagram opens on
 * @property {string} [law]
 */

const LONGS_LAW = "u=-g*k*abs(q); param g=0.2";

/** @type {Map<string, Preset>} */
export const PRESETS = new Map(
  Object.entries(
    /** @type {Record<string, Preset>} */ ({
      "beam-hard": {
        ranges: { frequency: [20, 125], amplitude: [0, 2e-4], clearance: [-2e-4, 2e-4], e: [0, 1] },
        window: [33, 44],
        opening: { frequency: 36 },
        law: LONGS_LAW,
      },
      "beam-soft": {
        ranges: {
          frequency: [26, 36],
          amplitude: [0, 4e-4],
          clearance: [-2e-4, 4e-4],
          kc: [1e4, 4e5],
        },
        law: LONGS_LAW,
      },
      "impact-oscillator": {
        ranges: { omega: [0.3, 3.5], amplitude: [0, 3], wall: [-1, 2], e: [0, 1], c: [0, 1] },
        window: [2.5, 3.5],
        opening: { wall: 0, omega: 2.8 },
      },
      "two-sided": {
        ranges: {
          omega: [0.3, 2.5],
          amplitude: [0, 3],
          clearance: [0.05, 2],
          e: [0, 1],
          c: [0, 1],
        },
        window: [0.85, 1.6],
        opening: { omega: 1.15 },
      },
      bilinear: {
        ranges: { omega: [0.6, 1.1], amplitude: [0, 2], wall: [0, 2], kc: [0, 100], c: [0, 0.2] },
        window: [0.66, 0.82],
      },
      hertz: {
        ranges: { omega: [0.5, 2], amplitude: [0, 3], wall: [0, 2], kc: [10, 3000], a: [0, 1] },
        window: [0.5, 0.8],
        opening: { omega: 0.66 },
      },
      "bouncing-ball": {
        ranges: { amplitude: [0.8, 2.5], e: [0, 1] },
        window: [1.3, 1.74],
        opening: { amplitude: 1.6 },
      },
      "friction-belt": {
        ranges: { belt: [0.02, 1.5], static: [0.5, 2], kinetic: [0, 1], c: [0, 0.5] },
      },
      "relief-valve": {
        ranges: { q: [0.5, 9], kappa: [0, 3], delta: [1, 20], e: [0, 1] },
        window: [5.5, 8],
        opening: { q: 7.1 },
      },
      duffing: { ranges: { amplitude: [0.2, 0.45], omega: [0.5, 1.5], c: [0, 0.6] } },
    }),
  ),
);

/**
 * A slider's reach, judged from its default.
 * @param {Declared} symbol
 * @param {Declared[]} symbols
 * @returns {Span}
 */
export function guessRange({ name, kind, value, unit, help }, symbols) {
  if (/restitution/i.test(help) || (name === "e" && value >= 0 && value <= 1)) return [0, 1];
  const kin = symbols.find((other) => unit !== "" && other.unit === unit && other.value);
  const reach = roundStep(2.5 * Math.abs(value || kin?.value || 0.4));
  if (kind === "state" || (value === 0 && !/damp/i.test(help))) return [-reach, reach];
  if (value < 0) return [-reach, 0];
  const cannotVanish =
    /mass|freq|omega|period|shape|scale/i.test(`${name} ${help}`) || /^[mL]$/.test(name);
  return [cannotVanish ? reach / 10 : 0, reach];
}

/**
 * Feedback of the velocity, for a model without a law of its own.
 * @param {Declared[]} symbols
 */
export function guessLaw(symbols) {
  const input = symbols.find(({ kind }) => kind === "input");
  const states = symbols.filter(({ kind }) => kind === "state");
  const gain = ["g", "gain", "feedback_gain"].find((name) =>
    symbols.every((symbol) => symbol.name !== name),
  );
  return input ? `${input.name}=-${gain}*${(states[1] ?? states[0]).name}; param ${gain}=0.2` : "";
}
