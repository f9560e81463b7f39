// Text from the server reaches the page only as text nodes and attribute values, never as markup.

type Attributes = Record<string, string | number>;
export type Child = Node | string;

/** The element that index.html is known to hold. */
export function find<T extends Element = HTMLElement>(selector: string): T {
  const element = document.querySelector<T>(selector);
  if (!element) throw new Error(`The page has no ${selector}.`);
  return element;
}

export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  setAttributes(element, attributes);
  element.append(...children);
  return element;
}

export function svg(tag: string, attributes: Attributes = {}, ...children: Child[]): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  setAttributes(element, attributes);
  element.append(...children);
  return element;
}

/** Leaves alone what is already so, which spares a layout for every picture. */
export function setAttributes(element: Element, attributes: Attributes): void {
  for (const [name, value] of Object.entries(attributes)) {
    if (element.getAttribute(name) !== String(value)) element.setAttribute(name, String(value));
  }
}

export function setText(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

/** Sets a custom property from 0 to 1, for the style sheet to draw. */
export function setShare(element: HTMLElement, property: string, share: number): void {
  element.style.setProperty(property, share.toFixed(3));
}

export interface Drag {
  move(event: PointerEvent): void;
  /** Also when the browser takes the pointer away. */
  end(event: PointerEvent): void;
}

/** `begin` is called for each press, and may decline it. One pointer drags at a time. */
export function onDrag(
  element: HTMLElement,
  begin: (event: PointerEvent) => Drag | undefined,
  signal?: AbortSignal,
): void {
  let held: { id: number; drag: Drag } | undefined;
  const press = (event: PointerEvent) => {
    const drag = !held && event.button === 0 && begin(event);
    if (!drag) return;
    held = { id: event.pointerId, drag };
    element.setPointerCapture(event.pointerId);
  };
  const move = (event: PointerEvent) => {
    if (held?.id === event.pointerId) held.drag.move(event);
  };
  const release = (event: PointerEvent) => {
    if (held?.id !== event.pointerId) return;
    const { drag } = held;
    held = undefined;
    drag.end(event);
  };
  element.addEventListener("pointerdown", press, { signal });
  element.addEventListener("pointermove", move, { signal });
  element.addEventListener("pointerup", release, { signal });
  element.addEventListener("pointercancel", release, { signal });
}
