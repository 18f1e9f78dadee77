import { StringDecoder } from "node:string_decoder";
import { SaltFormatError } from "../errors.ts";
import { openBytes } from "./byte-source.ts";

const CHUNK_BYTES = 1 << 16;
const MAX_LINE_CHARACTERS = 1 << 24;

/** The lines of a UTF-8 file of any size, gzipped or not. */
export function* readLines(path: string): Generator<string> {
  const source = openBytes(path);
  const decoder = new StringDecoder("utf8");
  let open = "";
  try {
    for (let at = 0; at < source.size; at += CHUNK_BYTES) {
      const text = decoder.write(source.read(at, Math.min(CHUNK_BYTES, source.size - at)));
      const lines = (at === 0 ? text.replace(/^\ufeff/, "") : text).split("\n");
      lines[0] = open + lines[0];
      open = lines.pop() ?? "";
      if (open.length > MAX_LINE_CHARACTERS) {
        throw new SaltFormatError(`${path} has a line of over ${MAX_LINE_CHARACTERS} characters. Check the name.`);
      }
      for (const line of lines) yield line.endsWith("\r") ? line.slice(0, -1) : line;
    }
    if (open !== "") yield open;
  } finally {
    source.close();
  }
}
