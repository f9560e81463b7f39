// A path that is drawn on the floor, and then shaped by its handles.
import { MathUtils, Vector3 } from "three";
import { choosePaces, EventKind } from "../../client";
import type { Command } from "../command";
import { type Drag, html } from "../dom";
import { showNotice } from "../notice";
import type { Picture, Studio } from "../part";
import { CLOSE_UP } from "../scene/follow-camera";
import { Ribbon } from "../scene/ribbon";
import { button } from "../widgets";
import { curveThrough, SAMPLES_A_PIECE, simplify } from "./curve";
import { Handle } from "./handle";
import type { Tool } from "./tool";

/** The protocol's limit. */
const MAX_POINTS = 64;
/** In character sizes: how far a stroke may stray from the lines between its handles. */
const TOLERANCE = 0.18;
const RIBBON_WIDTH = 0.035;
/** In character sizes: a character this near the curve is on it. */
const ON_CURVE = 0.5;
const OVERVIEW = { distance: 8, elevation: 38 };

export class PathTool implements Tool {
  readonly element: HTMLElement;
  readonly label = "Path";
  readonly icon = "M2.5 13c6 0 1-10 7-10 2 0 3 1 4 2.5M2.5 13h.01M13.5 5.5h.01";
  readonly hints: Tool["hints"] = [
    ["Drag", "Draw"],
    ["Click", "Add a point"],
    ["Del", "Remove it"],
    ["Right drag", "Orbit"],
  ];

  private readonly layer = html("div");
  private readonly ribbon: Ribbon;
  private handles: Handle[] = [];
  private curve: Vector3[] = [];
  /** How many of the curve's samples the character has passed. Undefined while it is not following. */
  private progress: number | undefined;
  private given: Command | undefined;
  private pace: "walk" | "run" = "walk";

  constructor(private readonly studio: Studio) {
    const { pilot, stage, signal } = studio;
    this.ribbon = new Ribbon(0x4fb3ff, RIBBON_WIDTH * stage.size);
    stage.add(this.ribbon, signal);
    const actions = html(
      "div",
      { class: "tool-actions" },
      button("Add point", () => this.addAhead()),
      button("Walk it", () => this.follow(0, "walk")),
      button("Run it", () => this.follow(0, "run")),
      button("Clear", () => this.setPoints([])),
    );
    this.element = html("div", {}, actions, this.layer);
    pilot.listen({
      granted: (command, outcome) => {
        if (command !== this.given && pilot.endsSteering(command, outcome)) this.progress = undefined;
      },
      planned: () => {
        this.progress = undefined;
      },
      restarted: () => {
        this.progress = undefined;
      },
    });
  }

  private get points(): Vector3[] {
    return this.handles.map(({ place }) => place);
  }

  private get standpoint(): Vector3 {
    const { pose } = this.studio.pilot.character;
    return new Vector3(pose?.x, 0, pose?.z);
  }

  choose(chosen: boolean): void {
    const { stage, crowd } = this.studio;
    if (crowd.radius === 0) stage.camera.frame(chosen ? OVERVIEW : CLOSE_UP);
    // Progress is watched only while the tool is chosen.
    this.progress = undefined;
  }

  drag(press: PointerEvent): Drag {
    const { stage } = this.studio;
    const stroke = [stage.pick(press) ?? []].flat();
    stage.camera.held = true;
    return {
      move: (event) => {
        // A busy page hears of one move a picture; the browser keeps those in between.
        const moves = event.getCoalescedEvents?.() ?? [];
        stroke.push(...(moves.length > 0 ? moves : [event]).flatMap((move) => stage.pick(move) ?? []));
        this.ribbon.trace(stroke);
      },
      end: ({ type }) => {
        stage.camera.held = false;
        if (type !== "pointerup" || stroke.length < 2) return this.reshape();
        this.setPoints(simplify(stroke, TOLERANCE * stage.size, MAX_POINTS));
        this.follow(0);
      },
    };
  }

  click(event: PointerEvent): void {
    const point = this.studio.stage.pick(event);
    if (point) this.add(point);
  }

  update({ pose }: Picture): void {
    for (const handle of this.handles) handle.update();
    const { pilot, stage } = this.studio;
    if (pilot.character.events.some(({ kind }) => kind === EventKind.PATH_FINISHED))
      this.progress = undefined;
    if (this.progress === undefined) return;
    // It looks only a little ahead, so that where the path crosses itself no loop is skipped.
    const ahead = this.curve.slice(this.progress, this.progress + SAMPLES_A_PIECE);
    const misses = ahead.map(({ x, z }) => Math.hypot(x - pose.x, z - pose.z));
    const least = Math.min(...misses);
    if (least < ON_CURVE * stage.size) this.progress += misses.indexOf(least);
  }

  /** For those without a pointer: a point further on, to be moved with the arrows. */
  private addAhead(): void {
    const { pilot, stage } = this.studio;
    const [before, last = this.standpoint] = [this.points.at(-2), this.points.at(-1)];
    const heading = MathUtils.degToRad(pilot.character.pose?.heading ?? 0);
    const way = before ? last.clone().sub(before) : new Vector3(Math.sin(heading), 0, Math.cos(heading));
    this.add(way.setLength(stage.size).add(last));
    this.handles.at(-1)?.element.focus({ preventScroll: true });
  }

  private add(point: Vector3): void {
    const points = this.handles.length > 0 ? this.points : [this.standpoint];
    if (points.length === MAX_POINTS) {
      showNotice("warning", `A path has at most ${MAX_POINTS} points.`);
      return;
    }
    this.setPoints([...points, point]);
    this.follow(this.progress === undefined ? points.length - 1 : this.nextPoint);
  }

  private remove(index: number): void {
    const next = this.nextPoint;
    this.setPoints(this.points.filter((_, at) => at !== index));
    const heir = this.handles.at(Math.max(index - 1, 0))?.element ?? this.studio.stage.canvas;
    heir.focus({ preventScroll: true });
    if (this.progress !== undefined) this.follow(index < next ? next - 1 : next);
  }

  /** The first point that the character has yet to pass. */
  private get nextPoint(): number {
    return Math.ceil((this.progress ?? 0) / SAMPLES_A_PIECE);
  }

  private setPoints(points: Vector3[]): void {
    this.handles = points.map((point, index) => {
      const handle = new Handle(this.studio.stage, point, {
        plane: "floor",
        moved: () => this.reshape(),
        // The character carries on if the change lies ahead of it, and otherwise goes back to try it.
        dropped: () => this.follow(index >= this.nextPoint ? this.nextPoint : 0),
      });
      handle.element.ariaLabel = `Path point ${index + 1}`;
      handle.element.addEventListener("keydown", ({ code }) => {
        if (code === "Delete" || code === "Backspace") this.remove(index);
      });
      return handle;
    });
    this.layer.replaceChildren(...this.handles.map(({ element }) => element));
    this.reshape();
  }

  private reshape(): void {
    this.curve = curveThrough(this.points);
    this.ribbon.trace(this.curve);
  }

  private follow(first: number, pace = this.pace): void {
    const { pilot } = this.studio;
    const points = this.points.slice(first).map(({ x, z }) => ({ x, z }));
    if (points.length === 0) return;
    const speed = choosePaces(pilot.description)?.[pace];
    this.pace = pace;
    this.progress = first * SAMPLES_A_PIECE;
    this.given =
      points.length > 1 ? { kind: "path", points, speed } : { kind: "goto", point: points[0], speed };
    pilot.give(this.given);
  }
}
