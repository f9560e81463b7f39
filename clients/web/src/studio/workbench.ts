// The page around one character: which parts it has, and where each goes.
import type { Character, Pose, Session } from "../client";
import { Crowd, radiusOfCrowd } from "./crowd";
import { find } from "./dom";
import { adjustView } from "./economy";
import { Driver } from "./input/driver";
import { MocapSwitch } from "./mocap/mocap-switch";
import { NameTags } from "./name-tags";
import { showFailure } from "./notice";
import { AppearancePanel } from "./panels/appearance-panel";
import { BlendPanel } from "./panels/blend-panel";
import { CrowdPanel } from "./panels/crowd-panel";
import { DisplayPanel } from "./panels/display-panel";
import { GraphPanel } from "./panels/graph-panel";
import { PlotsPanel } from "./panels/plots-panel";
import { Recorder } from "./panels/recorder";
import { RoomPanel } from "./panels/room-panel";
import { SpacePanel } from "./panels/space-panel";
import { StreamPanel } from "./panels/stream-panel";
import type { Part, Studio } from "./part";
import { Pilot } from "./pilot";
import { PlanSwitch } from "./planning/plan-switch";
import { Requests } from "./requests";
import { ROOM_SHOT } from "./scene/follow-camera";
import type { Stage } from "./scene/stage";
import { Toolbox } from "./tools/toolbox";

type Places = Record<string, (new (studio: Studio) => Part)[]>;

const FOR_PLAYER: Places = {
  "#actions": [PlanSwitch, MocapSwitch, Recorder],
  "#overlay": [NameTags, Toolbox, Driver],
  "#motion-dock": [GraphPanel, BlendPanel, SpacePanel],
  "#scene-dock": [RoomPanel, StreamPanel, AppearancePanel, PlotsPanel, CrowdPanel, DisplayPanel],
};
const FOR_VIEWER: Places = {
  "#overlay": [NameTags],
  "#motion-dock": [GraphPanel, BlendPanel],
  "#scene-dock": [RoomPanel, StreamPanel, AppearancePanel, PlotsPanel, DisplayPanel],
};
/** Others' views are reviewed this often. */
const ROUND_MS = 250;

export class Workbench {
  readonly pilot: Pilot;
  private readonly crowd: Crowd;
  private readonly parts: Part[] = [];
  private readonly ended = new AbortController();
  private lastMs: number | undefined;
  private nextRoundMs = 0;

  /** Fills the page around a character, which is only watched if it is another's. */
  constructor(
    private readonly session: Session,
    character: Character,
    pose: Pose,
    private readonly stage: Stage,
    follow: Studio["follow"],
  ) {
    stage.introduce(character.description, pose);
    if (session.room) stage.camera.frame(ROOM_SHOT);
    const pilot = new Pilot(session, character);
    pilot.listen({ restarted: () => stage.marks.wipe() });
    this.pilot = pilot;
    this.crowd = new Crowd(session, pilot, stage, showFailure);
    const { signal } = this.ended;
    const studio = {
      session,
      pilot,
      requests: new Requests(pilot),
      stage,
      crowd: this.crowd,
      follow,
      signal,
    };
    for (const [place, kinds] of Object.entries(character.owned ? FOR_PLAYER : FOR_VIEWER)) {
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
    const others = this.session.others.filter((other) => other !== character);
    const characters = [...this.crowd.characters, ...others];
    const radius = Math.max(this.crowd.radius, radiusOfCrowd(others.length));
    for (const part of this.parts) part.prepare?.(picture);
    this.stage.draw(character, picture.seconds, { characters, radius });
    this.crowd.update(nowMs);
    if (nowMs >= this.nextRoundMs) {
      this.nextRoundMs = nowMs + ROUND_MS;
      // One that is refused has just left.
      for (const other of others) adjustView(other, character, this.stage).catch(() => {});
    }
    for (const part of this.parts) part.update?.(picture);
  }

  /** Empties the page. */
  end(): void {
    this.ended.abort();
    this.crowd.dismiss();
    this.stage.clear();
    for (const { element } of this.parts) element.remove();
  }
}
