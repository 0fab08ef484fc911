/** The gateway takes 20 s, and a timer may be late. */
const MAX_MS = 18_000;
/** The voice check is trained on speech that no browser has cleaned up. */
const AS_IT_IS = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };

/** Holds the microphone only while it records, and one recording in memory. */
export class Recorder {
  /** Settles once the recording has stopped. */
  recording?: Promise<Blob>;
  private media?: MediaRecorder;

  constructor(private readonly onStop: () => void) {}

  get isOn(): boolean {
    return this.media?.state === "recording";
  }

  async start(signal: AbortSignal): Promise<void> {
    const stream = await navigator.mediaDevices.getUserMedia({ audio: AS_IT_IS });
    const release = (): void => stream.getTracks().forEach((track) => track.stop());
    try {
      signal.throwIfAborted();
      const media = new MediaRecorder(stream, { audioBitsPerSecond: 64_000 });
      media.start();
      const timer = setTimeout(() => media.stop(), MAX_MS);
      const parts: Blob[] = [];
      media.ondataavailable = ({ data }) => parts.push(data);
      this.media = media;
      this.recording = new Promise((resolve) => {
        media.onstop = () => {
          clearTimeout(timer);
          release();
          resolve(new Blob(parts));
          if (this.media === media) this.onStop();
        };
      });
    } catch (error) {
      release();
      throw error;
    }
  }

  stop(): void {
    if (this.isOn) this.media?.stop();
  }

  discard(): void {
    this.stop();
    this.media = this.recording = undefined;
  }
}
