/** A frame as SALT's pipeline writes it, made and read back by astropy. */
import { python } from "./peers.ts";

/** a.fits: unsigned 16-bit SCI of 1000 with one hot column, which BPM marks; then VAR, BPM and a table. */
export function writeProduct(folder: string) {
  python(
    `from astropy.io import fits; import numpy as np
science, bad = np.full((60, 80), 1000, "u2"), np.zeros((60, 80), "u1")
science[:, 42], bad[:, 42] = 60000, 1
primary = fits.PrimaryHDU(header=fits.Header({"DATE-OBS": "2020-05-16", "TIME-OBS": "18:01:00", "OBJECT": "outer", "CCDSUM": "16 16"}))
primary.header.add_history("reduced")
fits.HDUList([primary,
  fits.ImageHDU(science, fits.Header({"VAREXT": 2, "BPMEXT": 3, "OBJECT": "inner", "CRPIX1": 40.0, "CRPIX2": 30.0}), "SCI"),
  fits.ImageHDU(np.full((60, 80), 7, "f4"), name="VAR"), fits.ImageHDU(bad, name="BPM"),
  fits.BinTableHDU.from_columns([fits.Column("N", "J", array=[1, 2, 3])], name="NOTES")]).writeto("a.fits", checksum=True)`,
    folder,
  );
}

/** Each HDU of a file: its name, type, shape, header and distinct values. */
export function hdusOf(path: string) {
  return python(`from astropy.io import fits; import json, numpy as np
def show(hdu):
    data = np.zeros(0) if hdu.data is None else hdu.data["N"] if hdu.name == "NOTES" else hdu.data
    cards = {key: value for key, value in hdu.header.items()} | {"HISTORY": " ".join(hdu.header.get("HISTORY", []))}
    return {"name": hdu.name, "type": data.dtype.name, "shape": data.shape, "header": cards, "values": np.unique(data).tolist()}
print(json.dumps([show(hdu) for hdu in fits.open(${JSON.stringify(path)})]))`);
}
