/** The hidden names under which outputs are made. They tell a later run whether their writer is dead. */
import { existsSync, readdirSync, readlinkSync, renameSync, rmSync } from "node:fs";
import { hostname } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { errorCode } from "./system-error.ts";

const TEMPORARY = /^\.(.*)\.([0-9a-z]{7})-(\d+)-[0-9a-z]+\.tmp$/s;
/** How much of an output's name its hidden names keep. */
const NAME_CHARACTERS = 60;
const swept = new Set<string>();
let machine: string | undefined;

/** A name beside `path` that wildcards do not match. */
export function hiddenSibling(path: string, suffix: string): string {
  return join(dirname(path), `.${basename(path).slice(0, NAME_CHARACTERS)}.${suffix}`);
}

/** `.NAME.MACHINE-PID-RANDOM.tmp`. The first use of a folder clears it of what killed runs left. */
export function temporaryBeside(path: string): string {
  const folder = resolve(dirname(path));
  if (!swept.has(folder)) sweep(folder);
  swept.add(folder);
  machine ??= machineTag();
  return hiddenSibling(path, `${machine}-${process.pid}-${Math.random().toString(36).slice(2, 12)}.tmp`);
}

/** Where an old folder waits while `temporary` takes its place. */
export function asideFor(temporary: string): string {
  return temporary.replace(/tmp$/, "old");
}

/**
 * Remove a temporary whose writer has been stopped. A folder that had stepped aside for it is removed if the swap was
 * complete, and is otherwise put back, unless its name was too long to be known.
 */
export function clearTemporary(temporary: string): void {
  const [, name] = TEMPORARY.exec(basename(temporary)) ?? [];
  const aside = asideFor(temporary);
  if (name && existsSync(aside)) {
    const output = join(dirname(temporary), name);
    if (name.length < NAME_CHARACTERS && !existsSync(output)) ifPermitted(() => renameSync(aside, output));
    else if (!existsSync(temporary)) rmSync(aside, { recursive: true });
  }
  rmSync(temporary, { force: true, recursive: true });
}

/** A process id says nothing about another machine or container, so their files stay. */
function sweep(folder: string): void {
  machine ??= machineTag();
  for (const name of ifPermitted(() => readdirSync(folder)) ?? []) {
    const [, , madeOn, pid] = (name[0] === "." && TEMPORARY.exec(name)) || [];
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
