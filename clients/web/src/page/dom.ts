// Text from the server reaches the page only through textContent and Option, never as markup.

/** The element that index.html is known to hold. */
export function find<T extends Element = HTMLElement>(selector: string, root: ParentNode = document): T {
  const element = root.querySelector<T>(selector);
  if (!element) throw new Error(`The page has no ${selector}.`);
  return element;
}

/** A copy of the element in one of index.html's templates. */
export function fromTemplate(id: string): HTMLElement {
  return find("*", document.importNode(find<HTMLTemplateElement>(`#${id}`).content, true));
}

/** Leaves the page alone if it already says so, which spares a layout for every picture. */
export function setText(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}
