import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";

const PLAYER = new URL("../../../abcd/views/player/", import.meta.url);

test("top-level names are unique, since the modules are joined into one", () => {
  const owners = new Map();
  for (const file of readdirSync(PLAYER, { recursive: true }).filter((name) => name.endsWith(".js"))) {
    const source = readFileSync(new URL(file, PLAYER), "utf8");
    for (const [, names] of source.matchAll(/^(?:export )?(?:async )?(?:function|class|const|let) (\[.*?\]|\w+)/gm)) {
      for (const name of names.match(/\w+/g)) {
        assert.ok(!owners.has(name), `${name} is in both ${file} and ${owners.get(name)}`);
        owners.set(name, file);
      }
    }
  }
  assert.ok(owners.has("mount"));
});
