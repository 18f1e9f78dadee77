/** The display list: what the layout makes and every renderer draws. Units are points, from the top left corner. */
import type { Colour } from "./colours.ts";
import type { Range } from "./figure.ts";

export interface Box {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

/** Ends and joins are round, so a line of no length is a dot. */
export interface Stroke {
  readonly kind: "stroke";
  /** Each line is x, y, x, y and so on. */
  readonly lines: readonly (readonly number[])[];
  readonly colour: Colour;
  readonly width: number;
  readonly dash?: readonly number[];
}

export interface Text {
  readonly kind: "text";
  readonly text: string;
  /** On the baseline. */
  readonly x: number;
  readonly y: number;
  readonly size: number;
  readonly anchor: "start" | "middle" | "end";
  /** Read from the bottom upwards. */
  readonly upright?: boolean;
}

/** Three bytes a pixel, with the top row first. */
export interface Raster {
  readonly kind: "raster";
  readonly box: Box;
  readonly width: number;
  readonly height: number;
  readonly rgb: Uint8Array;
}

export type Shape =
  | Stroke
  | Text
  | Raster
  | { readonly kind: "fill"; readonly box: Box; readonly colour: Colour }
  | { readonly kind: "clip"; readonly box: Box; readonly shapes: readonly Shape[] };

/** A box on the page, and the data that it spans from left to right and from bottom to top. */
export interface Frame {
  readonly box: Box;
  readonly x: Range;
  readonly y: Range;
}

export interface PanelFrame extends Frame {
  /** The index in the figure's panels. */
  readonly panel: number;
  readonly isResidual: boolean;
}

export interface Drawing {
  readonly width: number;
  readonly height: number;
  readonly shapes: readonly Shape[];
  readonly frames: readonly PanelFrame[];
}

/** The resolution of PNG files, and of the thinning of dense data in every format: 216 to the inch. */
export const PIXELS_PER_POINT = 3;

export function pageX({ box, x }: Frame, value: number): number {
  return box.left + ((value - x[0]) / (x[1] - x[0])) * box.width;
}

export function pageY({ box, y }: Frame, value: number): number {
  return box.top + ((y[1] - value) / (y[1] - y[0])) * box.height;
}

export function isInside({ left, top, width, height }: Box, x: number, y: number): boolean {
  return x >= left && x <= left + width && y >= top && y <= top + height;
}

export function grown({ left, top, width, height }: Box, by: number): Box {
  return { left: left - by, top: top - by, width: width + 2 * by, height: height + 2 * by };
}

export function outline({ left, top, width, height }: Box): number[] {
  return [left, top, left + width, top, left + width, top + height, left, top + height, left, top];
}

/** A length as the renderers write it. */
export function rounded(points: number): number {
  return Math.round(points * 100) / 100;
}
