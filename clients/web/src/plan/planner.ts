// The requests of key-frame synthesis, made on the connection that a character is on.
import "./fields";
import { type Character, memberOf } from "../client/character";
import { RefusedError } from "../client/errors";
import { seatOf } from "../client/seat";
import type { MeshFrame } from "../codec/mesh-frame";
import type { Description, Plan, Reply, SurfaceGraph } from "../generated/kinemesh_pb";
import { checkGraph, checkPlan } from "./checks";
import { Progress } from "./progress";

export interface KeyFrame {
  readonly clip: string;
  /** Counted as in the clip's take, which need not start at 0. */
  readonly frame: number;
}

export interface PlanRequest {
  /** In order; at least two. */
  readonly keys: readonly KeyFrame[];
  /** Metres along the path. Free if it is absent, and 0 asks for the least. */
  readonly distance?: number;
  /** Seconds. Free if it is absent, and 0 asks for the least. */
  readonly time?: number;
  /** For the search, up to 500. It is 80 by default. */
  readonly deadlineMs?: number;
}

/**
 * Requests reject with a RefusedError, or with a DisconnectedError if the character is not on a connection. None is
 * made again on the next one.
 */
export class Planner {
  #graph: { description: Description; answer: Promise<SurfaceGraph> } | undefined;

  constructor(readonly character: Character) {}

  /** The takes that key frames are chosen from, and the transitions between them. Empty unless it `canPlan`. */
  async graph(): Promise<SurfaceGraph> {
    const { description } = this.character;
    if (this.#graph?.description === description) return this.#graph.answer;
    const answer = seatOf(this.character).line.connection.request(
      (id) => ({ case: "fetchGraph", value: { id, character: description.name } }),
      (result) => {
        if (result.case !== "graph") throw new Error("a reply holds no graph");
        return checkGraph(result.value);
      },
    );
    this.#graph = { description, answer };
    answer.catch(() => {
      this.#graph = undefined;
    });
    return answer;
  }

  /** One captured frame, laid out as a pose's `points`. */
  async pose(key: KeyFrame): Promise<Float32Array> {
    const { name, pointCount, pointUnit, meshes } = this.character.description;
    if (meshes)
      throw new RefusedError(`Each frame of "${name}" is a mesh of its own. Ask for the mesh, not the pose.`);
    return seatOf(this.character).line.connection.request(
      (id) => ({ case: "fetchPose", value: { id, character: name, key: keyToWire(key) } }),
      (result) => {
        if (result.case !== "pose" || result.value.length !== 6 * pointCount) {
          throw new Error(`a reply holds no pose of ${pointCount} points`);
        }
        const steps = new DataView(result.value.buffer, result.value.byteOffset);
        return new Float32Array(3 * pointCount).map((_, at) => pointUnit * steps.getInt16(2 * at, true));
      },
    );
  }

  /** The same for a character whose description has `meshes`. The caller releases the frame. */
  async mesh(key: KeyFrame): Promise<MeshFrame> {
    const { description } = this.character;
    const character = description.name;
    if (!description.meshes)
      throw new RefusedError(`All frames of "${character}" share a mesh. Ask for the pose.`);
    // Before the request, since it also teaches the codec the reply.
    const { unpackMesh } = await import("../client/mesh");
    const mesh = await seatOf(this.character).line.connection.request(
      (id) => ({ case: "fetchPose", value: { id, character, key: keyToWire(key) } }),
      (result) => {
        if (result.case !== "mesh") throw new Error("a reply holds no mesh");
        return result.value;
      },
    );
    return unpackMesh(description, mesh);
  }

  /** The best plan that is found in time. For a target that cannot be met, that is the nearest. */
  find(request: PlanRequest): Promise<Plan> {
    return this.#plan(request, false, acceptPlan);
  }

  /** The same, and the character plays it. A command or another plan that comes after the answer ends it. */
  async perform(request: PlanRequest): Promise<Progress> {
    const { commands } = memberOf(this.character);
    const [{ takes }, { plan, order }] = await Promise.all([
      this.graph(),
      this.#plan(request, true, (result) => ({ plan: acceptPlan(result), order: ++commands.obeyed })),
    ]);
    return new Progress(plan, this.character, takes, order);
  }

  async #plan<T>(
    { keys, distance, time, deadlineMs }: PlanRequest,
    isPlayed: boolean,
    accept: (result: Reply["result"]) => T,
  ): Promise<T> {
    const { line, instance } = seatOf(this.character);
    const { owned, description } = this.character;
    if (isPlayed && !owned) throw new RefusedError("The character belongs to another connection.");
    if (deadlineMs !== undefined) checkWhole("A deadline", deadlineMs);
    const value = {
      character: description.name,
      keys: keys.map(keyToWire),
      distanceTarget: choice("distance", distance),
      timeTarget: choice("time", time),
      deadlineMs,
      performer: choice("instance", isPlayed ? instance : undefined),
    };
    // A command that was given earlier in a batch would otherwise come later, and end the plan.
    line.commander.flush();
    return line.connection.request((id) => ({ case: "findPlan", value: { ...value, id } }), accept);
  }
}

function acceptPlan(result: Reply["result"]): Plan {
  if (result.case !== "plan") throw new Error("a reply holds no plan");
  return checkPlan(result.value);
}

function choice<Name extends string>(name: Name, value: number | undefined) {
  return value === undefined ? undefined : { case: name, value };
}

function keyToWire({ clip, frame }: KeyFrame): KeyFrame {
  checkWhole("A key frame's number", frame);
  return { clip, frame };
}

function checkWhole(what: string, value: number): void {
  if (value >>> 0 !== value) throw new RefusedError(`${what} must be a whole number from 0, not ${value}.`);
}
