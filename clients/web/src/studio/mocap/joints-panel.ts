// Marking a character's joints: a diagram of whose turn it is, and the lines for the manifest.
import type { Vector3 } from "three";
import { find, html, setAttributes, setText, svg } from "../dom";
import { fileNameOf, formatCounted } from "../format";
import type { Picture, Studio } from "../part";
import { StickFigure } from "../scene/stick-figure";
import { MarkTool } from "../tools/mark-tool";
import { button, copyButton, row, section, toggle } from "../widgets";
import { BODY, BONES, sideOfBone } from "./body";
import { Marking } from "./marking";
import { meanOf } from "./marks";

const MARKERS = { joint: 0.009, head: 0.009, bone: 0.003, isInside: true };
const NUMBERING =
  "Put these lines in the manifest, and build again. The numbers are the mesh file's vertices, unless the manifest " +
  "has max_vertices: then mark a build without it.";
const [LEFT_HIP, RIGHT_HIP, LEFT_SHOULDER, RIGHT_SHOULDER] = [
  "LeftUpLeg",
  "RightUpLeg",
  "LeftArm",
  "RightArm",
].map((name) => BODY.findIndex((joint) => joint.name === name));

export class JointsPanel {
  readonly element: HTMLElement;
  isMarking = false;
  private isStill = true;
  private readonly marking = new Marking();
  private shown: Marking["state"] | undefined;
  private readonly tool: MarkTool;
  private readonly figure: StickFigure;

  private readonly tally = html("span", { id: "joint-tally" });
  private readonly switch = button("", () => {
    this.isMarking = !this.isMarking;
  });
  private readonly dots = BODY.map((_, at) => this.makeDot(at));
  private readonly undo = button("Undo", () => this.marking.undo());
  private readonly skip = button("Skip", () => this.marking.mark([]));
  private readonly clear = button("Clear", () => this.marking.clear());
  private readonly caution = html("p", { id: "joint-caution", class: "message warning", role: "status" });
  private readonly lines = html("code", { id: "joint-lines" });
  private readonly link = html("a", { class: "button" }, "Download the lines");
  private readonly bench: HTMLElement;
  private readonly result: HTMLElement;

  constructor(private readonly studio: Studio) {
    const { pilot, stage, session, signal } = studio;
    this.tool = new MarkTool(studio, this.marking);
    this.figure = new StickFigure(MARKERS, stage.size);
    stage.add(this.figure, signal);
    find("#overlay").append(this.tool.element);
    this.link.download = `${fileNameOf(pilot.description.name)}-joints.yaml`;
    this.bench = html(
      "div",
      { class: "stack" },
      html("div", { class: "buttons" }, this.undo, this.skip, this.clear),
      makeDiagram(this.dots),
      toggle("Hold still", true, (on) => {
        this.isStill = on;
      }),
    );
    this.result = html(
      "div",
      { class: "stack" },
      this.caution,
      row("For the manifest", copyButton("the lines", this.lines)),
      this.lines,
      this.link,
      html("p", { class: "hint" }, NUMBERING),
    );
    const purpose = pilot.description.canDrive
      ? "This character has its joints. Mark them anew if its limbs bend in the wrong places."
      : "Mocap needs to know where the joints are. Click on each in turn, and add the lines to the manifest.";
    this.element = section(
      "Joints",
      this.tally,
      html("p", { class: "hint" }, purpose),
      this.switch,
      this.bench,
      this.result,
    );
    // A new character has no pose while the session is paused, and without one no picture is prepared.
    pilot.listen({
      restarted: () => {
        this.isMarking = session.paused = false;
      },
    });
    signal.addEventListener("abort", () => {
      session.paused = false;
      this.tool.element.remove();
      URL.revokeObjectURL(this.link.href);
    });
  }

  prepare({ pose }: Picture): void {
    const { studio, isMarking, marking } = this;
    const isHeld = isMarking && this.isStill;
    if (studio.session.paused !== isHeld) studio.session.paused = isHeld;
    studio.guestTool = isMarking ? this.tool : undefined;
    this.figure.visible = isMarking;
    this.bench.hidden = !isMarking;
    setText(this.switch, isMarking ? "Stop marking" : "Mark joints");
    if (!isMarking && marking.state === this.shown) return;
    const places = marking.state.marks.map((vertices) =>
      vertices.length > 0 ? meanOf(vertices, studio.pilot.description, pose.points) : undefined,
    );
    this.figure.show(pose, places);
    if (marking.state !== this.shown) this.show(places);
  }

  private show(places: (Vector3 | undefined)[]): void {
    const { state, count, missing, canUndo, lines } = this.marking;
    this.shown = state;
    setText(this.tally, count > 0 ? `${count} of ${BODY.length} marked` : "");
    for (const [at, dot] of this.dots.entries()) {
      setAttributes(dot, { "aria-current": String(at === state.turn), "aria-pressed": String(!!places[at]) });
    }
    this.undo.disabled = !canUndo;
    this.skip.disabled = !BODY.at(state.turn)?.isOptional;
    this.clear.disabled = this.result.hidden = count === 0;
    const lack = missing.length > 0 ? `Mocap needs ${formatCounted(missing.length, "more joint")}.` : "";
    setText(
      this.caution,
      isMirrored(places) ? "Left and right seem to be swapped. They are the character's own." : lack,
    );
    setText(this.lines, lines);
    URL.revokeObjectURL(this.link.href);
    this.link.href = URL.createObjectURL(new Blob([lines], { type: "application/yaml" }));
  }

  private makeDot(at: number): HTMLElement {
    const { label, side, isOptional, x, y } = BODY[at];
    const dot = button("", () => {
      this.marking.turnTo(at);
      this.studio.stage.canvas.focus({ preventScroll: true });
    });
    setAttributes(dot, {
      "aria-label": label,
      title: isOptional ? `${label} (optional)` : label,
      "data-side": side,
    });
    dot.classList.toggle("optional", isOptional);
    Object.assign(dot.style, { left: `${x}%`, top: `${y}%` });
    return dot;
  }
}

function makeDiagram(dots: HTMLElement[]): HTMLElement {
  const bones = BONES.map((bone) => {
    const [from, to] = bone.map((end) => BODY[end]);
    return svg("line", {
      x1: `${from.x}%`,
      y1: `${from.y}%`,
      x2: `${to.x}%`,
      y2: `${to.y}%`,
      "data-side": sideOfBone(bone),
    });
  });
  return html(
    "div",
    { id: "diagram", role: "group", "aria-label": "The joint to mark" },
    svg("svg", { "aria-hidden": "true" }, ...bones),
    html("span", { "data-side": "right" }, "Its right"),
    html("span", { "data-side": "left" }, "Its left"),
    ...dots,
  );
}

/** A character faces +Z, so its left is towards +X. */
function isMirrored(places: (Vector3 | undefined)[]): boolean {
  const isSwapped = (left?: Vector3, right?: Vector3) => !!left && !!right && left.x < right.x;
  return (
    isSwapped(places[LEFT_HIP], places[RIGHT_HIP]) || isSwapped(places[LEFT_SHOULDER], places[RIGHT_SHOULDER])
  );
}
