// A list of sliders, each with a number field.

import { make } from "./dom.js";
import { printed, readableUnit, rounded } from "./scales.js";
import { changeDetector, choose } from "./state.js";

/**
 * @typedef {object} Setting
 * @property {string} key of the choice that it changes
 * @property {string} name
 * @property {string} help
 * @property {string} unit
 * @property {number} value
 * @property {import("./scales.js").Span} range
 */

class Slider {
  #factor = 1;
  #value = NaN;
  #moved = changeDetector();

  /** @param {Setting} setting */
  constructor({ key, name, help, unit, range }) {
    const readable = unit ? readableUnit(unit, Math.max(-range[0], range[1])) : { unit, factor: 1 };
    const prefixed = !readable.unit.startsWith("10");
    const shownUnit = prefixed ? readable.unit : unit;
    this.#factor = prefixed ? readable.factor : 1;
    const spoken = [name, help, shownUnit].filter(Boolean).join(", ");
    this.track = make("input", { type: "range", "aria-label": spoken, "data-key": key });
    this.field = make("input", {
      type: "text",
      inputmode: "decimal",
      "aria-label": `value of ${spoken}`,
      "data-key": key,
    });
    const label = make("span", { class: "name", title: help }, make("b", {}, name), ` ${help}`);
    this.row = make(
      "div",
      { class: "slider" },
      label,
      this.track,
      this.field,
      make("span", { class: "unit" }, shownUnit),
    );
    /** @param {number} shown @param {boolean} gradual */
    const set = (shown, gradual) =>
      choose({ [key]: String(rounded(shown / this.#factor, 14)) }, gradual);
    this.track.addEventListener("input", () => set(this.track.valueAsNumber, true));
    this.field.addEventListener("change", () => {
      const typed = this.field.value.trim().replace("−", "-");
      const valid = typed !== "" && Number.isFinite(Number(typed));
      this.field.setCustomValidity(valid ? "" : "Type a number, such as 0.25 or 2e-3.");
      if (valid) set(Number(typed), false);
      else this.field.reportValidity();
    });
  }

  /** @param {Setting} setting */
  update({ value, range }) {
    if (!this.#moved(value, ...range)) return;
    const [low, high] = range.map((end) => rounded(end * this.#factor, 12));
    const step = rounded(10 ** Math.floor(Math.log10((high - low) / 100)));
    const [min, max] = [Math.ceil(low / step - 1e-6), Math.floor(high / step + 1e-6)].map((steps) =>
      rounded(steps * step, 12),
    );
    Object.assign(this.track, { min, max, step, value: value * this.#factor });
    if (value === this.#value) return;
    this.#value = value;
    this.field.value = printed(value * this.#factor, 9);
    this.field.setCustomValidity("");
  }
}

export class Sliders {
  /** @type {Slider[]} */ #sliders = [];
  #listChanged = changeDetector();

  /** @param {HTMLElement} holder */
  constructor(holder) {
    this.holder = holder;
  }

  /** @param {Setting[]} settings @param {string} subject whose change makes new sliders */
  show(settings, subject) {
    if (
      this.#listChanged(subject, ...settings.flatMap(({ key, help, unit }) => [key, help, unit]))
    ) {
      this.#sliders = settings.map((setting) => new Slider(setting));
      this.holder.replaceChildren(...this.#sliders.map(({ row }) => row));
    }
    settings.forEach((setting, i) => this.#sliders[i].update(setting));
  }
}
