// Keeps a draft in the page's address, so that a link or a reload shows the same plan.
import { recall, recallAll, remember } from "../address";
import type { Draft } from "./draft";
import { formatKey } from "./synth-command";

/** Browsers limit how often the address may change, and a drag changes the draft in every picture. */
const DELAY_MS = 300;
const TARGETS = { distance: "distance", time: "time", deadlineMs: "deadline" } as const;

/** Key frames that this character lacks are left out. */
export function keepInAddress(draft: Draft, signal: AbortSignal): void {
  for (const text of recallAll("key")) {
    const [, clip, frame] = text.match(/^(.*):(\d+)$/s) ?? [];
    const spot = draft.find({ clip, frame: Number(frame) });
    if (spot) draft.add(spot);
  }
  for (const [target, setting] of Object.entries(TARGETS)) {
    const value = Number.parseFloat(recall(setting) ?? "");
    if (Number.isFinite(value)) draft.aim({ [target]: value });
  }
  if (draft.keys.length > 0) draft.point(draft.keys[0]);

  let timer: ReturnType<typeof setTimeout> | undefined;
  const write = () => {
    const { request } = draft;
    remember("key", request.keys.map(formatKey));
    for (const [target, setting] of Object.entries(TARGETS)) {
      const value = request[target as keyof typeof TARGETS];
      remember(setting, Number.isFinite(value) ? String(value) : undefined);
    }
  };
  draft.listen((change) => {
    if (change === "cursor") return;
    clearTimeout(timer);
    timer = setTimeout(write, DELAY_MS);
  });
  signal.addEventListener("abort", () => clearTimeout(timer));
}
