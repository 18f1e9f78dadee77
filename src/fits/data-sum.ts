/** DATASUM, the checksum of an HDU's data (FITS Standard 4.0, section 4.4.2.7). */
import { noteDoubt } from "../files/activity.ts";
import type { ByteSource } from "../files/byte-source.ts";
import { type Hdu, paddingAfter } from "./hdu.ts";

/** A check reads the data once more, which only a large table would feel. An unbinned SALT frame is within this. */
const MAX_CHECKED_BYTES = 2 ** 27;
const CHUNK_BYTES = 2 ** 18;
/** A ones' complement sum of 32 bits is the plain sum modulo this. */
const MODULUS = 2 ** 32 - 1;

/**
 * A mismatch is only a doubt, because programs such as IRAF change data and leave the keyword. CHECKSUM, which any edit
 * of the header spoils, is not looked at. A DATASUM of 0 stands for none.
 */
export function checkDataSum(source: ByteSource, hdu: Hdu, warn = noteDoubt): void {
  const stated = hdu.header.number("DATASUM");
  if (!stated || hdu.dataBytes > MAX_CHECKED_BYTES || sumOf(source, hdu) === stated % MODULUS) return;
  warn(
    `The data of ${source.path}[${hdu.index}] do not match their DATASUM. Unless another program has changed them, ` +
      "they are damaged: copy the file again.",
  );
}

function sumOf(source: ByteSource, { dataStart, dataBytes }: Hdu): number {
  const end = Math.min(source.size, dataStart + dataBytes + paddingAfter(dataBytes));
  const chunk = new Uint8Array(CHUNK_BYTES);
  let sum = 0;
  for (let at = dataStart; at < end; at += CHUNK_BYTES) {
    const length = Math.min(CHUNK_BYTES, end - at);
    source.readInto(chunk.fill(0, length).subarray(0, length), at);
    sum = (sum + sumOfWords(new DataView(chunk.buffer), length)) % MODULUS;
  }
  return sum;
}

function sumOfWords(view: DataView, length: number): number {
  let sum = 0;
  for (let at = 0; at < length; at += 4) sum += view.getUint32(at);
  return sum;
}
