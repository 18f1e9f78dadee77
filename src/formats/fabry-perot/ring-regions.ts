/** Rings as DS9 regions. */
import type { Ring } from "../../fabry-perot/ring.ts";
import { parseImageName } from "../../fits/image-name.ts";
import type { AxisSlice } from "../../fits/section.ts";
import { FWHM_PER_SIGMA } from "../../numeric/profiles.ts";

const WHOLE_AXIS = { first: 0, step: 1 };

/** `night/r1.fits.gz[SCI]` has its regions in `night/r1.reg`. */
export function regionPath(image: string): string {
  return `${parseImageName(image).path.replace(/(\.(fits?|fts))?(\.(gz|fz))?$/i, "")}.reg`;
}

/** DS9 counts from 1 and shows the whole image, so rings that were measured in a `section` are mapped back. */
export function ringRegions(rings: readonly Ring[], section: readonly AxisSlice[] = []): string {
  const [x = WHOLE_AXIS, y = WHOLE_AXIS] = section;
  const shapes = rings.flatMap(({ xc, yc, radius, fwhm }) => {
    const centre = [1 + x.first + x.step * xc, 1 + y.first + y.step * yc];
    const shape = (r: number): string => {
      const [a, b] = [Math.abs(x.step) * r, Math.abs(y.step) * r];
      const [name, sizes] = a === b ? ["circle", [a]] : ["ellipse", [a, b, 0]];
      return `${name}(${[...centre, ...sizes].map((value) => value.toFixed(4)).join(",")})`;
    };
    const edges = [-3, 3].map((sigmas) => radius + (sigmas * fwhm) / FWHM_PER_SIGMA).filter((r) => r > 0);
    return [shape(radius), ...edges.map((r) => `${shape(r)} # dash=1`)];
  });
  return ["# Region file format: DS9 version 4.1", "global color=green", "image", ...shapes, ""].join("\n");
}
