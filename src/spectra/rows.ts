/** Sequences of rows that are made on demand, so that a chain of operations holds only a few spectra at a time. */
import { withScratch } from "../numeric/simd/machine.ts";
import { type RawRow, type Row, type RowHeader, usableData } from "./row.ts";

/** How an operation reports a doubt. */
export type Warn = (text: string) => void;

export interface Rows {
  readonly length: number;
  /** Set if the headers are known to be as they were read, from one input and one table with cells of fixed sizes. */
  readonly isUniform?: boolean;
  /**
   * A row's header, without reading any spectrum. What depends on the data (Tsys, exposure, weight and fits after
   * calibrating, averaging or fitting) is final only in `row(index).header`.
   */
  header(index: number): RowHeader;
  /**
   * Read or compute a row. Rising order is the fastest. The row is the caller's to keep, unless the caller lends
   * `storage`: the row's data may then be that very array, and last only until the caller uses it again.
   */
  row(index: number, storage?: Float32Array): Row;
  /** Some channels of a row, with NaN where flagged, if they can be had more cheaply than the whole. */
  slice?(index: number, firstChannel: number, count: number): Float32Array;
  /** The row in `bytes`, if it can be had in that form and fills them. That spares a pass over its channels. */
  rawRow?(index: number, bytes: Uint8Array): RawRow | undefined;
}

/** Where to put a new spectrum: in what was lent, if that has the right length. It may hold rubbish. */
export function storageFor(channels: number, lent: Float32Array | undefined): Float32Array {
  return lent?.length === channels ? lent : new Float32Array(channels);
}

export function* eachRow(rows: Rows): Generator<Row> {
  for (let index = 0; index < rows.length; index++) yield rows.row(index);
}

export function* eachHeader(rows: Rows): Generator<RowHeader> {
  for (let index = 0; index < rows.length; index++) yield rows.header(index);
}

export function rowsOf(rows: readonly Row[]): Rows {
  return { length: rows.length, header: (index) => rows[index].header, row: (index) => rows[index] };
}

/** The same rows, each made once and then kept in memory. */
export function remembered(rows: Rows): Rows {
  const made: Row[] = [];
  return {
    length: rows.length,
    header: (index) => rows.header(index),
    row: (index) => (made[index] ??= rows.row(index)),
  };
}

/** Change each row. If that changes its labels, axis or unit, `changeHeader` must do the same to a header alone. */
export function mapRows(
  rows: Rows,
  change: (row: Row, index: number) => Row,
  changeHeader?: (header: RowHeader) => RowHeader,
): Rows {
  return {
    length: rows.length,
    isUniform: rows.isUniform && !changeHeader,
    header: (index) => changeHeader?.(rows.header(index)) ?? rows.header(index),
    row: (index) => change(rows.row(index), index),
  };
}

/**
 * A faster `mapRows`, for a `change` that keeps no hold on its input's data, and that puts new data in
 * `storageFor(channels, storage)`. A reader that lends storage then causes no allocation.
 */
export function mapRowsInto(
  rows: Rows,
  change: (row: Row, index: number, storage?: Float32Array) => Row,
  changeHeader?: (header: RowHeader) => RowHeader,
): Rows {
  const changeInto = (index: number, storage: Float32Array): Row =>
    withScratch((scratch) => {
      const input = scratch.singles(storage.length);
      const changed = change(rows.row(index, input), index, storage);
      if (changed.data !== input) return changed;
      storage.set(input);
      return { ...changed, data: storage };
    });
  const plain = mapRows(rows, change, changeHeader);
  return { ...plain, row: (index, storage) => (storage ? changeInto(index, storage) : plain.row(index)) };
}

/** Change each header, and leave the spectra as they are. */
export function mapHeaders(rows: Rows, change: (header: RowHeader) => RowHeader): Rows {
  return {
    length: rows.length,
    header: (index) => change(rows.header(index)),
    row(index, storage): Row {
      const row = rows.row(index, storage);
      return { ...row, header: change(row.header) };
    },
    slice: rows.slice?.bind(rows),
    rawRow(index, bytes): RawRow | undefined {
      const row = rows.rawRow?.(index, bytes);
      return row && { header: change(row.header), bytes };
    },
  };
}

export function pickRows(rows: Rows, indices: ArrayLike<number>): Rows {
  const slice = rows.slice?.bind(rows);
  return {
    length: indices.length,
    isUniform: rows.isUniform,
    header: (index) => rows.header(indices[index]),
    row: (index, storage) => rows.row(indices[index], storage),
    slice: slice && ((index, firstChannel, count) => slice(indices[index], firstChannel, count)),
    rawRow: (index, bytes) => rows.rawRow?.(indices[index], bytes),
  };
}

export function concatRows(parts: readonly Rows[]): Rows {
  if (parts.length === 1) return parts[0];
  const starts = [0];
  for (const part of parts) starts.push(starts[starts.length - 1] + part.length);
  let at = 0;
  const seek = (index: number): number => {
    while (index < starts[at]) at--;
    while (index >= starts[at + 1]) at++;
    return index - starts[at];
  };
  const from = <T>(index: number, take: (part: Rows, within: number) => T): T => {
    const within = seek(index);
    return take(parts[at], within);
  };
  return {
    length: starts[parts.length],
    header: (index) => from(index, (part, within) => part.header(within)),
    row: (index, storage) => from(index, (part, within) => part.row(within, storage)),
    slice: (index, firstChannel, count) => from(index, (part, within) => sliceOf(part, within, firstChannel, count)),
    rawRow: (index, bytes) => from(index, (part, within) => part.rawRow?.(within, bytes)),
  };
}

/** Some channels of a row, with NaN where flagged, in the cheapest way that `rows` offers. */
export function sliceOf(rows: Rows, index: number, firstChannel: number, count: number): Float32Array {
  return (
    rows.slice?.(index, firstChannel, count) ?? usableData(rows.row(index)).slice(firstChannel, firstChannel + count)
  );
}
