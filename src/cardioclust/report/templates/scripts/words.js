// How times, lengths, shares and events are put into words, as the Python of the report does it.

const EVENT_NAMES = Object.fromEntries(record.words.events);

const withCommas = new Intl.NumberFormat("en-US").format;
/** A half goes to the even side, as in Python. */
const wholeText = (value) => (value % 2 === 0.5 ? value - 0.5 : value).toFixed(0);
const tenthsText = (value) => (value % 1 === 0.25 ? value - 0.05 : value).toFixed(1);
const counted = (count, noun) => `${withCommas(count)} ${noun}${count === 1 ? "" : "s"}`;
const lengthOf = (event) => event.end_s - event.start_s;

function durationText(seconds) {
  if (Math.round(seconds) < 120) return `${wholeText(seconds)} s`;
  return seconds < 7200 ? `${wholeText(seconds / 60)} min` : `${tenthsText(seconds / 3600)} h`;
}

/** Never rounded to none or to all. */
function shareText(share) {
  if (share <= 0 || share >= 1) return share <= 0 ? "0%" : "100%";
  return share < 0.001 ? "under 0.1%" : share > 0.999 ? "over 99.9%" : `${tenthsText(100 * share)}%`;
}

/** The clock time if the file gives one, and else the time since the start, with its units. */
function timeText(time, { seconds = true, day = true } = {}) {
  const total = Math.floor(time + (record.clock_s ?? 0) + 1e-6), two = (n) => `${n}`.padStart(2, "0");
  const [hours, minutes] = [Math.floor(total / 3600), Math.floor(total / 60) % 60];
  if (record.clock_s === null) {
    const parts = [hours && `${hours} h`, minutes && `${minutes} min`, total % 60 && `${total % 60} s`];
    return parts.filter(Boolean).join(" ") || "0 s";
  }
  const text = `${two(hours % 24)}:${two(minutes)}${seconds ? `:${two(total % 60)}` : ""}`;
  return day && record.duration_s + record.clock_s > 86400 ? `day ${Math.floor(hours / 24) + 1}, ${text}` : text;
}

/** With its `name`, its `size`, a `text` of both, and whether it is `grave`. */
function described(event) {
  const { kind, beats: count, rate_bpm, cause } = event, seconds = lengthOf(event), { grave, triplet } = record.words;
  let size = seconds >= 20 ? durationText(seconds) : count ? counted(count, "beat") : `${tenthsText(seconds)} s`;
  if (rate_bpm) size += ` at ${wholeText(rate_bpm)} a minute`;
  if (cause) size += ` (${cause})`;
  const name = kind === "vt" && count === 3 && seconds < 2 ? triplet : EVENT_NAMES[kind];
  const isGrave = seconds >= grave[`${kind}_s`] || count >= grave[`${kind}_beats`];
  return Object.assign(event, { name, size, text: `${name}, ${size}`, grave: isGrave });
}
