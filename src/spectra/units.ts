// Conversions of angle and time. The speed of light is in axes/doppler.ts.

export const RADIANS_PER_DEGREE = Math.PI / 180;
export const SECONDS_PER_DAY = 86_400;
export const MS_PER_DAY = 1000 * SECONDS_PER_DAY;
/** 1970 January 1, from which JavaScript counts milliseconds. */
export const UNIX_EPOCH_MJD = 40_587;
