// The spectrum and the trend of intervals, step for step as rr/spectrum.py takes them.
// Times are in seconds and intervals in ms. A repaired interval is NaN.

const RESAMPLING_HZ = 4, MIN_MEASURED = 0.8;

function sumOf(values) {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
}

const meanOf = (values) => sumOf(values) / values.length;

/** A line between the points, and level beyond them. */
function interpolated(x, xs, ys) {
  const i = clamp(placeOf(xs, x), 1, xs.length - 1);
  return ys[i - 1] + (ys[i] - ys[i - 1]) * clamp((x - xs[i - 1]) / (xs[i] - xs[i - 1]), 0, 1);
}

/** Solve a banded system in place. `bands[k][row]` lies k - reach columns right of the diagonal. */
function solveBanded(bands, right) {
  const reach = bands.length >> 1, n = right.length;
  for (let row = 0; row < n; row++) {
    for (let down = 1; down <= reach && row + down < n; down++) {
      const factor = bands[reach - down][row + down] / bands[reach][row];
      for (let k = 0; k <= reach; k++) bands[reach - down + k][row + down] -= factor * bands[reach + k][row];
      right[row + down] -= factor * right[row];
    }
  }
  for (let row = n - 1; row >= 0; row--) {
    for (let k = 1; k <= reach && row + k < n; k++) right[row] -= bands[reach + k][row] * right[row + k];
    right[row] /= bands[reach][row];
  }
  return right;
}

/** The slopes of the not-a-knot cubic spline through four points or more. */
function splineSlopes(x, y) {
  const n = x.length, [below, on, above, right] = [0, 0, 0, 0].map(() => new Float64Array(n));
  const width = (i) => x[i + 1] - x[i], slope = (i) => (y[i + 1] - y[i]) / width(i);
  for (let i = 1; i < n - 1; i++) {
    [below[i], on[i], above[i]] = [width(i), 2 * (width(i - 1) + width(i)), width(i - 1)];
    right[i] = 3 * (width(i) * slope(i - 1) + width(i - 1) * slope(i));
  }
  for (const [row, outer, inner] of [[0, 0, 1], [n - 1, n - 2, n - 3]]) {
    const beside = row ? below : above, both = width(outer) + width(inner);
    [on[row], beside[row]] = [width(inner), both];
    right[row] = ((width(outer) + 2 * both) * width(inner) * slope(outer) + width(outer) ** 2 * slope(inner)) / both;
  }
  return solveBanded([below, on, above], right);
}

/** At 4 Hz: a spline, but a line across a gap. `measured` is 0 in gaps and repairs. */
function resampled(time, rr) {
  const knownTimes = time.filter((_, i) => rr[i] === rr[i]), known = rr.filter(Number.isFinite);
  const filled = rr.map((value, i) => (value === value ? value : interpolated(time[i], knownTimes, known)));
  const slopes = splineSlopes(time, filled), count = Math.ceil((time.at(-1) - time[0]) * RESAMPLING_HZ);
  const [grid, even, measured] = [0, 0, 0].map(() => new Float64Array(count));
  for (let k = 0, end = 0; k < count; k++) {
    grid[k] = Math.min(time[0] + k / RESAMPLING_HZ, time[time.length - 1]);
    while (time[end] < grid[k]) end++;
    measured[k] = +(time[end] - grid[k] <= 1.5 * rr[end] / 1000);
    const i = Math.max(end, 1), width = time[i] - time[i - 1], t = (grid[k] - time[i - 1]) / width;
    const rise = filled[i] - filled[i - 1];
    const bend = (1 - t) * (slopes[i - 1] * width - rise) - t * (slopes[i] * width - rise);
    even[k] = filled[i - 1] + t * rise + (width > 1.5 * filled[i] / 1000 ? 0 : t * (1 - t) * bend);
  }
  return { grid, even, measured };
}

