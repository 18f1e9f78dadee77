import { SaltParameterError } from "../../errors.ts";
import { observeFiles } from "../../files/activity.ts";
import { fileEvents } from "../execute.ts";
import { withJournal } from "./journal.ts";
import { type Level, printable } from "./layout.ts";

const PASSWORD = /(?<!band)pass(w|$)/i;

/** Writes entries to the log, and shows them on standard error. */
export interface SaltLog {
  message(text: string): void;
  warning(text: string): void;
  /** For a failure that the work outlasts. To end the run, throw a SaltError instead. */
  error(text: string): void;
}

export interface LoggingOptions {
  /** The name under which the run is logged. By default it is the name of `work`, or else `script`. */
  readonly name?: string;
  /** Values to log as the call. One whose name says that it is a password is logged as `****`. */
  readonly parameters?: Readonly<Record<string, unknown>>;
  /** Whether messages are shown as well as logged (true). Warnings always are. */
  readonly verbose?: boolean;
}

/**
 * Run `work` as one logged run, like PySALT's `with logging(logfile, debug) as log`.
 *
 * An error from `work` is logged, with its stack if `debug` is set, and thrown again. An empty `logfile` keeps no log.
 */
export async function logging<T>(
  logfile: string,
  debug: boolean,
  work: (log: SaltLog) => T | Promise<T>,
  { name = /^[a-z]\w*$/i.test(work.name) ? work.name : "script", parameters = {}, verbose = true }: LoggingOptions = {},
): Promise<T> {
  const odd = [name, ...Object.keys(parameters)].find((word) => !/^[a-z]\w*$/i.test(word));
  if (odd !== undefined)
    throw new SaltParameterError(`The logged name "${odd}" must be a letter, then letters, digits or _.`);
  const typed = Object.fromEntries(
    Object.entries(parameters).map(([key, value]) => [key, PASSWORD.test(key) ? "****" : String(value ?? "")]),
  );
  return withJournal({ task: name, typed, logfile, debug }, (journal) => {
    const files = fileEvents((event) => event.type === "file" && journal.file(event.record));
    const writer =
      (level: Level) =>
      (text: string): void => {
        journal.write(level, String(text));
        if (level !== "message") console.error(`${level.toUpperCase()}: ${printable(String(text))}`);
        else if (verbose) console.error(printable(String(text)));
      };
    const log: SaltLog = { message: writer("message"), warning: writer("warning"), error: writer("error") };
    return observeFiles(files, () => work(log));
  });
}
