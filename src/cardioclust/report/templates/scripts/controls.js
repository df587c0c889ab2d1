// The buttons, the keys and the pointer, and the start of the page.

const NUDGE_S = 0.008, SNAP_PIXELS = 14;

function nudgeBeat(direction) {
  const { start_s, end_s, isEmpty } = shown.selection ?? {};
  if (isEmpty) select({ start_s: start_s + direction * NUDGE_S, end_s: start_s + direction * NUDGE_S, isEmpty });
  else if (isEcg && shown.selection && start_s === end_s) moveBeat(start_s, start_s + direction * NUDGE_S);
}

/** A label goes to a selected stretch, else to the picked beats, the group in question or the selected beat. */
const giveLabel = (label) => (!isStretchSelected() && (labelPicked(label) || answer(label))) || labelSelection(label);

const ACTIONS = {
  earlier: () => pan(-shown.span / (shown.minutes ? 1 : 2)), later: () => pan(shown.span / (shown.minutes ? 1 : 2)),
  closer: () => zoom(0.5), wider: () => zoom(2), minutes: toggleMinutes,
  previous: () => step(-1), next: () => step(1),
  start: () => pan(-record.duration_s), end: () => pan(record.duration_s),
  taller: () => scaleGain(2), flatter: () => scaleGain(0.5),
  previousBeat: () => stepBeat(-1), nextBeat: () => stepBeat(1),
  widenLeft: () => stepBeat(-1, true), widenRight: () => stepBeat(1, true),
  nudgeLeft: () => nudgeBeat(-1), nudgeRight: () => nudgeBeat(1), gap: selectGap,
  add: addBeat, remove: () => labelSelection("X"), mark: () => markSelection("mark"), clear: () => markSelection("clear"),
  undo, redo, save: saveCorrections, print: () => preparePrintout().then(() => print()),
  review: askNext, accept: () => answer("accept"), reject: () => answer("reject"), leave: () => ask(null),
  earlierBeats: () => turnGallery(-1), laterBeats: () => turnGallery(1),
};
const KEYS = {
  ArrowLeft: "earlier", ArrowRight: "later", "+": "closer", "=": "closer", "-": "wider",
  p: "previous", n: "next", Home: "start", End: "end", m: "minutes",
  ",": "previousBeat", ".": "nextBeat", "<": "widenLeft", ">": "widenRight", "[": "nudgeLeft", "]": "nudgeRight",
  g: "gap", i: "add", Insert: "add", Delete: "remove", k: "review", a: "accept", r: "reject", Escape: "leave",
};
const ECG_ONLY = ["gap", "add", "review", "accept", "reject", "leave", "minutes"];

function onKey(event) {
  const { key, shiftKey } = event, commands = event.ctrlKey || event.metaKey;
  const { top, bottom } = part("review").getBoundingClientRect();
  if (event.target.matches("textarea, input:not([type=checkbox])") || event.altKey) return;
  // A list takes its own letters and arrows.
  if (event.target.matches("select") && !["Home", "End"].includes(key) && !commands) return;
  const name = commands ? { z: shiftKey ? "redo" : "undo", y: "redo" }[key.toLowerCase()] : KEYS[key];
  const isLabel = !commands && /^[NSVFQX]$/.test(key);
  // In a long report of several studies, the keys scroll the page unless the viewer is near.
  const isFar = document.body.matches(".with-contents") && (bottom < 0 || top > innerHeight);
  if (isFar || !(name || isLabel) || (!isEcg && ECG_ONLY.includes(name))) return;
  event.preventDefault();
  if (isLabel) giveLabel(key); else ACTIONS[name]();
  if (!commands && asked === null && !part("gallery")?.contains(event.target)) reveal();
}

function onClick({ target }) {
  const { action, label, tour, at, span, beatsOf } = target.closest("button")?.dataset ?? {};
  if (action) ACTIONS[action]();
  else if (label) giveLabel(label);
  else if (beatsOf) openCluster(+beatsOf);
  else if (tour || at) follow({ tour, at, span });
}

