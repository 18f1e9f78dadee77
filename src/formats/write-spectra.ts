/** Writes rows in the format that was asked for, or that the output's name implies. */
import { SaltFormatError, SaltParameterError } from "../errors.ts";
import { checkOutput, type OutputFile } from "../files/safe-write.ts";
import type { Rows } from "../spectra/rows.ts";
import { writeSpectraImages } from "./image/write-spectra-images.ts";
import { writeSdfits } from "./sdfits/write-sdfits.ts";
import { writeTextSpectra } from "./text/write-text.ts";

export type SpectraFormat = "SDFITS" | "FITS" | "ASCII";

/** Returns the names of the files that it made. */
type Writer = (output: OutputFile, rows: Rows, history: readonly string[]) => string[];

const WRITERS: Record<SpectraFormat, Writer> = {
  SDFITS: writeSdfits,
  FITS: writeSpectraImages,
  ASCII: writeTextSpectra,
};

/** Refuse an output that `writeSpectra` would refuse. Tasks call this before they start work. */
export function checkSpectraOutput(output: OutputFile, { format }: { readonly format?: SpectraFormat } = {}): void {
  formatOf(output.path, format);
  checkOutput(output);
}

/** Each row is asked for once. Returns the names of the files made, of which an export may need several. */
export function writeSpectra(
  output: OutputFile,
  rows: Rows,
  { format, history }: { readonly format?: SpectraFormat; readonly history: readonly string[] },
): string[] {
  if (rows.length === 0) throw new SaltFormatError(`There are no spectra to write to ${output.path}.`);
  return WRITERS[formatOf(output.path, format)](output, rows, history);
}

function formatOf(path: string, format: SpectraFormat | undefined): SpectraFormat {
  if (format) return format;
  if (/\.(asap|ms)\/?$/i.test(path)) {
    throw new SaltParameterError(
      `outfile=${path} names a casacore table, which ringline cannot write. End the name in .fits, or give outform.`,
    );
  }
  return /\.txt$/i.test(path) ? "ASCII" : "SDFITS";
}
