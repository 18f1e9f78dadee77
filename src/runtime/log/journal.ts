/** The record of one run in the log, from its call to its end. */
import { SaltError } from "../../errors.ts";
import { version } from "../installation.ts";
import { callText, entry, type FileRecord, filesText, inert, type Level, startText } from "./layout.ts";

export interface RunDescription {
  readonly task: string;
  readonly typed: Readonly<Record<string, string>>;
  readonly logfile: string | undefined;
  readonly debug: boolean;
}

export interface Journal {
  write(level: Level, text: string): void;
  file(record: FileRecord): void;
}

/** Log the call, run `work`, and log how it ended. An error is logged and thrown again. */
export async function withJournal<T>(run: RunDescription, work: (journal: Journal) => T | Promise<T>): Promise<T> {
  const { task, typed, logfile, debug } = run;
  const append = logfile ? (await import("./log-file.ts")).openLogFile(logfile) : (): void => {};
  const runId = Math.floor(Math.random() * 2 ** 48)
    .toString(16)
    .padStart(12, "0");
  const put = (level: Level, body: string): void => append(level, entry(level, runId, body));
  const files = new Map<string, FileRecord>();
  const end = (words: string): void => {
    if (files.size > 0) put("message", filesText(task, files.values()));
    put("message", words);
  };

  append("message", callText(task, typed) + entry("message", runId, startText(task, version(), process.cwd())));
  let result: T;
  try {
    result = await work({
      write: (level, text) => put(level, inert(text)),
      file: (record) => files.set(`${record.role} ${record.path}`, record),
    });
  } catch (error) {
    try {
      put("error", inert(errorText(error, debug)));
      end(`${task} aborted\n`);
    } catch {
      // A full disk stops the log too, and the first failure is the one to report.
    }
    throw error;
  }
  end(`${task} completed`);
  return result;
}

/** An expected failure is its message. A bug, or any failure under `debug`, comes with its stack. */
export function errorText(error: unknown, debug: boolean): string {
  if (!(error instanceof Error)) return String(error);
  if (error instanceof SaltError && !debug) return error.message;
  return [error.message, ...(error.stack?.match(/^ +at .*$/gm) ?? [])].join("\n");
}
