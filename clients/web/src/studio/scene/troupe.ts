// Draws characters of any kind: instanced where they share a mesh, and one by one on the mesh stream or for their
// sharpest appearance.
import { Group, type MeshStandardMaterial, type WebGLRenderer } from "three";
import type { Character, Description, Pose } from "../../client";
import { CharacterMesh, Figures, levelFor } from "../../three";

/** On the mesh stream each character is decoded and uploaded anew for each frame, so few can be drawn. */
export const MAX_MESHES = 8;

/** A capture's images are photographs, whose dark clothes the tone mapping would take to black. */
export function sparePhotographs(
  materials: readonly MeshStandardMaterial[],
  { meshes, appearance }: Description,
): void {
  for (const material of materials) material.toneMapped = !appearance && !(meshes && material.map);
}

interface Sighted {
  character: Character;
  pose: Pose;
  pixels: number;
}

export class Troupe extends Group {
  private readonly figures = new Map<Description, Figures>();
  private readonly meshes = new Map<Character, CharacterMesh>();

  constructor(
    private readonly renderer: WebGLRenderer,
    /** How large a character looks at that place. 0 if it is out of the picture. */
    private readonly pixelsAt: (pose: Pose) => number,
  ) {
    super();
  }

  /** The followed one is drawn as it was sent. If there is no room for all, the furthest are left out. */
  show(followed: Character, company: readonly Character[], wireframe: boolean): void {
    const all = [followed, ...company];
    const sighted = all.flatMap((character) => {
      const { pose } = character;
      const pixels = character === followed ? Number.MAX_VALUE : pose ? this.pixelsAt(pose) : 0;
      return pose && pixels > 0 ? [{ character, pose, pixels }] : [];
    });
    sighted.sort((a, b) => b.pixels - a.pixels);
    // By their number and not their size, so that none changes to and fro as it walks.
    const isSolo = (character: Character) => {
      const { meshes, appearance } = character.description;
      return Boolean(meshes || (appearance && (character === followed || all.length <= MAX_MESHES)));
    };
    const inChorus = (character: Character) => !isSolo(character);
    this.showFigures(
      all.filter(inChorus),
      sighted.filter(({ character }) => inChorus(character)),
      wireframe,
    );
    this.showMeshes(
      all.filter(isSolo),
      sighted.filter(({ character }) => isSolo(character)),
      wireframe,
    );
  }

  private showFigures(all: readonly Character[], sighted: readonly Sighted[], wireframe: boolean): void {
    const kinds = new Map(all.map(({ description, basis }) => [description, basis]));
    for (const [description, figures] of this.figures) {
      if (!kinds.has(description) && this.figures.delete(description)) figures.removeFromParent().dispose();
    }
    for (const [description, basis] of kinds) {
      const figures = this.figures.get(description) ?? new Figures(this.renderer, description);
      if (!figures.parent) this.add(figures);
      this.figures.set(description, figures);
      if (figures.wireframe !== wireframe) figures.wireframe = wireframe;
      const kin = sighted.filter(({ character }) => character.description === description);
      sparePhotographs(figures.materials, description);
      figures.show(
        kin.map(({ pose, pixels }) => ({ pose, level: levelFor(description, pixels) })),
        basis,
      );
    }
  }

  /** One that goes out of the picture keeps its mesh while there is room, since it may soon be back. */
  private showMeshes(all: readonly Character[], sighted: readonly Sighted[], wireframe: boolean): void {
    const shown = sighted.map(({ character }) => character).slice(0, MAX_MESHES);
    for (const [character, mesh] of this.meshes) {
      mesh.visible = shown.includes(character);
      if (mesh.visible || (all.includes(character) && this.meshes.size <= MAX_MESHES)) continue;
      this.meshes.delete(character);
      mesh.dispose();
    }
    for (const character of shown) {
      const mesh = this.meshes.get(character) ?? new CharacterMesh(character);
      if (!mesh.parent) this.add(mesh);
      this.meshes.set(character, mesh);
      mesh.update();
      sparePhotographs(mesh.material, character.description);
      for (const material of mesh.material) material.wireframe = wireframe;
    }
  }
}
