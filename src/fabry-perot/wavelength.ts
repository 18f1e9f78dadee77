/**
 * The etalon's wavelength equation: λ(r) = λ0 / √(1 + (r/F)²), where λ0 is the wavelength transmitted on the optical
 * axis and F is the camera's focal length, in the same pixels as the distance r from the axis.
 */

/** λ(r), in the unit of `axisWavelength`. */
export function wavelengthAtRadius(axisWavelength: number, radius: number, focalLength: number): number {
  const tangent = radius / focalLength;
  return axisWavelength / Math.sqrt(1 + tangent * tangent);
}

/** r = F √((λ0/λ)² - 1); NaN for a wavelength longer than λ0, which forms no ring. */
export function radiusOfWavelength(axisWavelength: number, wavelength: number, focalLength: number): number {
  return focalLength * Math.sqrt((axisWavelength / wavelength) ** 2 - 1);
}

/** λ0 = λ √(1 + (r/F)²), from a ring of known wavelength. */
export function axisWavelengthOfRing(wavelength: number, radius: number, focalLength: number): number {
  return wavelength * Math.hypot(1, radius / focalLength);
}
