/** Print the correct digits that saltfit, numpy and scipy reach on each NIST set in the folder given. */
import { digits, fitSet, nistSets } from "../support/nist.ts";
import { python } from "../support/peers.ts";

const PEERS = `
import json, numpy as np
from scipy.optimize import curve_fit
P = np.polynomial.Polynomial

def fits(s):
    x, y, n = np.array(s["x"], float), np.array(s["y"], float), len(s["values"])
    if "expression" not in s:
        q, r = np.linalg.qr(np.vander(x, n, increasing=True))
        return [np.polyfit(x, y, n - 1)[::-1], P.fit(x, y, n - 1).convert().coef, np.linalg.solve(r, q.T @ y)]
    model = lambda x, *b: eval(s["expression"], {**vars(np), "x": x, **{f"b{j + 1}": v for j, v in enumerate(b)}})
    def attempt(start):
        try:
            return curve_fit(model, x, y, np.array(start, float))[0]
        except RuntimeError:
            return np.zeros(n)
    return [attempt(start) for start in s["starts"]]

print(json.dumps([[list(found) for found in fits(s)] for s in json.loads(SETS)]))`;

const sets = nistSets(process.argv[2]);
const peers: number[][][] = python(`SETS = '''${JSON.stringify(sets)}'''${PEERS}`);
console.log("| Set | saltfit | numpy's best, or scipy |\n| --- | --- | --- |");
for (const [k, set] of sets.entries()) {
  const ours = set.starts.map((start) => digits(fitSet(set, start).coef, set.values));
  const theirs = peers[k].map((found) => digits(found, set.values));
  const cells = [ours, set.expression ? theirs : [Math.max(...theirs)]].map((row) =>
    row.map((n) => n.toFixed(1)).join(", "),
  );
  console.log(`| ${set.name} | ${cells.join(" | ")} |`);
}
