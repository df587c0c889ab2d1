// The numbers at the top of the page and the list of events, as they stand after the edits.

const LISTED_EVENTS = 3;

/** The longest first. */
const eventsOfKind = (kind) => events.filter((event) => event.kind === kind).sort((a, b) => lengthOf(b) - lengthOf(a));
const totalSeconds = (kind) => sumOf(eventsOfKind(kind).map(lengthOf));

function labelCounts(first = 0, end = beats.time.length) {
  const counts = new Uint32Array(LABELS.length);
  for (let i = first; i < end; i++) counts[beats.label[i]]++;
  return Object.fromEntries([...LABELS].map((label) => [label, counts[CODE[label]]]));
}

/** A button that leads to a tour or a time, or plain text if it has neither. */
function link(text, tour = "", at = undefined, span = undefined) {
  if (!tour && at === undefined) return text;
  const button = element("button", { className: "link" }, text);
  Object.assign(button.dataset, tour && { tour }, at === undefined ? {} : { at }, span && { span });
  return button;
}

const longestLink = (kind, text) => link(text, eventsOfKind(kind).length ? `event:${kind}` : "", eventsOfKind(kind)[0]?.start_s);
const wholeLink = (text) => link(text, "", 0, record.duration_s);
const sourceText = (share, what = "From") => `${what} ${shareText(share)} of the recording`;

function setTile(key, value, lines, flagged = false, name = "") {
  const tile = part(`tile-${key}`);
  if (!tile) return;
  tile.classList.toggle("flagged", flagged);
  if (name) tile.querySelector(".name").textContent = name;
  tile.querySelector(".value").replaceChildren(value);
  tile.querySelector(".more").replaceChildren(...lines.filter(Boolean).map((line) => element("div", {}, line)));
}

/** The page comes with the tiles of its own run, so this is only needed once there are edits. */
function showTiles() {
  const readable = Math.max(1 - totalSeconds("unreadable") / record.duration_s, 0), sought = sourceText(readable, "Sought in");
  const tooLittle = ["Not measured", ["Too little of the recording is usable"]], least = record.words.min_coverage;
  const noneFound = readable < least ? tooLittle : ["None found", [`in ${durationText(readable * record.duration_s)} of readable time (${shareText(readable)})`]];
  const set = (key, parts) => setTile(key, parts[0], parts[1], parts[2], parts[3]);
  setTile("recording", wholeLink(durationText(record.duration_s)), [longestLink("unreadable", `${shareText(readable)} readable`)], readable < 0.5);

  const rates = heartRates(0, Infinity), timedShare = rates.timed_s / record.duration_s;
  const minute = (word, rate) => rates.slowest !== rates.fastest && link(`${wholeText(rate.bpm)} in the ${word} minute`, "", rate.start_s + 30);
  set("rate", timedShare < least ? tooLittle : [
    wholeLink(`${wholeText(rates.mean_hr_bpm)} a minute`), [minute("slowest", rates.slowest), minute("fastest", rates.fastest), sourceText(timedShare)],
  ]);

  const counts = labelCounts(), total = beats.real.time.length;
  const names = { ...record.label_names, ...(counts.Q === sumOf(beats.paced) && { Q: "paced" }) };
  const classes = [..."VSFQ"].filter((label) => counts[label] || "VS".includes(label)).map((label) => (counts[label]
    ? link(`${withCommas(counts[label])} ${names[label]} (${shareText(counts[label] / total)})`, `label:${label}`) : `0 ${names[label]}`));
  setTile("beats", wholeLink(withCommas(total)), [...classes, sourceText(readable, "In")]);

  const af = eventsOfKind("af"), afShare = totalSeconds("af") / (readable * record.duration_s);
  set("af", af.length ? [
    longestLink("af", readable < least ? "Found" : `${shareText(afShare)} of the time`),
    [link(`${durationText(totalSeconds("af"))} in ${counted(af.length, "episode")}`, "event:af"), sought], true,
  ] : noneFound);

  const pauses = eventsOfKind("pause"), longest = beats.rr.reduce((best, rr, i) => (rr > beats.rr[best] ? i : best), 0);
  set("pause", pauses.length ? [
    longestLink("pause", `${tenthsText(lengthOf(pauses[0]))} s`),
    [link(`${counted(pauses.length, "pause")} of 2 s or more`, "event:pause"), pauses[0].cause && "The longest may be a loose lead", sought],
    pauses[0].grave, "Longest pause",
  ] : readable < least ? tooLittle : [
    link(`${tenthsText(beats.rr[longest] / 1000)} s`, "", beats.time[longest] - beats.rr[longest] / 2000),
    ["No pause of 2 s or more", sourceText(timedShare)], false, "Longest time between beats",
  ]);

  const kinds = ["vf", "vt"].filter((kind) => eventsOfKind(kind).length), every = kinds.flatMap(eventsOfKind);
  const text = every.every((event) => event.name === record.words.triplet) ? counted(every.length, "triplet")
    : kinds.map((kind) => `${withCommas(eventsOfKind(kind).length)} ${kind.toUpperCase()}`).join(", ");
  set("vt", every.length ? [
    longestLink(kinds[0], text),
    [...kinds.map((kind) => longestLink(kind, `Longest ${kind.toUpperCase()}: ${eventsOfKind(kind)[0].size}`)), sought],
    every.some((event) => event.grave),
  ] : noneFound);

  if (!followsEdits) return;
  const { values } = measuresOf(0, sinus.end_s, false);
  for (const [key, share] of [["sdnn", values.coverage], ["rmssd", values.coverage_pairs]]) {
    const value = values[`${key}_ms`];
    set(key, value === undefined ? tooLittle : [wholeLink(`${tenthsText(value)} ms`), [sourceText(share, "From normal beats in")]]);
  }
}

function showEvents() {
  const kinds = Object.keys(EVENT_NAMES).map((kind) => ({ kind, found: eventsOfKind(kind) })).filter(({ found }) => found.length);
  part("events").hidden = !kinds.length;
  part("events").querySelector("tbody").replaceChildren(...kinds.map(({ kind, found }) => element("tr", {},
    element("th", { scope: "row", className: found.some((event) => event.grave) ? "grave" : "" },
      link(`${EVENT_NAMES[kind]} (${withCommas(found.length)})`, `event:${kind}`)),
    element("td", {}, ...found.slice(0, LISTED_EVENTS).flatMap((event, n) => [n ? " · " : "", link(`${event.size}, at ${timeText(event.start_s)}`, `event:${kind}`, event.start_s)]),
      element("div", { className: "muted small" }, record.words.rules[kind])))));

  const counts = labelCounts(), option = (value, text, count) => count && new Option(`${text} (${withCommas(count)})`, value);
  part("tour").replaceChildren(...[
    option("event:all", "Any event", events.length),
    ...kinds.map(({ kind, found }) => option(`event:${kind}`, EVENT_NAMES[kind], found.length)),
    ...[...LABELS].slice(1).map((label) => option(`label:${label}`, `Beat: ${record.label_names[label]}`, counts[label])),
    ...record.clusters.map(({ cluster, beats: count }) => option(`cluster:${cluster}`, `Cluster ${cluster}`, count)),
  ].filter(Boolean));
  part("tour").parentNode.hidden = !part("tour").length;
  part("tour").value = shown.tour;
  if (!part("tour").value) part("tour").selectedIndex = 0;
  shown.tour = part("tour").value;
}
