// The tarball in an empty project, running the README's examples as they are written.
import { execFile } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { build, createServer, preview } from "vite";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { useChromium } from "../support/chromium";
import { eventually } from "../support/eventually";
import { DEMO, serve } from "../support/kinemesh";
import { openTab } from "../support/package";
import { writeBvh } from "../support/performer";
import { PACKAGE_ROOT } from "../support/site";
import { type Pixel, pixelsOf, shareOf } from "../support/visitor";

const README = readFileSync(join(PACKAGE_ROOT, "README.md"), "utf8");
const [TEN_LINES, SCENE, IN_NODE] = Array.from(README.matchAll(/```js\n(.*?)```/gs), ([, code]) => code);
const ADDRESS = "ws://127.0.0.1:8080/stream";
/** Linked from here, so that nothing is fetched. */
const NEIGHBOURS = ["three", "@types/three", "ws", "@bufbuild/protobuf"];

const browser = useChromium();
let root: string;
const run = (program: string, words: string[], cwd = root) => promisify(execFile)(program, words, { cwd });

beforeAll(async () => {
  root = mkdtempSync(join(tmpdir(), "kinemesh-project-"));
  await run("npm", ["pack", "--pack-destination", root], PACKAGE_ROOT);
  const packages = [
    ...readdirSync(root),
    ...NEIGHBOURS.map((name) => join(PACKAGE_ROOT, "node_modules", name)),
  ];
  writeFileSync(join(root, "package.json"), '{ "type": "module" }');
  await run("npm", [
    "install",
    "--offline",
    "--ignore-scripts",
    "--no-audit",
    "--install-links=false",
    ...packages,
  ]);
  return () => rmSync(root, { recursive: true });
});

const settings = () => ({ root, configFile: false, logLevel: "error" }) as const;
const LOOPBACK = { host: "127.0.0.1", port: 0 };

async function develop() {
  return (await createServer({ ...settings(), server: LOOPBACK })).listen();
}

async function ship() {
  await build({ ...settings(), build: { target: "es2022" } });
  return preview({ ...settings(), preview: LOOPBACK });
}

/** The scene is all greys. */
const isColoured = (pixel: Pixel) => Math.max(...pixel) - Math.min(...pixel) > 30;
const isShadow = (pixel: Pixel) => !isColoured(pixel) && pixel[0] > 120 && pixel[0] < 180;

test.each([
  ["Vite's development server", develop],
  ["a Vite build", ship],
])("the ten lines show a character that keys steer, under %s", async (_, start) => {
  expect(TEN_LINES.split("\n").filter(Boolean)).toHaveLength(10);
  writeFileSync(join(root, "index.html"), '<script type="module" src="main.js"></script>');
  const lines = TEN_LINES.replace(ADDRESS, (await serve([DEMO])).stream);
  writeFileSync(join(root, "main.js"), `${SCENE}${lines}window.place = mesh.position;`);
  const vite = await start();
  onTestFinished(() => vite.close());
  const { page, errors, requests } = await openTab(browser(), vite.resolvedUrls?.local[0] ?? "");
  const look = async (x: number) =>
    pixelsOf(page, await page.screenshot({ clip: { x, y: 70, width: 100, height: 170 } }));

  await eventually(async () => expect(shareOf(await look(150), isColoured)).toBeGreaterThan(0.04));
  expect(shareOf(await look(130), isShadow)).toBeGreaterThan(0.02);
  expect(shareOf(await look(260), isColoured)).toBe(0);
  await page.keyboard.down("KeyD");
  await eventually(async () => expect(shareOf(await look(150), isColoured)).toBe(0));
  await eventually(async () => expect(await page.evaluate("place.x")).toBeGreaterThan(1));
  await page.keyboard.up("KeyD");
  await page.keyboard.down("KeyA");
  // By its place, since it can cross the whole picture between two screenshots.
  await eventually(async () => expect(await page.evaluate("place.x")).toBeLessThan(0));
  await eventually(() => expect(page.workers()).toHaveLength(1));
  expect(requests.filter((url) => url.includes("/basis/"))).toHaveLength(1);
  expect(errors).toEqual([]);
});

test("the example for Node.js runs, and ends by itself", async () => {
  const others = 'import "kinemesh/three"; import "kinemesh/element";\n';
  writeFileSync(join(root, "walk.js"), others + IN_NODE.replace(ADDRESS, (await serve([DEMO])).stream));
  expect((await run(process.execPath, ["walk.js"])).stdout).toMatch(/^\d+ points, one metre on/);
});

/** Runs the manual's example that imports `name`, with a session and a character, and returns what it prints. */
async function runExample(name: string, before: string, after: string): Promise<string> {
  const manual = readFileSync(join(PACKAGE_ROOT, "../../docs/web-sdk.md"), "utf8");
  const [, example] = manual.match(new RegExp(`\`{3}js\n(import { ${name} }.*?)\`{3}`, "s")) ?? [];
  const script = `import { connect } from "kinemesh";
    import WebSocket from "ws";
    const session = await connect("${(await serve([DEMO])).stream}", { WebSocket });
    const character = await session.spawn();
    ${before}
    ${example}
    ${after}`;
  writeFileSync(join(root, `${name}.js`), script);
  return (await run(process.execPath, [`${name}.js`])).stdout;
}

test("the manual's example of planning runs", async () => {
  expect(await runExample("Planner", "", "session.close();")).toMatch(/^[\d.]+ m in [\d.]+ s/);
});

test("the manual's example of mocap runs", async () => {
  const before = `const file = ${JSON.stringify(writeBvh(1))};`;
  const after = `session.on("frame", () => { session.update(); drive.update(); });
    drive.on("finished", () => session.close());`;
  expect(await runExample("playTake", before, after)).toBe("finished\n");
});

test("the types hold for the ten lines, and catch a mistake", async () => {
  const mistakes = `import "kinemesh/element";
    import { Planner } from "kinemesh/plan";
    // @ts-expect-error
    new Planner(mesh.character).find({ keys: [{ clip: "walk" }] });
    // @ts-expect-error
    mesh.character.description.motions[0].clips[0].nome;
    // @ts-expect-error
    document.querySelector("kinemesh-viewer")?.session?.on("stote", () => {});`;
  writeFileSync(join(root, "typed.ts"), SCENE + TEN_LINES + mistakes);
  const options = ["--noEmit", "--strict", "--module", "nodenext", "--target", "es2022", "--skipLibCheck"];
  const checking = run(join(PACKAGE_ROOT, "node_modules/.bin/tsc"), [...options, "typed.ts"]);
  expect((await checking.catch((failure) => failure)).stdout).toBe("");
});
