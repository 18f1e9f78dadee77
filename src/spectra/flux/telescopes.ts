/** The dishes whose gain is built in. The figures are those of ASAP and of CASA's sd tasks. */

export interface Telescope {
  /** The first is ASAP's. */
  readonly names: readonly string[];
  readonly diameterM: number;
  /** The aperture efficiency; undefined if none is known. */
  readonly efficiencyAt?: (frequencyGhz: number) => number;
  /** The frequencies between which it was measured. */
  readonly measuredGhz?: readonly [number, number];
  /** The relative gain as a polynomial in elevation in degrees, lowest power first, and the band that it is for. */
  readonly gainCurve?: { readonly coefficients: readonly number[]; readonly bandGhz: readonly [number, number] };
}

/** ASAP says only that its curve for Parkes is for K band. These limits are those that it gives Tidbinbilla. */
const K_BAND_GHZ = [18, 26.5] as const;

export const TELESCOPES: readonly Telescope[] = [
  {
    names: ["ATMOPRA", "MOPRA"],
    diameterM: 22,
    efficiencyAt: (ghz) => 0.33 + ((0.24 - 0.33) * (ghz - 86)) / (115 - 86),
    measuredGhz: [86, 115],
  },
  {
    names: ["DSS-43", "TIDBINBILLA"],
    diameterM: 70,
    efficiencyAt: () => 0.4848,
    measuredGhz: K_BAND_GHZ,
    gainCurve: { coefficients: [0.358788, 0.0287243, -0.0003219093], bandGhz: K_BAND_GHZ },
  },
  { names: ["ATPKSMB", "PARKES"], diameterM: 64 },
  {
    names: ["ATPKSHOH"],
    diameterM: 64,
    gainCurve: { coefficients: [-0.194031, 0.0457724, -0.000438659], bandGhz: K_BAND_GHZ },
  },
  { names: ["CEDUNA"], diameterM: 30 },
  { names: ["HOBART"], diameterM: 26 },
  // Ruze's formula for a surface error of 0.39 mm.
  {
    names: ["GBT", "NRAO_GBT"],
    diameterM: 104.9,
    efficiencyAt: (ghz) => 0.71 * Math.exp(-0.001757 * (0.39 * ghz) ** 2),
  },
  { names: ["ALMA"], diameterM: 12 },
];

/** Letter case and punctuation do not matter. */
export function findTelescope(name: string): Telescope | undefined {
  const plain = (text: string): string => text.toUpperCase().replace(/[^A-Z0-9]/g, "");
  const wanted = plain(name);
  return TELESCOPES.find(({ names }) => names.some((known) => plain(known) === wanted));
}
