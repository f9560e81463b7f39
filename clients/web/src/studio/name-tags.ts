// The labels of a room's characters, over their heads.
import { Vector3 } from "three";
import { html, setText } from "./dom";
import type { Part, Studio } from "./part";

/** More would hide the characters. The nearest get them. */
const MAX_TAGS = 24;
/** In heights of the character. */
const ALTITUDE = 1.06;

export class NameTags implements Part {
  readonly element = html("div", { id: "name-tags", "aria-hidden": "true" });
  private readonly tags: HTMLElement[] = [];
  private readonly place = new Vector3();

  constructor(private readonly studio: Studio) {}

  update(): void {
    const { session, stage } = this.studio;
    const seen = session.others.flatMap(({ label, pose, description }) => {
      const pixels = label && pose ? stage.pixelsAt(pose) : 0;
      const at =
        pose && pixels > 0 && stage.project(this.place.set(pose.x, ALTITUDE * description.height, pose.z));
      return at ? [{ label, pixels, at }] : [];
    });
    const shown = seen.sort((a, b) => b.pixels - a.pixels).slice(0, MAX_TAGS);
    for (const tag of this.tags.splice(shown.length)) tag.remove();
    for (const [index, { label, at }] of shown.entries()) {
      this.tags[index] ??= this.element.appendChild(html("span"));
      setText(this.tags[index], label);
      this.tags[index].style.transform = `translate(${at.x.toFixed(1)}px, ${at.y.toFixed(1)}px)`;
    }
  }
}
