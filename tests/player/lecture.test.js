import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { lectureText, readLecture } from "../../abcd/player/lecture/file.js";
import { Draft } from "../../abcd/player/lecture/store.js";

const TEXT = readFileSync(new URL("../fixtures/lecture-1/week-1.lecture.json", import.meta.url), "utf8");
const read = (text, encoding = "utf8") => readLecture(Buffer.from(text, encoding)).lecture;
const withScene = (scene) => JSON.stringify({ format: "abcd-lecture", version: 1, scenes: [{ run: "n=2" }, scene] });

test("a version 1 lecture opens whole, and is saved as it came", () => {
  const lecture = read(TEXT);
  assert.equal(lecture.title, "Week 1: <DIRECT> & ε");
  assert.deepEqual(
    lecture.scenes.map(({ step, view, panels, clicks, by }) => [step, view, panels, clicks, by]),
    [
      [11, "K:0.5", ["map", "hull"], 2, "iteration"],
      ["end", "", [], 0, "event"],
      [4, "", [], 0, "event"],
    ],
  );
  assert.equal(lectureText(lecture), TEXT);
});

test("it may be saved by a Windows editor, have fields of its own, and hold a pasted link", () => {
  const windows = `\ufeff${TEXT.replaceAll("\n", "\r\n")}`;
  for (const encoding of ["utf8", "utf16le"]) assert.deepEqual(read(windows, encoding), read(TEXT));
  const link = "https://example.org/app/?step=7&function=branin&view=log,K:1&eps=0";
  const { scenes } = JSON.parse(lectureText(read(withScene({ run: link, notes: "ask first" }))));
  const expected = { run: "function=branin&eps=0", step: 7, view: "log,K:1", notes: "ask first" };
  assert.deepEqual(scenes[1], { title: "", caption: "", ...expected });
});

test("a fault is named, with its scene", () => {
  const faults = [
    [TEXT.slice(0, 200), /not valid JSON/],
    ["null", /not a lecture/],
    ["<html>", /not an offline lecture/],
    [TEXT.replace('"version": 1', '"version": 2'), /version 2, and needs a later release/],
    [withScene({ caption: "no run" }), /scene 2, "run" is missing/],
    [withScene({ run: "n=2", step: -1 }), /scene 2, "step"/],
    [withScene({ run: "n=2", caption: ["a"] }), /scene 2, "caption" must be text/],
    [withScene({ run: "n=2", by: "leap" }), /scene 2, "by" must be one of event/],
  ];
  for (const [text, message] of faults) assert.throws(() => read(text), message);
  assert.throws(() => read(TEXT.replace("ε", "é"), "latin1"), /not text in UTF-8/);
});

test("with no storage a draft still works, says that it is not kept, and undoes typing as one change", () => {
  const draft = new Draft();
  for (const title of ["first", "s", "se"]) draft.write({ title, scenes: [] }, title === "se");
  assert.equal(draft.kept, false);
  draft.undo();
  assert.deepEqual(draft.states(), [{ title: "first", scenes: [] }]);
});
