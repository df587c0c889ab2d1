// What part of the record is on show and selected, and moving from one finding to the next.

const shown = {
  from: 0, span: 10, left: 0, gain: 1, leads: Math.min(record.leads?.length ?? 0, 3),
  selection: null, tour: "", stop: null, minutes: false,
};
const closeSpan = () => (record.signal ? part("strip").clientWidth / MM / part("speed").value : 120);
const tours = new Map();

/** What a tour stops at: `event:all`, `event:af`, `label:V` or `cluster:3`. */
function stopsOf(name) {
  if (!tours.has(name)) {
    const [by, value] = name.split(":"), stops = [];
    if (by === "event") {
      events.forEach((event) => (value === "all" || event.kind === value) && stops.push(event));
    } else {
      const wanted = by === "label" ? LABELS.indexOf(value) : +value;
      beats[by].forEach((code, i) => code === wanted && stops.push({ start_s: beats.time[i], end_s: beats.time[i] }));
    }
    tours.set(name, stops);
  }
  return tours.get(name);
}

function redraw() {
  shown.span = clamp(shown.span, Math.min(isEcg ? 1 : 10, record.duration_s), record.duration_s);
  shown.from = clamp(shown.from, 0, record.duration_s - shown.span);
  part("legend").textContent = drawStrip();
  Object.assign(part("strip").dataset, { from: shown.from, to: shown.from + shown.span });
  part("place").textContent = `${timeText(shown.from)} to ${timeText(shown.from + shown.span)}`;
  part("selected").textContent = selectionText();
  const { start_s = 0, end_s = 0, isEmpty = false } = shown.selection || {}, isSome = Boolean(shown.selection) && !isEmpty;
  const possible = { label: isSome, beat: isSome && start_s === end_s, gap: isEmpty, stretch: end_s > start_s };
  for (const button of part("viewer").querySelectorAll("[data-needs]")) button.disabled = !possible[button.dataset.needs];
  placeOverTimeline(part("here"), shown.from, shown.from + shown.span);
}

function selectionText() {
  if (!shown.selection) return "Click a beat, or drag with Shift over a stretch, to measure or label it.";
  const { start_s, end_s, text, isEmpty } = shown.selection, beat = nearestOf(beats.time, start_s), length = end_s - start_s;
  if (isEmpty) return `No beat at ${timeText(start_s)}.`;
  const count = shown.stop === null ? "" : ` (${shown.stop + 1} of ${stopsOf(shown.tour).length})`;
  const measured = length < 5 ? `${Math.round(1000 * length)} ms (${Math.round(60 / length)} a minute)` : `A stretch of ${length.toFixed(1)} s`;
  if (length > 0) return `${text ?? measured} at ${timeText(start_s)}${count}.`;
  const cluster = beats.cluster[beat] ? `, cluster ${beats.cluster[beat]}` : "";
  return `Beat at ${timeText(start_s)} (${start_s.toFixed(2)} s from the start): ${record.label_names[LABELS[beats.label[beat]]]}${cluster}${count}.`;
}

const isStretchSelected = () => Boolean(shown.selection) && lengthOf(shown.selection) > 0;

function select(selection, stop = null) {
  [shown.selection, shown.stop] = [selection || null, stop];
  if (isStretchSelected() && gallery.picked.size) {
    gallery.picked.clear();
    showPicks();
  }
  redraw();
}

function reveal() {
  part("viewer").scrollIntoView({ block: "nearest" });
}

function jumpTo(time, span = closeSpan()) {
  Object.assign(shown, { span, from: time - span / 2, minutes: false });
  select(null);
  reveal();
}

/** A finding that is longer than the view is shown from its onset. */
function showFinding(finding, index = null, span = closeSpan()) {
  Object.assign(shown, { span, minutes: false, from: finding.start_s - Math.max((span - lengthOf(finding)) / 2, span / 5) });
  select(finding, index);
}

function visit(name, index, span = closeSpan()) {
  shown.tour = part("tour").value = name;
  if (stopsOf(name)[index]) showFinding(stopsOf(name)[index], index, span);
}

function step(direction) {
  const stops = shown.tour ? stopsOf(shown.tour) : [];
  if (!stops.length) return;
  const ahead = placeOf(stops.map((stop) => stop.start_s), shown.from + (shown.from > 0 ? shown.span / 2 : 0));
  const index = shown.stop === null ? ahead - +(direction < 0) : shown.stop + direction;
  visit(shown.tour, (index + stops.length) % stops.length, Math.min(shown.span, record.signal ? LONGEST_ECG_S : 600));
}

/** From a button that names a tour, a time, or both. */
function follow({ tour, at = undefined, span = undefined }) {
  if (tour) {
    const starts = stopsOf(tour).map((stop) => stop.start_s);
    visit(tour, Math.min(placeOf(starts, (at ?? 0) - 2e-3), starts.length - 1));
    reveal();
  } else {
    jumpTo(+at, span ? +span : undefined);
  }
}

function zoom(factor, share = 0.5) {
  shown.minutes = false;
  const span = clamp(shown.span * factor, Math.min(isEcg ? 1 : 10, record.duration_s), record.duration_s);
  shown.from += (shown.span - span) * share;
  shown.span = span;
  redraw();
}

function pan(seconds) {
  shown.from += seconds;
  redraw();
}

function scaleGain(factor) {
  shown.gain *= factor;
  redraw();
  preparePrintoutSoon();
}

function toggleMinutes() {
  if (!record.signal) return;
  if (shown.minutes) return jumpTo(shown.from + shown.span / 2);
  Object.assign(shown, { minutes: true, span: LINES * LINE_S, from: LINE_S * Math.floor(shown.from / LINE_S) });
  select(null);
}

/** Select the beat before or after; or, to `widen`, the stretch up to it. */
function stepBeat(direction, widen = false) {
  const middle = shown.from + shown.span / 2, { start_s = middle, end_s = middle } = shown.selection ?? {};
  const time = beats.time[direction < 0 ? placeOf(beats.time, start_s - 1e-3) - 1 : placeOf(beats.time, end_s + 1e-3)];
  if (time === undefined) return;
  if (time < shown.from || time > shown.from + shown.span) shown.from = time - shown.span / 2;
  select(widen ? { start_s: Math.min(start_s, time), end_s: Math.max(end_s, time) } : { start_s: time, end_s: time });
}

/** Halfway from the selected beat to the next, where a missed beat would lie. */
function selectGap() {
  const after = placeOf(beats.time, (shown.selection?.end_s ?? shown.from + shown.span / 2) + 1e-3);
  const time = ((beats.time[after - 1] ?? 0) + (beats.time[after] ?? record.duration_s)) / 2;
  select({ start_s: time, end_s: time, isEmpty: true });
}
