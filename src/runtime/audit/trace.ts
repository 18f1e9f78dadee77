/** Which runs made a file, and the files that it was made from. */
import { statSync } from "node:fs";
import { resolve } from "node:path";
import { SaltError } from "../../errors.ts";
import type { FileRecord } from "../log/layout.ts";
import type { LoggedRun } from "./runs.ts";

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
export function traceFile(runs: Iterable<LoggedRun>, name: string, warn: (text: string) => void): string[] {
  const versions = new Map<string, Version[]>();
  let latest: Version | undefined;
  for (const run of runs) {
    const located = (file: FileRecord): FileState => ({ ...file, path: resolve(run.directory ?? "", file.path) });
    const inputs = run.files.filter(({ role }) => role === "Input").map(located);
    for (const file of run.files.filter(({ role }) => role === "Output")) {
      const { path, bytes, modifiedMs } = located(file);
      // The id is copied, since a part of a string keeps the whole of it in memory.
      const version = { runId: Buffer.from(run.id).toString(), bytes, modifiedMs, inputs };
      if (!versions.get(path)?.push(version)) versions.set(path, [version]);
      if (namesFile(name, run, file) && !(latest && latest.modifiedMs > modifiedMs)) latest = version;
    }
  }
  if (!latest)
    throw new SaltError(`No run in the log wrote ${name}. Check the name, or add the log of the run that did.`);
  const now = statSync(name, { throwIfNoEntry: false });
  if (now?.isFile() && !isSame(latest, { bytes: now.size, modifiedMs: now.mtimeMs })) {
    warn(`${name} has been changed or copied since the last run that wrote it.`);
  }

  const makerOf = (input: FileState): Version | undefined => {
    const earlier = versions.get(input.path)?.filter(({ modifiedMs }) => modifiedMs <= input.modifiedMs) ?? [];
    const exact = earlier.findLast((version) => isSame(version, input));
    if (!exact && earlier.length > 0) warn(`${input.path} was changed or touched by something that is not in the log.`);
    return exact ?? earlier.at(-1);
  };
  return makersFirst(latest, ({ inputs }) => inputs.flatMap((input) => makerOf(input) ?? []));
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
