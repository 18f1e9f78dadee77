/** Discrete Fourier transforms. Complex numbers are interleaved: real part at 2k, imaginary part at 2k + 1. */
import FFT from "fft.js";

let latestPlan: FFT | undefined;

function planFor(size: number): FFT {
  if (latestPlan?.size !== size) latestPlan = new FFT(size);
  return latestPlan;
}

/** X[k] = Σ x[n] exp(-2πi kn/N) for k from 0 to N - 1, of finite real values of any length N. */
export function fourierTransform(values: ArrayLike<number>): Float64Array {
  const size = values.length;
  if (size < 2 || (size & (size - 1)) !== 0) return chirpTransform(values);
  const complex = new Float64Array(2 * size);
  for (let n = 0; n < size; n++) complex[2 * n] = values[n];
  return forward(complex);
}

/**
 * Real values, a power of two and at least 4 of them, after X[k] is multiplied by `factors[k]` for k from 0 to N/2.
 * The way back is Hartley's: the transform Y of the real Re X - Im X gives N x = Re Y - Im Y.
 */
export function filtered(values: ArrayLike<number>, factors: Float64Array): Float64Array {
  const size = values.length;
  const [real, spectrum] = [new Float64Array(values), new Float64Array(2 * size)];
  const toHartley = (scale: number): void => {
    for (let k = 0; k <= size / 2; k++) {
      real[(size - k) & (size - 1)] = scale * (spectrum[2 * k] + spectrum[2 * k + 1]);
      real[k] = scale * (spectrum[2 * k] - spectrum[2 * k + 1]);
    }
  };
  planFor(size).realTransform(spectrum, real);
  multiplyInto(spectrum.subarray(0, size + 2), factors);
  toHartley(1);
  planFor(size).realTransform(spectrum, real);
  toHartley(1 / size);
  return real;
}

/** x[n] = Σ X[k] exp(2πi kn/N) / N, where N is a power of two and at least 2. The result is complex. */
function inverseFourierTransform(spectrum: Float64Array): Float64Array {
  const complex = new Float64Array(spectrum.length);
  planFor(spectrum.length / 2).inverseTransform(complex, spectrum);
  return complex;
}

function forward(complex: Float64Array): Float64Array {
  const spectrum = new Float64Array(complex.length);
  planFor(complex.length / 2).transform(spectrum, complex);
  return spectrum;
}

/** Bluestein's identity 2kn = k² + n² - (k - n)² makes the transform a convolution, which may have any padding. */
function chirpTransform(values: ArrayLike<number>): Float64Array {
  const count = values.length;
  const size = 2 ** Math.ceil(Math.log2(2 * Math.max(1, count)));
  const chirp = new Float64Array(2 * count);
  const signal = new Float64Array(2 * size);
  const kernel = new Float64Array(2 * size);
  for (let n = 0; n < count; n++) {
    const angle = (Math.PI * ((n * n) % (2 * count))) / count;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const mirror = (size - n) % size;
    chirp[2 * n] = kernel[2 * n] = kernel[2 * mirror] = cos;
    kernel[2 * n + 1] = kernel[2 * mirror + 1] = sin;
    chirp[2 * n + 1] = -sin;
    signal[2 * n] = values[n] * cos;
    signal[2 * n + 1] = -values[n] * sin;
  }
  return multiplyInto(chirp, inverseFourierTransform(multiplyInto(forward(signal), forward(kernel))));
}

/** target[k] *= factors[k], as complex numbers. Returns `target`. */
function multiplyInto(target: Float64Array, factors: Float64Array): Float64Array {
  for (let i = 0; i < target.length; i += 2) {
    const real = target[i] * factors[i] - target[i + 1] * factors[i + 1];
    target[i + 1] = target[i] * factors[i + 1] + target[i + 1] * factors[i];
    target[i] = real;
  }
  return target;
}
