import { expect, test } from "vitest";
import { Header } from "../../src/fits/header.ts";
import { RingFigure } from "../../src/plot/fabry-perot/ring-figure.ts";
import type { ImageLayer, LineLayer } from "../../src/plot/figure.ts";

const [width, height] = [600, 400];
const ring = { xc: 250, yc: 210, radius: 120, xcError: 0, ycError: 0, radiusError: 0, fwhm: 10, peak: 100 };
const pixels = new Float32Array(width * height).map((_, at) => {
  const radius = Math.hypot((at % width) - ring.xc, Math.floor(at / width) - ring.yc);
  return 50 + Math.sin(at) + 100 / (1 + ((radius - ring.radius) / 5) ** 2);
});
const frame = { width, height, pixels, path: "a.fits", header: Header.from({}), section: undefined };

test("the circle and the profile's peak lie on the ring", () => {
  const figure = new RingFigure(1);
  figure.add("a.fits", frame, [ring], {});
  expect(figure.panels[0].layers[1]).toMatchObject({ kind: "circle", x: 250, y: 210, radius: 120 });
  const { x, y } = figure.panels[1].layers[0] as LineLayer;
  const levels = Array.from(y);
  expect(Math.abs(x[levels.indexOf(Math.max(...levels))] - 120)).toBeLessThan(1);
  expect(Math.max(...levels)).toBeCloseTo(150, -1);
});

test("the largest batch keeps under ten million pixels, and a larger one is refused", () => {
  const figure = new RingFigure(250);
  figure.add("a.fits", frame, [], {});
  expect(250 * (figure.panels[0].layers[0] as ImageLayer).values.length).toBeLessThan(1e7);
  expect(() => new RingFigure(251)).toThrow(/251 images.*leave out plotfile/);
});
