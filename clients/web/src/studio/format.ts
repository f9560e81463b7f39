import type { Parameter } from "../client";

/** Without the "-0.0" that toFixed makes of a small negative number, and with a true minus sign. */
export function formatNumber(value: number, decimals: number): string {
  return Number(value.toFixed(decimals)).toFixed(decimals).replace("-", "−");
}

/** With enough decimals to tell about a fiftieth of the parameter's range. */
export function formatParameter(value: number, { minimum, maximum, unit }: Parameter): string {
  const range = maximum - minimum || Math.abs(maximum) || 1;
  const decimals = Math.min(Math.max(Math.ceil(Math.log10(50 / range)), 0), 4);
  return formatNumber(value, decimals) + (unit === "deg/s" ? "°/s" : ` ${unit}`);
}

export function formatBitRate(bitsPerSecond: number): string {
  const kilobits = Math.round(bitsPerSecond / 1000);
  return kilobits < 1000 ? `${kilobits} kbit/s` : `${(kilobits / 1000).toFixed(2)} Mbit/s`;
}

export function formatMilliseconds(milliseconds: number | undefined): string {
  return milliseconds === undefined ? "–" : `${milliseconds.toFixed(milliseconds < 10 ? 1 : 0)} ms`;
}

export function formatCount(count: number): string {
  return count.toLocaleString("en");
}

/** Such as "1 take" or "1,412 transitions". */
export function formatCounted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** A name with nothing in it that a file system or a shell would mind. */
export function fileNameOf(name: string): string {
  return name.replace(/[^\p{L}\p{N}_-]+/gu, "_");
}

/** As minutes and seconds. */
export function formatClock(seconds: number): string {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

/** Such as "speed 1.20 m/s, turn 45°/s". */
export function formatParameters(values: readonly number[], parameters: readonly Parameter[]): string {
  return parameters
    .slice(0, values.length)
    .map((parameter, index) => `${parameter.name} ${formatParameter(values[index], parameter)}`)
    .join(", ");
}
