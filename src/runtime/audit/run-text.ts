/** A logged run as a line of a list, in full, as JSON, or as the command that repeats it. */
import { setting } from "../log/layout.ts";
import type { LoggedRun } from "./runs.ts";

export interface RunRecord extends Pick<LoggedRun, "id" | "task" | "status" | "started" | "params"> {
  readonly version: string | null;
  readonly directory: string | null;
  readonly inputs: string[];
  readonly outputs: string[];
}

const MAX_LISTED_FILES = 3;

export function runRecord({ id, task, status, started, params, version, directory, files }: LoggedRun): RunRecord {
  const named = (wanted: string): string[] => files.filter(({ role }) => role === wanted).map(({ path }) => path);
  const place = { version: version ?? null, directory: directory ?? null };
  return { id, task, status, started, ...place, params, inputs: named("Input"), outputs: named("Output") };
}

export function runLine(run: LoggedRun): string {
  const { id, started, task, status, inputs, outputs } = runRecord(run);
  const few = (names: string[]): string =>
    [...names.slice(0, MAX_LISTED_FILES).map(shellWord), ...(names.length > MAX_LISTED_FILES ? ["..."] : [])].join(" ");
  const files = outputs.length > 0 ? `${few(inputs)} -> ${few(outputs)}`.trimStart() : few(inputs);
  return `${id.padEnd(12)}  ${started}  ${task.padEnd(16)} ${status.padEnd(10)}  ${files}`.trimEnd();
}

export function wholeRun({ task, params, entries }: LoggedRun): string {
  const call = [task.toUpperCase(), ...Object.entries(params).map(([name, value]) => setting(name, value))].join(" ");
  return [call, ...entries.map(({ time, level, body }) => `\n${time} ${level}\n${body.join("\n")}`)].join("\n");
}

interface ScriptOptions {
  /** The commands that exist. */
  readonly tasks: readonly string[];
  readonly chdir: boolean;
  /** Whether to repeat a run that failed and wrote nothing. It could succeed now, and so do its work twice. */
  readonly failures: boolean;
}

/** Turns runs into a shell script. Every parameter is spelt out, so that neither saved values nor `params` can differ. */
export function scriptWriter({ tasks, chdir, failures }: ScriptOptions): (run: LoggedRun) => string {
  let here: string | undefined;
  return ({ id, started, status, task, version, directory, params, files }) => {
    const lines = [`# ${id} ${started} ${status}`];
    const obstacle =
      ((!version || !tasks.includes(task)) && "was not run as a ringline task") ||
      (Object.keys(params).length === 0 && "has lost its parameters") ||
      (!failures && status !== "completed" && !files.some(({ role }) => role === "Output") && "logged no output");
    if (obstacle) return `${lines[0]}: ${task} ${obstacle}, and is left out`;
    if (chdir && directory && directory !== here) lines.push(`cd ${shellWord(directory)} || exit`);
    here = directory;
    const words = Object.entries({ ...params, params: "" }).map(
      ([name, value]) => `${name}=${value && shellWord(value)}`,
    );
    return [...lines, [task, ...words].join(" ")].join("\n");
  };
}

function shellWord(text: string): string {
  if (/^[\w@%+=:,./-]+$/.test(text)) return text;
  if (!/[\p{Cc}\u2028\u2029]/u.test(text)) return `'${text.replaceAll("'", "'\\''")}'`;
  const bytes = (character: string): string => Buffer.from(character).toString("hex").replace(/../g, "\\x$&");
  return `$'${text.replace(/[\p{Cc}\u2028\u2029'\\]/gu, bytes)}'`;
}
