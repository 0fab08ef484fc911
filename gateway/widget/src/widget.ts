// One widget's way from Start to a token.

import { type Challenge, type Gateway, type Puzzle, Refusal, type Verdict } from "./gateway";
import { Player } from "./player";
import { Recorder } from "./recorder";
import { describe } from "./task";
import { ENGLISH } from "./text";
import { Trace } from "./trace";
import { View } from "./view";
import { Ways } from "./ways";

const WARNING_SECONDS = 60;
const MISCONFIGURED = [
  "bad-request",
  "unknown-sitekey",
  "unknown-pool",
  "origin-not-allowed",
  "test-key-fails",
  "not-found",
];

export class Widget {
  private readonly text: Required<CaptchaPool.Text>;
  private readonly view: View;
  private readonly player: Player;
  private readonly recorder = new Recorder(() => this.onRecorded());
  private readonly ways: Ways;
  private readonly trace: Trace;
  private challenge?: Challenge;
  /** The request in hand. There is only ever one. */
  private task?: AbortController;
  /** Said before whatever comes of that request. */
  private preface = "";
  /** Whether the user has reason to think that earlier answers count. */
  private isUnderWay = false;
  private timers: number[] = [];

  constructor(
    readonly container: HTMLElement,
    private readonly options: CaptchaPool.Options,
    private readonly gateway: Gateway,
  ) {
    this.text = { ...ENGLISH, ...options.text };
    this.ways = new Ways(this.text, ({ pool }) => this.run((signal) => this.open(signal, pool)));
    const view = (this.view = new View(container, options, this.text, this.ways.group));
    this.trace = new Trace(view.group);
    this.player = new Player(view.audio, () => this.fail(new Refusal("audio")));
    const { start, play, record, check, newClip, moreTime } = view.buttons;
    start.onclick = newClip.onclick = () => this.run((signal) => this.open(signal, this.ways.pool));
    play.onclick = () => this.play();
    record.onclick = () => (this.recorder.isOn ? this.recorder.stop() : this.run((signal) => this.record(signal)));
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
    this.isUnderWay = false;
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
    if (isEnter && this.view.answer.value.trim()) this.view.buttons.check.click();
    else if (isEnter || isReplay) this.play();
    else if (!this.challenge || !this.view.tiles.onKey(event)) return;
    event.preventDefault();
    event.stopPropagation();
  }

  /** A recording that held the clip would be taken for a replay. */
  private play(): void {
    this.recorder.stop();
    if (this.challenge) this.player.play();
  }

  private async record(signal: AbortSignal): Promise<void> {
    this.player.stop();
    this.view.say(this.text.asking);
    await this.recorder.start(signal).catch(() => Promise.reject(new Refusal("microphone")));
    if (!this.challenge) return this.expire();
    this.player.stop();
    this.view.answer.value = "";
    this.view.buttons.record.textContent = this.text.stop;
    this.view.say(this.text.recording);
  }

  private onRecorded(): void {
    this.view.buttons.record.textContent = this.text.record;
    if (!this.task) this.view.say(this.text.recorded);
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
  private async open(signal: AbortSignal, pool?: string, next?: Puzzle): Promise<void> {
    const { options, gateway } = this;
    this.player.stop();
    this.recorder.stop();
    if (!this.ways.isKnown) void gateway.offers(options.sitekey).then((offers) => this.ways.offer(offers));
    this.view.say(this.text.preparing);
    const opened = await gateway.open({ options, pool, trace: this.trace.steps }, signal, next);
    const picture = "id" in opened && opened.design === "Grid" && (await gateway.picture(opened));
    signal.throwIfAborted();
    this.giveUp();
    if ("passed" in opened) return this.accept(opened);
    this.startClock(opened);
    const task = describe(opened, this.text);
    this.player.load(gateway.audioUrl(opened), task.hasOwnSilence);
    if (picture) this.view.tiles.draw(picture);
    // The focus moves first, since what had it may be about to go.
    this.view.show("challenge");
    this.view.ask(task);
    this.ways.use(pool);
    this.trace.restart();
    const isLost = this.isUnderWay && opened.round === 1;
    this.isUnderWay = opened.round > 1;
    const preface = this.preface + (isLost ? `${this.text.roundsLost} ` : "");
    this.view.say(preface + task.round + task.ready, isLost || (preface && !next) ? "bad" : "");
  }

  private async check(signal: AbortSignal): Promise<void> {
    const { challenge } = this;
    if (!challenge) return;
    const task = describe(challenge, this.text);
    const answer = task.isGrid ? this.view.tiles.chosen : this.view.answer.value.trim() || this.recorder.recording;
    if (!answer) {
      this.view.prompt(task);
      return this.view.say(task.empty, "bad");
    }
    this.player.stop();
    this.recorder.stop();
    this.view.say(this.text.checking);
    const verdict = await this.gateway.answer(challenge, await answer, this.trace.steps);
    signal.throwIfAborted();
    this.close();
    // The one challenge more that a suspect visitor gets starts from its first round, and that is no loss.
    this.isUnderWay = !verdict.passed && !!verdict.next && challenge.round < challenge.rounds;
    if (verdict.passed) return this.accept(verdict);
    this.preface = `${verdict.next ? this.text.right : this.text.wrong} `;
    return this.open(signal, this.ways.pool, verdict.next);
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
    this.recorder.discard();
    this.view.buttons.record.textContent = this.text.record;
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
    const orSwitch = this.ways.group.hidden ? "" : ` ${this.text.orSwitch}`;
    const instead = (this.challenge?.allowTyping ? ` ${this.text.orType}` : "") + orSwitch;
    if (retryAfter) return this.text.busy.replace("{seconds}", `${retryAfter}`) + instead;
    if (code === "microphone") return this.text.noMicrophone + instead;
    if (code === "bad-recording") return this.text.badRecording + instead;
    if (code === "audio") return this.text.noAudio;
    if (code === "no-more-time") return this.text.noMoreTime;
    if (!MISCONFIGURED.includes(code)) return this.text.offline;
    console.error(`CaptchaPool: ${message}`);
    return this.text.broken;
  }
}
