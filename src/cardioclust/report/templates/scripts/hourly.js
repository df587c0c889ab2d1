// Heart rates, and the table of an ECG's hours, as burden.csv gives them.

const HOUR_S = 3600, MIN_SECONDS_A_MINUTE = 30;

/** From the intervals that end from `start` to just before `end`. */
function heartRates(start, end) {
  const { time, timed } = beats.real, minutes = [];
  for (let i = Math.max(placeOf(time, start), 1), last = placeOf(time, end), minute = minutes[0]; i < last; i++) {
    if (!timed[i - 1]) continue;
    const start_s = 60 * Math.floor(time[i] / 60);
    if (minute?.start_s !== start_s) minutes.push(minute = { start_s, count: 0, seconds: 0 });
    minute.count++;
    minute.seconds += time[i] - time[i - 1];
  }
  const whole = minutes.filter((minute) => minute.seconds >= MIN_SECONDS_A_MINUTE).map((minute) => ({ ...minute, bpm: 60 * minute.count / minute.seconds }));
  const [slowest, fastest] = [1, -1].map((sign) => whole.reduce((best, minute) => (sign * minute.bpm < sign * best.bpm ? minute : best), whole[0]));
  const timed_s = sumOf(minutes.map((minute) => minute.seconds)), mean_hr_bpm = 60 * sumOf(minutes.map((minute) => minute.count)) / timed_s;
  return { slowest, fastest, timed_s, mean_hr_bpm, lowest_hr_bpm: slowest?.bpm, highest_hr_bpm: fastest?.bpm };
}

/** A run or a pause belongs to the hour in which it starts. QT is that of the last run. */
function hourOf(qt, number) {
  const start = number * HOUR_S, end = number === record.qt_by_hour.length - 1 ? record.duration_s : start + HOUR_S;
  const seconds = (spans) => sumOf(spans.map(([from, to]) => clamp(to, start, end) - clamp(from, start, end)));
  const [first, last] = [placeOf(beats.time, start), placeOf(beats.time, end)], counts = labelCounts(first, last);
  const row = {
    ...qt, ...heartRates(start, end), start, beats: last - first - counts.X, v_beats: counts.V, s_beats: counts.S,
    readable_s: end - start - seconds(beats.episodes.unreadable), af_s: seconds(beats.episodes.af),
    couplets: 0, v_runs: 0, s_runs: 0, pauses: 0,
  };
  for (const { kind, start_s } of events) if (start_s >= start && start_s < end && `${kind}s` in row) row[`${kind}s`]++;
  return row;
}

function showHours() {
  const cell = (row, key) => {
    const value = row[key] ?? NaN, text = Number.isNaN(value) ? "" : wholeText(value / (key.endsWith("_s") ? 60 : 1));
    const td = element("td", { className: "number" }, text);
    Object.assign(td.dataset, { column: key, value });
    return td;
  };
  const heads = record.words.hourly.map(([, name]) => element("th", { className: "number" }, name));
  part("hours").replaceChildren(
    element("thead", {}, element("tr", {}, element("th", {}, "From"), ...heads)),
    element("tbody", {}, ...record.qt_by_hour.map(hourOf).map((row) => element("tr", {},
      element("td", { className: "short" }, link(timeText(row.start), "", row.start)),
      ...record.words.hourly.map(([key]) => cell(row, key))))),
  );
}
