// The chosen model: what the server says of it, and the fields that ask for it as it is set.

import { Job } from "./job.js";
import { PRESETS, guessLaw, guessRange } from "./presets.js";
import { chosen, chosenNumber, chosenSpan, switchedOn } from "./state.js";

/** @typedef {import("./presets.js").Declared} Declared */
/** @typedef {import("./table.js").Table} Table */

export const DEFAULT_MODEL = "beam-hard";
export const plainJob = new Job("describe", "quick");
/**
 * The same with the law and the settings, which add parameters and move those that follow others.
 */
export const adjustedJob = new Job("adjusted", "quick");

/** @param {Table} table @returns {Declared[]} */
function declarations(table) {
  return table.map((row) => ({
    name: table.text("name", row),
    kind: table.text("kind", row),
    value: table.number("value", row),
    unit: table.text("unit", row),
    help: table.text("help", row),
    law: table.text("law", row),
    rateOf: table.text("rate_of", row),
  }));
}

export const modelName = () => chosen("model") || DEFAULT_MODEL;
export const modelSource = () =>
  chosen("text") ? { text: chosen("text") } : { model: modelName() };

/**
 * The names and values of the parameters that a law declares.
 * @param {string} law
 */
export const declaredIn = (law) =>
  [...law.matchAll(/\bparam\s+([^\s=]+)\s*=\s*([^;[#]*)/gi)].map(([, name, value]) => ({
    name,
    value,
  }));

export class Model {
  /** @param {Table} facts @param {Table} symbols */
  constructor(facts, symbols) {
    this.name = modelName();
    this.preset = PRESETS.get(this.name);
    this.title = facts.text("title");
    this.forced = facts.number("forced") === 1;
    this.timeUnit = facts.text("time_unit");
    this.frequency = facts.text("frequency");
    this.symbols = declarations(symbols);
    this.law = switchedOn("control") ? chosen("law") || this.usualLaw : "";
    this.gains = this.#gains();
    this.parameters = [...this.ofKind("param"), ...this.gains];

    const quantities = [...this.ofKind("output"), ...this.ofKind("state")].map(({ name }) => name);
    this.quantities = quantities;
    this.shown = quantities.includes(chosen("show")) ? chosen("show") : facts.text("featured");
    this.usualSection = facts.text("section");
    const touches = this.ofKind("force").some(({ law }) => law !== "friction");
    const peaks = quantities.map((name) => `peak:${name}`);
    this.sections = [
      ...new Set([
        this.usualSection,
        ...(this.forced ? ["strobe"] : []),
        ...(touches ? ["impact"] : []),
        ...peaks,
      ]),
    ];
    this.section = this.sections.includes(chosen("section"))
      ? chosen("section")
      : this.usualSection;
    const candidates = [chosen("sweep"), ...Object.keys(this.preset?.ranges ?? {}), this.frequency];
    /** @type {Declared | undefined} */
    this.swept =
      candidates.flatMap((name) => this.parameters.filter((symbol) => symbol.name === name))[0] ??
      this.parameters[0];
  }

  /** The chosen model, or nothing while it is being read or has a mistake. */
  static current() {
    plainJob.want({ operation: "describe", fields: modelSource() });
    const [facts, symbols] = [plainJob.whole("model"), plainJob.whole("symbols")];
    if (!facts || !symbols || plainJob.busy) return undefined;
    const model = new Model(facts, symbols);
    adjustedJob.want(
      model.law || chosen("text") ? { operation: "describe", fields: model.fields() } : undefined,
    );
    return model;
  }

  /**
   * The parameters that the law declares, as it was last understood.
   * @type {{law: string, symbols: Declared[]}}
   */
  static #understood = { law: "", symbols: [] };

  #gains() {
    const adjusted = adjustedJob.whole("symbols");
    if (adjusted && !adjustedJob.busy)
      Model.#understood = {
        law: String(adjustedJob.query?.fields.law ?? ""),
        symbols: declarations(adjusted),
      };
    return declaredIn(this.law).map(({ name, value }) => {
      const known =
        Model.#understood.law === this.law
          ? Model.#understood.symbols.find((symbol) => symbol.name === name)
          : undefined;
      const written = Number(value);
      return {
        name,
        kind: "param",
        unit: "",
        help: "gain",
        law: "",
        value: Number.isFinite(written) ? written : (known?.value ?? 0),
      };
    });
  }

  get usualLaw() {
    const fits = ["u", "k", "q"].every((needed) =>
      this.symbols.some(({ name }) => name === needed),
    );
    return (fits && this.preset?.law) || guessLaw(this.symbols);
  }

  /** @param {string} kind */
  ofKind(kind) {
    return this.symbols.filter((symbol) => symbol.kind === kind);
  }

  /**
   * What the user or the preset has set, or else NaN.
   * @param {string} name
   */
  #override(name) {
    return chosenNumber(
      `set.${name}`,
      chosen("text") ? NaN : (this.preset?.opening?.[name] ?? NaN),
    );
  }

  /** @param {Declared} symbol */
  valueOf({ name, value }) {
    const followed = chosen("text")
      ? Model.#understood.symbols.find((symbol) => symbol.name === name)?.value
      : undefined;
    return [this.#override(name), followed ?? NaN, value].find(Number.isFinite) ?? 0;
  }

  /** @param {Declared} symbol */
  rangeOf(symbol) {
    const range = this.preset?.ranges[symbol.name];
    if (range && range[0] <= symbol.value && symbol.value <= range[1]) return range;
    const guess = guessRange(symbol, this.symbols);
    if (this.gains.includes(symbol)) guess[0] = -(guess[1] = Math.max(-guess[0], guess[1]));
    return guess;
  }

  /**
   * @param {{swept?: string, open?: boolean, start?: Map<string, number>}} [variation] leaves out
   *   the swept parameter, leaves out the law, or starts from another state
   */
  fields(variation = {}) {
    const { swept, open, start } = variation;
    const set = [
      ...this.ofKind("param"),
      ...(open ? [] : this.gains),
      ...this.ofKind("state"),
    ].flatMap(({ name }) => {
      const value = start?.get(name) ?? this.#override(name);
      return name !== swept && Number.isFinite(value) ? [`${name}=${value}`] : [];
    });
    return { ...modelSource(), law: open ? "" : this.law, set };
  }

  /**
   * What the diagram spans.
   * @param {Declared} swept
   */
  windowOf(swept) {
    const range = this.rangeOf(swept);
    const isUsual = range === Object.values(this.preset?.ranges ?? {})[0];
    return chosenSpan("range") ?? (isUsual ? this.preset?.window : undefined) ?? range;
  }

  get sectionField() {
    return this.section === this.usualSection ? "" : this.section;
  }

  /** The quantity that goes with the shown one in a phase portrait. */
  get phaseAxes() {
    const states = this.ofKind("state").map(({ name }) => name);
    const { shown, quantities } = this;
    if (quantities.includes(`${shown}_dot`)) return [shown, `${shown}_dot`];
    if (quantities.includes(shown.replace(/_dot$/, "")) && shown.endsWith("_dot"))
      return [shown.slice(0, -4), shown];
    if (states.length < 2) return [shown, quantities.find((name) => name !== shown) ?? shown];
    return [states[0], states.indexOf(shown) > 0 ? shown : states[1]];
  }
}
