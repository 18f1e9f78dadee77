/** An image, row by row: the pixel at 0-based (x, y) is `pixels[y * width + x]`. NaN is blank. */
export interface Frame {
  width: number;
  height: number;
  pixels: Float32Array;
  /** Only where `pixels` are read on first use: the rows from `top` to before `end`, until the next call. */
  band?(top: number, end: number): Float32Array;
}

/** A position in 0-based pixels, with pixel centres at integers and x along a row. */
export interface Point {
  x: number;
  y: number;
}
