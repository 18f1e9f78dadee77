/** Choosing runs from logs. */
import { SaltParameterError } from "../../errors.ts";
import type { FileRecord } from "../log/layout.ts";
import { type LoggedRun, readAllRuns } from "./runs.ts";
import { namesFile, type Remarks, traceFile } from "./trace.ts";

export interface RunSelection {
  readonly task?: string;
  readonly status?: LoggedRun["status"];
  readonly since?: string;
  readonly file?: string;
  /** The start of a run's id. Such a run comes with its entries. */
  readonly id?: string;
  readonly trace?: string;
}

/** The runs that pass every filter that is set. */
export function* selectRuns(paths: readonly string[], selection: RunSelection, remarks: Remarks): Generator<LoggedRun> {
  const { task, status, file, id, trace } = selection;
  const since = sinceTime(selection.since);
  const hasId = (runId: string): boolean =>
    id !== undefined && (runId === id || (!id.startsWith("line") && runId.startsWith(id)));
  const runs = readAllRuns(paths, hasId);
  for (const run of trace ? inOrder(runs, traceFile(readAllRuns(paths), trace, remarks)) : runs) {
    if (task && run.task.toLowerCase() !== task.toLowerCase()) continue;
    if ((status && run.status !== status) || run.started < since || (id && !hasId(run.id))) continue;
    if (!file || touches(run, file)) yield run;
  }
}

/**
 * The runs in an order in which they can be repeated. One log has that order, and merged logs need not. Their clocks may
 * disagree, so each run is then placed by its newest output or, if it only read, just after its newest input.
 */
export function inOrderOfWork(runs: Iterable<LoggedRun>): LoggedRun[] {
  const placed = Array.from(runs, (run) => {
    const writtenMs = newestMs(run, "Output");
    return { run: structuredClone(run), writtenMs, place: writtenMs || newestMs(run, "Input") + 0.5 };
  });
  let latest = 0;
  const isInOrder = placed.every(({ writtenMs, place }) => {
    latest = Math.max(latest, place);
    return writtenMs === 0 || writtenMs === latest;
  });
  return (isInOrder ? placed : placed.sort((a, b) => a.place - b.place)).map(({ run }) => run);
}

function newestMs({ files }: LoggedRun, wanted: FileRecord["role"]): number {
  return files.reduce(
    (newest, { role, modifiedMs }) => (role === wanted && modifiedMs > newest ? modifiedMs : newest),
    0,
  );
}

function inOrder(runs: Iterable<LoggedRun>, ids: readonly string[]): LoggedRun[] {
  const found = new Map<string, LoggedRun | undefined>(ids.map((id) => [id, undefined]));
  for (const run of runs) if (found.has(run.id)) found.set(run.id, run);
  return [...found.values()].filter((run) => run !== undefined);
}

/** PySALT lists no files, so its parameters stand in for them. */
function touches(run: LoggedRun, name: string): boolean {
  if (run.version) return run.files.some((file) => namesFile(name, run, file));
  return Object.values(run.params).some((value) => value.split(",").some((item) => item.replace(/^@/, "") === name));
}

/** In the log's own form, in which times sort as text. */
function sinceTime(text: string | undefined): string {
  if (text === undefined) return "";
  const time = text.trim().replace("T", " ");
  if (/^\d{4}-\d\d-\d\d( \d\d:\d\d(:\d\d)?)?$/.test(time) && !Number.isNaN(Date.parse(time))) return time;
  throw new SaltParameterError(`since=${text}: give a local time such as 2026-05-16 or 2026-05-16T18:30.`);
}
