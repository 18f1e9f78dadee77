/** On and off positions, the phases of frequency switching and the noise diode, in a MeasurementSet's STATE. */
import type { RowHeader, Switching } from "../../spectra/row.ts";
import { isDiodeOn } from "../../spectra/switching.ts";
import type { Table } from "../casacore/read-table.ts";
import { type Phase, phaseOf, switchingOf } from "../table-spectra/table-switching.ts";

const OBS_MODES: Record<Phase, string> = {
  on: "OBSERVE_TARGET#ON_SOURCE",
  off: "OBSERVE_TARGET#OFF_SOURCE",
  nod: "OBSERVE_TARGET#ON_SOURCE,NOD",
  signal: "OBSERVE_TARGET#ON_SOURCE,FREQUENCY_SWITCH#SIG",
  reference: "OBSERVE_TARGET#ON_SOURCE,FREQUENCY_SWITCH#REF",
};
/** The on and off positions of these intents are not those of the target. */
const CALIBRATION = /CALIBRATE_(ATMOSPHERE|POINTING|FOCUS|SIDEBAND)/;
/** CAL is the diode's temperature, and must not be 0 when that is unknown. */
const NOMINAL_DIODE_K = 1;

export interface State {
  readonly phase: Phase | undefined;
  readonly mode: string;
  readonly diodeOn: boolean;
}

export function stateAt(states: Table, row: number): State {
  const mode = states.column("OBS_MODE").text(row);
  const [signal, reference, diodeK] = ["SIG", "REF", "CAL"].map((name) => states.column(name).number(row));
  return { phase: phaseNamed(mode.toUpperCase(), reference > signal), mode, diodeOn: diodeK > 0 };
}

function phaseNamed(mode: string, isReference: boolean): Phase | undefined {
  if (CALIBRATION.test(mode)) return undefined;
  if (mode.includes("FREQUENCY_SWITCH")) return isReference ? "reference" : "signal";
  if (/\bNOD\b/.test(mode)) return "nod";
  if (mode.includes("OFF_SOURCE")) return "off";
  if (mode.includes("ON_SOURCE")) return "on";
  return mode === "" ? (isReference ? "off" : "on") : undefined;
}

/** A state that is no phase of switching keeps its own name, and so does "on" where nothing is off. */
export function switchingOfState({ phase, mode, diodeOn }: State, leads: boolean, hasOff: boolean): Switching {
  return phase && (phase !== "on" || hasOff)
    ? switchingOf(phase, diodeOn, leads)
    : { ...switchingOf("on", diodeOn, leads), mode, role: "" };
}

export function stateCells(header: RowHeader): { OBS_MODE: string; SIG: boolean; REF: boolean; CAL: number } {
  const phase = phaseOf(header);
  const isReference = phase === "off" || phase === "reference";
  return {
    OBS_MODE: phase ? OBS_MODES[phase] : (header.switching?.mode ?? ""),
    SIG: !isReference,
    REF: isReference,
    CAL: isDiodeOn(header) ? NOMINAL_DIODE_K : 0,
  };
}
