import fc from "fast-check";
import { expect, test } from "vitest";
import * as columnLoops from "../../src/numeric/simd/column-loops.ts";
import * as passes from "../../src/numeric/simd/loops.ts";
import { machine, withScratch } from "../../src/numeric/simd/machine.ts";
import {
  projectPieces,
  projectRawPieces,
  subtractPieces,
  subtractRawPieces,
} from "../../src/numeric/simd/piece-loops.ts";

const loops = { ...passes, ...columnLoops, projectPieces, projectRawPieces, subtractPieces, subtractRawPieces };

/** Long enough for SIMD, with every remainder, and with no, few or many awkward values. */
const cases = fc.record({
  length: fc.integer({ min: 256, max: 1700 }),
  seed: fc.integer({ min: 1, max: 2 ** 31 - 2 }),
  awkwardShare: fc.constantFrom(0, 0.002, 0.3),
  inScratch: fc.boolean(),
});
const AWKWARD = [Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, 3e38, -0, 1e-42];

interface Inputs {
  singles(): Float32Array;
  /** Finite. */
  doubles(length?: number): Float64Array;
  bytes(): Uint8Array;
  /** Stretches of zeros, long and short. */
  mask(): Uint8Array;
  random(): number;
}

/** Call a loop and its plain twin on equal inputs, and compare what they return and what they leave in the arrays. */
function compare<Arguments extends unknown[]>(
  loop: ((...given: Arguments) => unknown) & { plain: (...given: Arguments) => unknown },
  make: (inputs: Inputs) => Arguments,
  tolerance = 0,
) {
  const property = fc.property(cases, ({ length, seed, awkwardShare, inScratch }) => {
    const [fast, plain] = [loop, loop.plain].map((run) =>
      withScratch((scratch) => {
        let state = seed;
        const random = () => {
          state = (state * 48271) % (2 ** 31 - 1);
          return state / (2 ** 31 - 1);
        };
        const filled = <T extends Float32Array | Float64Array>(array: T, share: number) => {
          for (let i = 0; i < array.length; i++) {
            array[i] = random() < share ? AWKWARD[Math.floor(random() * AWKWARD.length)] : 2 * random() - 1;
          }
          return array;
        };
        const given = make({
          singles: () =>
            filled((inScratch ? scratch.singles(length + 1) : new Float32Array(length + 1)).subarray(1), awkwardShare),
          doubles: (count = length) => filled(inScratch ? scratch.doubles(count) : new Float64Array(count), 0),
          bytes: () => Uint8Array.from({ length: 4 * length + 1 }, () => 256 * random()).subarray(1),
          mask: () => Uint8Array.from({ length }, () => (random() < 0.9 ? 1 : 0)).fill(0, seed % 300, seed % 1500),
          random,
        });
        const result = run(...given);
        return [result ?? 0, ...given].flat().flatMap((each) => (typeof each === "number" ? each : Array.from(each)));
      }),
    );
    const differs = (value: number, i: number) =>
      !Object.is(value, plain[i]) && !(Math.abs(value - plain[i]) <= tolerance * Math.max(1, Math.abs(value)));
    expect(fast.findIndex(differs)).toBe(-1);
  });
  fc.assert(property, { numRuns: 60 });
}

test("WebAssembly runs here, and has a twin for each plain loop", () => {
  expect(Object.keys(machine()?.loops ?? {}).sort()).toEqual(Object.keys(loops).sort());
});

test("convolveSymmetric", () => {
  for (const mostTaps of [2, 30, 2000]) {
    compare(loops.convolveSymmetric, ({ singles, doubles, random }) => [
      singles(),
      Float64Array.from(singles()),
      doubles(Math.ceil(mostTaps * random())),
    ]);
  }
});

test("copySwapped", () => {
  compare(loops.copySwapped, ({ bytes }) => [bytes(), bytes()]);
  const bytes = Buffer.from(Array.from({ length: 1028 }, (_, i) => i % 251));
  const swapped = Buffer.from(bytes).swap32();
  loops.copySwapped(bytes, bytes);
  expect(bytes).toEqual(swapped);
});

test("firstBlank", () => compare(loops.firstBlank, ({ singles }) => [singles()]));

test("addWeighted", () =>
  compare(loops.addWeighted, ({ doubles, singles, random }) => [doubles(), doubles(), singles(), random()]));

const raw = (values: Float32Array) => Buffer.from(values.slice().buffer).swap32();

test("addWeightedRaw, which also agrees with addWeighted on the same values", () => {
  compare(loops.addWeightedRaw, ({ doubles, singles, random }) => [doubles(), doubles(), raw(singles()), random()]);
  const values = Float32Array.from({ length: 999 }, (_, i) => AWKWARD[i % 101] ?? Math.sin(i));
  const [sums, missed, rawSums, rawMissed] = [0, 0, 0, 0].map(() => new Float64Array(999));
  loops.addWeighted(sums, missed, values, 0.3);
  loops.addWeightedRaw(rawSums, rawMissed, raw(values), 0.3);
  expect([rawSums, rawMissed]).toEqual([sums, missed]);
});

