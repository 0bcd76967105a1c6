// An address from outside, which may be written by hand. Each setting is put in the page's own
// terms, or refused by name. Nothing is drawn until then.

import { ask } from "./api.js";
import { OF_THE_CUT, cutSource, described, hasSlider } from "./cut.js";
import { find, messageOf, setText } from "./dom.js";
import { Model, declaredIn, modelSource } from "./model.js";
import { OF_THE_MODEL } from "./settings.js";
import { amend, chosen, chosenUnder, refresh, unreadAddress } from "./state.js";

/** @typedef {import("./state.js").Choices} Choices */

const SWITCH = { on: "on", off: "" };
/**
 * The words that a setting takes, and how the page writes each.
 * @type {Record<string, Record<string, string>>}
 */
const WORDS = {
  view: { diagram: "diagram", motion: "motion", milling: "milling" },
  start: { afresh: "", up: "up", down: "down", both: "both" },
  leg: { up: "", down: "down" },
  // With "off" written out, a law and its gains may wait in the address.
  control: { on: "on", off: "off" },
  ...Object.fromEntries(
    ["branches", "grazing", "transient", "edit", "mute"].map((key) => [key, SWITCH]),
  ),
};
const SYNONYMS = new Map([
  ...["1", "yes", "true"].map((word) => /** @type {const} */ ([word, "on"])),
  ...["0", "no", "false"].map((word) => /** @type {const} */ ([word, "off"])),
  ["fresh", "afresh"],
  ["follow", "up"],
]);
const AS_WRITTEN = ["model", "text", "law", "show", "section", "sweep", "cut", "cut_text"];
const MEASURED = ["range", "within", "height", "duration", "speeds", "depths"];
const BARE_NUMBER = /^\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*$/i;

const card = find("misread", HTMLElement);
/** @type {{address?: URLSearchParams, patch: Choices, complaints: string[]}} */
let reading = { patch: {}, complaints: [] };

find("leave-out", HTMLElement).addEventListener("click", () => {
  // What is left may mean something else, such as a range without its sweep.
  const rest = new URLSearchParams(reading.address);
  for (const [key, value] of Object.entries(reading.patch))
    if (value === undefined) rest.delete(key);
  location.assign(`${location.pathname}#${rest}`);
});

/** @param {string} text */
const isBare = (text) => BARE_NUMBER.test(text) && Number.isFinite(Number(text));

/**
 * The server converts, so that units mean what they do to the command.
 * @param {string} name
 * @param {string} value
 * @param {string | undefined} unit unknown for a model that cannot be read
 */
async function amount(name, value, unit) {
  if (isBare(value)) return Number(value);
  if (unit === undefined) throw new Error("the model cannot be read, so its units are unknown");
  const tables = await ask({ operation: "convert", fields: { name, value, unit } });
  return tables.get("value")?.number("value") ?? NaN;
}

/** @param {string} name @param {string} text @param {string | undefined} unit */
async function span(name, text, unit) {
  const ends = text.split(":");
  if (ends.length !== 2) throw new Error("write it as LOW:HIGH");
  const values = [await amount(name, ends[0], unit), await amount(name, ends[1], unit)];
  const rescaled = ends.some((end, i) => parseFloat(end) !== values[i]);
  if (rescaled && ends.some((end) => isBare(end) && Number(end) !== 0))
    throw new Error("give both ends a unit, or neither");
  if (!(values[0] < values[1])) throw new Error("the first end must be below the second");
  return values.join(":");
}

/** @param {string} key @param {string} value */
function word(key, value) {
  const words = WORDS[key];
  const meant = SYNONYMS.get(value.toLowerCase()) ?? value.toLowerCase();
  if (Object.hasOwn(words, meant)) return words[meant];
  throw new Error(`the choices are ${Object.keys(words).join(", ")}`);
}

/**
 * The settings that name something which the model lacks, each with the reason.
 * @param {Model} model
 */
function misfits(model) {
  const parameters = model.parameters.map(({ name }) => name);
  const gains = declaredIn(chosen("law") || model.usualLaw).map(({ name }) => name);
  const settable = [...parameters, ...model.ofKind("state").map(({ name }) => name)];
  /** @type {Map<string, string>} */
  const found = new Map();
  for (const [name] of chosenUnder("set.")) {
    if (settable.includes(name)) continue;
    if (!gains.includes(name))
      found.set(`set.${name}`, `the model has no '${name}' to set; it has ${settable.join(", ")}`);
    else if (!chosen("control")) found.set(`set.${name}`, "a gain needs control=on");
  }
  const menus = { show: model.quantities, section: model.sections, sweep: parameters };
  for (const [key, names] of Object.entries(menus))
    if (chosen(key) && !names.includes(chosen(key)))
      found.set(key, `the choices are ${names.join(", ") || "none"}`);
  for (const [key, needs] of [
    ["range", "sweep"],
    ["within", "sweep"],
    ["height", "show"],
  ])
    if (chosen(key) && found.has(needs)) found.set(key, `it goes with ${needs}=${chosen(needs)}`);
  if (chosen("duration") && model.forced)
    found.set("duration", "a forced model is run for a number of cycles");
  return found;
}

