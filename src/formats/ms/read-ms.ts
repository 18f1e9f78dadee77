/** Reads the autocorrelations of one antenna from a MeasurementSet. Each product of a row is a spectrum. */
import { SaltFormatError } from "../../errors.ts";
import type { Row, RowHeader } from "../../spectra/row.ts";
import { keywordNumbers } from "../casacore/keywords.ts";
import { firstAtLeast } from "../casacore/manager.ts";
import type { Column, Table } from "../casacore/read-table.ts";
import { damaged } from "../casacore/stream.ts";
import { isComplex, type Numbers } from "../casacore/values.ts";
import { RecentlyUsed } from "../open-files.ts";
import type { ReadContext, SpectraFile } from "../spectra-file.ts";
import { headersReader, type Layout } from "./read-headers.ts";
import { indexRows } from "./row-index.ts";
import { type Setup, setupReader } from "./setups.ts";

interface Cells {
  readonly setup: Setup;
  readonly values: Numbers;
  readonly flags: Numbers | undefined;
  readonly rowFlagged: boolean;
}

const MAX_CACHED_HEADERS = 64;

export function isMeasurementSet(table: Table): boolean {
  return table.has("ANTENNA1") && table.has("DATA_DESC_ID");
}

export function readMeasurementSet(main: Table, context: ReadContext): SpectraFile {
  const data = dataColumn(main);
  const width = isComplex(data.description.type) ? 2 : 1;
  const setupOf = setupReader(main, width === 2, context.warn);
  const layout = { main, data, setupOf, index: indexRows(main, setupOf, context.antenna, context.warn) };
  if (main.has("CORRECTED_DATA"))
    context.warn(`${main.path} has CORRECTED_DATA, but ${data.description.name} is read.`);
  const { rows, firstSpectra } = layout.index;
  const headersAt = headersReader(layout, context);
  const [headers, cells] = [
    new RecentlyUsed<number, RowHeader[]>(MAX_CACHED_HEADERS),
    new RecentlyUsed<number, Cells>(2),
  ];
  const placeOf = (index: number): number => firstAtLeast(firstSpectra, index + 1) - 1;
  const header = (index: number): RowHeader => {
    const place = placeOf(index);
    return headers.get(place, () => headersAt(place))[index - firstSpectra[place]];
  };
  const row = (index: number): Row => {
    const place = placeOf(index);
    const whole = cells.get(place, () => readCells(layout, rows[place], width));
    return { header: header(index), ...channelsOf(whole, index - firstSpectra[place], width) };
  };
  const inputCount = Math.max(1, main.subtable("OBSERVATION").rowCount);
  return { rows: { length: firstSpectra[rows.length], header, row }, history: historyOf(main), inputCount };
}

function dataColumn(main: Table): Column {
  const [version = 2] = keywordNumbers(main.keywords, "MS_VERSION");
  if (Math.floor(version) !== 2) {
    throw new SaltFormatError(`${main.path} is a MeasurementSet of version ${version}. Convert it to version 2.`);
  }
  const column = main.optionalColumn("FLOAT_DATA") ?? main.optionalColumn("DATA");
  if (column) return column;
  throw new SaltFormatError(`${main.path} has neither FLOAT_DATA nor DATA, so it holds no spectra. Leave it out.`);
}

function readCells({ main, data, setupOf }: Layout, row: number, width: number): Cells {
  const setup = setupOf(main.column("DATA_DESC_ID").number(row));
  const [cell, flags] = [data.array(row), main.column("FLAG").array(row)?.values];
  const count = setup.correlations * setup.axis.channels;
  if (
    cell?.values.length !== width * count ||
    cell.shape[0] !== setup.correlations ||
    (flags?.length ?? count) !== count
  ) {
    throw damaged(
      main.path,
      `row ${row} does not have the ${setup.axis.channels} channels and ${setup.correlations} correlations of its window`,
    );
  }
  return { setup, values: cell.values, flags, rowFlagged: main.column("FLAG_ROW").number(row) !== 0 };
}

function channelsOf(cells: Cells, product: number, width: number): Pick<Row, "data" | "flags"> {
  const { axis, correlations, products } = cells.setup;
  const { correlation, part, sign } = products[product];
  const [data, flags] = [new Float32Array(axis.channels), new Uint8Array(axis.channels)];
  const { values, flags: stored } = cells;
  for (let i = 0; i < data.length; i++) data[i] = sign * values[width * (i * correlations + correlation) + part];
  if (cells.rowFlagged) flags.fill(1);
  else if (stored) for (let i = 0; i < flags.length; i++) flags[i] = stored[i * correlations + correlation];
  return { data, flags };
}

function historyOf(main: Table): string[] {
  const history = main.optionalSubtable("HISTORY");
  if (!history) return [];
  return Array.from({ length: history.rowCount }, (_, row) => history.column("MESSAGE").text(row)).filter(Boolean);
}
