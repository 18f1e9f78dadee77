import type { Drawing, Shape } from "../../src/plot/drawing.ts";
import type { Layer, Panel } from "../../src/plot/figure.ts";

export const panelOf = (layers: Layer[], rest: Partial<Panel> = {}): Panel => ({
  x: { label: "x" },
  y: { label: "y" },
  layers,
  ...rest,
});

export const lineOf = (y: ArrayLike<number>, rest = {}): Layer => ({
  kind: "line",
  x: Float64Array.from(y, (_, index) => index),
  y,
  ...rest,
});

/** What is drawn inside the frames. */
export const dataShapes = ({ shapes }: Drawing): Shape[] =>
  shapes.flatMap((shape) => (shape.kind === "clip" ? shape.shapes : []));

export const dataLines = (drawing: Drawing) =>
  dataShapes(drawing).flatMap((shape) => (shape.kind === "stroke" ? shape.lines : []));

export const textsOf = ({ shapes }: Drawing) => shapes.filter((shape) => shape.kind === "text");
