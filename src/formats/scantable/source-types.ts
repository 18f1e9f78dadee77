/** What a scantable's SRCTYPE says of switching. */
import type { RowHeader, Switching } from "../../spectra/row.ts";
import { isDiodeOn } from "../../spectra/switching.ts";
import type { Table } from "../casacore/read-table.ts";
import { type Phase, pairScans, phaseOf, switchingOf } from "../table-spectra/table-switching.ts";
import { NO_TYPE, PHASES, WITH_DIODE } from "./schema.ts";

/** ASAP itself gives the type "off" to the rows of an ATNF file that have such a name. */
const ASAP_REFERENCE = /(e|w|[_+-]R)$/;

export function sourceTypeOf(header: RowHeader): number {
  const phase = phaseOf(header);
  return phase ? PHASES.indexOf(phase) + (isDiodeOn(header) ? WITH_DIODE : 0) : NO_TYPE;
}

/** Where the types say no more than the sources' names do, no row is switched, as in the file that they came from. */
export function switchingReader(table: Table): (row: number) => Switching | undefined {
  const [types, scans, names] = ["SRCTYPE", "SCANNO", "SRCNAME"].map((name) => table.column(name));
  const phaseAt = (row: number): Phase | undefined => {
    const type = types.number(row);
    return type < 2 * WITH_DIODE ? PHASES[type % WITH_DIODE] : undefined;
  };
  let isSwitched = false;
  for (let row = 0; row < table.rowCount && !isSwitched; row++) {
    const phase = phaseAt(row);
    if (phase) isSwitched = types.number(row) > 1 || (phase === "off" && !ASAP_REFERENCE.test(names.text(row)));
  }
  const leads = pairScans(isSwitched ? table.rowCount : 0, (row) => [scans.number(row), phaseAt(row)]);
  return (row) => {
    const phase = isSwitched ? phaseAt(row) : undefined;
    return phase && switchingOf(phase, types.number(row) >= WITH_DIODE, leads(scans.number(row)));
  };
}
