/** Memory for the small cells of table rows. Many rows share a page, since a view for each would cost more than its cells. */

const PAGE_BYTES = 2 ** 13;

/** Three views of the same memory. */
export interface Page {
  readonly bytes: Buffer;
  readonly words: Int32Array;
  readonly numbers: DataView;
}

/** A row stays valid for good, but its large and heap cells can be read only while the file is open, or once held. */
export interface TableRow {
  /** 0-based. */
  readonly index: number;
  readonly page: Page;
  /** Where in the page the row's small cells lie, end to end. It is a multiple of four. */
  readonly start: number;
}

let page = newPage(0);
let free = 0;

/** A row with room for `length` bytes, and zeros up to the end of its last word. */
export function newRow(index: number, length: number): TableRow {
  const room = (length + 3) & ~3;
  if (free + room > page.bytes.length) [page, free] = [newPage(Math.max(room, PAGE_BYTES)), 0];
  free += room;
  return { index, page, start: free - room };
}

function newPage(length: number): Page {
  const memory = new ArrayBuffer(length);
  return { bytes: Buffer.from(memory), words: new Int32Array(memory), numbers: new DataView(memory) };
}
