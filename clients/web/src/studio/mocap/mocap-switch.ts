// The button that turns the page over to mocap, the files that are dropped on the page, and the performer's skeleton.
import { MathUtils, Vector3 } from "three";
import { followingOf, JOINTS } from "../../drive";
import { find } from "../dom";
import { Mode } from "../mode";
import { showNotice } from "../notice";
import type { Part, Picture, Studio } from "../part";
import { StickFigure } from "../scene/stick-figure";
import { JointsPanel } from "./joints-panel";
import { TakePanel } from "./take-panel";

const MOCAP = {
  setting: "mocap",
  attribute: "data-mocap",
  label: "Mocap",
  title: "Have the character perform a BVH take, or mark its joints",
  icon: "M8 1.6a1.3 1.3 0 1 0 0 2.6a1.3 1.3 0 1 0 0-2.6M3.5 8L8 6l4.5 2M8 6v4l-3 4.3M8 10l3 4.3",
} as const;
const SKELETON = { joint: 0.015, head: 0.042, bone: 0.011, isInside: false };
/** From the character to the skeleton, in character sizes. */
const SPACING = 0.62;
/** How quickly it steps out of the character, per second. */
const PARTING_RATE = 7;

export class MocapSwitch implements Part {
  readonly element: HTMLElement;
  private readonly mode: Mode;
  private panels: { take: TakePanel; joints: JointsPanel } | undefined;
  private readonly skeleton: StickFigure;
  /** How far it has stepped out, from 0 to 1. */
  private apart = 0;

  constructor(private readonly studio: Studio) {
    const { pilot, stage, signal } = studio;
    this.mode = new Mode(MOCAP, !pilot.description.meshes, signal);
    this.element = this.mode.button;
    this.skeleton = new StickFigure(SKELETON, stage.size);
    stage.add(this.skeleton, signal);
    this.listenForFiles();
  }

  prepare(picture: Picture): void {
    const panels = this.mode.isOpen ? this.makePanels() : this.panels;
    if (!panels) return;
    const { pilot, stage } = this.studio;
    const { pose, nowMs, seconds } = picture;
    const following = followingOf(pilot.character);
    panels.take.update(nowMs, following);
    panels.joints.isMarking &&= this.mode.isOpen;
    panels.joints.prepare(picture);
    panels.take.element.hidden = panels.joints.isMarking;

    // It keeps to the left of the picture however the camera turns, so that neither hides the other.
    this.skeleton.visible = following !== undefined && !panels.joints.isMarking;
    this.apart = MathUtils.damp(this.apart, Number(this.skeleton.visible), PARTING_RATE, seconds);
    const leftwards = (-SPACING * stage.size * this.apart) / 2;
    const { aside } = stage;
    aside.set(leftwards, 0, 0).applyQuaternion(stage.camera.camera.quaternion);
    if (!following) return;
    this.skeleton.show(
      { x: pose.x + 2 * aside.x, z: pose.z + 2 * aside.z, heading: pose.heading },
      JOINTS.map((_, at) => new Vector3().fromArray(following.joints, 3 * at)),
    );
  }

  private makePanels() {
    if (this.panels) return this.panels;
    const joints = new JointsPanel(this.studio);
    const take = new TakePanel(this.studio, () => {
      joints.isMarking = false;
    });
    const dock = find("#mocap-dock");
    dock.append(take.element, joints.element);
    this.studio.signal.addEventListener("abort", () => dock.replaceChildren());
    this.panels = { take, joints };
    return this.panels;
  }

  private listenForFiles(): void {
    const { signal } = this.studio;
    const hover = (isOver: boolean) => document.body.toggleAttribute("data-dropping", isOver);
    const over = (event: DragEvent) => {
      if (hover(event.dataTransfer?.types.includes("Files") ?? false)) event.preventDefault();
    };
    const drop = (event: DragEvent) => {
      const file = event.dataTransfer?.files[0];
      hover(false);
      if (!file) return;
      event.preventDefault();
      this.take(file);
    };
    addEventListener("dragover", over, { signal });
    addEventListener("dragleave", ({ relatedTarget }) => relatedTarget ?? hover(false), { signal });
    addEventListener("drop", drop, { signal });
    signal.addEventListener("abort", () => hover(false));
  }

  private take(file: File): void {
    const { meshes, canDrive } = this.studio.pilot.description;
    if (!meshes) this.mode.choose(true);
    if (canDrive) void this.makePanels().take.open(file);
    else
      showNotice(
        "failure",
        `Mocap cannot drive this character${meshes ? ": its topology changes" : " yet"}.`,
      );
  }
}
