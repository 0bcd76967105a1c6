// Drawings of the bundled models. Each part stands where the server's history puts it: a wall, for
// one, is at the body's position plus the gap.

import { hangingMasses } from "./generic.js";
import { BLUE, INK, MUTED, PALE, SKY, STEEL, VERMILION } from "./palette.js";
import { extent, padded } from "./scales.js";

/** @typedef {import("./player.js").Playback} Playback */
/** @typedef {(sketch: import("./sketch.js").Sketch) => void} Drawing */
/** @typedef {import("./presets.js").Declared} Declared */

/**
 * The extent of a body and of the surface under it.
 * @param {Playback} motion
 */
function travel({ history }) {
  const gaps = history.numbers("F_gap");
  const surface = history.numbers("x").map((x, row) => x - gaps[row]);
  return extent(history.numbers("x"), surface);
}

/** @param {Playback} motion @param {boolean} soft @returns {Drawing} */
function beam(motion, soft) {
  const [low, high] = travel(motion);
  const scale = Math.min(25 / Math.max(high, 1e-300), 9 / Math.max(-low, 1e-300));
  const level = 35;
  return (sketch) => {
    const tip = level - scale * motion.now("x");
    const surface = tip + scale * motion.now("F_gap") + 5;
    const head = surface + (soft ? 14 : 0);
    sketch.glow(78, Math.max(surface, tip + 5), motion.touch("F"));
    sketch.line(
      [
        [10, level],
        [94, level],
      ],
      PALE,
      0.5,
    );
    sketch.box(76, head, 4, Math.max(0, 68 - head), PALE);
    sketch.shape(
      [
        [68, 66],
        [88, 66],
        [91, 76],
        [65, 76],
      ],
      STEEL,
    );
    if (soft) sketch.spring(78, Math.max(surface, tip + 5), 78, head, 4, 3, VERMILION);
    sketch.box(70, head, 16, 3, VERMILION);
    sketch.ground(60, 76, 96, 76);
    // The shape of a cantilever under a load at its tip.
    const bent = Array.from({ length: 25 }, (_, i) => [
      10 + (68 * i) / 24,
      level + ((tip - level) * (i / 24) ** 2 * (3 - i / 24)) / 2,
    ]);
    sketch.line(bent, INK, 2);
    sketch.box(4, level - 9, 7, 18, STEEL);
    sketch.ground(4, level - 15, 4, level + 15);
    sketch.disc(78, tip, 5);
    sketch.label("beam", 28, level + 10);
    sketch.label("shaker", 62, 70, "right");
  };
}

/** @param {Playback} motion @returns {Drawing} */
function ball(motion) {
  const [low, high] = padded(travel(motion), 0);
  const scale = Math.min(50 / (high - low), 1e300);
  return (sketch) => {
    const bottom = 63 - scale * (motion.now("x") - low);
    const table = bottom + scale * motion.now("F_gap");
    sketch.glow(50, table, motion.touch("F"));
    sketch.box(47.5, table, 5, Math.max(0, 72 - table), PALE);
    sketch.shape(
      [
        [41, 69],
        [59, 69],
        [62, 76],
        [38, 76],
      ],
      STEEL,
    );
    sketch.box(27, table, 46, 3, VERMILION);
    sketch.ground(20, 76, 80, 76);
    sketch.disc(50, bottom - 5, 5);
    sketch.arrow(86, 14, 0, 12, MUTED);
    sketch.label("gravity", 86, 9);
    sketch.label("table", 24, table + 1.5, "right");
  };
}

/** @param {Playback} motion @returns {Drawing} */
function belt(motion) {
  const [low, high] = padded(motion.span("x"), 0);
  const scale = 26 / Math.max(high - low, motion.reach("x") / 2);
  const speed = motion.history.number("v") - motion.history.number("R_slip");
  const stillSlip = 1e-6 * motion.reach("R_slip");
  return (sketch) => {
    const x = 53 + scale * (motion.now("x") - (low + high) / 2);
    const run = scale * speed * (motion.time - motion.start);
    const stuck = Math.abs(motion.now("R_slip")) <= stillSlip;
    for (const centre of [24, 86]) {
      sketch.disc(centre, 55, 10, MUTED);
      sketch.wheel(centre, 55, 8, run / 10);
    }
    for (const y of [46, 64])
      sketch.line(
        [
          [24, y],
          [86, y],
        ],
        MUTED,
        2.2,
      );
    for (let x = ((run % 8) + 8) % 8; x < 62; x += 8) {
      sketch.line(
        [
          [24 + x, 45.6],
          [24 + x, 46.4],
        ],
        PALE,
        1,
      );
      sketch.line(
        [
          [86 - x, 63.6],
          [86 - x, 64.4],
        ],
        PALE,
        1,
      );
    }
    sketch.ground(6, 20, 6, 48);
    sketch.spring(6, 36, x - 9, 36, 6);
    sketch.box(x - 9, 27, 18, 17.8, stuck ? VERMILION : BLUE);
    sketch.label(stuck ? "sticking" : "slipping", x, 21, "center", stuck ? VERMILION : BLUE);
    sketch.arrow(55 - 7 * Math.sign(speed), 55, 14 * Math.sign(speed), 0, MUTED);
    sketch.label("belt", 55, 72);
  };
}

