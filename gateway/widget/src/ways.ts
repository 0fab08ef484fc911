// The buttons that switch to a site's other pools.

import { element } from "./element";
import type { Offer } from "./gateway";

export class Ways {
  readonly group = element("div", { id: "ways", hidden: "" });
  /** The one in use. The site's first has no name. */
  pool?: string;
  private offers: Offer[] = [];

  constructor(
    private readonly text: CaptchaPool.Text,
    private readonly onChoice: (offer: Offer) => void,
  ) {}

  get isKnown(): boolean {
    return this.offers.length > 0;
  }

  offer(offers: Offer[]): void {
    this.offers = offers;
    this.draw();
  }

  use(pool?: string): void {
    if (pool === this.pool) return;
    this.pool = pool;
    this.draw();
  }

  private draw(): void {
    const others = this.offers.filter(({ pool }) => pool !== this.pool);
    const buttons = others.map((offer) => {
      const alike = this.offers.filter(({ design }) => design === offer.design);
      const name = this.text[`use${offer.design}` as keyof CaptchaPool.Text] ?? offer.design;
      const label = alike.length > 1 ? `${name} (${alike.indexOf(offer) + 1})` : name;
      const button = element("button", { type: "button", "aria-describedby": "other" }, label);
      button.onclick = () => this.onChoice(offer);
      return button;
    });
    this.group.replaceChildren(element("p", { id: "other" }, this.text.otherWays), ...buttons);
    this.group.hidden = others.length === 0;
  }
}
