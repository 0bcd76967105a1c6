// The chosen cut: its menu, its file and its sliders.

import { find, offer } from "./dom.js";
import { showOverrides, showSource } from "./editor.js";
import { Job } from "./job.js";
import { printed, roundStep, rounded } from "./scales.js";
import { Sliders } from "./sliders.js";
import { choose, chosen, chosenNumber, chosenUnder, without } from "./state.js";

/** @typedef {import("./table.js").Table} Table */
/** @typedef {import("./scales.js").Span} Span */
/** @typedef {keyof typeof KEYS} Key */

const DEFAULT_CUT = "long4";
export const OF_THE_CUT = /^(cut\..*|cut_text|speeds|depths)$/;
const KEYS = {
  speed: { help: "of the spindle", unit: "rpm", column: "speed_rpm", factor: 1 },
  depth: { help: "along the axis", unit: "mm", column: "depth_mm", factor: 1 },
  immersion: { help: "of the diameter", unit: "%", column: "immersion", factor: 100 },
  feed: { help: "a tooth", unit: "mm", column: "feed_mm", factor: 1 },
};
/** For a file that leaves a key to the command line. */
const FALLBACKS = { speed: 10000, depth: 1, immersion: 50, feed: 0.1 };
const NAMES = /** @type {Key[]} */ (Object.keys(KEYS));

export const cutJob = new Job("cut", "quick");
const menu = find("cut", HTMLSelectElement);
const sliders = new Sliders(find("cut-sliders", HTMLElement));

menu.addEventListener("change", () => choose({ ...without(OF_THE_CUT), cut: menu.value }));
find("reset-cut", HTMLElement).addEventListener("click", () =>
  choose({ ...without(OF_THE_CUT), cut_text: chosen("cut_text") }),
);

const cutName = () => chosen("cut") || DEFAULT_CUT;
export const cutSource = () =>
  chosen("cut_text") ? { text: chosen("cut_text") } : { cut: cutName() };

/** An address may also set keys that have no slider, as the command line does. */
const otherSettings = () =>
  chosenUnder("cut.").flatMap(([key, value]) => (hasSlider(key) ? [] : [`${key}=${value}`]));

/** @param {string} key @returns {key is Key} */
export const hasSlider = (key) => Object.hasOwn(KEYS, key);

/**
 * A key's value in the unit of its slider; 0 or NaN if the cut does not give it.
 * @param {Table} facts
 * @param {Key} key
 */
export const described = (facts, key) =>
  rounded(facts.number(KEYS[key].column) * KEYS[key].factor, 14);

export class Cut {
  /** @param {Table} facts @param {Table} modes */
  constructor(facts, modes) {
    this.facts = facts;
    this.modes = modes;
  }

  /** The chosen cut, or nothing while it is being read or has a mistake. */
  static current() {
    cutJob.want({ operation: "cut-describe", fields: { ...cutSource(), set: otherSettings() } });
    const [facts, modes] = [cutJob.whole("cut"), cutJob.whole("modes")];
    return facts && modes && !cutJob.busy ? new Cut(facts, modes) : undefined;
  }

  /** @param {Key} key */
  valueOf(key) {
    return chosenNumber(`cut.${key}`, described(this.facts, key) || FALLBACKS[key]);
  }

  /** @param {Key} key @returns {Span} */
  rangeOf(key) {
    const usual = described(this.facts, key) || FALLBACKS[key];
    if (key === "immersion") return [1, 100];
    if (key !== "speed") return [roundStep(4 * usual) / 100, roundStep(4 * usual)];
    const step = roundStep(usual / 10);
    return [Math.round((0.55 * usual) / step) * step, Math.round((1.4 * usual) / step) * step];
  }

  /** @param {Key[]} [keys] those that bear on the result */
  fields(keys = NAMES) {
    const changed = keys.filter((key) => this.valueOf(key) !== described(this.facts, key));
    return {
      ...cutSource(),
      set: [
        ...otherSettings(),
        ...changed.map((key) => `${key}=${this.valueOf(key)}${KEYS[key].unit}`),
      ],
    };
  }

  get geometry() {
    const immersion = Math.min(1, this.valueOf("immersion") / 100);
    return {
      teeth: this.facts.number("teeth"),
      speed: this.valueOf("speed"),
      immersion,
      up: this.facts.text("direction") === "up",
    };
  }

  get summary() {
    const { facts, modes } = this;
    const teeth = facts.number("teeth");
    const lines = modes.map(
      (row) =>
        `Mode in ${modes.text("direction", row)}: ${printed(modes.number("frequency_hz", row))} Hz`,
    );
    return [
      `${teeth} ${teeth === 1 ? "tooth" : "teeth"}, ${facts.text("direction")} milling`,
      ...lines,
      ...otherSettings().map((setting) => `Set by the address: ${setting}`),
    ].join("\n");
  }
}

/**
 * @param {Table} catalogue
 * @param {Cut | undefined} cut
 * @param {number} deepest the top of the chart, in mm
 */
export function showCutSettings(catalogue, cut, deepest) {
  const names = catalogue.map((row) => catalogue.text("name", row));
  const row = names.indexOf(cutName());
  const original = catalogue.text("text", row);
  offer(menu, names, cutName());
  /** @param {string} text */
  const patch = (text) => ({ cut_text: text === original ? "" : text, ...without(/^cut\./) });
  showSource({
    title: "Cut file",
    file: "edited.cut",
    text: chosen("cut_text") || original,
    original,
    failure: cutJob.answer.failure,
    patch,
  });
  find("subject", HTMLElement).textContent = chosen("cut_text")
    ? "Cut (edited)"
    : catalogue.text("description", row);
  if (!cut) return;
  showOverrides(cut.fields().set);
  /** @type {(name: Key) => Span} */
  const range = (name) =>
    name === "depth" && deepest ? [deepest / 200, deepest] : cut.rangeOf(name);
  sliders.show(
    NAMES.map((name) => ({
      ...KEYS[name],
      name,
      key: `cut.${name}`,
      value: cut.valueOf(name),
      range: range(name),
    })),
    "",
  );
  find("cut-facts", HTMLElement).textContent = cut.summary;
}
