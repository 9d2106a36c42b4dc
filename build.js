// Bundles the player, and the typesetter of its captions. Both are kept in git, so that an install needs no Node.
import { readFileSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";

const bundled = (options) =>
  buildSync({ bundle: true, minify: true, lineLimit: 500, target: "es2023", write: false, ...options }).outputFiles[0]
    .text;
const licence = (name, file) => `/*! Includes ${name}.\n${readFileSync(`node_modules/${name}/${file}`, "utf8")}*/\n`;

const style = bundled({ entryPoints: ["temml/dist/Temml-Local.css"], loader: { ".woff2": "dataurl" } });
const files = {
  "abcd/player/player.min.js":
    licence("gifenc", "LICENSE.md") +
    licence("client-zip", "LICENSE.txt") +
    bundled({ entryPoints: ["abcd/player/index.js"], format: "iife", globalName: "player" }),
  "abcd/player/temml.min.js": `${licence("temml", "LICENSE")}${readFileSync("node_modules/temml/dist/temml.min.js", "utf8")}
temml.style = ${JSON.stringify(style)};\n`,
};

for (const [name, text] of Object.entries(files)) {
  if (!process.argv.includes("--check")) writeFileSync(name, text);
  else if (text !== readFileSync(name, "utf8")) {
    console.error(`${name} is older than its sources. Run: npm run build`);
    process.exit(1);
  }
}
