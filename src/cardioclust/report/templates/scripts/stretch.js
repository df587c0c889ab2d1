// The panel with the variability of a chosen stretch, and the phases that the user adds.

const PLOT = { height: 170, left: 44, bottom: 30, top: 16 };
const MAX_DOTS = 4000;
const phases = [...record.phases];
let stretch = { start_s: 0, end_s: record.duration_s }, stretchFrame = 0;

function chooseStretch(start_s, end_s, { open = true, name = "" } = {}) {
  if (!sinus || !(end_s > start_s)) return;
  stretch = { start_s, end_s };
  part("phase-name").value = name;
  part("stretch").open ||= open;
  showStretchSoon();
}

/** Select the stretch in the viewer too, so that a label goes to what the timeline highlights. */
const selectChosenStretch = () => showFinding({ ...stretch }, null, record.signal ? closeSpan() : shown.span);

function choosePhase({ phase, start_s, end_s }) {
  chooseStretch(start_s, end_s, { name: phase });
  selectChosenStretch();
}

/** A drag asks faster than a day can be measured. */
function showStretchSoon() {
  cancelAnimationFrame(stretchFrame);
  stretchFrame = requestAnimationFrame(showStretch);
}

function showStretch() {
  const { start_s, end_s } = stretch, isWhole = start_s <= 0 && end_s >= record.duration_s;
  placeOverTimeline(part("chosen"), start_s, end_s);
  part("chosen").hidden = isWhole || !part("stretch").open;
  if (!part("stretch").open) return;
  const { values, pairs, spectrum } = measuresOf(start_s, end_s);
  [part("stretch-start").value, part("stretch-end").value] = [start_s, end_s].map((edge) => +edge.toFixed(3));
  for (const cell of part("stretch").querySelectorAll("[data-measure]")) {
    const { measure } = cell.dataset, value = values[measure];
    cell.dataset.value = value ?? "";
    cell.textContent = value === undefined ? "–" : measure === "coverage" ? (100 * value).toFixed(0)
      : value.toFixed(value < 10 ? 2 : value < 1000 ? 1 : 0);
  }
  drawStretchSpectrum(spectrum);
  drawPoincare(values.sd1_ms === undefined ? null : pairs);
}

/** Axes from the first to the last of each list of ticks. Returns the pen and the two scales. */
function plotFrame(canvas, xTicks, yTicks, xName, yName) {
  const [pen, width] = freshCanvas(canvas, PLOT.height), floor = PLOT.height - PLOT.bottom;
  const scale = (ticks, from, to) => (value) => from + (value - ticks[0]) / (ticks.at(-1) - ticks[0]) * (to - from);
  const x = scale(xTicks, PLOT.left, width - 14), y = scale(yTicks, floor, PLOT.top + 6);
  for (const tick of xTicks) drawText(pen, tick, x(tick), floor + 9, undefined, "center");
  for (const tick of yTicks) {
    drawBox(pen, PLOT.left, y(tick), width - 14 - PLOT.left, 0.5, "#d9dee3");
    drawText(pen, tick, PLOT.left - 4, y(tick), undefined, "right");
  }
  drawText(pen, xName, (PLOT.left + width) / 2, floor + 23, undefined, "center");
  drawText(pen, yName, 0, 7);
  return [pen, x, y];
}

function ticksOver(low, high) {
  const steps = [-2, -1, 0, 1, 2, 3, 4, 5, 6, 7].flatMap((power) => [1, 2, 5].map((factor) => factor * 10 ** power));
  const [first, last, step] = roundRange(low, high, steps);
  return Array.from({ length: Math.round((last - first) / step) + 1 }, (_, i) => +(first + i * step).toPrecision(6));
}

function sayInPlot(canvas, text) {
  const [pen, width] = freshCanvas(canvas, PLOT.height);
  drawText(pen, text, width / 2, PLOT.height / 2, undefined, "center");
}

function drawStretchSpectrum(spectrum) {
  if (!spectrum) return sayInPlot(part("spectrum"), "A spectrum takes a minute of normal beats.");
  const { hz, density } = spectrum, edges = sinus.edges_hz;
  // The slowest waves would flatten LF and HF, so they are cut off.
  const heights = ticksOver(0, Math.max(...density.filter((_, k) => hz[k] >= edges[0])));
  const [pen, x, y] = plotFrame(part("spectrum"), ticksOver(0, edges[2]), heights, "Frequency (Hz)", "Power (ms²/Hz)");
  for (const [name, low, high, colour] of [["", 0, edges[0], "#c9ced4"], ["LF", edges[0], edges[1], "#f0c566"], ["HF", edges[1], edges[2], "#66c5ab"]]) {
    pen.beginPath();
    pen.moveTo(x(low), y(0));
    for (const at of [low, ...hz.filter((frequency) => frequency > low && frequency < high), high]) {
      pen.lineTo(x(at), y(Math.min(interpolated(at, hz, density), heights.at(-1))));
    }
    pen.lineTo(x(high), y(0));
    pen.fillStyle = colour;
    pen.fill();
    drawText(pen, name, x((low + high) / 2), PLOT.top + 13, undefined, "center");
  }
}

function drawPoincare(pairs) {
  if (!pairs) return sayInPlot(part("poincare"), "Too few normal beats.");
  const { steps, sums } = pairs, dots = [];
  for (let i = 0; i < steps.length; i += Math.ceil(steps.length / MAX_DOTS)) dots.push([(sums[i] - steps[i]) / 2, (sums[i] + steps[i]) / 2]);
  const all = dots.flat();
  const ticks = ticksOver(Math.min(...all) - 5, Math.max(...all) + 5);
  const [pen, x, y] = plotFrame(part("poincare"), ticks, ticks, "RR (ms)", "Next RR (ms)");
  for (const [a, b] of dots) drawBox(pen, x(a) - 1, y(b) - 1, 2, 2, "#0072b280");
}

function showPhases() {
  part("phases").replaceChildren(...phases.map((span, index) => element("span", { className: "group" },
    element("button", { onclick: () => choosePhase(span) }, span.phase),
    element("button", { ariaLabel: `Remove the phase ${span.phase}`, onclick: () => changePhases(index, 1) }, "×"))));
}

function changePhases(place, removed, ...added) {
  phases.splice(place, removed, ...added);
  phases.sort((a, b) => a.start_s - b.start_s);
  part("save-phases").disabled = false;
  showPhases();
  drawTimeline();
}

function savePhases() {
  const rows = phases.map(({ phase, start_s, end_s }) => [quoted(record.record), quoted(phase), start_s, end_s]);
  download(record.phases_file, ["record,phase,start_s,end_s", ...rows, ""].join("\n"));
}

function listenForStretches() {
  if (!sinus) return;
  for (const id of ["stretch-start", "stretch-end"]) {
    part(id).onchange = () => {
      chooseStretch(+part("stretch-start").value, +part("stretch-end").value);
      selectChosenStretch();
    };
  }
  part("add-phase").onclick = () => {
    changePhases(phases.length, 0, { ...stretch, phase: part("phase-name").value.trim() || `phase ${phases.length + 1}` });
  };
  part("save-phases").onclick = savePhases;
  part("stretch").ontoggle = showStretch;
  showPhases();
}
