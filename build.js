// Bundles the player. The result is kept in git, so that installing the package needs no Node.
import { readFileSync } from "node:fs";
import { buildSync } from "esbuild";

const outfile = "abcd/player/player.min.js";
const checking = process.argv.includes("--check");
const { outputFiles } = buildSync({
  entryPoints: ["abcd/player/index.js"],
  outfile,
  bundle: true,
  minify: true,
  lineLimit: 500,
  format: "iife",
  globalName: "player",
  target: "es2023",
  banner: { js: `/*! Includes gifenc.\n${readFileSync("node_modules/gifenc/LICENSE.md", "utf8")}*/` },
  write: !checking,
});

if (checking && outputFiles[0].text !== readFileSync(outfile, "utf8")) {
  console.error(`${outfile} is older than its sources. Run: npm run build`);
  process.exit(1);
}
