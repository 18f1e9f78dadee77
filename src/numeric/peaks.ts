export interface Peak {
  index: number;
  /** How far the values must fall from this peak before they can rise above it. */
  prominence: number;
  /** The lowest point of that fall. */
  col: number;
}

/**
 * Every local maximum of `values`, in order, with its topographic prominence as scipy.signal defines it.
 * A flat top counts once, at its middle. A maximum at either end is included, and measured on its one side.
 */
export function findPeaks(values: ArrayLike<number>): Peak[] {
  const peaks: Peak[] = [];
  const last = values.length - 1;
  for (let start = 0, end = 0; start <= last; start = ++end) {
    while (end < last && values[end + 1] === values[start]) end++;
    if (values[start - 1] > values[start] || values[end + 1] > values[start]) continue;
    const sides = [];
    if (start > 0) sides.push(lowestBeforeHigher(values, start, -1));
    if (end < last) sides.push(lowestBeforeHigher(values, end, 1));
    if (sides.length === 0) break;
    const col = sides.reduce((a, b) => (values[b] > values[a] ? b : a));
    const index = start === 0 ? 0 : end === last ? last : (start + end) >> 1;
    peaks.push({ index, prominence: values[start] - values[col], col });
  }
  return peaks;
}

function lowestBeforeHigher(values: ArrayLike<number>, from: number, step: number): number {
  let lowest = from;
  for (let i = from; i >= 0 && i < values.length && values[i] <= values[from]; i += step) {
    if (values[i] < values[lowest]) lowest = i;
  }
  return lowest;
}
