// Gives the imports in the package's .d.ts files their whole names, which projects that resolve as Node.js does need.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

const FOLDER = "lib/types";

for (const name of readdirSync(FOLDER, { recursive: true }).filter((each) => each.endsWith(".d.ts"))) {
  const file = join(FOLDER, name);
  const named = readFileSync(file, "utf8").replace(/(?<=(?:from |import\()")\.[^"]*/g, (path) =>
    existsSync(join(dirname(file), `${path}.d.ts`)) ? `${path}.js` : `${path}/index.js`,
  );
  writeFileSync(file, named);
}
