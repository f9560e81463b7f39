// The page around one character: which parts it has, and where each goes.
import type { Character, Pose, Session } from "../client";
import { Crowd } from "./crowd";
import { find } from "./dom";
import { Driver } from "./input/driver";
import { showFailure } from "./notice";
import { BlendPanel } from "./panels/blend-panel";
import { CrowdPanel } from "./panels/crowd-panel";
import { DisplayPanel } from "./panels/display-panel";
import { GraphPanel } from "./panels/graph-panel";
import { PlotsPanel } from "./panels/plots-panel";
import { Recorder } from "./panels/recorder";
import { SpacePanel } from "./panels/space-panel";
import { StreamPanel } from "./panels/stream-panel";
import type { Part, Studio } from "./part";
import { Pilot } from "./pilot";
import { Requests } from "./requests";
import type { Stage } from "./scene/stage";
import { Toolbox } from "./tools/toolbox";

const PLACES: Record<string, (new (studio: Studio) => Part)[]> = {
  "#actions": [Recorder],
  "#overlay": [Toolbox, Driver],
  "#motion-dock": [GraphPanel, BlendPanel, SpacePanel],
  "#scene-dock": [StreamPanel, PlotsPanel, CrowdPanel, DisplayPanel],
};

export class Workbench {
  readonly pilot: Pilot;
  private readonly crowd: Crowd;
  private readonly parts: Part[] = [];
  private lastMs: number | undefined;

  /** Fills the page, until `signal` is aborted. */
  constructor(
    session: Session,
    character: Character,
    pose: Pose,
    private readonly stage: Stage,
    signal: AbortSignal,
  ) {
    stage.introduce(character.description, pose);
    const pilot = new Pilot(session, character);
    pilot.listen({ restarted: () => stage.marks.wipe() });
    this.pilot = pilot;
    this.crowd = new Crowd(session, pilot, stage, showFailure);
    const studio = { session, pilot, requests: new Requests(pilot), stage, crowd: this.crowd, signal };
    for (const [place, kinds] of Object.entries(PLACES)) {
      const parts = kinds.map((Kind) => new Kind(studio));
      find(place).replaceChildren(...parts.map(({ element }) => element));
      this.parts.push(...parts);
    }
  }

  draw(nowMs: number): void {
    const { character } = this.pilot;
    if (!character.pose) return;
    const picture = { pose: character.pose, nowMs, seconds: (nowMs - (this.lastMs ?? nowMs)) / 1000 };
    this.lastMs = nowMs;
    this.stage.draw(character, picture.seconds, this.crowd);
    this.crowd.update(nowMs);
    for (const part of this.parts) part.update?.(picture);
  }
}
