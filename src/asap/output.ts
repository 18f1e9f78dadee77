/** Where the objects' words go: listings to standard output, and all else to standard error or to a script's log. */
import { printable } from "../runtime/log/layout.ts";

export interface Listener {
  message(text: string): void;
  warning(text: string): void;
  /** Told also of each message and warning, and of each call that reads, changes or writes data. */
  logged?(level: "message" | "warning", text: string): void;
  /** Told of a return value that the user has seen already, or has no need to see. */
  shown?(value: unknown): void;
}

const TERMINAL: Listener = {
  message: (text) => console.error(printable(text)),
  warning: (text) => console.error(`WARNING: ${printable(text)}`),
};

let listener = TERMINAL;

export function listen(own: Partial<Listener>): void {
  listener = { ...TERMINAL, ...own };
}

export function message(text: string): void {
  listener.message(text);
  listener.logged?.("message", text);
}

export function warning(text: string): void {
  listener.warning(text);
  listener.logged?.("warning", text);
}

export function record(call: string): void {
  listener.logged?.("message", call);
}

export function shown<T>(value: T): T {
  listener.shown?.(value);
  return value;
}

/** Print lines that were asked for, and return them as one text. */
export function listing(lines: readonly string[]): string {
  const text = lines.join("\n");
  console.log(printable(text));
  return shown(text);
}
