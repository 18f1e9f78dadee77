import { FRESH, type Scratch } from "./simd/machine.ts";

/** Values sorted into numbered groups, ready for the in-place order statistics. */
export interface Groups {
  /** Group g is `values[starts[g]..starts[g + 1])`. */
  values: Float64Array;
  starts: Int32Array;
}

/** Sort `values[i]` into group `groups[i]` by counting. A negative group number leaves the value out. */
export function groupValues(
  values: Float32Array,
  groups: Int32Array,
  groupCount: number,
  scratch: Scratch = FRESH,
): Groups {
  const starts = new Int32Array(groupCount + 1);
  countMembers(groups, starts);
  for (let g = 0; g < groupCount; g++) starts[g + 1] += starts[g];
  const sorted = scratch.doubles(starts[groupCount]);
  distribute(values, groups, starts.slice(), sorted);
  return { values: sorted, starts };
}

function countMembers(groups: Int32Array, starts: Int32Array): void {
  for (let i = 0; i < groups.length; i++) if (groups[i] >= 0) starts[groups[i] + 1]++;
}

function distribute(values: Float32Array, groups: Int32Array, next: Int32Array, sorted: Float64Array): void {
  for (let i = 0; i < groups.length; i++) if (groups[i] >= 0) sorted[next[groups[i]]++] = values[i];
}