test("copyUsed", () => compare(loops.copyUsed, ({ doubles, singles, mask }) => [doubles(), singles(), mask()]));

test("projectOnColumns", () =>
  compare(
    loops.projectOnColumns,
    ({ doubles, random }) => {
      const columns = Array.from({ length: 1 + 7 * random() }, () => doubles());
      return [doubles().fill(0, 600 * random(), 1700 * random()), columns, doubles(columns.length)];
    },
    1e-12,
  ));

test("normalProducts", () =>
  compare(
    loops.normalProducts,
    ({ doubles, random }) => {
      const columns = Array.from({ length: 7 * random() }, () => doubles());
      return [doubles(), columns, doubles(columns.length ** 2), doubles(columns.length)];
    },
    1e-12,
  ));

test("sumColumns", () =>
  compare(loops.sumColumns, ({ doubles, random }) => {
    const columns = Array.from({ length: 1 + 7 * random() }, () => doubles());
    return [doubles(), columns, doubles(columns.length)];
  }));

test("subtractModel", () =>
  compare(loops.subtractModel, ({ singles, doubles, mask }) => [singles(), singles(), doubles(), mask()], 1e-12));

test("averagePairs", () => compare(loops.averagePairs, ({ singles }) => [singles()]));

test("firstAbove, also with a limit that rounds to a value", () =>
  compare(loops.firstAbove, ({ singles, random }) => {
    const values = singles();
    const large = Math.max(...values.filter((value) => value < 1).map(Math.abs));
    return [values, [large, large - 1e-12, 0.99][Math.floor(3 * random())]];
  }));

/** Beside a huge value, the order of a sum shows. */
const tamed = (values: Float32Array) => values.map((value) => (value > 1e30 && value < 4e38 ? 7 : value));

test.each([6, 12])("projectPieces and subtractPieces, with %i powers", (powers) => {
  const finite = (values: Float32Array) => tamed(values).map((value) => (Number.isFinite(value) ? value : 0));
  const terms = ({ doubles, random }: Inputs, values: Float32Array): [Float64Array[], Float64Array] => {
    const length = powers - Math.floor(6 * random());
    return [Array.from({ length }, () => doubles(powers * Math.ceil(values.length / 256))), doubles(length)];
  };
  compare(
    projectPieces,
    (inputs) => {
      const [values, used] = [finite(inputs.singles()), inputs.mask().fill(1, 1000 * inputs.random())];
      return [values.map((value, i) => (used[i] ? value : Number.NaN)), used, ...terms(inputs, values)];
    },
    1e-12,
  );
  compare(
    subtractPieces,
    (inputs) => {
      const values = tamed(inputs.singles());
      const used = inputs.mask().fill(1, 1000 * inputs.random());
      return [inputs.singles(), values, used, ...terms(inputs, values)];
    },
    1e-7,
  );
});

test.each([6, 12])("their raw forms give the same bits, with %i powers, with and without SIMD", (powers) => {
  const property = fc.property(cases, fc.boolean(), ({ length, seed, awkwardShare, inScratch }, isPlain) => {
    const twin = (loop) => (isPlain ? loop.plain : loop);
    const wobble = (_: unknown, i: number) => Math.sin(seed + i * i);
    const used = Uint8Array.from({ length }, (_, i) => Number(i > seed % 900 || wobble(_, i) > 0)).fill(
      0,
      0,
      seed % 400,
    );
    const values = Float32Array.from(used, (isUsed, i) => (!isUsed && awkwardShare ? Infinity : wobble(0, i)));
    const shares = [1, 2, 3].map((k) =>
      Float64Array.from({ length: powers * Math.ceil(length / 256) }, (_, i) => wobble(_, k * i)),
    );
    const column = powers === 6 ? shares : [...shares, ...shares, ...shares];
    const [products, rawProducts] = [0, 0].map(() => new Float64Array(column.length));
    const residual = new Float32Array(length);
    twin(projectPieces)(values, used, column, products);
    const squares = twin(subtractPieces)(residual, values, used, column, products);
    withScratch((scratch) => {
      const { buffer, byteOffset } = inScratch ? scratch.singles(length + 1) : new Float32Array(length + 1);
      const bytes = new Uint8Array(buffer, byteOffset + (seed % 4), 4 * length);
      bytes.set(raw(values));
      twin(projectRawPieces)(used, bytes, column, rawProducts);
      expect([rawProducts, twin(subtractRawPieces)(used, bytes, column, products)]).toEqual([products, squares]);
      expect(raw(residual).equals(bytes)).toBe(true);
    });
  });
  fc.assert(property, { numRuns: 60 });
});

