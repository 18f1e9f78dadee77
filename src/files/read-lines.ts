import { SaltFormatError } from "../errors.ts";
import { type ByteSource, openBytes } from "./byte-source.ts";
import { decodeNarrow, utf16Order } from "./text.ts";

const CHUNK_BYTES = 1 << 16;
const MAX_LINE_BYTES = 1 << 24;

/** The lines of a text file of any size, gzipped or not. It is decoded as by `readText`, but zero bytes are dropped. */
export function* readLines(path: string): Generator<string> {
  const source = openBytes(path);
  try {
    let open: Buffer[] = [];
    for (const chunk of narrowChunks(source)) {
      // A carriage return at the very end may be half of a line end.
      const end = Math.max(chunk.lastIndexOf("\n"), chunk.subarray(0, -1).lastIndexOf("\r")) + 1;
      if (end > 0) {
        yield* linesOf(Buffer.concat([...open, chunk.subarray(0, end)]));
        open = [];
      }
      open.push(chunk.subarray(end));
      if (open.reduce((bytes, part) => bytes + part.length, 0) > MAX_LINE_BYTES) {
        throw new SaltFormatError(`${path} has a line of over ${MAX_LINE_BYTES / 2 ** 20} MB. Check the name.`);
      }
    }
    yield* linesOf(Buffer.concat(open));
  } finally {
    source.close();
  }
}

/** UTF-16 comes out as UTF-8. */
function* narrowChunks(source: ByteSource): Generator<Buffer> {
  const chunkAt = (at: number): Buffer => source.read(at, Math.min(CHUNK_BYTES, source.size - at));
  const order = utf16Order(chunkAt(0));
  const wide = order && new TextDecoder(order);
  for (let at = 0; at < source.size; at += CHUNK_BYTES) {
    yield wide ? Buffer.from(wide.decode(chunkAt(at), { stream: true })) : chunkAt(at);
  }
}

/** A crash can leave a run of zeros in a file that was being appended to. */
function linesOf(bytes: Buffer): string[] {
  const lines = decodeNarrow(bytes)
    .replaceAll("\0", "")
    .replaceAll("\ufeff", "")
    .split(/\r\n?|\n/);
  return lines.at(-1) === "" ? lines.slice(0, -1) : lines;
}
