export function clamp(value: number, minimum: number, maximum: number): number {
  return Math.min(Math.max(value, minimum), maximum);
}

export function mix(from: number, to: number, share: number): number {
  return from + (to - from) * share;
}

/** The same direction, from -180 to 180 degrees. */
export function wrapDegrees(degrees: number): number {
  return degrees - 360 * Math.round(degrees / 360);
}
