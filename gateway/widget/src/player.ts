/** Time for a screen reader to fall silent, and for its user to reach the answer field. */
const SILENCE_MS = 1000;

/** Plays only when asked, and always from the start. */
export class Player {
  private timer = 0;

  constructor(
    private readonly audio: HTMLAudioElement,
    private readonly onFailure: () => void,
  ) {
    audio.crossOrigin = "anonymous";
    audio.preload = "auto";
  }

  load(url: string): void {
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
    }, SILENCE_MS);
  }

  stop(): void {
    clearTimeout(this.timer);
    this.audio.pause();
  }
}
