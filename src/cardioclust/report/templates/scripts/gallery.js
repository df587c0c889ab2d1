// Many beats at once, as a grid or an overlay, from which some can be picked and relabelled.

const GALLERY_BEATS = 24, AROUND_S = 1.1, OVERLAID_S = 0.4;
const gallery = { times: [], page: 0, picked: new Set(), drawing: 0 };

const galleryPages = () => Math.ceil(gallery.times.length / GALLERY_BEATS);

function openGallery(title, times) {
  Object.assign(gallery, { times, page: 0, picked: new Set() });
  part("gallery-title").textContent = title;
  part("gallery").hidden = !times.length || !record.signal;
  drawGallery();
}

function openCluster(number) {
  openGallery(`Cluster ${number}`, Array.from(beats.time).filter((_, i) => beats.cluster[i] === number));
  part("gallery").scrollIntoView({ block: "nearest" });
  part("overlay").focus({ preventScroll: true });
}

function turnGallery(step) {
  gallery.page = (gallery.page + step + galleryPages()) % galleryPages();
  drawGallery();
}

/** Every page spreads over the whole recording, so the first is a fair sample. */
function galleryTimes() {
  const { times, page } = gallery, edge = (n) => Math.floor(n * times.length / GALLERY_BEATS);
  return Array.from({ length: GALLERY_BEATS }, (_, n) => (edge(n) + page < edge(n + 1) ? [times[edge(n) + page]] : [])).flat();
}

async function drawGallery() {
  if (part("gallery").hidden) return;
  const drawing = ++gallery.drawing, isOverlay = part("overlay").checked, reach = isOverlay ? OVERLAID_S : AROUND_S;
  const leads = Math.min(record.leads.length, 2), box = `${-25 * reach} 0 ${50 * reach} ${14 * leads}`;
  const overlay = drawn("svg", { viewBox: box, class: "overlay" }), cells = [];
  for (const time of galleryTimes()) {
    const signal = await loadedSignal(time - MARGIN_S, time + MARGIN_S);
    if (drawing !== gallery.drawing) return;
    const trace = drawn("path", { d: tracePath(signal, leads, time, -reach, reach, 14, 0.55) });
    const cell = isOverlay ? trace : element("button", { title: timeText(time) }, element("span", {}), drawn("svg", { viewBox: box }, trace));
    cell.setAttribute("data-beat", time);
    cell.addEventListener("click", () => pickBeat(time));
    cells.push(cell);
  }
  if (isOverlay) overlay.append(...cells);
  part("gallery-beats").replaceChildren(...(isOverlay ? [overlay] : cells));
  showPicks();
}

function pickBeat(time) {
  if (!gallery.picked.delete(time)) gallery.picked.add(time);
  shown.from = time - shown.span / 2;
  select({ start_s: time, end_s: time });
  showPicks();
}

function showPicks() {
  for (const cell of part("gallery-beats").querySelectorAll("[data-beat]")) {
    const time = +cell.dataset.beat, label = LABELS[beats.label[nearestOf(beats.time, time)]];
    cell.setAttribute("aria-pressed", gallery.picked.has(time));
    cell.querySelector("span")?.replaceChildren(label);
  }
  part("gallery-state").textContent = `${counted(gallery.times.length, "beat")}, page ${gallery.page + 1} of ${galleryPages()}. `
    + (gallery.picked.size ? `A label now goes to the ${gallery.picked.size} picked.` : "Click beats to pick them.");
}

/** Returns whether any were picked. */
function labelPicked(label) {
  const times = [...gallery.picked];
  gallery.picked.clear();
  if (times.length) correct(labelRows(times, label));
  return times.length > 0;
}
