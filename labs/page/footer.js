// Taking a view away: as a command, a table, a picture or a link.

import { fetchCsv } from "./api.js";
import { find, messageOf, offer } from "./dom.js";
import { download } from "./download.js";
import { picture } from "./picture.js";
import { link, refresh } from "./state.js";

/** @typedef {{label: string, job: import("./job.js").Job, table: string}} Result */

const TOAST_MS = 3000;

const menu = find("export", HTMLSelectElement);
const command = find("command", HTMLElement);
const toast = find("toast", HTMLElement);
/** @type {{result?: Result, panels: import("./panel.js").Panel[], name: string}} */
let current = { panels: [], name: "" };
let preferred = "";
let toastTimer = 0;

/** @param {string} id @param {() => Promise<string>} act gives the words that confirm it */
function onPress(id, act) {
  find(id, HTMLElement).addEventListener("click", async () => {
    toast.textContent = await act().catch(messageOf);
    clearTimeout(toastTimer);
    toastTimer = setTimeout(() => (toast.textContent = ""), TOAST_MS);
  });
}

menu.addEventListener("change", () => {
  preferred = menu.value;
  refresh();
});
onPress("copy-command", async () => {
  const text = command.textContent ?? "";
  if (!text) return "No command gives this result";
  await navigator.clipboard.writeText(text);
  return /\bedited\.(model|cut)\b/.test(text)
    ? "Command copied. The editor's Save gives the file that it reads."
    : "Command copied";
});
onPress("copy-link", async () => {
  await navigator.clipboard.writeText(link());
  return "Link copied";
});
onPress("save-csv", async () => {
  const { result, name } = current;
  if (!result?.job.query) return "There is no table to save";
  const file = `${name}-${result.label.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "").replace(/\W+/g, "-")}.csv`;
  download(await fetchCsv(result.job.query, result.table), file);
  return `Saved ${file}`;
});
onPress("save-picture", async () => {
  const image = await picture(current.panels, command.textContent ?? "");
  if (!image) return "The browser could not make the picture";
  download(image, `${current.name}.png`);
  return `Saved ${current.name}.png`;
});

/**
 * @param {Result[]} results
 * @param {import("./panel.js").Panel[]} panels
 * @param {string} name for files
 */
export function showFooter(results, panels, name) {
  const offered = results.filter(({ job }) => job.query);
  const result = offered.find(({ label }) => label === preferred) ?? offered.at(0);
  current = { result, panels, name };
  offer(
    menu,
    offered.map(({ label }) => label),
    result?.label ?? "",
  );
  const text =
    result?.job.partial(result.table)?.command ??
    (result?.job.busy ? (command.textContent ?? "") : "");
  if (command.textContent !== text) command.textContent = command.title = text;
}
