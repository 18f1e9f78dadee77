/** The parts of a header that are stored as text. What comes back from a file is checked before it is believed. */
import { SaltFormatError } from "../errors.ts";
import { type AxisView, type Doppler, FRAMES, type SpectralUnit, type StoredFit } from "../spectra/row.ts";

const UNITS: readonly SpectralUnit[] = ["channel", "km/s", "GHz", "MHz", "kHz", "Hz"];
const DOPPLERS: readonly Doppler[] = ["RADIO", "OPTICAL", "Z", "BETA", "GAMMA"];
const PROFILES = ["gauss", "lorentz"] as const;

/** Such as `km/s LSRK RADIO`. */
export function viewText({ unit, frame, doppler }: AxisView): string {
  return `${unit} ${frame} ${doppler}`;
}

export function parseView(text: string, path: string): AxisView {
  const words = text.split(" ");
  const unit = UNITS.find((each) => each === words[0]);
  const frame = FRAMES.find((each) => each === words[1]);
  const doppler = DOPPLERS.find((each) => each === words[2]);
  if (unit && frame && doppler) return { unit, frame, doppler };
  throw new SaltFormatError(`${path} is damaged: "${text}" is no unit, frame and doppler. Write the file again.`);
}

/** JSON, with null for a number that is not known; empty if there are no fits. */
export function fitsText(fits: readonly StoredFit[]): string {
  return fits.length === 0 ? "" : JSON.stringify(fits.map((fit) => ({ ...fit, view: viewText(fit.view) })));
}

export function parseFits(text: string, path: string): StoredFit[] {
  if (text === "") return [];
  const fail = (): never => {
    throw new SaltFormatError(`${path} is damaged: its stored fits cannot be read. Write the file again.`);
  };
  const list = (value: unknown): unknown[] => (Array.isArray(value) ? value : fail());
  const records = (value: unknown): Record<string, unknown>[] => list(value).map((item) => Object(item));
  const triple = (value: unknown): unknown[] => (list(value).length === 3 ? list(value) : fail());
  const real = (value: unknown): number => (typeof value === "number" ? value : value === null ? Number.NaN : fail());
  return records(parseJson(text)).map((fit) => ({
    view: parseView(typeof fit.view === "string" ? fit.view : fail(), path),
    restFrequencyHz: real(fit.restFrequencyHz),
    fluxUnit: typeof fit.fluxUnit === "string" ? fit.fluxUnit : fail(),
    components: records(fit.components).map((component) => ({
      profile: PROFILES.find((each) => each === component.profile) ?? fail(),
      values: triple(component.values).map(real),
      errors: triple(component.errors).map(real),
      fixed: triple(component.fixed).map(Boolean),
    })),
  }));
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