function listenToStrip() {
  const strip = part("strip");
  const shareAt = (event) => (event.clientX - strip.getBoundingClientRect().left - shown.left) / (strip.clientWidth - shown.left);
  const timeAt = (event) => clamp(shown.from + shareAt(event) * shown.span, 0, record.duration_s);
  const beatNear = (time) => {
    const near = beats.time[nearestOf(beats.time, time)];
    return Math.abs(near - time) < Math.max(isEcg ? 0.1 : 0.5, SNAP_PIXELS * shown.span / strip.clientWidth) ? near : undefined;
  };
  let drag = null;
  strip.onpointerdown = (event) => {
    strip.setPointerCapture(event.pointerId);
    const time = timeAt(event), marks = event.shiftKey || part("marking").checked;
    const grabs = strip.dataset.shows === "ecg" && !marks && event.offsetY < HEAD;
    drag = { x: event.clientX, time, marks, beat: grabs ? beatNear(time) : undefined, moved: false };
  };
  strip.onpointermove = (event) => {
    if (!drag || shown.minutes || !(drag.moved ||= Math.abs(event.clientX - drag.x) > 4)) return;
    const [start_s, end_s] = [drag.time, timeAt(event)].sort((a, b) => a - b);
    if (drag.beat !== undefined) select({ start_s: timeAt(event), end_s: timeAt(event), isEmpty: true });
    else if (!drag.marks) pan(drag.time - timeAt(event));
    else if (end_s - start_s > 0.01) {
      select({ start_s, end_s });
      chooseStretch(+start_s.toFixed(3), +end_s.toFixed(3), { open: false });
    }
  };
  strip.onpointerup = (event) => {
    const time = timeAt(event), beat = beatNear(time), { moved, beat: dragged } = drag ?? { moved: true };
    drag = null;
    if (moved) return dragged === undefined || moveBeat(dragged, time);
    if (shown.minutes) return jumpTo(timeOnDisclosure(event));
    if (shown.span > (record.signal ? LONGEST_ECG_S : 600)) return jumpTo(time);
    // From now on a label is for this beat, and not for a group in question.
    if (asked !== null && questions[asked].beats_s) gallery.picked = new Set(beat === undefined ? [] : [beat]);
    return select(beat === undefined ? isEcg && { start_s: time, end_s: time, isEmpty: true } : { start_s: beat, end_s: beat });
  };
  strip.onpointercancel = () => { drag = null; };
  strip.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && Math.abs(event.deltaX) <= Math.abs(event.deltaY)) return;
    event.preventDefault();
    if (event.ctrlKey) zoom(2 ** clamp(event.deltaY / 100, -1, 1), shareAt(event));
    else pan(event.deltaX / strip.clientWidth * shown.span);
  }, { passive: false });
}

/** All that the beats and events show in. */
function showEverything() {
  showEvents();
  showCorrections();
  drawTimeline();
  redraw();
  preparePrintoutSoon();
  if (sinus) showStretchSoon();
  if (!isEcg) return;
  showHours();
  showQueue();
  showPicks();
}

function startViewer() {
  document.addEventListener("click", onClick);
  document.addEventListener("keydown", onKey);
  const onChange = (id, act) => part(id)?.addEventListener("change", act);
  onChange("tour", () => {
    follow({ tour: part("tour").value });
    part("strip").focus({ preventScroll: true });
  });
  onChange("speed", () => zoom(closeSpan() / shown.span));
  onChange("level", redraw);
  onChange("overlay", drawGallery);
  onChange("all-leads", ({ target }) => {
    shown.leads = target.checked ? record.leads.length : 3;
    redraw();
  });
  listenToTimeline();
  listenToStrip();
  listenForStretches();
  listenForCorrections();
  keepDraft(true);
  recount();
  if (isEcg && draft.edits.length) showTiles();
  shown.span = isEcg ? closeSpan() : record.duration_s;
  showEverything();
  const gravest = Object.keys(EVENT_NAMES).slice(0, -2).map((kind) => eventsOfKind(kind)[0]).find(Boolean);
  if (record.signal && gravest) visit("event:all", events.indexOf(gravest));
  let width = innerWidth;
  addEventListener("resize", () => {
    if (width === innerWidth) return;
    width = innerWidth;
    showEverything();
  });
}

startViewer();
