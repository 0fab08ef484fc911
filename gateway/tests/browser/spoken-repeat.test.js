// Run by the generator's tests/program/spoken_repeat.rs, which starts a real listener. The site's first
// pool is SpokenRepeat, and its other is typed.

import assert from "node:assert/strict";
import { copyFileSync, statSync } from "node:fs";
import { test } from "node:test";

import { MICROPHONE, audit, button, hasFocus, pass, says, start, token, verify, visit } from "./site.js";

const WAV_BYTES_A_MS = 32;

/** Plays one of the test's files into the microphone, and leaves the recorder on. */
async function speak(page, name) {
  copyFileSync(`${process.env.VOICES}/${name}.wav`, MICROPHONE);
  await button(page, "Record").press("Enter");
  await says(page, "Speak now");
  await page.waitForTimeout(statSync(MICROPHONE).size / WAV_BYTES_A_MS + 500);
}

test("a person gets through, after silence, a replay, a synthesiser and other words have not", async (t) => {
  const page = await visit(t, { permissions: ["microphone"] });
  await page.evaluate(() => {
    const open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
    navigator.mediaDevices.getUserMedia = async (wish) => (window.stream = await open(wish));
  });
  await start(page);
  assert.ok(await page.getByLabel("Words heard").isHidden());
  await button(page, "Check").click();
  await says(page, "Record the words first");
  assert.ok(await hasFocus(button(page, "Record")));

  for (const [name, outcome] of [
    ["silence", "Nothing could be heard"],
    ["clip", "That was not it. The clip is ready"],
    ["synthetic", "That was not it. The clip is ready"],
    ["other", "That was not it. The clip is ready"],
  ]) {
    await speak(page, name);
    await button(page, "Check").click();
    await says(page, outcome);
  }

  await speak(page, "person");
  await button(page, "Stop").press("Enter");
  await says(page, "Recorded");
  assert.equal(await page.evaluate(() => window.stream.active), false);
  await audit(page, "spoken-repeat");
  await page.context().setOffline(true);
  await button(page, "Check").click();
  await says(page, "could not be reached");
  await page.context().setOffline(false);
  await button(page, "Check").click();
  await says(page, "Passed");
  assert.ok((await verify(await token(page))).success);
});

test("a refused microphone is explained, and another way gets through", async (t) => {
  const page = await visit(t, { attributes: 'data-error-callback="onError"', permissions: [] });
  await start(page);
  await button(page, "Type a sentence").waitFor();
  await button(page, "Record").click();
  await says(page, /Allow it for this site.*another way below/);
  assert.deepEqual(await page.evaluate(() => window.calls), [["onError", "microphone"]]);
  await audit(page, "no-microphone");
  await button(page, "Type a sentence").press("Enter");
  await button(page, "Say a sentence").waitFor();
  assert.ok(await hasFocus(button(page, "Play")));
  await pass(page);
  assert.ok((await verify(await token(page))).success);
});
