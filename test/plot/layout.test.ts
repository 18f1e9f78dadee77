import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { type Drawing, pageX, pageY, type Text } from "../../src/plot/drawing.ts";
import { checkFigureSize, type Figure, type Layer, pageCount } from "../../src/plot/figure.ts";
import { layOutPage } from "../../src/plot/layout/page.ts";
import { anchorShift, textWidth } from "../../src/plot/layout/text.ts";
import { chooseTicks } from "../../src/plot/layout/ticks.ts";
import { dataLines, dataShapes, lineOf, panelOf, textsOf } from "./figures.ts";

const drawn = (layers: Layer[], rest = {}) => layOutPage({ panels: [panelOf(layers, rest)] }, 0);
const ranges = fc
  .tuple(
    fc.integer({ min: -1e9, max: 1e9 }),
    fc.integer({ min: 1, max: 9999 }),
    fc.nat(12),
    fc.integer({ min: -20, max: 20 }),
  )
  .map(([start, span, shift, power]): [number, number] => {
    const low = start / 10 ** shift;
    return [low * 10 ** power, (low + span / 100) * 10 ** power];
  });

describe("ticks", () => {
  const texts = (range: [number, number]) => {
    const { major, title } = chooseTicks({ label: "Frequency", unit: "Hz" }, range, 430, "horizontal");
    return [title, ...major.map(({ text }) => text)];
  };

  test("are round, and show no rounding error", () => {
    expect(texts([-0.31, 0.31])).toEqual(["Frequency (Hz)", "−0.3", "−0.2", "−0.1", "0.0", "0.1", "0.2", "0.3"]);
  });

  test("move a large offset or power of ten into the title", () => {
    expect(texts([1420405751, 1420405756])).toEqual([
      "Frequency − 1420405750 Hz (Hz)",
      ...["1.0", "1.5", "2.0", "2.5", "3.0", "3.5", "4.0", "4.5", "5.0", "5.5", "6.0"],
    ]);
    expect(texts([1.4e9, 1.43e9]).slice(0, 3)).toEqual(["Frequency (10⁹ Hz)", "1.400", "1.405"]);
  });

  test("read back, with their title, as the value at which they stand", () => {
    fc.assert(
      fc.property(ranges, fc.integer({ min: 60, max: 500 }), (range, length) => {
        const { major, title } = chooseTicks({ label: "x", unit: "m" }, range, length, "vertical");
        const [, sign = "−", offset = "0", raised = "⁰"] =
          /^x(?: ([−+]) (\S+) m)? \((?:10(\S+) )?m\)$/.exec(title) ?? [];
        const power = Number([...raised].map((c) => "-0123456789"["⁻⁰¹²³⁴⁵⁶⁷⁸⁹".indexOf(c)]).join(""));
        expect(major.length).toBeGreaterThanOrEqual(2);
        for (const { value, text } of major) {
          const read = Number(text.replace("−", "-")) * 10 ** power + (sign === "−" ? 1 : -1) * Number(offset);
          expect(Math.abs(read - value)).toBeLessThan(1e-4 * (range[1] - range[0]));
        }
      }),
      { numRuns: 500 },
    );
  });
});

describe("lines", () => {
  test("keep a one-channel spike and dip among 131072, in a few thousand points", () => {
    const y = Float32Array.from({ length: 131072 }, (_, channel) => Math.sin(channel));
    [y[70001], y[70003]] = [50, -20];
    const drawing = drawn([lineOf(y)]);
    const [line] = dataLines(drawing);
    const heights = line.filter((_, at) => at % 2 === 1);
    expect(Math.min(...heights)).toBeCloseTo(pageY(drawing.frames[0], 50), 6);
    expect(Math.max(...heights)).toBeCloseTo(pageY(drawing.frames[0], -20), 6);
    expect(line[2 * heights.indexOf(Math.min(...heights))]).toBeCloseTo(pageX(drawing.frames[0], 70001), 6);
    expect(heights.length).toBeLessThan(6000);
  });

  test("break at NaN, and show a lone point as a dot", () => {
    const lines = dataLines(drawn([lineOf([1, 2, Number.NaN, 3, Number.NaN, 1, 2, 1])]));
    expect(lines.map(({ length }) => length / 2)).toEqual([2, 2, 3]);
    expect(lines[1].slice(0, 2)).toEqual(lines[1].slice(2));
  });

  test("step half way between channels in a histogram", () => {
    const drawing = drawn([lineOf([1, 3], { steps: true })], { x: { label: "x", range: [-1, 2] } });
    const [frame] = drawing.frames;
    const corners = [-0.5, 1, 0.5, 1, 0.5, 3, 1.5, 3].map((value, at) => (at % 2 ? pageY : pageX)(frame, value));
    expect(dataLines(drawing)).toEqual([corners.map((corner) => expect.closeTo(corner, 6))]);
  });

  test("keep their slope when both ends are far outside the frame", () => {
    const axis = { label: "", range: [0, 1e-4] };
    const drawing = drawn([{ kind: "line", x: [-1, 1], y: [-1, 1] }], { x: axis, y: axis });
    const [[x0, y0, x1, y1]] = dataLines(drawing);
    const { width, height } = drawing.frames[0].box;
    expect((y0 - y1) / (x1 - x0)).toBeCloseTo(height / width, 6);
  });
});

