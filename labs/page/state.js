// All that the user has chosen. It lives in the URL's fragment, so a link or Back restores it.

/** @typedef {Record<string, string | undefined>} Choices */

const GESTURE_MS = 1000;
const URL_DELAY_MS = 250;

/** Marks the steps of Back that the page has made or read. */
const READ = "read";

const inAddress = () => new URLSearchParams(`${location.search}&${location.hash.slice(1)}`);

let choices = inAddress();
/** @type {URLSearchParams | undefined} */
let unread = choices;
let gesture = { keys: "", time: -Infinity };
let urlTimer = 0;
let queued = false;
let render = () => {};

/** @param {string} key */
export const chosen = (key) => choices.get(key) ?? "";

/** @param {string} key */
export const switchedOn = (key) => chosen(key) === "on";

/**
 * The choices whose keys start with a prefix, under the rest of their keys.
 * @param {string} prefix
 */
export const chosenUnder = (prefix) =>
  [...choices].flatMap(([key, value]) =>
    key.startsWith(prefix) ? [[key.slice(prefix.length), value]] : [],
  );

/** An address that came from outside, until `amend` has put it in the page's own terms. */
export const unreadAddress = () => unread;

/** @param {string} key @param {number} fallback */
export function chosenNumber(key, fallback) {
  const value = chosen(key).trim() === "" ? NaN : Number(chosen(key));
  return Number.isFinite(value) ? value : fallback;
}

/**
 * A range that is kept as LOW:HIGH.
 * @param {string} key
 * @returns {[number, number] | undefined}
 */
export function chosenSpan(key) {
  const [low, high] = chosen(key).split(":").map(parseFloat);
  return Number.isFinite(high - low) && low < high ? [low, high] : undefined;
}

/**
 * A patch that forgets the choices whose keys match.
 * @param {RegExp} pattern
 * @returns {Choices}
 */
export function without(pattern) {
  return Object.fromEntries(
    [...choices.keys()].filter((key) => pattern.test(key)).map((key) => [key, undefined]),
  );
}

export function link() {
  return `${location.origin}${location.pathname}#${String(choices).replace(/%3A|%2C/g, decodeURIComponent)}`;
}

/** @param {Choices} patch */
function apply(patch) {
  for (const [key, value] of Object.entries(patch))
    if (value) choices.set(key, value);
    else choices.delete(key);
}

/**
 * Rewrites the present step of Back, and does not render.
 * @param {Choices} patch
 */
export function amend(patch) {
  apply(patch);
  unread = undefined;
  history.replaceState(READ, "", link());
}

/**
 * @param {Choices} patch an empty value forgets a choice
 * @param {boolean} [gradual] part of a drag or of typing, all of which is one step of Back
 */
export function choose(patch, gradual = false) {
  if (unread) return;
  const before = link();
  apply(patch);
  if (link() === before) return;
  const keys = gradual ? Object.keys(patch)[0] : "";
  const continued =
    gradual && keys === gesture.keys && performance.now() - gesture.time < GESTURE_MS;
  gesture = { keys, time: performance.now() };
  clearTimeout(urlTimer);
  // Browsers refuse to rewrite the URL as fast as a slider moves.
  if (continued) urlTimer = setTimeout(() => history.replaceState(READ, "", link()), URL_DELAY_MS);
  else {
    history.replaceState(READ, "", before);
    history.pushState(READ, "", link());
  }
  render();
}

/** Whether a drag or typing may still be going on. */
export const adjusting = () =>
  gesture.keys !== "" && performance.now() - gesture.time < URL_DELAY_MS;

/** Renders once the present task is over. */
export function refresh() {
  if (queued) return;
  queued = true;
  setTimeout(() => {
    queued = false;
    render();
  });
}

/** @param {() => void} renderer makes the page agree with the choices */
export function watch(renderer) {
  render = renderer;
  addEventListener("popstate", () => {
    clearTimeout(urlTimer);
    gesture = { keys: "", time: -Infinity };
    choices = inAddress();
    unread = history.state === READ ? undefined : choices;
    render();
  });
  render();
}

/** Makes a test of whether its arguments differ from those of the call before. */
export function changeDetector() {
  /** @type {unknown[] | undefined} */
  let last;
  return (/** @type {unknown[]} */ ...now) => {
    const changed =
      last?.length !== now.length || now.some((value, i) => !Object.is(value, last?.[i]));
    last = now;
    return changed;
  };
}
