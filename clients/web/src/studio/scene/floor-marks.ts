// Marks on the floor: where feet came down, where the character has been sent, and which of a crowd it is.
import { type BufferGeometry, CircleGeometry, Group, Mesh, MeshBasicMaterial, RingGeometry } from "three";

const COLOUR = 0x4fb3ff;
const FOOTPRINT_COUNT = 16;
const FOOTPRINT_SECONDS = 4;
const FOOTPRINT_OPACITY = 0.55;
/** In character sizes. */
const FOOTPRINT_RADIUS = 0.028;
const GOAL_RADIUS = 0.13;
const HALO_RADIUS = 0.55;

type Mark = Mesh<BufferGeometry, MeshBasicMaterial>;

export class FloorMarks extends Group {
  private readonly footprints: Mark[];
  private readonly goal = makeMark(new RingGeometry(0.84 * GOAL_RADIUS, GOAL_RADIUS, 48));
  private readonly halo = makeMark(new RingGeometry(0.8 * HALO_RADIUS, HALO_RADIUS, 48));
  private footprintsMade = 0;

  constructor() {
    super();
    const disc = () => makeMark(new CircleGeometry(FOOTPRINT_RADIUS, 24));
    this.footprints = Array.from({ length: FOOTPRINT_COUNT }, disc);
    this.add(this.goal, this.halo, ...this.footprints);
  }

  /** Clears the floor for a new character. */
  fit(size: number): void {
    for (const mark of this.children) mark.scale.setScalar(size);
    this.wipe();
  }

  wipe(): void {
    for (const mark of this.children) mark.visible = false;
  }

  addFootprint(x: number, z: number): void {
    place(this.footprints[this.footprintsMade++ % FOOTPRINT_COUNT], x, z, FOOTPRINT_OPACITY);
  }

  showGoal(x: number, z: number): void {
    place(this.goal, x, z, 0.85);
  }

  hideGoal(): void {
    this.goal.visible = false;
  }

  showHalo(x: number, z: number, shown: boolean): void {
    place(this.halo, x, z, 0.9);
    this.halo.visible = shown;
  }

  age(seconds: number): void {
    for (const footprint of this.footprints) {
      footprint.material.opacity -= (FOOTPRINT_OPACITY * seconds) / FOOTPRINT_SECONDS;
      footprint.visible &&= footprint.material.opacity > 0;
    }
  }
}

function makeMark(geometry: BufferGeometry): Mark {
  const material = new MeshBasicMaterial({ color: COLOUR, transparent: true, depthWrite: false });
  const mark = new Mesh(geometry.rotateX(-Math.PI / 2), material);
  mark.visible = false;
  return mark;
}

function place(mark: Mark, x: number, z: number, opacity: number): void {
  mark.position.set(x, 0, z);
  mark.material.opacity = opacity;
  mark.visible = true;
}