/** At each beat, by smoothness priors. Infinite smoothness is a line. */
function trendOf(time, rr, smoothness) {
  if (smoothness === Infinity) {
    const x = time.filter((_, i) => rr[i] === rr[i]), y = rr.filter(Number.isFinite);
    const centre = meanOf(x), level = meanOf(y);
    const slope = sumOf(x.map((at, i) => (at - centre) * y[i])) / sumOf(x.map((at) => (at - centre) ** 2));
    return time.map((at) => level + slope * (at - centre));
  }
  const { grid, even } = resampled(time, rr), taps = [1, -2, 1];
  const bands = [0, 0, 1, 0, 0].map((diagonal) => new Float64Array(even.length).fill(diagonal));
  for (let first = 0; first + 2 < even.length; first++) {
    taps.forEach((a, i) => taps.forEach((b, j) => { bands[2 + j - i][first + i] += smoothness ** 2 * a * b; }));
  }
  const trend = solveBanded(bands, even);
  return time.map((at) => interpolated(at, grid, trend));
}

/** Up to `highestHz`, in ms²/Hz. It is null if no window is whole enough. */
function meanSpectrum(time, rr, { window_s, overlap, spectrum }, highestHz) {
  const { grid, even, measured } = resampled(time, rr);
  const full = Math.round(window_s * RESAMPLING_HZ), size = Math.min(full, grid.length);
  const bins = Math.min(Math.ceil(highestHz * full / RESAMPLING_HZ), full >> 1) + 1;
  const hz = Float64Array.from({ length: bins }, (_, k) => k * RESAMPLING_HZ / full);
  const level = meanOf(even.filter((_, k) => measured[k])), used = new Uint8Array(grid.length);
  const periodogram = hannPeriodogram(size, full, hz), density = new Float64Array(bins);
  let windows = 0;
  for (let at = 0; at + size <= grid.length; at += Math.max(Math.floor(size * (1 - overlap)), 1)) {
    if (meanOf(measured.subarray(at, at + size)) < MIN_MEASURED) continue;
    const ofWindow = spectrum === "welch"
      ? periodogram(even.slice(at, at + size).map((value) => value - level))
      : lombScargle(time, rr, grid[at], size / RESAMPLING_HZ, hz);
    ofWindow.forEach((value, k) => { density[k] += value; });
    used.fill(1, at, at + size);
    windows++;
  }
  const measured_s = sumOf(measured.filter((_, k) => used[k])) / RESAMPLING_HZ;
  return windows ? { hz, density: density.map((sum) => sum / windows), measured_s } : null;
}

/** A function from `size` samples, padded to `full`, to their density at `hz`. */
function hannPeriodogram(size, full, hz) {
  const taper = Float64Array.from({ length: size }, (_, i) => Math.sin(Math.PI * i / size) ** 2);
  const scale = RESAMPLING_HZ * sumOf(taper.map((weight) => weight * weight));
  return (values) => hz.map((_, k) => {
    // Goertzel's recurrence, since few of the frequencies are needed.
    const turn = 2 * Math.cos(2 * Math.PI * k / full);
    let last = 0, before = 0;
    for (let i = 0; i < size; i++) {
      const next = values[i] * taper[i] + turn * last - before;
      before = last;
      last = next;
    }
    return (k ? 2 : 1) * (last * last + before * before - turn * last * before) / scale;
  });
}

function lombScargle(time, rr, from, length, hz) {
  const near = (values) => values.subarray(placeOf(time, from), placeOf(time, from + length + 1e-9));
  const inWindow = near(rr), x = near(time).filter((_, i) => inWindow[i] === inWindow[i]), y = inWindow.filter(Number.isFinite);
  const level = meanOf(y);
  return hz.map((frequency) => {
    if (y.length < 3 || !frequency || frequency >= 500 / level) return 0;
    let cc = 0, cs = 0, yc = 0, ys = 0;
    for (let i = 0; i < y.length; i++) {
      const angle = 2 * Math.PI * frequency * (x[i] - from), c = Math.cos(angle), s = Math.sin(angle);
      cc += c * c; cs += c * s; yc += (y[i] - level) * c; ys += (y[i] - level) * s;
    }
    const ss = y.length - cc, explained = (ss * yc * yc - 2 * cs * yc * ys + cc * ys * ys) / (cc * ss - cs * cs);
    return explained * length / y.length;
  });
}

function powerBetween({ hz, density }, low, high) {
  let sum = 0;
  const below = density.map((height, k) => (sum += k ? (height + density[k - 1]) / 2 * (hz[k] - hz[k - 1]) : 0));
  return interpolated(high, hz, below) - interpolated(low, hz, below);
}
