import assert from "node:assert/strict";
import { test } from "node:test";
import { differences, readScreen, screenText, withDifferences } from "../../abcd/player/data/address.js";
import { differenceFrom, seenAt } from "../../abcd/player/data/remade.js";
import { confined } from "../../abcd/player/site/confined.js";

test("a link reads back as it was written", () => {
  for (const link of [
    "formula=x%5E2%2By&bounds=-5:5&earlier=eps%3D0.1%26x0%3D&what_if=T1%3D5&step=12&seen=40_-1.5&view=log,pin:1_2",
    "view=race&function=branin&run=direct+eps%3D0.1&run=soo&evaluation=40&view=picks",
    "chapter=3&scene=2&step=end",
  ])
    assert.equal(screenText(readScreen(`?${link}&embed=true&utm_source=mail`)), link);
  assert.equal(readScreen("view=seeds&step=-4").run, "view=seeds");
  assert.equal(readScreen("view=seeds&step=-4").step, undefined);
});

test("the earlier run is named by its differences", () => {
  const [now, before] = ["function=a&eps=1&x0=1,2", "function=a&x0=3,4&T1=5"];
  const remade = new URLSearchParams(withDifferences(now, differences(now, before)));
  assert.deepEqual(Object.fromEntries(remade), Object.fromEntries(new URLSearchParams(before)));
});

test("only a step that may differ elsewhere says what it saw, and rounding is no difference", () => {
  const steps = { number: [0, 5, 9], spent: [0, 10, 30], best: [-1, 0, 1] };
  const scene = { sign: -1, steps, samples: { f: [2, 1e-27] }, models: { step: [9] } };
  assert.deepEqual(
    [0, 1, 2].map((at) => seenAt(scene, at)),
    ["", "", "30_-1e-27"],
  );
  const plus = { ...scene, stepsMayChange: true };
  for (const at of [0, 1, 2]) assert.equal(differenceFrom(plus, at, seenAt(plus, at)), "");
  assert.equal(differenceFrom(scene, 2, "30_4e-20"), "");
  assert.match(differenceFrom(scene, 1, "10_-3"), /was at evaluation 10, with best value −3; .* best value −2\./);
  assert.match(differenceFrom(scene, 1, "11_-2"), /evaluation 11.*evaluation 10/);
});

test("a forged answer from the worker leads nowhere else", () => {
  const link = "https://elsewhere.invalid/?a=1";
  const options = { live: { address: link }, chart: { curves: [{ runs: [{ link }] }] } };
  const show = JSON.stringify({ kind: "lecture", runs: [{ link: "javascript:alert(1)" }], options });
  const answer = confined({ show, table: { rows: [[{ link }]] }, watched: { address: link } });
  assert.doesNotMatch(JSON.stringify(answer), /elsewhere|lecture/);
  assert.match(JSON.parse(answer.show).runs[0].link, /^explorer.html\?/);
});