test("an image has its first row at the bottom, square pixels, and at most 1024 of them a side", () => {
  const values = new Float32Array(3000 * 2000).fill(1, 0, 3000 * 1000);
  const image: Layer = { kind: "image", width: 3000, height: 2000, values, map: "grey", scale: { label: "Counts" } };
  const [raster] = dataShapes(drawn([image], { aspect: 1 })).filter((shape) => shape.kind === "raster");
  expect([raster.width, raster.height]).toEqual([1000, 667]);
  expect(raster.box.width / raster.width).toBeCloseTo(raster.box.height / raster.height, 6);
  expect([raster.rgb[0], raster.rgb.at(-1)]).toEqual([0, 255]);
});

test("panels that do not fit go on to further pages, and too many are refused", () => {
  const figure: Figure = { panels: Array(7).fill(panelOf([lineOf([1, 2])])), grid: { rows: 1, columns: 3 } };
  const pages = Array.from({ length: pageCount(figure) }, (_, page) => layOutPage(figure, page));
  expect(pages.map(({ frames }) => frames.map(({ panel }) => panel))).toEqual([[0, 1, 2], [3, 4, 5], [6]]);
  expect(() => checkFigureSize(501, 0)).toThrow(/501 panels.*Select less/);
});

function inkOf(text: Text) {
  const [start, length] = [-anchorShift(text), textWidth(text.text, text.size)];
  const [above, below] = [0.76 * text.size, 0.1 * text.size];
  return text.upright
    ? { left: text.x - above, right: text.x + below, top: text.y - start - length, bottom: text.y - start }
    : { left: text.x + start, right: text.x + start + length, top: text.y - above, bottom: text.y + below };
}

function faultsOf(drawing: Drawing) {
  const inks = textsOf(drawing).map((text) => ({ ...inkOf(text), text: text.text }));
  const clipped = inks.filter((a) => a.left < 0 || a.top < 0 || a.right > drawing.width || a.bottom > drawing.height);
  const touching = inks.flatMap((a, at) =>
    inks
      .slice(0, at)
      .filter((b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom)
      .map((b) => [a, b]),
  );
  return [...clipped, ...touching];
}

test("no text touches another or leaves the page, whatever the ranges and the words", () => {
  const words = fc.string({ unit: fc.constantFrom(..."Wim 0Å"), minLength: 1, maxLength: 90, size: "max" });
  const panel = fc
    .record({ x: ranges, y: ranges, words, traces: fc.nat(12), marks: fc.nat(40), kind: fc.nat(2) })
    .map(({ x, y, words, traces, marks, kind }) => {
      const lines = Array.from({ length: traces }, (_, at): Layer => ({ kind: "line", x, y, label: `${at}${words}` }));
      const markers = Array.from({ length: marks }, (_, at) => ({ x: x[0] + (x[1] - x[0]) / (at + 1), text: words }));
      const image: Layer = {
        kind: "image",
        width: 2,
        height: 1,
        values: y,
        x,
        y,
        map: "diverging",
        scale: { label: words },
      };
      return panelOf([...lines, { kind: "markers", markers }, ...(kind === 1 ? [image] : [])], {
        title: words,
        x: { label: words, range: x },
        y: { label: words, range: y },
        aspect: kind === 1 ? 1 : undefined,
        residual: kind === 2 ? { y: { label: words }, layers: [{ kind: "line", x, y }] } : undefined,
      });
    });
  const legend = fc.constantFrom(undefined, { x: 1, y: 1 });
  fc.assert(
    fc.property(fc.array(panel, { minLength: 1, maxLength: 7 }), words, legend, (panels, title, legend) => {
      expect(faultsOf(layOutPage({ title, notes: [title], panels, legend }, 0))).toEqual([]);
    }),
    { numRuns: 60 },
  );
});

test("a label that is too long is cut before its offset and unit", () => {
  const y = { label: "A very long label ".repeat(9), unit: "Hz", range: [1420405751, 1420405756] };
  expect(textsOf(drawn([], { y })).find(({ upright }) => upright)?.text).toMatch(/^A very.*… − 1420405750 Hz \(Hz\)$/);
});

test("any numbers at all give finite coordinates", () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.double(), fc.double())), (points) => {
      const [x, y] = [points.map(([x]) => x), points.map(([, y]) => y)];
      const drawing = drawn([
        { kind: "line", x, y, steps: true },
        { kind: "points", x, y, yError: x },
      ]);
      expect(JSON.stringify(drawing.shapes)).not.toMatch(/null|NaN|Infinity/);
    }),
    { numRuns: 300 },
  );
});
