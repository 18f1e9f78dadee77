/** Text files as people save them: UTF-8, UTF-16 or Windows-1252, with or without a BOM, with any line end. */
import { isUtf8 } from "node:buffer";
import { closeSync, openSync, readSync } from "node:fs";
import { SaltFormatError } from "../errors.ts";
import { noteFile } from "./activity.ts";
import { fileAccess } from "./system-error.ts";

export const MAX_TEXT_BYTES = 256 * 2 ** 20;

// Bytes 0x80 to 0x9F. Some releases of Node 20 decode Windows-1252 as if it were Latin-1.
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** The text of a file or pipe, with every line end as `\n`. */
export function readText(path: string): string {
  const text = decodeText(
    fileAccess("read", path, () => readCapped(path)),
    path,
  );
  noteFile("read", path);
  return text;
}

/** Decode the bytes of the file called `name`, with every line end as `\n`. */
export function decodeText(bytes: Uint8Array, name: string): string {
  const wide = utf16Order(bytes);
  const text = wide ? new TextDecoder(wide).decode(bytes) : decodeNarrow(bytes);
  if (text.includes("\0")) {
    throw new SaltFormatError(
      `${name} is not a text file in UTF-8, UTF-16 or Windows-1252. Check the name, or save it as UTF-8.`,
    );
  }
  // DOS tools end a file with Ctrl-Z, and files joined with `cat` carry a BOM at each joint.
  return (text.endsWith("\x1a") ? text.slice(0, -1) : text).replaceAll("\ufeff", "").replace(/\r{1,8}\n|\r/g, "\n");
}

function readCapped(path: string): Buffer {
  const descriptor = openSync(path, "r");
  try {
    const chunks: Buffer[] = [];
    for (let total = 0; total <= MAX_TEXT_BYTES; ) {
      const chunk = Buffer.allocUnsafe(1 << 16);
      const count = readSync(descriptor, chunk);
      if (count === 0) return Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, count));
      total += count;
    }
    throw new SaltFormatError(`${path} is over ${MAX_TEXT_BYTES / 2 ** 20} MB, the limit for a text file. Split it.`);
  } finally {
    closeSync(descriptor);
  }
}

/** UTF-8, but Windows-1252 for any line that is not, since a file may be joined from both. */
export function decodeNarrow(bytes: Uint8Array): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (isUtf8(buffer)) return buffer.toString();
  return buffer.toString("latin1").replace(/[^\r\n]+/g, (line) => {
    const raw = Buffer.from(line, "latin1");
    if (isUtf8(raw)) return raw.toString();
    return line.replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252[character.charCodeAt(0) - 0x80]);
  });
}

/** UTF-16 shows by its BOM or, in mostly Latin text, by a zero in every other byte. */
export function utf16Order(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const sample = bytes.subarray(0, 512);
  const zeros = [0, 0];
  for (const [index, byte] of sample.entries()) if (byte === 0) zeros[index % 2]++;
  if (zeros[1] > sample.length / 4 && zeros[0] === 0) return "utf-16le";
  if (zeros[0] > sample.length / 4 && zeros[1] === 0) return "utf-16be";
  return undefined;
}