/**
 * An edit can remove what a setting names. The page forgets it, so that its own links stay readable.
 * @param {Model} model
 * @returns {boolean} whether there were any
 */
export function dropLeftovers(model) {
  const keys = [...misfits(model).keys()];
  if (keys.length) amend(Object.fromEntries(keys.map((key) => [key, undefined])));
  return keys.length > 0;
}

/** @param {string} key @param {string} value @param {Model | undefined} model */
async function ofModel(key, value, model) {
  const misfit = model && misfits(model).get(key);
  if (misfit) throw new Error(misfit);
  if (key === "law" && !chosen("control")) throw new Error("a law needs control=on");
  if (key === "within" && !chosen("start")) throw new Error("it needs start=up, down or both");
  if (AS_WRITTEN.includes(key)) return value;
  /** @param {string | undefined} wanted */
  const unitOf = (wanted) => model?.symbols.find(({ name }) => name === wanted)?.unit;
  if (key === "duration") return String(await amount(key, value, model?.timeUnit));
  if (key.startsWith("set.")) {
    const name = key.slice("set.".length);
    return String(await amount(name, value, unitOf(name)));
  }
  const name = (key === "height" ? model?.shown : model?.swept?.name) ?? key;
  const spans = [];
  for (const text of key === "within" ? value.split(",") : [value])
    spans.push(await span(name, text, unitOf(name)));
  return spans.join();
}

/** @param {string} key @param {string} value */
async function ofCut(key, value) {
  if (key === "speeds") return span("speed", value, "rpm");
  if (key === "depths") return span("depth", value, "mm");
  const name = key.slice("cut.".length);
  if (AS_WRITTEN.includes(key) || (hasSlider(name) && isBare(value))) return value;
  if (name !== name.toLowerCase()) throw new Error("write the key in lower case");
  const fields = { ...cutSource(), set: `${name}=${value}` };
  const facts = (await ask({ operation: "cut-describe", fields })).get("cut");
  return facts && hasSlider(name) ? String(described(facts, name)) : value;
}

/** Nothing if it has a mistake, which is shown as in any model. */
async function describeModel() {
  const tables = await ask({ operation: "describe", fields: modelSource() }).catch(() => undefined);
  const [facts, symbols] = [tables?.get("model"), tables?.get("symbols")];
  return facts && symbols && new Model(facts, symbols);
}

/** @param {string} key @param {string[]} values @param {Model | undefined} model */
async function setting(key, [value, ...others], model) {
  const known = [...Object.keys(WORDS), ...AS_WRITTEN, ...MEASURED];
  if (!known.includes(key) && !/^(set|cut)\./.test(key))
    throw new Error(
      `there is no such setting; those are set.NAME, cut.KEY, ${known.sort().join(", ")}`,
    );
  if (others.some((other) => other !== value)) throw new Error("it is given more than once");
  if (value === "") throw new Error("it has no value");
  if (key === "leg" && chosen("start").toLowerCase() !== "both")
    throw new Error("it needs start=both");
  if (key in WORDS) return word(key, value);
  return OF_THE_MODEL.test(key) ? ofModel(key, value, model) : ofCut(key, value);
}

/** @param {URLSearchParams} address */
async function read(address) {
  const keys = [...new Set(address.keys())];
  const namesModel = keys.some((key) => key === "model" || OF_THE_MODEL.test(key));
  const namesCut = keys.some((key) => key === "cut" || OF_THE_CUT.test(key));
  /** @type {Choices} */
  const patch = namesCut && !namesModel ? { view: "milling" } : {};
  const complaints = [];
  /** @type {Model | undefined} */
  let model;
  // Words come first, as they decide what the model has.
  const words = keys.filter((key) => Object.hasOwn(WORDS, key));
  for (const key of new Set([...words, ...keys])) {
    if (!words.includes(key) && OF_THE_MODEL.test(key)) model ??= await describeModel();
    const values = address.getAll(key);
    try {
      patch[key] = await setting(key, values, model);
      if (words.includes(key) && patch[key]) address.set(key, patch[key] ?? "");
      else if (words.includes(key)) address.delete(key);
    } catch (error) {
      patch[key] = undefined;
      complaints.push(`${key}=${values[0].slice(0, 60)}: ${messageOf(error)}`);
    }
    if (address !== unreadAddress()) return;
  }
  reading = { address, patch, complaints };
  if (!complaints.length) amend(patch);
  refresh();
}

/**
 * Starts on an unread address, and shows what is wrong with it.
 * @returns {boolean} whether it is refused
 */
export function readAddress() {
  const address = unreadAddress();
  if (address && address !== reading.address) {
    reading = { address, patch: {}, complaints: [] };
    void read(address);
  }
  const complaints = address ? reading.complaints : [];
  card.hidden = complaints.length === 0;
  setText(find("address-error", HTMLElement), complaints.join("\n\n"));
  return !card.hidden;
}
