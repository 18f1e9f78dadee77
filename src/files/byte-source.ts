/** Random access to the bytes of a file, gzipped or not. */
import { closeSync, constants, fstatSync, openSync, readSync, readvSync, unlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import crc32 from "crc-32";
import { Gunzip } from "fflate";
import { SaltError, SaltFormatError, SaltIOError } from "../errors.ts";
import { noteFile } from "./activity.ts";
import { writeFully } from "./safe-write.ts";
import { accessFailure, errorCode, fileAccess } from "./system-error.ts";
import { hiddenSibling } from "./temporaries.ts";

export interface ByteSource {
  readonly path: string;
  /** The length in bytes, after any gzip is undone. */
  readonly size: number;
  /** A new buffer, which the caller may keep or change. */
  read(position: number, length: number): Buffer;
  readInto(target: Uint8Array, position: number): void;
  /** Fill several targets from consecutive bytes, by one system call. */
  readParts(targets: readonly Uint8Array[], position: number): void;
  close(): void;
}

/** Returns the count of bytes read, which may be too few. */
type Scatter = (targets: readonly Uint8Array[], position: number) => number;

const MAX_GUNZIPPED_BYTES = 32 * 2 ** 30;
/** Beyond a gigabyte, only a bomb unpacks to so many times its size. */
const MAX_GZIP_RATIO = 200;
const ANY_RATIO_BYTES = 2 ** 30;
const IN_MEMORY_BYTES = 32 * 2 ** 20;
const MAX_SYSTEM_READ = 2 ** 30;
// Deflate expands at most 1032 times, so one step yields at most 17 MB.
const GUNZIP_STEP = 2 ** 14;
const GZIP_TRAILER_BYTES = 8;

function gunzipLimit(packedBytes: number): number {
  return Math.min(MAX_GUNZIPPED_BYTES, Math.max(ANY_RATIO_BYTES, MAX_GZIP_RATIO * packedBytes));
}

export function openBytes(path: string, options: { maxGunzippedBytes?: number } = {}): ByteSource {
  const file = openFile(path);
  const { maxGunzippedBytes = gunzipLimit(file.size) } = options;
  noteFile("read", path);
  if (file.size < 2 || file.read(0, 2).readUInt16BE() !== 0x1f8b) return file;
  try {
    return gunzipInMemory(file, Math.min(IN_MEMORY_BYTES, maxGunzippedBytes)) ?? gunzipToDisk(file, maxGunzippedBytes);
  } catch (error) {
    if (error instanceof SaltError) throw error;
    throw damagedGzip(path, error);
  } finally {
    file.close();
  }
}

/** Run `work` on the open file, and close it afterwards. */
export function withBytes<T>(path: string, work: (source: ByteSource) => T): T {
  const source = openBytes(path);
  try {
    return work(source);
  } finally {
    source.close();
  }
}

/** The bytes as they are, even if they look gzipped. The file is not noted as an input. */
export function openFile(path: string): ByteSource {
  return fileAccess("read", path, () => {
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    const descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const status = fstatSync(descriptor);
    if (status.isFile()) return descriptorSource(path, descriptor, status.size);
    closeSync(descriptor);
    throw new SaltIOError(
      `Cannot read ${path}: it is ${status.isDirectory() ? "a folder" : "a device or pipe"}. Name a file.`,
    );
  });
}

function descriptorSource(path: string, descriptor: number, size: number): ByteSource {
  const fill = (target: Uint8Array, position: number): void => {
    try {
      for (let done = 0; done < target.length; ) {
        const count = readSync(
          descriptor,
          target,
          done,
          Math.min(target.length - done, MAX_SYSTEM_READ),
          position + done,
        );
        if (count === 0) throw new SaltIOError(`${path} became shorter while it was being read. Run again.`);
        done += count;
      }
    } catch (error) {
      throw accessFailure("read", path, error);
    }
  };
  const scatter: Scatter = (targets, position) =>
    fileAccess("read", path, () => readvSync(descriptor, targets, position));
  return checkedSource(path, size, fill, { scatter, release: () => closeSync(descriptor) });
}

function checkedSource(
  path: string,
  size: number,
  fill: ByteSource["readInto"],
  { scatter, release }: { scatter?: Scatter; release?: () => void } = {},
): ByteSource {
  let open = true;
  const check = (position: number, length: number): void => {
    // The system reuses descriptors, so a late read could return another file's bytes.
    if (!open) throw new SaltIOError(`Cannot read ${path}: it has been closed.`);
    if (position >= 0 && length >= 0 && position + length <= size) return;
    throw new SaltFormatError(
      `${path} is cut short or damaged: it has ${size} bytes, but ${length} are needed at byte ${position}. Copy it again.`,
    );
  };
  return {
    path,
    size,
    read(position, length): Buffer {
      check(position, length);
      const bytes = Buffer.allocUnsafe(length);
      fill(bytes, position);
      return bytes;
    },
    readInto(target, position): void {
      check(position, target.length);
      fill(target, position);
    },
    readParts(targets, position): void {
      let length = 0;
      for (let at = 0; at < targets.length; at++) length += targets[at].length;
      check(position, length);
      if (scatter?.(targets, position) === length) return;
      for (let at = 0, from = position; at < targets.length; from += targets[at++].length) fill(targets[at], from);
    },
    close(): void {
      if (open) release?.();
      open = false;
    },
  };
}

/** Undefined if the contents are over `limit` bytes. */
function gunzipInMemory(file: ByteSource, limit: number): ByteSource | undefined {
  if (file.size < 2 * GZIP_TRAILER_BYTES) throw damagedGzip(file.path);
  const statedSize = file.read(file.size - 4, 4).readUInt32LE();
  if (file.size > limit || statedSize > limit) return undefined;
  try {
    const chunkSize = Math.max(statedSize + 1, 2 ** 16);
    const bytes = gunzipSync(file.read(0, file.size), { chunkSize, maxOutputLength: limit });
    return checkedSource(file.path, bytes.length, (target, at) => target.set(bytes.subarray(at, at + target.length)));
  } catch (error) {
    if (errorCode(error) === "ERR_BUFFER_TOO_LARGE") return undefined;
    throw error;
  }
}

function gunzipToDisk(file: ByteSource, limit: number): ByteSource {
  const writing = <T>(work: () => T): T => fileAccess("write", `a gunzipped copy of ${file.path} in ${tmpdir()}`, work);
  const temporary = hiddenSibling(join(tmpdir(), "ringline"), Math.random().toString(36).slice(2));
  const descriptor = writing(() => openSync(temporary, "wx+", 0o600));
  try {
    writing(() => unlinkSync(temporary));
    let size = 0;
    streamGunzip(file, (bytes) => {
      size += bytes.length;
      if (size > limit) {
        throw new SaltFormatError(`${file.path} unpacks to over ${limit} bytes, the limit for gzip. Gunzip it first.`);
      }
      writing(() => writeFully(descriptor, bytes));
    });
    return descriptorSource(file.path, descriptor, size);
  } catch (error) {
    closeSync(descriptor);
    throw error;
  }
}

/** fflate checks no trailer, so each member's checksum and length are compared here. */
function streamGunzip(file: ByteSource, take: (bytes: Uint8Array) => void): void {
  let checksum = 0;
  let length = 0;
  const endMember = (end: number): void => {
    const trailer = file.read(end - GZIP_TRAILER_BYTES, GZIP_TRAILER_BYTES);
    if (trailer.readInt32LE(0) !== checksum || trailer.readUInt32LE(4) !== length % 2 ** 32) {
      throw damagedGzip(file.path);
    }
    checksum = 0;
    length = 0;
  };
  const stream = new Gunzip((bytes) => {
    checksum = crc32.buf(bytes, checksum);
    length += bytes.length;
    take(bytes);
  });
  stream.onmember = endMember;
  for (let at = 0; at < file.size; at += GUNZIP_STEP) stream.push(file.read(at, Math.min(GUNZIP_STEP, file.size - at)));
  endMember(file.size);
}

function damagedGzip(path: string, cause?: unknown): SaltFormatError {
  return new SaltFormatError(`${path} is a gzip file that is cut short or damaged. Copy it again.`, { cause });
}
