// The gateway's routes, as in /openapi.json.

import { solve } from "./work";

const ATTEMPTS = 3;
/** A longer wait than this is put to the user. */
const QUIET_WAIT_SECONDS = 2;
const TIMEOUT_MS = 20_000;

export interface Challenge {
  id: string;
  design: string;
  instructions: string;
  subject?: string;
  round: number;
  rounds: number;
  expiresIn: number;
}

export type Verdict = { passed: true; token: string; expiresIn: number } | { passed: false; next?: Puzzle };

export interface Puzzle {
  puzzle: string;
  seed: string;
  work: number;
}

export class Refusal extends Error {
  constructor(
    readonly code: string,
    message?: string,
    readonly retryAfter?: number,
  ) {
    super(message);
  }
}

export class Gateway {
  constructor(private readonly script: string) {}

  /** A test key passes with no challenge. `next` is the puzzle that a right answer earned. */
  async open(options: CaptchaPool.Options, signal: AbortSignal, next?: Puzzle): Promise<Challenge | Verdict> {
    const page = { sitekey: options.sitekey, action: options.action, cdata: options.cData };
    for (let attempt = 1; ; attempt++) {
      try {
        const reply = (attempt === 1 && next) || (await this.call<Puzzle | Verdict>("POST", "puzzles", page));
        if ("passed" in reply) return reply;
        const nonce = await solve(reply.seed, reply.work, signal);
        signal.throwIfAborted();
        return await this.call<Challenge>("POST", "challenges", { puzzle: reply.puzzle, nonce });
      } catch (error) {
        const wait = error instanceof Refusal && (error.code === "stale-puzzle" ? 0 : error.retryAfter);
        if (typeof wait !== "number" || wait > QUIET_WAIT_SECONDS || attempt === ATTEMPTS) throw error;
        await new Promise((resolve) => setTimeout(resolve, 1000 * wait));
      }
    }
  }

  audioUrl({ id }: Challenge): string {
    return this.url(`challenges/${id}/audio`);
  }

  answer({ id }: Challenge, answer: string): Promise<Verdict> {
    return this.call("POST", `challenges/${id}/answer`, { answer });
  }

  extend({ id }: Challenge): Promise<Challenge> {
    return this.call("POST", `challenges/${id}/extend`);
  }

  /** If this fails the challenge merely expires. */
  skip({ id }: Challenge): void {
    this.call("DELETE", `challenges/${id}`).catch(() => undefined);
  }

  /** Beside the script, so that the gateway can stand under any path. */
  private url(path: string): string {
    return new URL(`v1/${path}`, this.script).href;
  }

  private async call<T>(method: string, path: string, body?: object): Promise<T> {
    let response: Response, reply: unknown;
    try {
      const signal = AbortSignal.timeout(TIMEOUT_MS);
      response = await fetch(this.url(path), { method, body: JSON.stringify(body), credentials: "omit", signal });
      reply = response.status === 204 ? {} : await response.json();
    } catch {
      throw new Refusal("network");
    }
    if (response.ok) return reply as T;
    const problem = reply as { error?: string; message?: string; retryAfter?: number };
    throw new Refusal(problem.error ?? "network", problem.message, problem.retryAfter);
  }
}
