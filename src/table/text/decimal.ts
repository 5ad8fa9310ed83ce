/** Plain decimals read from ASCII bytes. `Number` needs a string for each, and takes several times as long. */

const MINUS = 45;
const ZERO = 48;
/** Any whole number of this many digits is exact in a double. */
const EXACT_DIGITS = 15;
/** Powers of ten are exact up to this one. */
const MAX_DIGITS = 22;
/** 2^27 + 1, which splits a double into halves whose products are exact. */
const SPLITTER = 134_217_729;
/** Above all that rounding can do to a number below 2 in a few steps. */
const DOUBT = 4e-15;
const POWERS = Float64Array.from({ length: MAX_DIGITS + 1 }, (_, power) => Number(`1e${power}`));

/**
 * Puts in `into[index]` the double that `Number` gives for `-12.5` or `3`, with `mark` for the point. False for any
 * other spelling, for over 15 digits before the mark, and for the rare value too near the middle of two doubles to be
 * sure. It is one function and returns no number, since a double that leaves a function is put on the heap.
 */
export function readDecimal(
  bytes: DataView,
  start: number,
  end: number,
  mark: number,
  into: Float64Array,
  index: number,
): boolean {
  const first = start < end && bytes.getUint8(start) === MINUS ? start + 1 : start;
  let head = 0;
  let at = first;
  for (let digit; at < end && (digit = bytes.getUint8(at) ^ ZERO) <= 9; at++) head = head * 10 + digit;
  const whole = at - first;
  if (whole === 0 || whole > EXACT_DIGITS || (whole > 1 && bytes.getUint8(first) === ZERO)) return false;
  if (at < end) {
    if (bytes.getUint8(at++) !== mark || at === end || end - first - 1 > MAX_DIGITS) return false;
    // The digits that a double holds exactly go to the head, four at a time, and the rest to the tail.
    const cut = Math.min(end, first + 1 + EXACT_DIGITS);
    const scale = POWERS[cut - at]!;
    for (; at + 4 <= cut; at += 4) {
      const four = bytes.getInt32(at, true) ^ 0x30303030;
      // Each byte is now its digit. One above 9 has high bits, at the latest once 6 is added.
      if ((four | (four + 0x06060606)) & 0xf0f0f0f0) return false;
      const pairs = (Math.imul(four, 10) + (four >> 8)) | 0;
      head = head * 10_000 + ((pairs & 0xff) * 100 + ((pairs >> 16) & 0xff));
    }
    let tail = 0;
    for (; at < end; at++) {
      const digit = bytes.getUint8(at) ^ ZERO;
      if (digit > 9) return false;
      if (at < cut) head = head * 10 + digit;
      else tail = tail * 10 + digit;
    }
    const quotient = head / scale;
    if (tail === 0) head = quotient;
    else {
      // What the rounded quotient left over is exact. It and the tail correct it, unless their rounding could tip it.
      const product = quotient * scale;
      const rest = head - product - productError(quotient, scale, product) + tail / POWERS[end - cut]!;
      head = quotient + (rest - DOUBT) / scale;
      if (head !== quotient + (rest + DOUBT) / scale) return false;
    }
  }
  into[index] = first > start ? -head : head;
  return true;
}

/** What rounding took from `product`, which is a × b (Dekker's method). */
function productError(a: number, b: number, product: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}
