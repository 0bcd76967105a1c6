// The editor of a model's equations or a cut's file, which marks a mistake where it is.

import { find, make } from "./dom.js";
import { download } from "./download.js";
import { changeDetector, choose } from "./state.js";

/**
 * @typedef {object} Source
 * @property {string} title
 * @property {string} file the name that commands give it
 * @property {string} text
 * @property {string} original
 * @property {import("./api.js").Failure | undefined} failure
 * @property {(text: string) => import("./state.js").Choices} patch the choices that adopt a text
 */

const TYPING_PAUSE_MS = 350;

const area = find("source", HTMLTextAreaElement);
const backdrop = find("source-lines", HTMLElement);
const revert = find("revert", HTMLButtonElement);
const textChanged = changeDetector();
const failureChanged = changeDetector();
/** @type {Source | undefined} */
let source;
let typingTimer = 0;

/** @param {string} line @param {import("./api.js").Failure | undefined} failure */
function paintLine(line, failure) {
  if (!failure) {
    const [, code, comment] = /^([^#]*)(.*)$/s.exec(line) ?? [];
    const [, keyword, rest] =
      /^(\s*(?:param|state|let|output|input|period|force|when|section)\b|\[.*\]|)(.*)$/is.exec(
        code,
      ) ?? [];
    return make(
      "div",
      {},
      make("span", { class: "keyword" }, keyword),
      rest,
      make("span", { class: "comment" }, comment),
    );
  }
  const letters = [...line];
  const column = Math.max(0, (failure.column ?? 0) - 1);
  const rest = letters.slice(column).join("");
  const word = failure.column ? (/^([\p{L}\p{N}_]+|.)/u.exec(rest)?.[0] ?? " ") : rest;
  return make(
    "div",
    { class: "wrong" },
    letters.slice(0, column).join(""),
    make("mark", {}, word),
    rest.slice(word.length),
  );
}

/**
 * The text area is transparent, and lies over these coloured lines.
 * @param {import("./api.js").Failure} [failure]
 */
function paintLines(failure) {
  backdrop.replaceChildren(
    ...area.value
      .split("\n")
      .map((line, i) => paintLine(line, failure?.line === i + 1 ? failure : undefined)),
  );
}

function adopt() {
  clearTimeout(typingTimer);
  if (typingTimer && source) choose(source.patch(area.value || "\n"), true);
  typingTimer = 0;
}

area.addEventListener("input", () => {
  paintLines();
  clearTimeout(typingTimer);
  typingTimer = setTimeout(adopt, TYPING_PAUSE_MS);
  failureChanged();
});
area.addEventListener("blur", adopt);
revert.addEventListener("click", () => source && choose(source.patch(source.original)));
find("save-source", HTMLElement).addEventListener(
  "click",
  () => source && download(new Blob([area.value]), source.file),
);

/** @param {Source} latest */
export function showSource(latest) {
  source = latest;
  const { text, failure } = latest;
  find("source-title", HTMLElement).textContent = find("edit", HTMLElement).textContent =
    latest.title;
  revert.disabled = text === latest.original;
  const replaced = textChanged(text) && area.value !== text;
  if (replaced) area.value = text;
  if (area.value !== text && typingTimer) return;
  if (!failureChanged(failure) && !replaced) return;
  paintLines(failure);
  area.setAttribute("aria-invalid", String(failure !== undefined));
  const [message] = (failure?.error ?? "").split("\n");
  find("source-error", HTMLElement).textContent = message.replace(
    /^edited\.\w+:(\d+):(\d+:)?/,
    "Line $1:",
  );
  if (document.activeElement !== area)
    backdrop.querySelector(".wrong")?.scrollIntoView({ block: "nearest" });
}

/**
 * The editor hides the sliders, whose values come before those in the text.
 * @param {string[]} settings
 */
export function showOverrides(settings) {
  find("overrides", HTMLElement).textContent = settings.length
    ? `Set by sliders: ${settings.join(", ")}`
    : "";
}
