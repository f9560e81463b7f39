// The key frames in order: each one's picture, take and frame, and buttons to reorder and remove it.
import { html, setAttributes, setText } from "../dom";
import { formatNumber } from "../format";
import { button, icon, section } from "../widgets";
import { type Draft, lastFrameOf, limitOf, type Spot } from "./draft";
import type { Portraits } from "./portraits";
import type { Answer } from "./synthesis";

const EARLIER = "M4 10l4-4 4 4";
const LATER = "M4 6l4 4 4-4";
const REMOVE = "M4.5 4.5l7 7M11.5 4.5l-7 7";

class KeyRow {
  readonly element: HTMLElement;
  readonly picture = html("canvas", { width: 80, height: 104 });
  readonly note = html("span", { class: "caption" });
  readonly buttons: Record<"earlier" | "later" | "remove", HTMLButtonElement>;
  private readonly number = html("b", { class: "key-mark" });
  private readonly take = html("select");
  private readonly frame = html("input", { type: "number", inputmode: "numeric" });

  constructor(
    private readonly key: Spot,
    private readonly draft: Draft,
  ) {
    const { take, frame } = this;
    take.append(...draft.takes.map(({ name }) => new Option(name)));
    take.addEventListener("change", () => draft.move(key, { ...key, take: take.selectedIndex }));
    frame.addEventListener("input", () => {
      if (frame.value && frame.validity.valid) draft.move(key, { ...key, frame: frame.valueAsNumber });
    });
    frame.addEventListener("change", () => {
      if (frame.value) draft.move(key, { ...key, frame: frame.valueAsNumber });
      frame.valueAsNumber = key.frame;
    });
    this.buttons = {
      earlier: iconButton(EARLIER, () => draft.shift(key, -1)),
      later: iconButton(LATER, () => draft.shift(key, 1)),
      remove: iconButton(REMOVE, () => draft.remove(key)),
    };
    const portrait = html("div", { class: "portrait" }, this.picture, this.number);
    const foot = html("div", { class: "foot" }, this.note, ...Object.values(this.buttons));
    this.element = html("li", {}, portrait, take, frame, foot);
    portrait.addEventListener("click", () => draft.point(key));
    for (const field of [take, frame]) field.addEventListener("focus", () => draft.point(key));
  }

  show(at: number): void {
    const { key, draft, buttons } = this;
    const take = draft.takes[key.take];
    const name = `key frame ${at + 1}`;
    setText(this.number, String(at + 1));
    this.take.selectedIndex = key.take;
    if (this.frame.valueAsNumber !== key.frame) this.frame.valueAsNumber = key.frame;
    setAttributes(this.take, { "aria-label": `Take of ${name}` });
    setAttributes(this.frame, {
      "aria-label": `Frame of ${name}`,
      min: take.firstFrame,
      max: lastFrameOf(take),
    });
    // Not `disabled`, which would drop the focus when a key frame gets to the end of the list.
    setAttributes(buttons.earlier, { ...named(`Move ${name} earlier`), "aria-disabled": String(at === 0) });
    setAttributes(buttons.later, {
      ...named(`Move ${name} later`),
      "aria-disabled": String(at === draft.keys.length - 1),
    });
    setAttributes(buttons.remove, named(`Remove ${name}`));
  }
}

export class KeyList {
  readonly element: HTMLElement;
  private readonly list = html("ol", { id: "keys" });
  private readonly rows = new Map<Spot, KeyRow>();
  private readonly clear = button("Clear", () => this.draft.remove(...this.draft.keys));
  private readonly hint = html(
    "p",
    { class: "hint", tabindex: -1 },
    "Scrub a timeline, and add the frame by a double click, Enter or the button. A plan passes its key frames in order.",
  );

  constructor(
    private readonly draft: Draft,
    private readonly portraits: Portraits,
    private readonly fps: number,
  ) {
    this.clear.className = "plain";
    this.clear.ariaLabel = "Clear key frames";
    this.element = section("Key frames", this.clear, this.list, this.hint);
    draft.listen((change) => change === "keys" && this.showKeys());
    this.showKeys();
  }

  /** Says when the plan passes each key frame, or else what may be in its way. */
  show(answer: Answer | undefined): void {
    const { keys, takes } = this.draft;
    for (const [at, key] of keys.entries()) {
      const asked = answer?.request.keys[at];
      const isPlanned = asked?.clip === takes[key.take].name && asked.frame === key.frame;
      const start = isPlanned ? answer?.plan.keyStarts.at(at) : undefined;
      const note = this.rows.get(key)?.note;
      if (!note) continue;
      const limit = limitOf(takes[key.take], key.frame);
      setText(note, start === undefined ? limit : `at ${formatNumber(start / this.fps, 2)} s`);
      note.classList.toggle("limited", start === undefined);
    }
  }

  private showKeys(): void {
    const { draft, rows, list } = this;
    const focused = document.activeElement;
    const hadFocus = this.element.contains(focused);
    const place = [...list.children].findIndex((item) => item.contains(focused));
    for (const [key, row] of rows) {
      if (draft.keys.includes(key) || !rows.delete(key)) continue;
      row.element.remove();
      this.portraits.forget(row.picture);
    }
    for (const [at, key] of draft.keys.entries()) {
      const row = rows.get(key) ?? new KeyRow(key, draft);
      rows.set(key, row);
      if (list.children[at] !== row.element) list.insertBefore(row.element, list.children[at] ?? null);
      row.show(at);
      this.portraits.want(row.picture, draft.keyFrame(key));
    }
    list.hidden = this.clear.hidden = rows.size === 0;
    this.hint.hidden = rows.size >= 2;
    if (hadFocus && (document.activeElement !== focused || rows.size === 0))
      this.restoreFocus(focused as HTMLElement, place);
  }

  /** A row loses the focus when it is moved. One that is removed hands it to its neighbour. */
  private restoreFocus(focused: HTMLElement, place: number): void {
    const { keys } = this.draft;
    const neighbour = this.rows.get(keys[Math.min(place, keys.length - 1)]);
    (this.list.contains(focused) ? focused : (neighbour?.buttons.remove ?? this.hint)).focus();
  }
}

function iconButton(outline: string, press: () => void): HTMLButtonElement {
  const element = button("", press);
  element.className = "plain";
  element.append(icon(outline));
  return element;
}

function named(name: string): Record<string, string> {
  return { "aria-label": name, title: name };
}
