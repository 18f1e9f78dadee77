/** How often unaided line fits are right, and how well their errors match the scatter. Takes the number of rows. */
import { KINDS, rootMeanSquare, type SurveyOptions, survey } from "../spectra/lines/cases.ts";

const rows = Number(process.argv[2] ?? 1000);
const SETUPS: Record<string, SurveyOptions> = {
  auto: { rows },
  list: { rows, listed: true },
  lorentz: { rows, profile: "lorentz" },
  Hanning: { rows, kernel: [1, 2, 1] },
};

console.log("set-up   kind              right   rms pull of peak, centre, FWHM, area; rows with a warning");
for (const [name, options] of Object.entries(SETUPS)) {
  for (const kind of Object.keys(KINDS)) {
    const { right, pulls, doubted } = survey(kind, options);
    const share = `${(100 * right).toFixed(1)}%`.padStart(6);
    const scatter = pulls.map((values) => (values.length > 0 ? rootMeanSquare(values).toFixed(2) : "   -"));
    console.log(`${name.padEnd(8)} ${kind.padEnd(16)} ${share}   ${scatter.join("  ")}   ${doubted}`);
  }
}
