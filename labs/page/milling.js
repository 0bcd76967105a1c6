// The motion of one cut.

import { cutter } from "./cutter.js";
import { Job } from "./job.js";
import { BLUE, VERMILION } from "./palette.js";
import { Playback } from "./player.js";
import { extent, printed } from "./scales.js";
import { playIfAsked } from "./sound.js";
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
import { changeDetector } from "./state.js";

/** @typedef {import("./cut.js").Cut} Cut */
/** @typedef {import("./table.js").Table} Table */

const PASSES_SHOWN = 8;
const SECONDS = 16;

export const cutMotionJob = new Job("cut-motion", "quick");
const historyChanged = changeDetector();
const sectionChanged = changeDetector();

/**
 * The direction in which the tool moves most.
 * @param {Playback} motion
 */
const liveliest = (motion) => (motion.reach("x_um") >= motion.reach("y_um") ? "x" : "y");

/** @param {Cut} cut @param {Playback} motion */
function drawMotion(cut, motion) {
  const { history, start, duration } = motion;
  const direction = liveliest(motion);
  const shown = `${direction}_um`;
  const displacement = { name: direction, unit: "µm" };
  const x = history.numbers("t").map((t) => t - start);
  const y = history.numbers(shown);
  const cutting = y.map((value, row) => (history.number("cutting", row) ? value : NaN));
  const scene = fitted({ name: "time", unit: "s" }, displacement, [
    { kind: "line", x, y, colour: BLUE, size: 1.2, label: "free" },
    { kind: "line", x, y: cutting, colour: VERMILION, size: 1.8, label: "cutting" },
  ]);
  scene.across.span = [0, duration];
  timeHistory.show(scene);
  // A tool that is rigid one way moves along a line, so its force is drawn in place of its path.
  const planar = Math.min(motion.reach("x_um"), motion.reach("y_um")) > 1e-9;
  const other = direction === "x" ? "y" : "x";
  const up = planar ? `${other}_um` : `f${direction}_n`;
  const heading = planar
    ? { name: other, unit: "µm" }
    : { name: `force in ${direction}`, unit: "N" };
  phasePortrait.title = planar ? "Path of the tool" : "Force and motion";
  phasePortrait.show(
    fitted(displacement, heading, [
      { kind: "line", x: y, y: history.numbers(up), colour: BLUE, size: 1.1 },
    ]),
  );
  perform(motion, cutter(motion, cut.geometry), { shown, across: shown, up, seconds: SECONDS });
}

/** @param {Playback} motion @param {Table} section */
function drawSection(motion, section) {
  const direction = liveliest(motion);
  const [x, y] = [`${direction}_um`, `v${direction}_mm_per_s`].map((name) => section.numbers(name));
  const fastest = Math.max(...extent(y).map(Math.abs));
  const span = sectionSpan(extent(x), motion.span(`${direction}_um`));
  poincare.show({
    across: {
      name: `${direction} as a tooth enters`,
      unit: "µm",
      span,
    },
    up: { name: "velocity", unit: "mm/s", span: sectionSpan(extent(y), [-fastest, fastest]) },
    layers: [{ kind: "dots", x, y, colour: BLUE, size: dotSize(x, span) }],
  });
}

/** @param {Table | undefined} verdict */
function judgement(verdict) {
  const chatter = verdict?.number("chatter_hz") ?? NaN;
  if (Number.isFinite(chatter))
    return { word: verdictText(verdict, true), detail: `chatter at ${printed(chatter)} Hz` };
  return {
    word: verdict?.text("motion") === "periodic" ? "stable" : verdictText(verdict, true),
    detail: "",
  };
}

/** @param {Cut} cut */
export function showCutMotion(cut) {
  cutMotionJob.want({ operation: "cut-motion", fields: { ...cut.fields(), keep: PASSES_SHOWN } });
  playIfAsked(cut.fields(), 1000 * cut.valueOf("feed"));
  showProgress(cutMotionJob);
  const [history, section, verdict] = ["history", "section", "verdict"].map((name) =>
    cutMotionJob.whole(name),
  );
  if (!history || history.length < 2) {
    if (!cutMotionJob.busy) clearStage();
    return;
  }
  if (historyChanged(history)) drawMotion(cut, new Playback(history));
  if (section && sectionChanged(section)) drawSection(new Playback(history), section);
  if (cutMotionJob.busy) return;
  const { word, detail } = judgement(verdict);
  mechanism.say(word);
  timeHistory.say(detail);
}
