/** Text that is written a line at a time, whole or not at all. */
import { HeldLines } from "../../files/held-lines.ts";
import { type OutputFile, writeSafely } from "../../files/safe-write.ts";

export function writeLines<T>(output: OutputFile, produce: (writeLine: (line: string) => void) => T): T {
  return writeSafely(output, (sink) => {
    const held = new HeldLines((lines) => sink.write(lines));
    const result = produce((line) => held.add(line));
    held.flush();
    return result;
  });
}
