/** Products with a tall matrix of polynomials, from tables that are small enough to stay in the processor's cache. */
import { NormalEquations } from "./normal-equations.ts";
import { PolynomialBasis } from "./polynomials.ts";
import { projectOnColumns, projectPieces, sumColumns, sumPieces } from "./simd/loops.ts";
import { withScratch } from "./simd/machine.ts";

const WIDTH = 256;
/** Within these limits no term grows over a thousandfold in a piece that reaches past the ends of its interval. */
const MAX_TERMS = 13;
const MIN_HALF_WIDTH = 4 * WIDTH;

/** For a matrix A whose columns are the terms of a basis at 0, 1, 2... */
export interface ColumnProducts {
  /** Write Aᵀ values. */
  project(values: Float64Array, products: Float64Array): void;
  /** Write A coefficients. */
  sum(coefficients: Float64Array, sum: Float64Array): void;
}

/**
 * On each piece of 256 points, a term is exactly a sum of that piece's own Legendre polynomials. So A = L S, where L
 * repeats one small table along its diagonal, and S holds the shares, found by interpolation at Chebyshev's nodes.
 * Undefined where this would lose digits.
 */
export function piecewiseProducts(basis: PolynomialBasis, pointCount: number): ColumnProducts | undefined {
  const { termCount } = basis;
  if (termCount > MAX_TERMS || basis.halfWidth < MIN_HALF_WIDTH) return undefined;
  const local = new PolynomialBasis("legendre", termCount - 1, 0, WIDTH - 1);
  const shapes = Float64Array.from(local.columns(new Float64Array(WIDTH).map((_, i) => i)).flatMap((one) => [...one]));
  const nodes = chebyshevNodes(local);
  const equations = new NormalEquations(local.columns(nodes));
  const length = termCount * Math.ceil(pointCount / WIDTH);
  const atNodes = basis.columns(
    new Float64Array(length).map((_, i) => WIDTH * Math.floor(i / termCount) + nodes[i % termCount]),
  );
  const shares = atNodes.map((column) => {
    for (let at = 0; at < length; at += termCount) {
      const piece = column.subarray(at, at + termCount);
      equations.solve(piece, piece);
    }
    return column;
  });
  return {
    project: (values, products) =>
      withScratch((scratch) => {
        const ofPieces = scratch.doubles(length);
        projectPieces(values, WIDTH, shapes, ofPieces);
        projectOnColumns(ofPieces, shares, products);
      }),
    sum: (coefficients, sum) =>
      withScratch((scratch) => {
        const ofPieces = scratch.doubles(length);
        sumColumns(ofPieces, shares, coefficients);
        sumPieces(sum, WIDTH, shapes, ofPieces);
      }),
  };
}

/** As many as the basis has terms, over its interval. */
export function chebyshevNodes({ termCount, centre, halfWidth }: PolynomialBasis): number[] {
  return Array.from({ length: termCount }, (_, k) => centre + halfWidth * Math.cos((Math.PI * (k + 0.5)) / termCount));
}
