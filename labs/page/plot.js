// A panel that shows layers between axes.

import { Frame } from "./axes.js";
import { drawLayer, drawLegend, layOutLegend } from "./layers.js";
import { typeSize } from "./palette.js";
import { Panel } from "./panel.js";
import { quantity } from "./scales.js";

/** @typedef {import("./axes.js").Axis} Axis */
/** @typedef {{across: Axis, up: Axis, layers: import("./layers.js").Layer[]}} Scene */

/** @param {Axis} axis */
function described({ name, unit, span }) {
  return `${name} from ${quantity(span[0], unit, 3)} to ${quantity(span[1], unit, 3)}`;
}

export class Plot extends Panel {
  /** @type {Scene | undefined} */ scene;
  /** @type {Frame | undefined} */ frame;
  /**
   * What moves over the scene.
   * @type {((pen: CanvasRenderingContext2D, frame: Frame) => void)[]}
   */
  cursors = [];

  /** @param {string} id */
  constructor(id) {
    super(id);
    /** @type {import("./panel.js").Painter} */
    this.paintStill = (pen, width, height) => this.#paintScene(pen, width, height);
    /** @type {import("./panel.js").Painter} */
    this.paintMoving = (pen) => {
      if (!this.frame) return;
      this.frame.clip(pen);
      for (const cursor of this.cursors) cursor(pen, this.frame);
    };
  }

  /** @param {Scene | undefined} scene */
  show(scene) {
    this.scene = scene;
    const contents = scene ? `${described(scene.up)}, against ${described(scene.across)}` : "empty";
    this.surface.setAttribute("aria-label", `${this.title}: ${contents}`);
    this.redraw();
  }

  /** @param {CanvasRenderingContext2D} pen @param {number} width @param {number} height */
  #paintScene(pen, width, height) {
    this.frame = undefined;
    if (!this.scene) return;
    const { across, up, layers } = this.scene;
    const legend = layOutLegend(pen, layers, width, typeSize());
    const frame = new Frame(pen, across, up, width, height, (legend.at(-1)?.row ?? -1) + 1);
    frame.draw(pen);
    drawLegend(pen, legend, frame.em);
    frame.clip(pen);
    for (const layer of layers) drawLayer(pen, frame, layer);
    this.frame = frame;
  }
}
