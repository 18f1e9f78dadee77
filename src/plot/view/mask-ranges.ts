/** Masks as sorted, separate ranges that include both their ends. */
import type { Range } from "../figure.ts";

/** `grain` is 1 where x is a channel number, so that ranges that touch are one, and otherwise 0. */
export function united(ranges: readonly Range[], grain: number): Range[] {
  const sorted = ranges.map(rising).sort((a, b) => a[0] - b[0]);
  const union: Range[] = [];
  for (const [low, high] of sorted) {
    const last = union.at(-1);
    if (last && low <= last[1] + grain) union[union.length - 1] = [last[0], Math.max(last[1], high)];
    else union.push([low, high]);
  }
  return union;
}

export function without(ranges: readonly Range[], removed: Range, grain: number): Range[] {
  const [from, to] = rising(removed);
  return ranges.flatMap(([low, high]): Range[] => [
    ...(low < from ? [[low, Math.min(high, from - grain)] as const] : []),
    ...(high > to ? [[Math.max(low, to + grain), high] as const] : []),
  ]);
}

function rising([a, b]: Range): Range {
  return a <= b ? [a, b] : [b, a];
}
