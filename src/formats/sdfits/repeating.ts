/** Most of a header is the same from row to row. */
type Simple = string | number;

/** Like `compute`, which is called only when the arguments differ from those of the last call. */
export function repeating<Given extends Simple[], Result>(compute: (...given: Given) => Result): typeof compute {
  let last: { given: Given; result: Result } | undefined;
  return (...given) => {
    for (let at = 0; last && at < given.length; at++) if (!Object.is(given[at], last.given[at])) last = undefined;
    last ??= { given, result: compute(...given) };
    return last.result;
  };
}
