/** A field's name, rest frequency and velocity, from a MeasurementSet's FIELD and SOURCE. */
import { KeyTable } from "../../spectra/groups.ts";
import type { RowHeader } from "../../spectra/row.ts";
import type { Table } from "../casacore/read-table.ts";
import { positiveOrUnknown } from "../spectral-codes.ts";
import { frameNamed, referenceOf } from "../table-spectra/table-measures.ts";

export type Target = Pick<RowHeader, "source" | "restFrequencyHz" | "velocities">;

const ANY_WINDOW = -1;

export function targetReader(fields: Table, sources: Table | undefined): (field: number, window: number) => Target {
  const keys = new KeyTable();
  const rowOfKey: number[] = [];
  for (let row = 0; sources && row < sources.rowCount; row++) {
    const key = ["SOURCE_ID", "SPECTRAL_WINDOW_ID"].map((name) => sources.column(name).number(row));
    rowOfKey[keys.add(key)] ??= row;
  }
  const [names, ids] = [fields.column("NAME"), fields.column("SOURCE_ID")];
  const [rest, velocity] = ["REST_FREQUENCY", "SYSVEL"].map((name) => sources?.optionalColumn(name));
  const frameAt = sources && velocity && referenceOf(sources, "SYSVEL");
  return (field, window) => {
    const row =
      rowOfKey[keys.find([ids.number(field), window])] ?? rowOfKey[keys.find([ids.number(field), ANY_WINDOW])];
    const source = names.text(field);
    if (!sources || row === undefined) return { source, restFrequencyHz: Number.NaN, velocities: undefined };
    const [frame, sourceMs] = [frameNamed(frameAt?.(row) ?? ""), velocity?.number(row) ?? Number.NaN];
    return {
      source: source || sources.column("NAME").text(row),
      restFrequencyHz: positiveOrUnknown(rest?.number(row) ?? 0),
      // casacore's radial velocities are true ones.
      velocities:
        frame && Number.isFinite(sourceMs) ? { frame, doppler: "BETA", sourceMs, frameMs: Number.NaN } : undefined,
    };
  };
}
