/** The operations word their advice for the tasks. This says what the tasks' parameters are called in a script. */

const COUNTERPARTS: Readonly<Record<string, string>> = {
  specunit: "set_unit()",
  restfreq: "set_restfreqs()",
  fluxunit: "convert_flux() or set_fluxunit()",
  telescopeparm: "the jyperk, eta and d of convert_flux()",
  masklist: "mask",
  scanlist: "scanid",
  field: "scanid",
  sprange: "set_range()",
  guess: "set_gauss_parameters()",
  nfit: "set_function()",
  errors: "in set_function()",
  fitfunc: "set_function()",
  sdalign: "freq_align()",
  align: "freq_align()",
  gainpoly: "poly",
  gainfile: "filename",
  pollist: "pol",
  iflist: "IF",
  beamlist: "beam",
  reffile: "the reference scantable",
};
/** Words that are also plain English count only where they are given a value. */
const PLAIN_WORDS = ["field", "align", "errors"];
const MENTION = new RegExp(
  Object.keys(COUNTERPARTS)
    .map((word) => `\\b${word}${PLAIN_WORDS.includes(word) ? "(?==)" : "\\b"}`)
    .join("|"),
  "g",
);

/** A message that passes through two calls, as from a script of `execfile`, gets its note once. */
export function forScripts(message: string): string {
  const words = [...new Set(message.match(MENTION))];
  if (words.length === 0 || message.includes(" (Here ")) return message;
  return `${message} (Here ${words.map((word) => `${word} is ${COUNTERPARTS[word]}`).join("; ")}.)`;
}
