export interface Peak {
  index: number;
  /** How far the values must fall from this peak before they can rise above it. */
  prominence: number;
  /** The lowest point of that fall. */
  col: number;
}

/**
 * Every local maximum of `values`, in order, with its topographic prominence as scipy.signal defines it.
 * A flat top counts once, at its middle.  The ends are never peaks.
 */
export function findPeaks(values: ArrayLike<number>): Peak[] {
  const peaks: Peak[] = [];
  const last = values.length - 1;
  for (let start = 0, end = 0; start <= last; start = ++end) {
    while (end < last && values[end + 1] === values[start]) end++;
    if (!(values[start - 1] < values[start] && values[end + 1] < values[start])) continue;
    const left = lowestBeforeHigher(values, start, -1);
    const right = lowestBeforeHigher(values, end, 1);
    const col = values[right] > values[left] ? right : left;
    peaks.push({ index: (start + end) >> 1, prominence: values[start] - values[col], col });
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
