// A site of another origin with a strict policy, and a browser to visit it.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { after } from "node:test";

import axe from "axe-core";
import { chromium } from "playwright-core";

export const { SITE, SECRET, GATEWAY, EMPTY_GATEWAY, ROUNDS_GATEWAY, MICROPHONE, SCREENSHOTS } = process.env;

const server = createServer((request, response) => {
  const query = new URL(request.url, SITE).searchParams;
  const gateway = query.get("gateway");
  response.setHeader("content-type", "text/html; charset=utf-8");
  response.setHeader("referrer-policy", "no-referrer");
  response.setHeader(
    "content-security-policy",
    `default-src 'none'; script-src ${gateway}; connect-src ${gateway}; media-src ${gateway}; ` +
      "require-trusted-types-for 'script'",
  );
  response.end(`<!doctype html><html lang="en"><title>Shop</title>
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <main><h1>Sign up</h1><form><p><label>Name <input name="name"></label></p>
    <script src="${gateway}/widget.js${query.get("script")}" async></script>
    <div id="here" ${query.get("attributes")} class="captchapool" data-sitekey="shop"></div>
    <p><button>Send</button></p></form></main>`);
});
await once(server.listen(new URL(SITE).port, "127.0.0.1"), "listening");

const browser = await chromium.launch({
  executablePath: execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
  args: [
    "--disable-gpu",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
    // The file is read each time that the microphone is opened. A page still needs permission.
    ...(MICROPHONE
      ? ["--use-fake-device-for-media-stream", `--use-file-for-fake-audio-capture=${MICROPHONE}%noloop`]
      : []),
  ],
});

after(async () => {
  await browser.close();
  server.close();
});

/** Each visit also checks that the page saw no error, no violation, no cookie and no third party. */
export async function visit(t, { gateway = GATEWAY, script = "", attributes = "", url, clock, ...device } = {}) {
  const context = await browser.newContext(device);
  const page = await context.newPage();
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => /Security Policy|Trusted/i.test(message.text()) && problems.push(message.text()));
  page.on("request", (request) => {
    if (![SITE, gateway].includes(new URL(request.url()).origin)) problems.push(request.url());
  });
  t.after(async () => {
    assert.deepEqual([problems, await context.cookies()], [[], []]);
    await context.close();
  });
  if (clock) await page.clock.install();
  await page.addInitScript(() => {
    window.calls = [];
    for (const name of ["onPass", "onExpire", "onError", "onLoad"]) {
      window[name] = (argument) => window.calls.push([name, argument ?? null]);
    }
  });
  await page.goto(url ?? `${SITE}/?${new URLSearchParams({ gateway, script, attributes })}`);
  return page;
}

export const button = (page, name) => page.getByRole("button", { name });
export const says = (page, words) => page.getByRole("status").filter({ hasText: words }).waitFor();
export const hasFocus = (locator) => locator.evaluate((element) => element.matches(":focus"));

/** The test's clips spell their last word in their last bytes. */
export async function listen(page) {
  const audio = await fetch(await page.locator("audio").getAttribute("src"));
  return `It’s 7 purple ${Buffer.from(await audio.arrayBuffer()).subarray(-8)}`;
}

export const auditioned = (folder) => readFileSync(`${folder}/clips.jsonl`, "utf8").trim().split("\n").map(JSON.parse);

export async function start(page) {
  await button(page, "Start").click();
  await says(page, "ready");
}

export const token = (page) => page.evaluate(() => window.captchapool.getResponse());

export async function pass(page) {
  await page.getByLabel("Words heard").fill(await listen(page));
  await button(page, "Check").click();
  await says(page, "Passed");
}

export async function verify(response, gateway = GATEWAY) {
  const body = new URLSearchParams({ secret: SECRET, response });
  return (await fetch(`${gateway}/siteverify`, { method: "POST", body })).json();
}

export async function audit(page, name) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() =>
    window.axe.run({ preload: false, rules: { "target-size": { enabled: true } } }),
  );
  assert.deepEqual(
    violations.map(({ id, nodes }) => [name, id, nodes[0].html]),
    [],
  );
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= window.innerWidth), `${name} overflows`);
  if (SCREENSHOTS) await page.getByRole("group").screenshot({ path: `${SCREENSHOTS}/${name}.png`, caret: "initial" });
}
