/** Opens a casacore table as spectra. */
import { SaltFormatError } from "../../errors.ts";
import { noteFile } from "../../files/activity.ts";
import { Table } from "../casacore/read-table.ts";
import { isMeasurementSet, readMeasurementSet } from "../ms/read-ms.ts";
import type { OpenFiles } from "../open-files.ts";
import { isScantable, readScantable } from "../scantable/read-scantable.ts";
import type { ReadContext, SpectraFile } from "../spectra-file.ts";

export function readTableSpectra(path: string, files: OpenFiles, context: ReadContext): SpectraFile {
  noteFile("read", path);
  const table = new Table(path, files);
  if (isScantable(table)) return readScantable(table, context);
  if (isMeasurementSet(table)) return { ...readMeasurementSet(table, context), choseAntenna: true };
  throw new SaltFormatError(
    `${path} is a casacore table, but neither a scantable nor a MeasurementSet. Name the main table of one of those.`,
  );
}
