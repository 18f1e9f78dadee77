/** Splits a log, ours or PySALT's, into its entries. */

export interface LogEntry {
  /** Local time, `YYYY-MM-DD HH:MM:SS`. */
  readonly time: string;
  readonly level: string;
  /** PySALT writes none. */
  readonly runId: string | undefined;
  readonly lineNumber: number;
  /** The call that stands just before the header, as it does at the start of a run. */
  readonly call: string | undefined;
  readonly body: string[];
}

const HEADER = /^(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d) (MESSAGE|WARNING|ERROR) -{40,}(?: (\w+))?$/;
const CALL = /^[A-Z][A-Z0-9_]*( \w+=|$)/;
const MAX_BODY_LINES = 1_000_000;

export function* logEntries(lines: Iterable<string>): Generator<LogEntry> {
  let open: Omit<LogEntry, "body"> | undefined;
  let body: string[] = [];
  let lineNumber = 0;
  for (const padded of lines) {
    const line = padded.trimEnd();
    lineNumber++;
    const header = HEADER.exec(line);
    if (!header) {
      if (body.length < MAX_BODY_LINES) body.push(line);
      continue;
    }
    const call = takeCall(body);
    if (open) yield { ...open, body };
    open = { time: header[1], level: header[2], runId: header[3], lineNumber, call };
    body = [];
  }
  takeCall(body);
  if (open) yield { ...open, body };
}

/** A call has no header, so it is found at the end of the previous entry's lines. Remove it, and any final blanks. */
function takeCall(body: string[]): string | undefined {
  const dropBlanks = (): number => body.splice(body.findLastIndex((line) => line !== "") + 1).length;
  if (dropBlanks() < 2) return undefined;
  const start = body.findLastIndex((line) => line === "" || CALL.test(line));
  if (start < 0 || body[start] === "") return undefined;
  const call = body.splice(start).join(" ");
  dropBlanks();
  return call;
}