test("subtractPieces keeps the noise on a gentle curve, however high its level", () => {
  const property = fc.property(fc.integer({ min: -6, max: 9 }), fc.integer({ min: 1, max: 999 }), (decade, seed) => {
    const [level, noise] = [Math.PI * 10 ** decade, 10 ** (decade - 5)];
    const factors = Float64Array.from({ length: 12 }, (_, k) => (k % 6 ? 0.02 * noise * Math.sin(seed * k) : level));
    const values = Float32Array.from({ length: 512 }, (_, i) => level + noise * ((i % 2) + Math.sin(seed * i * i) / 4));
    const [fast, plain] = [subtractPieces, subtractPieces.plain].map((run) => {
      const residual = new Float32Array(512);
      return { squares: run(residual, values, new Uint8Array(512).fill(1), [factors], Float64Array.of(1)), residual };
    });
    const worst = Math.max(...fast.residual.map((value, i) => Math.abs(value - plain.residual[i])));
    expect(worst / noise).toBeLessThan(2 ** -22);
    expect(fast.squares / plain.squares).toBeCloseTo(1, 7);
  });
  fc.assert(property, { numRuns: 60 });
});

test("sumCells", () =>
  compare(
    loops.sumCells,
    ({ singles, doubles, random }) => {
      const [values, width] = [tamed(singles()), Math.ceil(50 * random())];
      return [values, width, doubles(3 * Math.ceil(values.length / width))];
    },
    1e-12,
  ));

test("subtractPolyline", () =>
  compare(loops.subtractPolyline, ({ singles, doubles, random }) => {
    const [values, width] = [singles(), Math.ceil(50 * random())];
    return [singles(), values, width, doubles(1 + Math.ceil(values.length / width))];
  }));

test("meanOfTwo", () => compare(loops.meanOfTwo, ({ singles }) => [singles(), singles(), singles()], 1e-44));

test("scaledExcess", () =>
  compare(loops.scaledExcess, ({ singles, random }) => [singles(), singles(), singles(), 30 * random(), random()]));

test("sumWithExcess", () =>
  compare(loops.sumWithExcess, ({ singles, doubles }) => [tamed(singles()), tamed(singles()), doubles(4)], 1e-12));

test("averageSquares", () =>
  compare(
    loops.averageSquares,
    ({ singles, random }) => {
      const [values, side] = [singles(), 2 ** Math.ceil(4 * random())];
      const width = Math.floor(values.length / side);
      return [values.subarray(0, side * width), width, new Float32Array(Math.floor(width / side))];
    },
    1e-7,
  ));

test("scratch arrays do not overlap, and their memory is used again even after an error", () => {
  const firstAddress = () => withScratch((scratch) => scratch.doubles(1).byteOffset);
  const before = firstAddress();
  const fail = () =>
    withScratch((scratch) => {
      const outer = scratch.singles(1001).fill(1);
      withScratch((inner) => inner.doubles(500).fill(2));
      throw new Error(`sum ${outer.reduce((sum, value) => sum + value)}`);
    });
  expect(fail).toThrow("sum 1001");
  expect(firstAddress()).toBe(before);
});

test("a loop that is given the same scratch arrays again still sees their new contents, and any new argument", () => {
  withScratch((scratch) => {
    const [mean, a, b] = [0, 1, 3].map((value) => scratch.singles(600).fill(value));
    const meanOf = (target: Float32Array, one: Float32Array, other: Float32Array) => {
      loops.meanOfTwo(target, one, other);
      return target.at(-1);
    };
    expect(meanOf(mean, a, b)).toBe(2);
    expect(meanOf(mean, a.fill(5), b)).toBe(4);
    const outside = new Float32Array(600).fill(7);
    expect(meanOf(mean, outside, b)).toBe(5);
    expect(meanOf(mean, outside.fill(9), b)).toBe(6);
    expect(meanOf(outside, a, b)).toBe(4);
    expect(meanOf(mean, a, a)).toBe(5);
    expect(meanOf(new Float32Array(700), a, b)).toBeNaN();
    expect(meanOf(mean, a, b)).toBe(4);
  });
});

test("arrays too large for the SIMD memory are still served", () => {
  withScratch((scratch) => {
    const values = scratch.singles(9_000_000);
    values.fill(1)[8_999_990] = Number.NaN;
    expect(loops.firstBlank(values)).toBe(8_999_990);
  });
});

test("a table that was pushed out by others is copied in again", () => {
  const tables = [1, 2, 3].map((value) => [new Float64Array(800_000).fill(value)]);
  const sum = new Float64Array(800_000);
  for (const at of [0, 1, 2, 0, 1]) {
    loops.sumColumns(sum, tables[at], Float64Array.of(10));
    expect([sum[0], sum.at(-1)]).toEqual([10 * (at + 1), 10 * (at + 1)]);
  }
});
