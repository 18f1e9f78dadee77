/** Text that is written a line at a time, whole or not at all. */
import { type OutputFile, writeSafely } from "../../files/safe-write.ts";

const HELD_CHARACTERS = 1 << 16;

export function writeLines<T>(output: OutputFile, produce: (writeLine: (line: string) => void) => T): T {
  return writeSafely(output, (sink) => {
    let held = "";
    const result = produce((line) => {
      held += `${line}\n`;
      if (held.length < HELD_CHARACTERS) return;
      sink.write(Buffer.from(held));
      held = "";
    });
    sink.write(Buffer.from(held));
    return result;
  });
}
