// One widget's way from Start to a token.

import { type Challenge, type Gateway, type Puzzle, Refusal, type Verdict } from "./gateway";
import { Player } from "./player";
import { describe } from "./task";
import { ENGLISH } from "./text";
import { View } from "./view";

const WARNING_SECONDS = 60;
const MISCONFIGURED = ["bad-request", "unknown-sitekey", "origin-not-allowed", "test-key-fails", "not-found"];

export class Widget {
  private readonly text: CaptchaPool.Text;
  private readonly view: View;
  private readonly player: Player;
  private challenge?: Challenge;
  /** The request in hand. There is only ever one. */
  private task?: AbortController;
  /** Said before whatever comes of that request. */
  private preface = "";
  private timers: number[] = [];

  constructor(
    readonly container: HTMLElement,
    private readonly options: CaptchaPool.Options,
    private readonly gateway: Gateway,
  ) {
    this.text = { ...ENGLISH, ...options.text };
    const view = (this.view = new View(container, options, this.text));
    this.player = new Player(view.audio, () => this.fail(new Refusal("audio")));
    const { start, play, check, newClip, moreTime } = view.buttons;
    start.onclick = newClip.onclick = () => this.run((signal) => this.open(signal));
    play.onclick = () => this.play();
    check.onclick = () => this.run((signal) => this.check(signal));
    moreTime.onclick = () => this.run((signal) => this.extend(signal));
    view.group.onkeydown = (event) => this.onKey(event);
    view.show("start");
  }

  get response(): string {
    return this.view.response.value;
  }

  reset(): void {
    this.task?.abort();
    this.setTask();
    this.giveUp();
    this.view.response.value = "";
    this.view.show("start");
    this.view.say("");
  }

  remove(): void {
    this.reset();
    this.view.remove();
  }

  private onKey(event: KeyboardEvent): void {
    const isEnter = event.key === "Enter" && event.target === this.view.answer && !event.isComposing;
    // By its place as well, since Alt changes the letter on a Mac.
    const isReplay = event.altKey && !event.ctrlKey && (event.key === "r" || event.code === "KeyR");
    if (!isEnter && !isReplay) return;
    event.preventDefault();
    event.stopPropagation();
    if (isEnter && this.view.answer.value.trim()) this.view.buttons.check.click();
    else this.play();
  }

  private play(): void {
    if (this.challenge) this.player.play();
  }

  private run(step: (signal: AbortSignal) => Promise<void>): void {
    if (this.task) return;
    const task = new AbortController();
    this.setTask(task);
    step(task.signal)
      .catch((error: unknown) => task.signal.aborted || this.fail(error))
      .finally(() => task.signal.aborted || this.setTask());
  }

  private setTask(task?: AbortController): void {
    this.task = task;
    this.preface = "";
    this.view.setBusy(task !== undefined);
  }

  /** The old clip stays until there is a new one, so that a refusal costs the user nothing. */
  private async open(signal: AbortSignal, next?: Puzzle): Promise<void> {
    this.player.stop();
    this.view.say(this.text.preparing);
    const opened = await this.gateway.open(this.options, signal, next);
    signal.throwIfAborted();
    this.giveUp();
    if ("passed" in opened) return this.accept(opened);
    this.startClock(opened);
    const task = describe(opened, this.text);
    this.player.load(this.gateway.audioUrl(opened), task.hasOwnSilence);
    this.view.ask(task);
    this.view.show("challenge");
    this.view.say(this.preface + task.round + this.text.ready, this.preface && !next ? "bad" : "");
  }

  private async check(signal: AbortSignal): Promise<void> {
    const answer = this.view.answer.value.trim();
    if (!this.challenge) return;
    if (!answer) {
      this.view.answer.focus();
      return this.view.say(describe(this.challenge, this.text).empty, "bad");
    }
    this.player.stop();
    this.view.say(this.text.checking);
    const verdict = await this.gateway.answer(this.challenge, answer);
    signal.throwIfAborted();
    this.close();
    if (verdict.passed) return this.accept(verdict);
    this.preface = `${verdict.next ? this.text.right : this.text.wrong} `;
    return this.open(signal, verdict.next);
  }

  private async extend(signal: AbortSignal): Promise<void> {
    if (!this.challenge) return;
    const extended = await this.gateway.extend(this.challenge);
    signal.throwIfAborted();
    this.startClock(extended);
    this.view.say(this.text.timeAdded);
  }

  private accept(verdict: Verdict): void {
    if (!verdict.passed) return;
    this.view.response.value = verdict.token;
    this.view.say(this.text.passed, "good");
    this.view.show("passed");
    this.after(verdict.expiresIn, () => {
      this.expire();
      this.options["expired-callback"]?.();
    });
    // Apart, so that the page's own error is not taken for ours.
    queueMicrotask(() => this.options.callback?.(verdict.token));
  }

  private startClock(challenge: Challenge): void {
    this.timers.splice(0).forEach(clearTimeout);
    this.challenge = challenge;
    const { expiresIn } = challenge;
    this.after(Math.max(expiresIn - WARNING_SECONDS, expiresIn / 2), () => this.view.say(this.text.timeLow, "bad"));
    this.after(expiresIn, () => (this.task ? this.close() : this.expire()));
  }

  private after(seconds: number, action: () => void): void {
    this.timers.push(setTimeout(action, 1000 * seconds));
  }

  private expire(): void {
    this.close();
    this.reset();
    this.view.say(this.text.expired, "bad");
  }

  private giveUp(): void {
    if (this.challenge) this.gateway.skip(this.challenge);
    this.close();
  }

  private close(): void {
    this.timers.splice(0).forEach(clearTimeout);
    this.player.stop();
    this.challenge = undefined;
  }

  private fail(error: unknown): void {
    const refusal = error instanceof Refusal ? error : new Refusal("network");
    if (refusal.code === "challenge-gone") return this.expire();
    if (!this.challenge) this.view.show("start");
    this.view.say(this.preface + this.explain(refusal), "bad");
    queueMicrotask(() => this.options["error-callback"]?.(refusal.code));
  }

  private explain({ code, message, retryAfter }: Refusal): string {
    if (retryAfter) return this.text.busy.replace("{seconds}", `${retryAfter}`);
    if (code === "audio") return this.text.noAudio;
    if (code === "no-more-time") return this.text.noMoreTime;
    if (!MISCONFIGURED.includes(code)) return this.text.offline;
    console.error(`CaptchaPool: ${message}`);
    return this.text.broken;
  }
}
