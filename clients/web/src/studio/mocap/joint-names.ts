// Lets one say which of a take's joints is which, where the server cannot tell from their names.
import { html } from "../dom";

const LIMB_PARTS = ["upper_arm", "forearm", "hand", "thigh", "shin", "foot", "toe"];
const ROLES = ["head", ...["left", "right"].flatMap((side) => LIMB_PARTS.map((part) => `${side}_${part}`))];
/** A hierarchy is over long before this. */
const HEADER_BYTES = 1 << 18;

export class JointNames {
  private readonly list = html("div", { class: "facts" });
  readonly element = html(
    "details",
    { id: "joint-names" },
    html("summary", {}, "Name its joints"),
    this.list,
  );
  private readonly rows = ROLES.map((role) => {
    const select = html("select");
    const label = role[0].toUpperCase() + role.slice(1).replaceAll("_", " ");
    select.ariaLabel = label;
    return { role, select, element: html("label", { class: "row" }, html("span", {}, label), select) };
  });

  get names(): Record<string, string> {
    const named = this.rows.filter(({ select }) => select.value);
    return Object.fromEntries(named.map(({ role, select }) => [role, select.value]));
  }

  /** Offers a file's joints. A choice stays if it has that joint too, since takes come in families. */
  async offer(file: Blob): Promise<void> {
    const [hierarchy] = (await file.slice(0, HEADER_BYTES).text()).split(/^\s*MOTION\s*$/im);
    const found = hierarchy.matchAll(/^[ \t]*(?:ROOT|JOINT)[ \t]+([^{\r\n]+)/gim);
    const joints = Array.from(found, ([, name]) => name.trim());
    for (const { select } of this.rows) {
      const chosen = select.value;
      const options = joints.map((joint) => new Option(joint, joint, false, joint === chosen));
      select.replaceChildren(new Option("Automatic", ""), ...options);
    }
    this.element.hidden = joints.length === 0;
    this.askFor("");
  }

  /** Puts the roles that a refusal names first. */
  askFor(refusal: string): void {
    const asked = this.rows.filter(({ role }) => refusal.includes(role) && role !== "head");
    for (const each of this.rows) each.element.classList.toggle("limited", asked.includes(each));
    this.list.replaceChildren(...[...new Set([...asked, ...this.rows])].map(({ element }) => element));
    this.element.open ||= asked.length > 0;
  }
}
