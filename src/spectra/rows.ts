/** Sequences of rows that are made on demand, so that a chain of operations holds only a few spectra at a time. */
import { type Row, type RowHeader, usableData } from "./row.ts";

/** How an operation reports a doubt. */
export type Warn = (text: string) => void;

export interface Rows {
  readonly length: number;
  /**
   * A row's header, without reading any spectrum. What depends on the data (Tsys, exposure, weight and fits after
   * calibrating, averaging or fitting) is final only in `row(index).header`.
   */
  header(index: number): RowHeader;
  /** Read or compute a row. Rising order is the fastest. */
  row(index: number): Row;
  /** Some channels of a row, with NaN where flagged, if they can be had more cheaply than the whole. */
  slice?(index: number, firstChannel: number, count: number): Float32Array;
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
  changeHeader: (header: RowHeader) => RowHeader = (header) => header,
): Rows {
  return {
    length: rows.length,
    header: (index) => changeHeader(rows.header(index)),
    row: (index) => change(rows.row(index), index),
  };
}

/** Change each header, and leave the spectra as they are. */
export function mapHeaders(rows: Rows, change: (header: RowHeader) => RowHeader): Rows {
  return { ...mapRows(rows, (row) => ({ ...row, header: change(row.header) }), change), slice: rows.slice?.bind(rows) };
}

export function pickRows(rows: Rows, indices: ArrayLike<number>): Rows {
  const slice = rows.slice?.bind(rows);
  return {
    length: indices.length,
    header: (index) => rows.header(indices[index]),
    row: (index) => rows.row(indices[index]),
    slice: slice && ((index, firstChannel, count) => slice(indices[index], firstChannel, count)),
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
    row: (index) => from(index, (part, within) => part.row(within)),
    slice: (index, firstChannel, count) => from(index, (part, within) => sliceOf(part, within, firstChannel, count)),
  };
}

/** Some channels of a row, with NaN where flagged, in the cheapest way that `rows` offers. */
export function sliceOf(rows: Rows, index: number, firstChannel: number, count: number): Float32Array {
  return (
    rows.slice?.(index, firstChannel, count) ?? usableData(rows.row(index)).slice(firstChannel, firstChannel + count)
  );
}
