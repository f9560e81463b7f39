// A target to reach for. One handle moves it across and up; another, at its foot, moves it over the floor.
import { MathUtils, Vector3 } from "three";
import type { Description, Motion } from "../../client";
import { html } from "../dom";
import type { Picture, Studio } from "../part";
import { ReachGizmo } from "../scene/reach-gizmo";
import { button } from "../widgets";
import { Handle } from "./handle";
import type { Tool } from "./tool";

const AXES = ["x", "y", "z"];

export function findReach({ motions }: Description): Motion | undefined {
  return motions.find(({ parameters }) => parameters.some(({ name }) => AXES.includes(name)));
}

export class ReachTool implements Tool {
  readonly element: HTMLElement;
  readonly label = "Reach";
  readonly icon = "M8 3.5a4.5 4.5 0 1 0 .01 0M8 1v4M8 11v4M1 8h4M11 8h4";
  readonly hints: Tool["hints"] = [
    ["Drag the target", "Across and up"],
    ["Drag its foot", "Over the floor"],
  ];

  private readonly target = new Vector3();
  private readonly foot = new Vector3();
  private readonly handles: Handle[];
  private readonly gizmo: ReachGizmo;

  constructor(
    private readonly studio: Studio,
    private readonly motion: Motion,
  ) {
    const { pilot, stage, signal } = studio;
    const { target, foot } = this;
    const dropped = () => pilot.give({ kind: "reach", x: target.x, y: target.y, z: target.z });
    this.handles = [
      new Handle(stage, target, { plane: "upright", moved: () => this.settle(), dropped }),
      new Handle(stage, foot, { plane: "floor", moved: () => target.setX(foot.x).setZ(foot.z), dropped }),
    ];
    for (const [at, label] of ["Reach target", "Foot of the reach target"].entries()) {
      this.handles[at].element.ariaLabel = label;
      this.handles[at].element.classList.add("warm");
    }
    const actions = html(
      "div",
      { class: "tool-actions" },
      button("Reach again", dropped),
      button("Bring target", () => this.bringTarget()),
    );
    this.element = html("div", {}, actions, ...this.handles.map(({ element }) => element));

    const places = motion.clips.map(({ parameters }) => this.placeOf(parameters));
    this.gizmo = new ReachGizmo(places, stage.size);
    this.gizmo.visible = false;
    stage.add(this.gizmo, signal);
    pilot.listen({ restarted: () => this.bringTarget() });
  }

  choose(chosen: boolean): void {
    this.gizmo.visible = chosen;
    this.bringTarget();
  }

  update({ pose }: Picture): void {
    this.gizmo.show(pose, this.target);
    for (const handle of this.handles) handle.update();
  }

  /** To the middle of what the character can reach from where it stands. */
  private bringTarget(): void {
    const { x = 0, z = 0, heading = 0 } = this.studio.pilot.character.pose ?? {};
    this.target
      .copy(this.placeOf(this.motion.parameters.map(({ initial }) => initial)))
      .applyAxisAngle(new Vector3(0, 1, 0), MathUtils.degToRad(heading))
      .add(new Vector3(x, 0, z));
    this.settle();
  }

  private settle(): void {
    this.target.y = Math.max(this.target.y, 0);
    this.foot.copy(this.target).setY(0);
  }

  /** Relative to the character. An axis that the motion lacks is put at chest height, an arm's length ahead. */
  private placeOf(values: readonly number[]): Vector3 {
    const { height } = this.studio.pilot.description;
    const usual = [0, 0.7 * height, 0.35 * height];
    const along = (axis: string) => values[this.motion.parameters.findIndex(({ name }) => name === axis)];
    return new Vector3().fromArray(AXES.map((axis, at) => along(axis) ?? usual[at]));
  }
}
