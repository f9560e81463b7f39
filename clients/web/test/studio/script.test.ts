// The scripts that the page writes, as `kinemesh play` reads them.
import { expect, test } from "vitest";
import type { Command } from "../../src/studio/command";
import { writeScript } from "../../src/studio/script";
import { DEMO } from "../support/kinemesh";
import { framesOf, write } from "../support/outputs";

const scriptOf = (command: Command) => writeScript([{ seconds: 1 / 30, command }], 0.2);

test("numbers have the digits that a 32-bit float needs, and no more", () => {
  expect(scriptOf({ kind: "reach", x: 0.1, y: 1 / 3, z: -1e-7 })).toContain(
    "0.0333    reach 0.1,0.33333334,-1e-7\n",
  );
});

test.for([
  ["two words", '"two words"'],
  ["no#comment", '"no#comment"'],
  ['in"side', 'in"side'],
  ["é<b>", "é<b>"],
])("the motion %s is written so that the script can be read", async ([name, written]) => {
  const script = scriptOf({ kind: "motion", name, values: { speed: 1e-7 } });
  expect(script).toContain(` motion ${written} speed=1e-7\n`);
  expect(framesOf(await write(["play", DEMO], script, "a.pc2"))).toHaveLength(6);
});

test.for(['a "b"', "a\n0 end", "a=b"])("the motion %j is refused rather than miswritten", (name) => {
  expect(() => scriptOf({ kind: "motion", name, values: {} })).toThrow("cannot name the motion");
});
