/** Starting values for a fit with one more component than the last. */
import type { Component, Profile } from "./component.ts";
import type { Remainder } from "./remainder.ts";
import { strongestBump } from "./strongest-bump.ts";
import type { ChannelRange } from "./usable-channels.ts";

/** Only the components that fit worst are split. */
const MAX_SPLITS = 3;
/** The parts' peaks, shifts and widths, in units of the whole's peak and FWHM. */
const SIDE_BY_SIDE = [
  [0.9, -0.27, 0.55],
  [0.9, 0.27, 0.55],
];
const CORE_AND_WINGS = [
  [0.7, 0, 0.7],
  [0.35, 0, 1.6],
];

/** A new component at the strongest bump in the residual, an old one split in two, or all of them spread evenly. */
export function startsFrom(remainder: Remainder, home: ChannelRange, components: readonly Component[]): Component[][] {
  remainder.subtract(components);
  const added = strongestBump(remainder.values, home).component;
  const misfits = components.map(({ centre, fwhm }) => {
    const first = Math.max(home.first, Math.floor(centre - fwhm));
    return remainder.totals({ first, last: Math.min(home.last, Math.ceil(centre + fwhm)) }).squares;
  });
  remainder.restore(components);

  const worst = [...components.keys()].sort((a, b) => misfits[b] - misfits[a]).slice(0, MAX_SPLITS);
  return [
    [...components, added],
    ...worst.map((index) => split(components, index, SIDE_BY_SIDE)),
    split(components, worst[0], CORE_AND_WINGS),
    ...(components.length > 1 ? [spreadEvenly(components, remainder.profile)] : []),
  ];
}

function split(components: readonly Component[], index: number, parts: readonly (readonly number[])[]): Component[] {
  const { peak, centre, fwhm, home } = components[index];
  return [
    ...components.filter((_, other) => other !== index),
    ...parts.map(([height, shift, width]) => ({
      peak: height * peak,
      centre: centre + shift * fwhm,
      fwhm: width * fwhm,
      home,
    })),
  ];
}

/** Equal widths, side by side between the outer half-power points. */
function spreadEvenly(components: readonly Component[], { shape }: Profile): Component[] {
  const low = Math.min(...components.map(({ centre, fwhm }) => centre - fwhm / 2));
  const high = Math.max(...components.map(({ centre, fwhm }) => centre + fwhm / 2));
  const fwhm = (high - low) / (components.length + 1);
  return Array.from({ length: components.length + 1 }, (_, k) => {
    const centre = low + (k + 0.5) * fwhm;
    const height = components.reduce((sum, one) => sum + one.peak * shape((centre - one.centre) / one.fwhm), 0);
    return { peak: 0.9 * height, centre, fwhm, home: components[0].home };
  });
}
