/** Time for a screen reader to fall silent, and for its user to reach the answer field. */
const SILENCE_MS = 1000;

/** Plays only when asked, and always from the start. */
export class Player {
  private timer = 0;
  private silenceMs = SILENCE_MS;

  constructor(
    private readonly audio: HTMLAudioElement,
    private readonly onFailure: () => void,
  ) {
    audio.crossOrigin = "anonymous";
    audio.preload = "auto";
  }

  load(url: string, hasOwnSilence: boolean): void {
    this.silenceMs = hasOwnSilence ? 0 : SILENCE_MS;
    this.stop();
    this.audio.src = url;
  }

  play(): void {
    const { audio } = this;
    if (audio.error) audio.load();
    // Safari lets a timer play only an element that the user's own gesture has played.
    audio.play().catch(() => undefined);
    this.stop();
    audio.currentTime = 0;
    this.timer = setTimeout(() => {
      audio.play().catch((error: Error) => {
        if (error.name !== "AbortError") this.onFailure();
      });
    }, this.silenceMs);
  }

  stop(): void {
    clearTimeout(this.timer);
    this.audio.pause();
  }
}