/**
 * @param {Playback} motion
 * @param {{force: string, side: number, soft: boolean}[]} walls side is 1 on the right and -1 on the left
 * @returns {Drawing}
 */
function massAndWalls(motion, walls) {
  const places = walls.map(
    ({ force, side }) => motion.history.number("x") + side * motion.history.number(`${force}_gap`),
  );
  const [low, high] = padded(extent(motion.span("x"), places), 0);
  return (sketch) => {
    /** @param {number} x */
    const centreAt = (x) => 36 + (34 * (x - low)) / (high - low);
    const centre = centreAt(motion.now("x"));
    sketch.ground(4, 60, 97, 60);
    sketch.ground(4, 26, 4, 60);
    sketch.spring(4, 45, centre - 9, 45, 5, 2.4);
    sketch.damper(4, centre - 9, 52);
    walls.forEach(({ force, side, soft }, i) => {
      const edge = centre + 9 * side;
      const face = edge + (side * 34 * motion.now(`${force}_gap`)) / (high - low);
      const pressed = side * Math.max(side * face, side * edge);
      sketch.glow(pressed, 34, motion.touch(force));
      if (soft) {
        sketch.spring(pressed, 34, 96, 34, 4, 3, VERMILION);
        sketch.line(
          [
            [pressed + 0.6, 29],
            [pressed + 0.6, 39],
          ],
          VERMILION,
          1.2,
        );
        sketch.ground(96, 60, 96, 24);
      } else {
        sketch.box(face, 16, 5 * side, 23, VERMILION);
        sketch.ground(
          centreAt(places[i]) + 11.5 * side + 7,
          16,
          centreAt(places[i]) + 11.5 * side - 7,
          16,
        );
      }
    });
    for (const offset of [-5, 5]) sketch.wheel(centre + offset, 57.5, 2.2, centre / 2.2);
    sketch.box(centre - 9, 28, 18, 27, BLUE);
  };
}

/** @param {Playback} motion @returns {Drawing} */
function valve(motion) {
  const [least, most] = padded(motion.span("y3"));
  const sides = [
    [
      [8, 61],
      [26, 61],
      [26, 52],
      [42, 52],
      [42, 46],
    ],
    [
      [58, 46],
      [58, 52],
      [74, 52],
      [74, 76],
      [26, 76],
      [26, 69],
      [8, 69],
    ],
  ];
  return (sketch) => {
    const lift = (15 * motion.now("y1")) / motion.reach("y1");
    sketch.pen.globalAlpha = 0.15 + (0.85 * (motion.now("y3") - least)) / (most - least);
    sketch.shape(sides.flat(), SKY);
    sketch.pen.globalAlpha = 1;
    for (const side of sides) sketch.line(side, INK, 1.2);
    sketch.glow(50, 46, motion.touch("F"));
    for (const side of [-1, 1]) {
      sketch.box(50 + 8 * side, 46, 8 * side, 6, VERMILION);
      sketch.arrow(50 + 14 * side, 44 - lift / 3, 1.2 * lift * side, -lift / 4, SKY);
    }
    sketch.ground(66, 5, 34, 5);
    sketch.spring(50, 5, 50, 38 - lift, 5, 4);
    sketch.shape(
      [
        [37, 38 - lift],
        [63, 38 - lift],
        [54, 52.4 - lift],
        [46, 52.4 - lift],
      ],
      BLUE,
    );
    sketch.arrow(10, 65, 12, 0, INK);
    sketch.label("flow", 15, 56);
    sketch.label("pressure", 50, 65, "center", INK);
    sketch.label("seat", 77, 49, "left");
  };
}

/**
 * An edited model keeps its drawing for as long as it has the same states and contacts.
 * @param {string} model
 * @param {Declared[]} symbols
 * @param {Playback} motion
 * @returns {Drawing}
 */
export function mechanismOf(model, symbols, motion) {
  const parts = symbols
    .filter(({ kind }) => kind === "state" || kind === "force")
    .map(({ name }) => name)
    .sort()
    .join(" ");
  const soft = symbols.some(({ law }) => law === "spring" || law === "hertz");
  const oneWall = ["impact-oscillator", "bilinear", "hertz"].includes(model);
  if (model.startsWith("beam-") && parts === "F q v" && motion.history.has("x"))
    return beam(motion, soft);
  if (model === "bouncing-ball" && parts === "F v x") return ball(motion);
  if (model === "friction-belt" && parts === "R v x") return belt(motion);
  if (model === "relief-valve" && parts === "F y1 y2 y3") return valve(motion);
  if (model === "duffing" && parts === "v x") return massAndWalls(motion, []);
  if (oneWall && parts === "F v x") return massAndWalls(motion, [{ force: "F", side: 1, soft }]);
  if (model === "two-sided" && parts === "left right v x" && !soft)
    return massAndWalls(motion, [
      { force: "left", side: -1, soft },
      { force: "right", side: 1, soft },
    ]);
  return hangingMasses(motion, symbols);
}
