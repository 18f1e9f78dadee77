/** A progress bar that follows the reading of the selected rows. */
import type { TaskLog } from "../../src/runtime/task-log.ts";
import type { Rows } from "../../src/spectra/rows.ts";

export interface ProgressParameters {
  readonly showprogress?: boolean;
  /** The fewest rows that get a bar. */
  readonly minnrow?: number;
}

/** A selected row counts once however often it is read, and a slice counts for its share of a row. */
export function withProgress(rows: Rows, selected: Uint32Array, par: ProgressParameters, log: TaskLog): Rows {
  if (par.showprogress === false || selected.length < (par.minnrow ?? 2)) return rows;
  const unread = new Uint8Array(rows.length);
  for (const index of selected) unread[index] = 1;
  let done = 0;
  const advance = (share: number): void => {
    done += share;
    log.progress(done, selected.length);
  };
  const markRead = (index: number): void => {
    advance(unread[index]);
    unread[index] = 0;
  };
  const slice = rows.slice?.bind(rows);
  let channels: number | undefined;
  return {
    length: rows.length,
    isUniform: rows.isUniform,
    header: (index) => rows.header(index),
    row: (index, storage) => {
      markRead(index);
      return rows.row(index, storage);
    },
    rawRow: (index, bytes) => {
      markRead(index);
      return rows.rawRow?.(index, bytes);
    },
    slice:
      slice &&
      ((index, firstChannel, count) => {
        channels ??= rows.header(index).axis.channels;
        advance((unread[index] * count) / channels);
        return slice(index, firstChannel, count);
      }),
  };
}
