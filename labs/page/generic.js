// A drawing for any model: each coordinate is a mass on a spring, with the walls that it can strike.

import { BLUE, INK, PALE, VERMILION } from "./palette.js";
import { extent } from "./scales.js";

/** @typedef {import("./player.js").Playback} Playback */
/** @typedef {import("./presets.js").Declared} Declared */

const MOST_BODIES = 4;

/**
 * The coordinate that a contact's gap follows best, if any does; side is 1 for a wall above it.
 * @param {Playback} motion
 * @param {string} force
 * @param {string[]} coordinates
 */
function wallOf({ history }, force, coordinates) {
  const gaps = history.numbers(`${force}_gap`);
  const [closest, widest] = extent(gaps);
  const guesses = coordinates.flatMap((body) =>
    [-1, 1].map((side) => {
      const span = extent(gaps.map((gap, row) => history.number(body, row) + side * gap));
      return { force, body, side, span, travel: span[1] - span[0] };
    }),
  );
  const [best] = guesses.sort((a, b) => a.travel - b.travel);
  return gaps.length && best.travel < 0.9 * (widest - closest) ? [best] : [];
}

/**
 * @param {Playback} motion
 * @param {Declared[]} symbols
 * @returns {import("./mechanisms.js").Drawing}
 */
export function hangingMasses(motion, symbols) {
  const states = symbols.filter(({ kind }) => kind === "state");
  const positions = states.filter(({ rateOf }) => !rateOf);
  const coordinates = (positions.length ? positions : states.slice(0, 1)).map(({ name }) => name);
  const allWalls = symbols
    .filter(({ kind }) => kind === "force")
    .flatMap(({ name }) => wallOf(motion, name, coordinates));
  const bodies = coordinates.slice(0, MOST_BODIES).map((name) => {
    const walls = allWalls.filter(({ body }) => body === name);
    const reach = Math.max(motion.reach(name), ...walls.flatMap(({ span }) => span.map(Math.abs)));
    return { name, walls, scale: 17 / reach };
  });
  const pitch = 92 / bodies.length;
  const half = Math.min(8, pitch / 3.5);
  return (sketch) => {
    sketch.ground(
      Math.min(96, 50 + 18 * bodies.length),
      5,
      Math.max(4, 50 - 18 * bodies.length),
      5,
    );
    bodies.forEach(({ name, walls, scale }, i) => {
      const x = 4 + pitch * (i + 0.5);
      const y = 43 - scale * motion.now(name);
      sketch.line(
        [
          [x - 1.6 * half, 43],
          [x + 1.6 * half, 43],
        ],
        PALE,
      );
      sketch.spring(x, 5, x, y - 6, 6, half / 2.5);
      for (const { force, side } of walls) {
        const face = y - side * (6 + scale * motion.now(`${force}_gap`));
        sketch.glow(x, face, motion.touch(force));
        sketch.box(x - 1.5 * half, face, 3 * half, -2.5 * side, VERMILION);
      }
      sketch.box(x - half, y - 6, 2 * half, 12, BLUE);
      sketch.label(
        bodies.length > 2 ? name : motion.history.heading(name).name,
        x,
        75,
        "center",
        INK,
      );
    });
  };
}
