// The gateway's peer on verify: ALTCHA's server library behind Node's bare HTTP server, in both of its formats and at
// its cheapest settings. GET gives a challenge together with its solution, and POST verifies that.
import { Buffer } from "node:buffer";
import { createServer } from "node:http";

import * as v2 from "altcha-lib";
import { deriveKey } from "altcha-lib/algorithms/sha";
import * as v1 from "altcha-lib/v1";

const key = "the-benchmark-key-0123456789";
const secrets = { hmacSignatureSecret: key, hmacKeySignatureSecret: `${key}-2` };
const inTenMinutes = () => new Date(Date.now() + 600_000);

const formats = {
  "/v1": {
    async create() {
      return { ...(await v1.createChallenge({ hmacKey: key, number: 1, expires: inTenMinutes() })), number: 1 };
    },
    verify: (solved) => v1.verifySolution(solved, key),
  },
  "/v2": {
    async create() {
      let derived;
      const challenge = await v2.createChallenge({
        ...secrets,
        algorithm: "SHA-256",
        cost: 1,
        counter: 1,
        expiresAt: inTenMinutes(),
        deriveKey: async (...inputs) => (derived = await deriveKey(...inputs)),
      });
      return { challenge, solution: { counter: 1, derivedKey: Buffer.from(derived.derivedKey).toString("hex") } };
    },
    verify: async (solved) => (await v2.verifySolution({ ...solved, ...secrets, deriveKey })).verified,
  },
};

createServer((request, response) => {
  const format = formats[request.url];
  let body = "";
  request.on("data", (chunk) => (body += chunk));
  request.on("end", async () => {
    const reply = request.method === "GET" ? await format.create() : { success: await format.verify(JSON.parse(body)) };
    response.setHeader("content-type", "application/json").end(JSON.stringify(reply));
  });
}).listen(Number(process.argv[2]), "127.0.0.1");
