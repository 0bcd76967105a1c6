// The sound of a cut: the tool's vibration, played as it is.

import { find } from "./dom.js";
import { Job } from "./job.js";
import { extent } from "./scales.js";
import { refresh } from "./state.js";

const RATE_HZ = 22050;
const SECONDS = 1.5;
const FADE_SAMPLES = 1000;

export const soundJob = new Job("sound", "quick");
const status = find("sound-status", HTMLElement);
/** @type {AudioContext | undefined} */ let speaker;
/** @type {AudioBufferSourceNode | undefined} */ let playing;
let asked = false;

/** Must be called from a click or a key, or browsers stay silent. */
export function askForSound() {
  speaker ??= new AudioContext();
  void speaker.resume();
  asked = true;
  refresh();
}

/**
 * A vibration as large as the feed is loud, so chatter is louder than a stable cut.
 * @param {import("./table.js").Table} sound
 * @param {number} feed in µm
 */
function samplesOf(sound, feed) {
  const sum = sound.map((row) => sound.number("x_um", row) + sound.number("y_um", row));
  const mean = sum.reduce((total, value) => total + value, 0) / sum.length;
  const [low, high] = extent(sum);
  const peak = Math.max(high - mean, mean - low, 1e-12);
  const gain = (0.1 + 0.5 * Math.tanh(peak / (3 * feed))) / peak;
  return Float32Array.from(
    sum,
    (value, i) =>
      gain * (value - mean) * Math.min(1, i / FADE_SAMPLES, (sum.length - i) / FADE_SAMPLES),
  );
}

/** @param {AudioContext} context @param {Float32Array} samples */
function play(context, samples) {
  playing?.stop();
  const buffer = context.createBuffer(1, samples.length, RATE_HZ);
  buffer.getChannelData(0).set(samples);
  const source = (playing = new AudioBufferSourceNode(context, { buffer }));
  source.connect(context.destination);
  source.addEventListener("ended", () => playing === source && (status.textContent = ""));
  source.start();
  status.textContent = "Playing the tool's vibration (simulated)";
}

/** @param {import("./api.js").Query["fields"]} fields of the cut @param {number} feed in µm */
export function playIfAsked(fields, feed) {
  if (!asked || !speaker) return;
  soundJob.want({ operation: "cut-sound", fields: { ...fields, rate: RATE_HZ, time: SECONDS } });
  if (soundJob.busy) return;
  asked = false;
  const sound = soundJob.whole("sound");
  if (sound?.length && !soundJob.error) play(speaker, samplesOf(sound, feed));
  else status.textContent = `No sound: ${soundJob.error}`;
}
