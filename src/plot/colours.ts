/** Colours that readers with any common colour blindness can tell apart. */

export type Colour = `#${string}`;
export type ColourMap = "grey" | "sequential" | "diverging";

/** From Okabe and Ito's set, and from Paul Tol's muted set. */
export const COLOURS = {
  blue: "#0072b2",
  red: "#d55e00",
  green: "#009e73",
  pink: "#cc79a7",
  orange: "#e69f00",
  cyan: "#56b4e9",
  black: "#000000",
  purple: "#882255",
  olive: "#999933",
  indigo: "#332288",
  grey: "#808080",
} as const satisfies Record<string, Colour>;

export const PALETTE: readonly Colour[] = Object.values(COLOURS);
export const WHITE: Colour = "#ffffff";

/** Evenly spaced stops, and the colour of a blank pixel. The last two maps follow viridis and ColorBrewer's RdBu. */
const MAPS: Record<ColourMap, { stops: Colour[]; blank: Colour }> = {
  grey: { stops: [COLOURS.black, WHITE], blank: "#cfe3f2" },
  sequential: {
    stops: ["#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725"],
    blank: WHITE,
  },
  diverging: {
    stops: ["#2166ac", "#4393c3", "#92c5de", "#d1e5f0", "#f7f7f7", "#fddbc7", "#f4a582", "#d6604d", "#b2182b"],
    blank: "#b0b0b0",
  },
};

/** Red, green and blue, from 0 to 255. */
export function rgbOf(colour: Colour): number[] {
  return [1, 3, 5].map((start) => Number.parseInt(colour.slice(start, start + 2), 16));
}

/** The colour mixed with white, since PostScript has no transparency. */
export function tint(colour: Colour, strength: number): Colour {
  const mixed = rgbOf(colour).map((level) => Math.round(255 + (level - 255) * strength));
  return `#${mixed.map((level) => level.toString(16).padStart(2, "0")).join("")}`;
}

/** Three bytes for each level. Levels run from 0 to 1, and NaN is blank. */
export function colourise(levels: ArrayLike<number>, map: ColourMap): Uint8Array {
  const stops = MAPS[map].stops.map(rgbOf);
  const blank = rgbOf(MAPS[map].blank);
  const rgb = new Uint8Array(3 * levels.length);
  for (let index = 0; index < levels.length; index++) {
    const place = Math.min(1, Math.max(0, levels[index])) * (stops.length - 1);
    const below = Math.min(Math.floor(place), stops.length - 2);
    for (let part = 0; part < 3; part++) {
      rgb[3 * index + part] = Number.isNaN(place)
        ? blank[part]
        : Math.round(stops[below][part] + (place - below) * (stops[below + 1][part] - stops[below][part]));
    }
  }
  return rgb;
}
