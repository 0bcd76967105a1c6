// The cutter and the workpiece from above, with the vibration magnified.

import { BLUE, INK, MUTED, PALE, PAPER, VERMILION } from "./palette.js";

/** @typedef {{teeth: number, speed: number, immersion: number, up: boolean}} Geometry */

const [CENTRE_X, CENTRE_Y, RADIUS] = [50, 40, 24];
const LARGEST_SWING = 2.5;

/**
 * Angles run from +y, which is up, towards the feed, which is to the right.
 * @param {number} angle
 * @param {number} radius
 */
const polar = (angle, radius) => [
  CENTRE_X + radius * Math.sin(angle),
  CENTRE_Y - radius * Math.cos(angle),
];

/**
 * The outline of the workpiece, whose wall is at the top in up milling.
 * @param {Geometry} cut
 */
function workpiece({ immersion, up }) {
  const arc = Math.acos(1 - 2 * immersion);
  const edge = CENTRE_Y - RADIUS * Math.cos(arc);
  const curve = Array.from({ length: 31 }, (_, i) => polar((arc * i) / 30, RADIUS));
  const farSide =
    immersion < 1
      ? [[96, edge]]
      : [
          [4, edge],
          [4, 70],
          [96, 70],
        ];
  const outline = [[4, 4], [4, CENTRE_Y - RADIUS], ...curve, ...farSide, [96, 4]];
  return outline.map(([x, y]) => [x, up ? y : 2 * CENTRE_Y - y]);
}

/**
 * @param {import("./player.js").Playback} motion
 * @param {Geometry} cut
 * @returns {import("./mechanisms.js").Drawing}
 */
export function cutter(motion, cut) {
  const outline = workpiece(cut);
  const arc = Math.acos(1 - 2 * cut.immersion);
  // A history starts as a tooth reaches the arc.
  const entry = cut.up ? 0 : Math.PI - arc;
  const pitch = (2 * Math.PI) / cut.teeth;
  const swing = LARGEST_SWING / Math.max(motion.reach("x_um"), motion.reach("y_um"));
  const pull = 20 / Math.max(motion.reach("fx_n"), motion.reach("fy_n"));
  return (sketch) => {
    const turned = (2 * Math.PI * cut.speed * (motion.time - motion.start)) / 60;
    const angles = Array.from({ length: cut.teeth }, (_, tooth) => entry + turned - tooth * pitch);
    const back = Math.min(pitch, 1.6);
    sketch.shape(outline, PALE);
    sketch.label("workpiece", 7, cut.up ? 10 : 70, "left");
    sketch.arrow(80, cut.up ? 76 : 4, 14, 0, MUTED);
    sketch.label("feed", 77, cut.up ? 76 : 4, "right");
    sketch.pen.translate(swing * motion.now("x_um"), -swing * motion.now("y_um"));
    for (const angle of angles) {
      const inArc = (((angle - entry) % (2 * Math.PI)) + 2 * Math.PI) % (2 * Math.PI) < arc + 0.1;
      const [x, y] = polar(angle, RADIUS);
      sketch.glow(x, y, inArc ? motion.now("cutting") : 0);
    }
    /** @param {number} angle */
    const tooth = (angle) =>
      Array.from({ length: 25 }, (_, i) => {
        const behind = (pitch * i) / 24;
        return polar(angle - behind, RADIUS * (1 - 0.4 * Math.min(1, behind / back) ** 1.5));
      });
    sketch.shape(angles.flatMap(tooth), BLUE);
    sketch.disc(CENTRE_X, CENTRE_Y, 10, PAPER);
    sketch.arrow(
      CENTRE_X,
      CENTRE_Y,
      pull * motion.now("fx_n"),
      -pull * motion.now("fy_n"),
      VERMILION,
    );
    sketch.disc(CENTRE_X, CENTRE_Y, 1, INK);
  };
}
