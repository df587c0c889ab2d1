// The whole record at a glance: heart rate, and under it a lane for each kind of finding.

const TIMELINE = { left: 104, rate: 96, lane: 15 };
const STATE_COLOURS = ["#9ecae9", "#f5cd7a", "#8fd3b6", "#e9b3d1", "#c3b8e6", "#f2a98a", "#d9dc8c", "#bfc5cc"];

function timelineLanes() {
  const lanes = [];
  if (record.sought.includes("vf")) lanes.push({ name: "VT or VF", kinds: ["vt", "vf"] });
  if (isEcg || record.labelled) {
    lanes.push({ name: "Ventricular", label: "V" }, { name: "Supraventricular", label: "S" });
  } else {
    lanes.push({ name: "Out of step", label: "E" });
  }
  lanes.push({ name: "Atrial fibrillation", kinds: ["af"] });
  if (isEcg) lanes.push({ name: "Pauses", kinds: ["pause"] });
  lanes.push({ name: "Unreadable", kinds: ["unreadable"] });
  if (record.stays.length) lanes.push({ name: "States", stays: record.stays });
  if (phases.length) lanes.push({ name: "Phases", phases });
  return lanes;
}

function drawTimeline() {
  const lanes = timelineLanes(), { left, rate, lane } = TIMELINE, top = rate + 8;
  const [pen, whole] = freshCanvas(part("timeline"), top + lanes.length * lane + 22);
  const width = whole - left, across = (time) => left + time / record.duration_s * width;
  drawHeartRate(pen, width);
  lanes.forEach(({ name, kinds, label, stays, phases }, row) => {
    const y = top + row * lane, span = (from, to, colour) =>
      drawBox(pen, across(from), y, Math.max(across(to) - across(from), 1.5), lane - 3, colour);
    drawText(pen, name, left - 5, y + 6, undefined, "right");
    span(0, record.duration_s, "#f3f5f7");
    const inLane = events.filter((event) => kinds?.includes(event.kind));
    if (name === "Unreadable") drawShares(pen, inLane, y, width);
    else inLane.sort((a, b) => a.grave - b.grave).forEach((event) => span(event.start_s, event.end_s, colourOf(event)));
    for (const [state, from, to] of stays ?? []) {
      span(from, to, STATE_COLOURS[(state - 1) % STATE_COLOURS.length]);
      const x = across((from + to) / 2);
      if (across(to) - across(from) > 12) drawText(pen, state, x, y + 6.5, "#1d232a", "center");
    }
    phases?.forEach(({ phase, start_s, end_s }, index) => {
      span(start_s, end_s, index % 2 ? "#d3dae1" : "#e4e9ee");
      const fits = pen.measureText(phase).width < across(end_s) - across(start_s);
      if (fits) drawText(pen, phase, across((start_s + end_s) / 2), y + 6.5, "#1d232a", "center");
    });
    if (label) drawDensity(pen, label, y, width);
  });
  drawTimeAxis(pen, 0, record.duration_s, left, width, top + lanes.length * lane - 2);
}

/** The mean of every few seconds, or of every pixel if that is longer. */
function drawHeartRate(pen, width) {
  const { left, rate: height } = TIMELINE;
  const step = Math.max(record.duration_s / width, Math.min(5, record.duration_s / 40));
  const bins = Array.from({ length: Math.ceil(record.duration_s / step) + 1 }, () => [0, 0, 0]);
  for (let i = 0, { rr, time, label } = beats; i < rr.length; i++) {
    const bin = bins[Math.floor(time[i] / step)];
    if (!bin || !rr[i] || (!isEcg && label[i] === CODE.D)) continue;
    bin[0]++;
    bin[1] += rr[i];
    bin[2] += time[i];
  }
  const points = bins.filter(([count]) => count).map(([count, sum, times]) => [times / count, 60000 * count / sum]);
  const rates = points.length ? points.map((point) => point[1]) : [60];
  const [low, high, tick] = roundRange(Math.min(...rates) - 2, Math.max(...rates) + 2, [10, 20, 50, 100]);
  const up = (rate) => 6 + (high - rate) / (high - low) * (height - 6);
  for (let rate = low; rate <= high; rate += tick) {
    drawBox(pen, left, up(rate), width, 0.5, "#d9dee3");
    drawText(pen, rate, left - 5, up(rate), undefined, "right");
  }
  drawText(pen, "Heart rate", 0, height / 2 - 7);
  drawText(pen, "a minute", 0, height / 2 + 7);
  pen.beginPath();
  points.forEach(([time, rate], i) => {
    const joined = i && time - points[i - 1][0] < Math.max(2.5 * step, 6);
    const x = left + time / record.duration_s * width;
    if (!joined) pen.moveTo(x - 0.5, up(rate));
    pen.lineTo(x, up(rate));
  });
  [pen.strokeStyle, pen.lineWidth, pen.lineJoin] = ["#1d232a", 1.1, "round"];
  pen.stroke();
  for (const time of record.changes_s) {
    drawText(pen, "▾", left + time / record.duration_s * width, 4, "#00609a", "center");
  }
}

