// The costume of a crowd: all its figures' textures in one rack, at a size for figures that are not near.
import {
  DynamicDrawUsage,
  InstancedBufferAttribute,
  type InstancedMesh,
  LinearFilter,
  LinearMipmapLinearFilter,
  type Mesh,
  type MeshStandardMaterial,
  type WebGLRenderer,
} from "three";
import { MAX_LOOKS, Mixture, type Track, type Wardrobe } from "../../appearance";
import type { FileName } from "../../appearance/files";
import { upTo } from "../../appearance/wardrobe";
import type { Pose } from "../../client";
import type { Costume } from ".";
import { blendPatch } from "./blend-shader";
import { Outfit } from "./outfit";
import { BLANK_LAYER, Rack } from "./rack";
import { alter, asColours, bleach, PLAIN, STILL, withoutMipmaps } from "./tailor";

/** Enough for a figure that is 170 pixels tall. */
const TEXTURE_PIXELS = 256;
/** With the blank one, the most layers that every WebGL 2 has. */
const MAX_LAYERS = 255;
/** Of the session's memory for appearance. */
const MEMORY_SHARE = 0.25;

/** For each figure. The flows' layers are all blank if it is not aligned. */
const ATTRIBUTES = ["figureImages", "figureFlows", "figureWeights"];

const SHADERS = {
  vertexHead: `in vec4 ${ATTRIBUTES.join()};\nflat out vec4 imageLayers, flowLayers, lookWeights;`,
  vertexBody: "imageLayers = figureImages;\nflowLayers = figureFlows;\nlookWeights = figureWeights;",
  fragmentHead: /* glsl */ `
    uniform mediump sampler2DArray lookImages, lookFlows;
    uniform float flowUnit;
    flat in vec4 imageLayers, flowLayers, lookWeights;`,
};

interface Stock {
  readonly track: Track<ImageBitmap>;
  readonly rack: Rack;
}

export class Crowd implements Costume {
  readonly #mixture = new Mixture();
  #kit: { outfit: Outfit; images: Stock; flows: Stock } | undefined;
  /** `Figures` may be disposed twice, as anything of three.js may, but the wardrobe is others' too. */
  #isDisposed = false;

  constructor(
    private readonly wardrobe: Wardrobe,
    private readonly materials: MeshStandardMaterial[],
    private readonly renderer: WebGLRenderer,
  ) {}

  wear(pose: Pose, mesh: Mesh): void {
    if (this.#isDisposed) return;
    const { looks, description } = this.wardrobe;
    if (!looks[0]?.textures.length || description.uvs.length === 0) return;
    this.#kit ??= this.#equip();
    const { outfit, images, flows } = this.#kit;
    outfit.want(this.#mixture.read(pose, looks.length), TEXTURE_PIXELS);
    outfit.choose(this.#mixture);
    const figure = (mesh as InstancedMesh).count;
    const [imageLayers, flowLayers, weights] = ATTRIBUTES.map((name) =>
      attributeOf(mesh as InstancedMesh, name),
    );
    outfit.looks.forEach((look, slot) => {
      const isShown = outfit.weights[slot] > 0;
      imageLayers.setComponent(figure, slot, isShown ? layerOf(images, look) : BLANK_LAYER);
      flowLayers.setComponent(figure, slot, isShown && outfit.isAligned ? layerOf(flows, look) : BLANK_LAYER);
      weights.setComponent(figure, slot, outfit.weights[slot]);
    });
    imageLayers.needsUpdate = flowLayers.needsUpdate = weights.needsUpdate = true;
  }

  dispose(): void {
    if (this.#isDisposed) return;
    this.#isDisposed = true;
    for (const { rack } of this.#kit ? [this.#kit.images, this.#kit.flows] : []) {
      this.wardrobe.supply.reservedBytes -= rack.bytes;
      rack.dispose();
    }
    for (const material of this.materials) material.onBeforeRender = () => {};
    this.wardrobe.release();
  }

  #equip() {
    const { wardrobe, renderer, materials } = this;
    const { looks, description, supply } = wardrobe;
    const size = shrunk(upTo(TEXTURE_PIXELS, looks[0].textures).at(-1) ?? looks[0].textures[0]);
    const flow = looks.find((look) => look.flow)?.flow;
    const flowSize = flow && shrunk(flow);
    const layerBytes = 4 * (size.width * size.height + (flowSize ? flowSize.width * flowSize.height : 0));
    const affordable = Math.max(Math.floor((MEMORY_SHARE * supply.memoryBytes) / layerBytes), MAX_LOOKS);
    const capacity = Math.min(looks.length, MAX_LAYERS, affordable);
    const images = { track: wardrobe.textures(size), rack: new Rack(renderer, size, capacity, PLAIN) };
    const flowRack = new Rack(renderer, flowSize ?? { width: 1, height: 1 }, capacity, STILL);
    const flows = { track: wardrobe.flows(flowSize), rack: flowRack };
    supply.reservedBytes += images.rack.bytes + flows.rack.bytes;

    const filters = { generateMipmaps: true, minFilter: LinearMipmapLinearFilter, magFilter: LinearFilter };
    const uniforms = {
      lookImages: { value: Object.assign(asColours(images.rack.texture, description), filters) },
      lookFlows: { value: withoutMipmaps(flows.rack.texture) },
      flowUnit: { value: wardrobe.flowUnit },
    };
    const patch = blendPatch(
      { uniforms, ...SHADERS },
      (slot, place) => `texture(lookImages, vec3(${place}, imageLayers[${slot}]))`,
      (slot, place) => `texture(lookFlows, vec3(${place}, flowLayers[${slot}]))`,
    );
    bleach(materials, description);
    for (const material of materials) {
      alter(material, [patch]);
      material.onBeforeRender = () => {
        images.rack.finish();
        flows.rack.finish();
      };
    }
    return { outfit: new Outfit(wardrobe, images.track, flows.track), images, flows };
  }
}

/** Even an image's smallest size may be large, and the racks' memory is taken at once. */
function shrunk(size: FileName): FileName {
  const [width, height] = [size.width, size.height].map((side) => Math.min(side, TEXTURE_PIXELS));
  return { ...size, width, height };
}

function layerOf({ track, rack }: Stock, look: number): number {
  const image = track.get(look);
  return image ? rack.layerOf(look, image) : BLANK_LAYER;
}

function attributeOf({ geometry, instanceMatrix }: InstancedMesh, name: string): InstancedBufferAttribute {
  if (!geometry.hasAttribute(name)) {
    const values = new Float32Array(MAX_LOOKS * instanceMatrix.count);
    geometry.setAttribute(name, new InstancedBufferAttribute(values, MAX_LOOKS).setUsage(DynamicDrawUsage));
  }
  return geometry.getAttribute(name) as InstancedBufferAttribute;
}
