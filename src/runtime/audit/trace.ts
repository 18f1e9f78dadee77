/** Which runs made a file, and the files that it was made from. */
import { statSync } from "node:fs";
import { resolve } from "node:path";
import { SaltError } from "../../errors.ts";
import type { FileRecord } from "../log/layout.ts";
import { detached, type LoggedRun } from "./runs.ts";

/** Archives and some file systems keep a time only to so many milliseconds. */
const COARSEST_TIME_MS = 2000;

export interface Remarks {
  message(text: string): void;
  warning(text: string): void;
}

/** One state of a file, and the run that left it so. */
interface Version {
  readonly runId: string;
  readonly modifiedMs: number;
  readonly bytes: number;
  readonly inputs: readonly FileState[];
}

type FileState = Omit<FileRecord, "role">;

/** Whether `name`, as the user gave it, is this file of the run: from here, or as the run itself named it. */
export function namesFile(name: string, run: LoggedRun, { path }: FileRecord): boolean {
  return resolve(name) === resolve(run.directory ?? "", path) || resolve(name) === resolve(path);
}

/**
 * The ids of the runs behind `name`, each after those that made its inputs. An input is matched to the run that wrote
 * it by its size and time, so the runs may come from several logs in any order.
 */
export function traceFile(runs: Iterable<LoggedRun>, name: string, remarks: Remarks): string[] {
  const { versions, named } = writtenVersions(runs, name);
  // The file of that name here, or else the one that a run elsewhere called so.
  const last = (versions.get(resolve(name)) ?? named).toSorted(byTime).at(-1);
  if (!last)
    throw new SaltError(`No run in the log wrote ${name}. Check the name, or add the log of the run that did.`);

  const touched = new Set<string>();
  const compare = (version: Version, { path, bytes, modifiedMs }: FileState): void => {
    if (bytes !== version.bytes) remarks.warning(`${path} has been changed by something that is not in the log.`);
    else if (!isSame(version, { bytes, modifiedMs })) touched.add(path);
  };
  const now = statSync(name, { throwIfNoEntry: false });
  if (now?.isFile()) compare(last, { path: name, bytes: now.size, modifiedMs: now.mtimeMs });
  const ids = makersFirst(last, ({ runId, inputs }) =>
    inputs.flatMap((input) => {
      const maker = makerOf(input, versions.get(input.path)?.filter((version) => version.runId !== runId) ?? []);
      if (maker) compare(maker, input);
      return maker ?? [];
    }),
  );
  if (touched.size > 0) {
    const [first] = touched;
    const files = touched.size > 1 ? `${first} and ${touched.size - 1} more` : first;
    remarks.message(`${files}: the size is as logged, but not the time, as after a copy, a touch or an edit in place.`);
  }
  return ids;
}

/** Every version by its full path, and those that their runs called `name`. */
function writtenVersions(
  runs: Iterable<LoggedRun>,
  name: string,
): { versions: Map<string, Version[]>; named: Version[] } {
  const versions = new Map<string, Version[]>();
  const named: Version[] = [];
  for (const run of runs) {
    const located = (file: FileRecord): FileState => ({ ...file, path: resolve(run.directory ?? "", file.path) });
    const inputs = run.files.filter(({ role }) => role === "Input").map(located);
    for (const file of run.files.filter(({ role }) => role === "Output")) {
      const { path, bytes, modifiedMs } = located(file);
      const version = { runId: detached(run.id), bytes, modifiedMs, inputs };
      if (!versions.get(path)?.push(version)) versions.set(path, [version]);
      if (namesFile(name, run, file)) named.push(version);
    }
  }
  return { versions, named };
}

/** The version that was read or, if none fits, the last before it. */
function makerOf(input: FileState, versions: readonly Version[]): Version | undefined {
  const exact = versions.findLast((version) => isSame(version, input));
  if (exact) return exact;
  const isRounded = input.modifiedMs % 1000 === 0;
  const isEarlier = ({ bytes, modifiedMs }: Version): boolean =>
    modifiedMs <= input.modifiedMs + (isRounded && bytes === input.bytes ? COARSEST_TIME_MS : 0);
  return versions.filter(isEarlier).sort(byTime).at(-1);
}

function byTime(a: Version, b: Version): number {
  return a.modifiedMs - b.modifiedMs;
}

/** The log keeps whole milliseconds. */
function isSame(a: Omit<FileState, "path">, b: Omit<FileState, "path">): boolean {
  return a.bytes === b.bytes && Math.abs(a.modifiedMs - b.modifiedMs) < 1;
}

/** Depth first and without recursion, as a table that is appended to makes a chain of any length. */
function makersFirst(last: Version, makersOf: (version: Version) => Version[]): string[] {
  const opened = new Set<string>();
  const ordered = new Set<string>();
  const pending = [last];
  for (let next = pending.at(-1); next; next = pending.at(-1)) {
    if (opened.has(next.runId)) {
      ordered.add(next.runId);
      pending.pop();
    } else {
      opened.add(next.runId);
      for (const maker of makersOf(next).reverse()) if (!opened.has(maker.runId)) pending.push(maker);
    }
  }
  return [...ordered];
}
