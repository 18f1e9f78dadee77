import { DEFAULT_VIEW, newHeader, type Row, type RowHeader, type StoredFit } from "../../src/spectra/row.ts";

/** A Green Bank spectrum near the HI line, with 1 kHz channels. */
export function makeRow(data: ArrayLike<number>, header: Partial<RowHeader> = {}): Row {
  return {
    data: Float32Array.from(data),
    header: newHeader({
      axis: { channels: data.length, referenceChannel: 0, referenceHz: 1.42e9, stepHz: 1000, frame: "TOPO" },
      scan: 1,
      source: "TEST",
      polarisation: "XX",
      telescope: "NRAO_GBT",
      site: { longitudeDeg: -79.83983, latitudeDeg: 38.43312, heightM: 824.595 },
      timeMjd: 59255.33,
      direction: { system: "J2000", longitudeDeg: 138.52, latitudeDeg: 40.11 },
      elevationDeg: 30,
      restFrequencyHz: 1420405751.77,
      fluxUnit: "K",
      tsys: 20,
      exposureS: 1,
      durationS: 1,
      ...header,
    }),
  };
}

/** A Gaussian of peak 2 and FWHM 3 channels, at channel 10. */
export const FIT: StoredFit = {
  view: DEFAULT_VIEW,
  restFrequencyHz: 1420405751.77,
  fluxUnit: "K",
  components: [{ profile: "gauss", values: [2, 10, 3], errors: [0.1, 0.1, 0.1], fixed: [false, false, false] }],
};

/** A place for the warnings of an operation, each once. */
export function listener() {
  const warnings: string[] = [];
  return { warnings, warn: (text: string) => void (warnings.includes(text) || warnings.push(text)) };
}
