/** Writes rows in the format that was asked for, or that the output's name implies. */
import { extname } from "node:path";
import { SaltFormatError } from "../errors.ts";
import { writeTogether } from "../files/held-outputs.ts";
import { checkOutputFolder, type FolderSink, type OutputFolder, writeFolderSafely } from "../files/safe-folder.ts";
import { checkOutput, type OutputFile } from "../files/safe-write.ts";
import type { Rows } from "../spectra/rows.ts";
import { isTable } from "./casacore/read-table.ts";
import { writeSpectraImages } from "./image/write-spectra-images.ts";
import { writeMeasurementSet } from "./ms/write-ms.ts";
import { writeScantable } from "./scantable/write-scantable.ts";
import { writeSdfits } from "./sdfits/write-sdfits.ts";
import { writeTextSpectra } from "./text/write-text.ts";

export type SpectraFormat = "SDFITS" | "FITS" | "ASCII" | "ASAP" | "MS2";

/** Returns the names of the files that it made. */
type Writer = (output: OutputFile, rows: Rows, history: readonly string[]) => string[];

const WRITERS: Record<SpectraFormat, Writer> = {
  SDFITS: writeSdfits,
  FITS: writeSpectraImages,
  ASCII: writeTextSpectra,
  ASAP: tableWriter(writeScantable),
  MS2: tableWriter(writeMeasurementSet),
};
const SUFFIXES = new Map<string, SpectraFormat>([
  [".txt", "ASCII"],
  [".asap", "ASAP"],
  [".ms", "MS2"],
]);

export const SPECTRA_FORMATS = Object.keys(WRITERS) as SpectraFormat[];

/** Refuse an output that `writeSpectra` would refuse. Tasks call this before they start work. */
export function checkSpectraOutput(output: OutputFile, { format }: { readonly format?: SpectraFormat } = {}): void {
  const chosen = formatOf(output.path, format);
  if (chosen === "ASAP" || chosen === "MS2") checkOutputFolder(asTable(output));
  else checkOutput(output);
}

/** Each row is asked for once. Returns the names of the files made, of which an export may need several. */
export function writeSpectra(
  output: OutputFile,
  rows: Rows,
  { format, history }: { readonly format?: SpectraFormat; readonly history: readonly string[] },
): string[] {
  if (rows.length === 0) throw new SaltFormatError(`There are no spectra to write to ${output.path}.`);
  return writeTogether(() => WRITERS[formatOf(output.path, format)](output, rows, history));
}

function formatOf(path: string, format: SpectraFormat | undefined): SpectraFormat {
  return format ?? SUFFIXES.get(extname(path).toLowerCase()) ?? "SDFITS";
}

function asTable(output: OutputFile): OutputFolder {
  return { ...output, kind: "casacore table", isOfKind: isTable };
}

function tableWriter(write: (folder: FolderSink, rows: Rows, history: readonly string[]) => void): Writer {
  return (output, rows, history) => {
    writeFolderSafely(asTable(output), (folder) => write(folder, rows, history));
    return [output.path];
  };
}
