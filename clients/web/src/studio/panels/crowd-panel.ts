// How many characters there are, the steered one included.
import { MathUtils } from "three";
import { MAX_FIGURES } from "../../three";
import { recall, remember } from "../address";
import { radiusOfCrowd } from "../crowd";
import { formatCount } from "../format";
import type { Part, Studio } from "../part";
import { CLOSE_UP, ROOM_SHOT } from "../scene/follow-camera";
import { MAX_MESHES } from "../scene/troupe";
import { Slider, section } from "../widgets";

/** The slider's stops, which are dense among small numbers. */
const STOPS = [1, 2, 3, 5, 8, 12, 20, 30, 50, 75, 100, 150, 200, 300, 400, 500, 750, 1000];
const CROWD_ELEVATION = 20;

export class CrowdPanel implements Part {
  readonly element: HTMLElement;

  constructor({ session, pilot, crowd, stage }: Studio) {
    const most = MathUtils.clamp(session.capacity, 1, pilot.description.meshes ? MAX_MESHES : MAX_FIGURES);
    const first = MathUtils.clamp(Math.round(Number(recall("crowd"))) || 1, 1, most);
    const stops = [...new Set([...STOPS.filter((count) => count < most), first, most])].sort((a, b) => a - b);
    const slider = new Slider("Characters", 0, stops.length - 1, 1);
    const { input } = slider;
    const count = () => stops[input.valueAsNumber];
    const show = () => {
      slider.show(input.valueAsNumber, formatCount(count()));
      input.ariaValueText = String(count());
    };
    const apply = () => {
      const others = count() - 1;
      const distance = CLOSE_UP.distance + 1.2 * radiusOfCrowd(others);
      const alone = session.room ? ROOM_SHOT : CLOSE_UP;
      stage.camera.frame(others > 0 ? { distance, elevation: CROWD_ELEVATION } : alone);
      crowd.resize(others);
    };
    input.addEventListener("input", show);
    input.addEventListener("change", () => {
      apply();
      remember("crowd", count() > 1 ? String(count()) : undefined);
    });
    input.valueAsNumber = stops.indexOf(first);
    show();
    apply();
    this.element = section("Crowd", "", slider.element);
  }
}
