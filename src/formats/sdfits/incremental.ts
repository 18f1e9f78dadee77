/** Decodes only those parts of a record whose cells differ from the last row's. Most of a header seldom changes. */
import type { Place } from "./data-cells.ts";
import type { Fields } from "./fields.ts";

/** For each part of a record, at most 32, a function that makes its reader from `fields`. */
export type PartMakers<Whole> = { readonly [Part in keyof Whole]: () => (place: Place) => Whole[Part] };

const EVERY_PART = -1;

/**
 * The parts in `counted` depend on more than the row's own cells. The record that is returned is always the same object,
 * and holds until the next call.
 */
export function incrementalDecoder<Whole>(
  fields: Fields,
  makers: PartMakers<Whole>,
  counted: readonly (keyof Whole)[],
): (place: Place) => Whole {
  const { table } = fields;
  const parts = Object.keys(makers) as (keyof Whole)[];
  // Each four bytes of a row have a bit for each part that depends on them.
  const dependents = new Int32Array(Math.ceil(table.packedBytes / 4));
  let always = 0;
  const readers = parts.map((part, bit) => {
    const { made, columns } = fields.watching(makers[part]);
    if (counted.includes(part)) always |= 1 << bit;
    for (const column of columns) {
      const at = table.packedOffset(column);
      if (at === undefined) always |= 1 << bit;
      else for (let word = at >> 2; 4 * word < at + column.width; word++) dependents[word] |= 1 << bit;
    }
    return made;
  });
  const changesIn = changeFinder(dependents);
  let record: Whole | undefined;
  let last: Place | undefined;

  return (place) => {
    let changed = always | changesIn(place.row.bytes);
    if (!last || !sameShape(last, place)) changed = EVERY_PART >>> (32 - parts.length);
    // If a reader throws, nothing of this row is believed in the next.
    last = undefined;
    record ??= { ...Object.fromEntries(parts.map((part, bit) => [part, readers[bit](place)])) } as Whole;
    for (; changed !== 0; changed &= changed - 1) {
      const bit = 31 - Math.clz32(changed & -changed);
      record[parts[bit]] = readers[bit](place);
    }
    last = place;
    return record;
  };
}

/** Gives the `dependents` of the words in which a row differs from the last that it was shown. */
function changeFinder(dependents: Int32Array): (row: Uint8Array) => number {
  const words = new Int32Array(new ArrayBuffer(dependents.byteLength));
  const bytes = new Uint8Array(words.buffer);
  const watched = dependents.map((_, word) => word).filter((word) => dependents[word] !== 0);
  const last = new Int32Array(watched.length);
  return (row) => {
    bytes.set(row);
    let changed = 0;
    for (let at = 0; at < watched.length; at++) {
      const word = watched[at];
      if (words[word] === last[at]) continue;
      changed |= dependents[word];
      last[at] = words[word];
    }
    return changed;
  };
}

function sameShape(a: Place, b: Place): boolean {
  return a.product === b.product && a.channels === b.channels && a.parallel === b.parallel;
}
