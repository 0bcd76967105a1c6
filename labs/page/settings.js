// The controls of a model: which it is, its equations, its sliders and its control law.

import { find, offer, setText } from "./dom.js";
import { showOverrides, showSource } from "./editor.js";
import { adjustedJob, modelName, plainJob } from "./model.js";
import { PRESETS } from "./presets.js";
import { Sliders } from "./sliders.js";
import { changeDetector, choose, chosen, switchedOn, without } from "./state.js";

/** @typedef {import("./model.js").Model} Model */

const MAIN_SLIDERS = 5;
export const OF_THE_MODEL =
  /^(set\..*|text|law|control|show|section|sweep|range|within|height|start|leg|duration)$/;

const menu = find("model", HTMLSelectElement);
const control = find("control", HTMLInputElement);
const law = find("law", HTMLInputElement);
const lawChanged = changeDetector();
const [mainSliders, moreSliders, lawSliders] = ["main", "more", "law"].map(
  (part) => new Sliders(find(`${part}-sliders`, HTMLElement)),
);
const [show, section, sweep, start] = ["show", "section", "sweep", "start"].map((id) =>
  find(id, HTMLSelectElement),
);

menu.addEventListener("change", () => choose({ ...without(OF_THE_MODEL), model: menu.value }));
find("reset-model", HTMLElement).addEventListener("click", () =>
  choose({ ...without(OF_THE_MODEL), text: chosen("text") }),
);
control.addEventListener("change", () => choose({ control: control.checked ? "on" : "off" }));
law.addEventListener("change", () =>
  choose({ law: law.value.trim(), ...forgetRedeclared(chosen("law"), law.value) }),
);
show.addEventListener("change", () => choose({ show: show.value, height: "" }));
section.addEventListener("change", () => choose({ section: section.value, height: "" }));
sweep.addEventListener("change", () =>
  choose({ sweep: sweep.value, range: "", within: "", height: "" }),
);
start.addEventListener("change", () =>
  choose({ start: start.value, leg: "", within: start.value && chosen("within") }),
);

/**
 * A value typed into the equations takes over from its slider.
 * @param {string} before
 * @param {string} after
 */
function forgetRedeclared(before, after) {
  /** @param {string} text */
  const values = (text) =>
    new Map(
      [...text.matchAll(/\b(?:param|state)\s+([^\s=]+)\s*=([^;#[\n]*)/gi)].map(
        ([, name, value]) => [name, value.trim()],
      ),
    );
  const old = values(before);
  return Object.fromEntries(
    [...values(after)]
      .filter(([name, value]) => old.get(name) !== value)
      .map(([name]) => [`set.${name}`, ""]),
  );
}

/** @param {string} original */
function showEquations(original) {
  const text = chosen("text") || original;
  /** @param {string} edited */
  const patch = (edited) => {
    // An edited model has no preset, so what the preset had set is kept as the user's own.
    const opening = chosen("text") ? [] : Object.entries(PRESETS.get(modelName())?.opening ?? {});
    const kept = Object.fromEntries(
      opening.map(([name, value]) => [`set.${name}`, chosen(`set.${name}`) || String(value)]),
    );
    return { text: edited === original ? "" : edited, ...kept, ...forgetRedeclared(text, edited) };
  };
  showSource({
    title: "Equations",
    file: "edited.model",
    text,
    original,
    failure: plainJob.answer.failure,
    patch,
  });
}

/**
 * Beside a diagram, the swept slider spans what the diagram does.
 * @param {Model} model
 * @param {boolean} withDiagram
 */
function showSliders(model, withDiagram) {
  /** @param {import("./presets.js").Declared} symbol */
  const range = (symbol) =>
    withDiagram && symbol === model.swept ? model.windowOf(symbol) : model.rangeOf(symbol);
  /** @param {import("./presets.js").Declared} symbol */
  const setting = (symbol) => ({
    ...symbol,
    key: `set.${symbol.name}`,
    value: model.valueOf(symbol),
    range: range(symbol),
  });
  const parameters = model.ofKind("param");
  const featured = Object.keys(model.preset?.ranges ?? {}).flatMap((name) =>
    parameters.filter((symbol) => symbol.name === name),
  );
  const main = [...new Set([...featured, ...(chosen("text") ? parameters : [])])].slice(
    0,
    MAIN_SLIDERS,
  );
  const more = [...parameters.filter((symbol) => !main.includes(symbol)), ...model.ofKind("state")];
  const subject = model.name + chosen("text");
  mainSliders.show(main.map(setting), subject);
  moreSliders.show(more.map(setting), subject);
  lawSliders.show(model.gains.map(setting), subject);
}

/** @param {Model} model */
function showControl(model) {
  control.checked = switchedOn("control");
  find("control-settings", HTMLElement).hidden = model.law === "";
  if (lawChanged(model.law)) law.value = model.law;
  const lacksInput = control.checked && model.law === "";
  const problem = lacksInput
    ? "Control needs a line such as “input u” in the equations."
    : model.law && adjustedJob.error.split("\n")[0];
  if (!adjustedJob.busy) setText(find("law-error", HTMLElement), problem);
}

/**
 * @param {import("./table.js").Table} catalogue
 * @param {Model | undefined} model
 * @param {boolean} withDiagram
 */
export function showSettings(catalogue, model, withDiagram) {
  const names = catalogue.map((row) => catalogue.text("name", row));
  offer(menu, names, modelName());
  showEquations(catalogue.text("text", names.indexOf(modelName())));
  if (!model) return;
  find("subject", HTMLElement).textContent = chosen("text")
    ? `${model.title || "Model"} (edited)`
    : model.title;
  showOverrides(model.fields().set);
  showSliders(model, withDiagram);
  showControl(model);
  offer(show, model.quantities, model.shown);
  offer(section, model.sections, model.section);
  offer(
    sweep,
    model.parameters.map(({ name }) => name),
    model.swept?.name ?? "",
  );
  start.value = chosen("start");
}
