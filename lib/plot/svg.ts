// SVG as text. Everything that is not made by `element` is escaped, so a name stays a name.

/** SVG that is safe to embed. */
export class Markup {
  constructor(readonly text: string) {}
}

export type Attributes = Record<string, string | number>;

/** XML has no way to write control characters or half a surrogate pair. */
const escape = (text: string): string =>
  text
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, '\ufffd')
    .replace(/[&<>"']/g, (c) => `&#${c.charCodeAt(0)};`);

/** A coordinate, to a hundredth of a pixel. */
export const pixels = (x: number): string => String(Math.round(100 * x) / 100);

export function element(
  name: string,
  attributes: Attributes,
  ...children: (Markup | string)[]
): Markup {
  const list = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${typeof value === 'number' ? pixels(value) : escape(value)}"`,
  );
  const inside = children.map((child) => (child instanceof Markup ? child.text : escape(child)));
  const end = inside.length > 0 ? `>${inside.join('')}</${name}>` : '/>';
  return new Markup(`<${name}${list.join('')}${end}`);
}

/** Several elements, each on its own line. */
export const lines = (items: readonly Markup[]): Markup =>
  new Markup(items.map(({ text }) => `\n${text}`).join(''));
