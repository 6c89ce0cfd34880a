/** Builds HTML in which every inserted string stays text. */

export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | null | undefined | readonly Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (typeof content === 'number') return `${Number(content.toFixed(2))}`;
  if (typeof content === 'string') return content.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
  return content ? content.map(render).join('') : '';
}

export const html = (parts: TemplateStringsArray, ...contents: readonly Content[]): Markup =>
  new Markup(parts.map((part, index) => part + render(contents[index])).join(''));

/** Its first column names the rows. It scrolls sideways where the window is too narrow. */
export const table = (kind: string, heads: readonly Content[], rows: readonly (readonly Content[])[]): Markup =>
  html`<div class="scroll"><table class="${kind}"><thead><tr>${heads.map((head) => html`<th>${head}</th>`)}</tr></thead>
<tbody>${rows.map((cells) => html`<tr>${cells.map((cell) => html`<td>${cell}</td>`)}</tr>\n`)}</tbody></table></div>`;

/** Shows one panel at a time, with no script. */
export function tabs(group: string, panels: readonly (readonly [label: Content, panel: Content])[], open = 0): Markup {
  if (panels.length === 1) return html`<p class="only">${panels[0][0]}</p>${panels[0][1]}`;
  const parts = panels.map(([label, panel], index) => {
    const id = `${group}-${index}`;
    return html`<input type="radio" name="${group}" id="${id}"${index === open && html` checked`}><label for="${id}">${label}</label><div>${panel}</div>`;
  });
  return html`<div class="tabs">${parts}</div>`;
}

export interface Segment {
  /** A class that sets the colour. */
  readonly colour: string;
  readonly share: number;
  readonly title: string;
}

export const bar = (segments: readonly Segment[]): Markup =>
  html`<span class="bar">${segments.map(
    ({ colour, share, title }) =>
      share > 0 && html`<i class="${colour}" style="width:${100 * share}%" title="${title}"></i>`,
  )}</span>`;

export const swatch = (colour: string, label: string): Markup =>
  html`<span class="key ${colour}"><i></i>${label}</span>`;

export const legend = (keys: readonly Content[]): Markup => html`<p class="legend">${keys}</p>`;
