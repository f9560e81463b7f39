// One character's moving texture, at any size: each look is a texture of its own.
import type { Texture } from "three";
import { MAX_LOOKS, type Mixture, type Wardrobe } from "../../appearance";
import { blendPatch } from "./blend-shader";
import { Outfit } from "./outfit";
import { asColours, type Patch, PLAIN, STILL, swatch, textureOf, withoutMipmaps } from "./tailor";

/** An atlas holds all sides of a body, so it must be this many times as large as the body looks. */
const ATLAS_SCALE = 1.5;

const DECLARATIONS = /* glsl */ `
  uniform sampler2D lookImages[${MAX_LOOKS}], lookFlows[${MAX_LOOKS}];
  uniform vec4 lookWeights;
  uniform float flowUnit;`;

export class Skin {
  readonly patch: Patch;

  readonly #outfit: Outfit;
  readonly #plain: Texture;
  readonly #still = swatch(STILL);
  readonly #images: Texture[];
  readonly #flows: Texture[] = Array(MAX_LOOKS).fill(this.#still);
  readonly #flowUnit = { value: 0 };
  /** The last that could be shown, which stays while nothing newer can. */
  readonly #worn = { looks: [0], weights: [0], count: 0 };

  constructor(private readonly wardrobe: Wardrobe) {
    this.#outfit = new Outfit(wardrobe, wardrobe.textures(), wardrobe.flows());
    this.#plain = this.#asColours(swatch(PLAIN));
    this.#images = Array(MAX_LOOKS).fill(this.#plain);
    const uniforms = {
      lookImages: { value: this.#images },
      lookFlows: { value: this.#flows },
      lookWeights: { value: this.#outfit.weights },
      flowUnit: this.#flowUnit,
    };
    this.patch = blendPatch(
      { uniforms, vertexHead: "", vertexBody: "", fragmentHead: DECLARATIONS },
      (slot, place) => `texture(lookImages[${slot}], ${place})`,
      (slot, place) => `texture(lookFlows[${slot}], ${place})`,
    );
  }

  /** Readies the next draw, in which the character is `pixels` in size. */
  show(mixture: Mixture, pixels: number): void {
    const { wardrobe } = this;
    const outfit = this.#outfit;
    outfit.want(mixture, ATLAS_SCALE * pixels);
    if (outfit.choose(mixture)) this.#remember(mixture);
    else outfit.choose(this.#worn);
    const [textures, flows] = [wardrobe.textures(), wardrobe.flows()];
    outfit.looks.forEach((look, slot) => {
      const image = outfit.weights[slot] > 0 && textures.get(look);
      const flow = image && outfit.isAligned && flows.get(look);
      this.#images[slot] = image ? textureOf(image, this.#asColours) : this.#plain;
      this.#flows[slot] = flow ? textureOf(flow, withoutMipmaps) : this.#still;
    });
    this.#flowUnit.value = outfit.isAligned ? wardrobe.flowUnit : 0;
  }

  dispose(): void {
    this.#plain.dispose();
    this.#still.dispose();
  }

  #remember({ looks, weights, count }: Mixture): void {
    const worn = this.#worn;
    for (worn.count = 0; worn.count < count; worn.count++) {
      worn.looks[worn.count] = looks[worn.count];
      worn.weights[worn.count] = weights[worn.count];
    }
  }

  readonly #asColours = (texture: Texture) => asColours(texture, this.wardrobe.description);
}
