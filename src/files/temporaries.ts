/** The hidden names under which outputs are made. They tell a later run whether their writer is dead. */
import { readdirSync, readlinkSync, rmSync } from "node:fs";
import { hostname } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { errorCode } from "./system-error.ts";

const TEMPORARY = /^\..*\.([0-9a-z]{7})-(\d+)-[0-9a-z]+\.tmp$/s;
const swept = new Set<string>();
let machine: string | undefined;

/** A name beside `path` that wildcards do not match. */
export function hiddenSibling(path: string, suffix: string): string {
  return join(dirname(path), `.${basename(path).slice(0, 60)}.${suffix}`);
}

/** `.NAME.MACHINE-PID-RANDOM.tmp`. The first use of a folder clears it of what killed runs left. */
export function temporaryBeside(path: string): string {
  const folder = resolve(dirname(path));
  if (!swept.has(folder)) sweep(folder);
  swept.add(folder);
  machine ??= machineTag();
  return hiddenSibling(path, `${machine}-${process.pid}-${Math.random().toString(36).slice(2, 12)}.tmp`);
}

/** A process id says nothing about another machine or container, so their files stay. */
function sweep(folder: string): void {
  machine ??= machineTag();
  for (const name of ifPermitted(() => readdirSync(folder)) ?? []) {
    const [, madeOn, pid] = (name[0] === "." && TEMPORARY.exec(name)) || [];
    if (madeOn === machine && hasEnded(Number(pid))) ifPermitted(() => rmSync(join(folder, name), { recursive: true }));
  }
}

function hasEnded(pid: number): boolean {
  try {
    // Signal 0 only asks whether the process exists.
    return !process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === "ESRCH";
  }
}

/** An FNV-1a hash of the host's name and, on Linux, of the name space of its process ids. */
function machineTag(): string {
  let hash = 0x811c9dc5;
  for (const byte of Buffer.from(`${hostname()} ${ifPermitted(() => readlinkSync("/proc/self/ns/pid"))}`)) {
    hash = Math.imul(hash ^ byte, 0x01000193);
  }
  return (hash >>> 0).toString(36).padStart(7, "0");
}

/** Tidying is no reason for a run to fail. */
function ifPermitted<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    return undefined;
  }
}