/** A bar for the beats of a class in each pixel. One beat already shows. */
function drawDensity(pen, label, y, width) {
  const counts = new Uint32Array(Math.ceil(width) + 1), code = LABELS.indexOf(label);
  for (let i = beats.label.indexOf(code); i >= 0; i = beats.label.indexOf(code, i + 1)) {
    counts[Math.floor(beats.time[i] / record.duration_s * width)]++;
  }
  const most = Math.max(...counts), full = TIMELINE.lane - 3;
  counts.forEach((count, x) => {
    const height = full * (0.25 + 0.75 * count / most);
    if (count) drawBox(pen, TIMELINE.left + x, y + full - height, 1.2, height, LABEL_COLOURS[label]);
  });
}

/** As high as the share of each pixel's time that the events fill, so many brief ones are no wall. */
function drawShares(pen, stretches, y, width) {
  const shares = new Float32Array(Math.ceil(width) + 1), full = TIMELINE.lane - 3;
  for (const event of stretches) {
    const [from, to] = [event.start_s, event.end_s].map((time) => time / record.duration_s * width);
    for (let x = Math.floor(from); x < to; x++) shares[x] += Math.min(to, x + 1) - Math.max(from, x);
  }
  shares.forEach((share, x) => {
    const height = Math.max(full * share, 1);
    if (share) drawBox(pen, TIMELINE.left + x, y + full - height, 1.1, height, EVENT_COLOURS.unreadable);
  });
}

function placeOverTimeline({ style }, from, to) {
  const width = part("timeline").clientWidth - TIMELINE.left;
  style.left = `${TIMELINE.left + from / record.duration_s * width}px`;
  style.width = `${(Math.min(to, record.duration_s) - from) / record.duration_s * width}px`;
}

/** A drag chooses a stretch to measure, and a click goes to that time. */
function listenToTimeline() {
  const timeline = part("timeline");
  const timeAt = (x) => +(clamp((x - TIMELINE.left) / (timeline.clientWidth - TIMELINE.left), 0, 1) * record.duration_s).toFixed(1);
  let from = null, dragged = false;
  timeline.onpointerdown = (event) => {
    timeline.setPointerCapture(event.pointerId);
    [from, dragged] = [event.offsetX, false];
  };
  timeline.onpointermove = ({ offsetX }) => {
    if (sinus && from !== null && (dragged ||= Math.abs(offsetX - from) > 4)) {
      chooseStretch(timeAt(Math.min(from, offsetX)), timeAt(Math.max(from, offsetX)));
    }
  };
  timeline.onlostpointercapture = () => {
    from = null;
    if (dragged) selectChosenStretch();
  };
  timeline.onclick = (event) => dragged || clickOnTimeline(event);
}

/** In a lane, a click near a finding goes to that finding. */
function clickOnTimeline({ offsetX, offsetY }) {
  const secondsAPixel = record.duration_s / (part("timeline").clientWidth - TIMELINE.left);
  const time = (offsetX - TIMELINE.left) * secondsAPixel;
  const lane = timelineLanes()[Math.floor((offsetY - TIMELINE.rate - 8) / TIMELINE.lane)];
  const phase = lane?.phases?.find(({ start_s, end_s }) => start_s <= time && time <= end_s);
  if (phase && sinus) return choosePhase(phase);
  const tours = lane?.label ? [`label:${lane.label}`] : lane?.kinds?.map((kind) => `event:${kind}`) ?? [];
  const apart = (stop) => Math.max(stop.start_s - time, time - stop.end_s, 0);
  const [best] = tours.flatMap((name) => stopsOf(name).map((stop, index) => ({ name, index, stop })))
    .filter(({ stop }) => apart(stop) < 6 * secondsAPixel).sort((a, b) => apart(a.stop) - apart(b.stop));
  if (best && lengthOf(best.stop) < 12 * secondsAPixel) visit(best.name, best.index); else jumpTo(time);
}
