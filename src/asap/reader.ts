/** Reading some of a file's integrations. */
import { basename, resolve } from "node:path";
import { callable, Kind } from "./calling/calls.ts";
import { flag, index, listOf, path } from "./calling/checks.ts";
import { defaulted, optional, required } from "./calling/parameters.ts";
import { listing } from "./output.ts";
import { rc } from "./rc.ts";
import { Contents, chosenIntegrations, historyEntry } from "./scantable/contents.ts";
import { ANTENNA, loaded, pathsOf, type Source, withFiles } from "./scantable/files.ts";
import { summaryLines } from "./scantable/listings.ts";
import { type Scantable, scantableOf } from "./scantable/scantable.ts";

interface Opened extends Source {
  readonly entry: string;
}

const readers = new Kind<Opened>("reader");

export const readerMethods = {
  /** A scantable of the integrations in a list such as `range(100)`, or of all of them. Nothing is averaged. */
  read: readers.method(
    "read",
    [optional("integrations", listOf(index))],
    (opened, { integrations }, call): Scantable =>
      withFiles(opened, call.warn, (rows, history) => {
        const spectra = loaded(chosenIntegrations(rows, integrations, call.warn));
        return scantableOf(
          new Contents(basename(opened.paths[0]), spectra, [...history, opened.entry, historyEntry(call)]),
        );
      }),
  ),

  /** Print the file's scans without reading its spectra, and return that text. `verbose` adds the frequency set-ups. */
  summary: readers.method(
    "summary",
    [defaulted("verbose", flag, () => rc("scantable.verbosesummary"))],
    (opened, { verbose }, { warn }) => withFiles(opened, warn, (rows) => listing(summaryLines(rows, verbose))),
  ),
};

export type Reader = typeof readerMethods;

/** A file from which chosen integrations can be read. It is open only during a call, so it needs no closing. */
export const reader = callable(
  "reader",
  [required("filename", path), ANTENNA],
  ({ filename, antenna }, call): Reader => {
    const source = { paths: pathsOf([filename]).map((name) => resolve(name)), antenna };
    // Any warnings come when it is read.
    const ignore = (): void => {};
    return withFiles(source, ignore, () => readers.create(readerMethods, { ...source, entry: historyEntry(call) }));
  },
);
