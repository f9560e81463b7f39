// The distance and the time that a plan should come to, and how long the server may look for it.
import { html } from "../dom";
import { Choice, row, section } from "../widgets";
import type { Draft } from "./draft";

const DEADLINES = [
  { value: undefined, label: "80 ms", title: "The usual" },
  { value: 500, label: "500 ms", title: "The most that a server allows" },
];

export function targetsPanel(draft: Draft): HTMLElement {
  const field = (label: string, target: "distance" | "time", unit: string) => {
    const input = html("input", {
      type: "number",
      min: 0,
      step: "any",
      placeholder: "Free",
      "aria-label": label,
    });
    input.value = String(draft.targets[target] ?? "");
    input.addEventListener("input", () => {
      const isFree = input.value === "" && !input.validity.badInput;
      draft.aim({ [target]: isFree ? undefined : input.valueAsNumber });
    });
    return html("label", { class: "target" }, html("span", {}, label), input, html("span", {}, unit));
  };
  const deadlines = new Choice<number | undefined>(
    "Search for",
    DEADLINES,
    draft.targets.deadlineMs,
    (deadlineMs) => draft.aim({ deadlineMs }),
  );
  return section(
    "Targets",
    html("span", {}, "Empty is free; 0 is the least"),
    html("div", { class: "pair" }, field("Distance", "distance", "m"), field("Time", "time", "s")),
    row("Search for", deadlines.element),
  );
}
