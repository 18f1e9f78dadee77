/** Fitted lines in the layout of CASA's sdfit. */
import type { OutputFile } from "../../files/safe-write.ts";
import type { ProfileName } from "../../spectra/lines/component.ts";
import type { FittedLine } from "../../spectra/lines/fit-lines.ts";
import type { RowHeader } from "../../spectra/row.ts";
import { writeLines } from "./text-lines.ts";

export function writeLineFitTable<T>(
  output: OutputFile,
  profile: ProfileName,
  produce: (add: (header: RowHeader, lines: readonly FittedLine[]) => void) => T,
): T {
  return writeLines(output, (writeLine) => {
    writeLine(`#${cells(["SCAN", "IF", "POL"], 4)}${cells(["Function", "P0", "P1", "P2"], 12)}`);
    return produce(({ scan, ifNumber, pol }, lines) => {
      for (const [k, { peak, centre, fwhm }] of lines.entries()) {
        const values = [peak, centre, fwhm].map(([value]) => value.toFixed(8));
        writeLine(` ${cells([scan, ifNumber, pol], 4)}${cells([profile + k], 12)}${cells(values, 0)}`);
      }
    });
  });
}

function cells(values: readonly (string | number)[], width: number): string {
  return values.map((value) => `${String(value).padEnd(width)} `).join("");
}
