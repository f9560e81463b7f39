// Who else is in the room. A viewer chooses here whom to follow.
import type { Character } from "../../client";
import { html, setText } from "../dom";
import { formatCount } from "../format";
import type { Part, Studio } from "../part";
import { button, section } from "../widgets";

/** Those with labels come first, so that someone's crowd does not push the people out. */
const MAX_LISTED = 12;

export class RoomPanel implements Part {
  readonly element: HTMLElement;
  private readonly list = html("ul", { id: "roster" });
  private readonly caption = html("p", { class: "caption" });
  private readonly entries = new Map<Character, HTMLElement>();
  private isStale = true;

  constructor(private readonly studio: Studio) {
    const { session, signal } = studio;
    this.element = section("Room", html("span", {}, session.room ?? ""), this.list, this.caption);
    this.element.hidden = !session.room;
    for (const type of ["arrive", "leave"] as const) {
      const stopListening = session.on(type, () => {
        this.isStale = true;
      });
      signal.addEventListener("abort", stopListening);
    }
  }

  update(): void {
    if (!this.isStale) return;
    this.isStale = false;
    const { others } = this.studio.session;
    const listed = others.sort((a, b) => Number(!a.label) - Number(!b.label)).slice(0, MAX_LISTED);
    // Entries that stay are left alone, so that they keep the focus.
    for (const [character, entry] of this.entries) {
      if (!listed.includes(character) && this.entries.delete(character)) entry.remove();
    }
    for (const character of listed) {
      if (!this.entries.has(character))
        this.entries.set(character, this.list.appendChild(this.entryFor(character)));
    }
    const rest = others.length - listed.length;
    setText(this.caption, others.length === 0 ? "Nobody else is here." : `And ${formatCount(rest)} more`);
    this.caption.hidden = others.length > 0 && rest === 0;
    this.list.hidden = others.length === 0;
  }

  private entryFor(character: Character): HTMLElement {
    const { pilot, follow } = this.studio;
    const name = character.label || character.description.name;
    if (pilot.character.owned) return html("li", { title: name }, html("span", {}, name));
    const choice = button(name, () => follow(character));
    choice.ariaPressed = String(character === pilot.character);
    return html("li", { title: name }, choice);
  }
}
