import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { packageVersion, shippedFile } from '../../base/package.js';
import { type Content, type Html, html, trusted } from './markup.js';

export interface Section {
  id: string;
  title: string;
  /** A shorter title, for the navigation. */
  label?: string;
  intro?: Content;
  body: Content;
}

export interface Page {
  title: string;
  /** What a reader sees first. */
  lead: Content;
  sections: readonly (Section | false | undefined)[];
  footer?: Content;
  /** The address of the dashboard's first page, where there is one. */
  home?: string;
  /** The address of the dashboard's page of the run's rows. */
  rowsLink?: string;
}

interface Assets {
  script: string;
  styles: string;
  policy: string;
}

let loaded: Assets | undefined;

/** Built from `browser/` and `styles/` by scripts/bundle.js. */
function assets(): Assets {
  if (loaded) return loaded;
  const read = (name: string): string => fs.readFileSync(shippedFile(`dist/page/${name}`), 'utf8');
  const hash = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  const [script, styles] = [read('page.js'), read('page.css')];
  const policy = `default-src 'none'; script-src ${hash(script)}; style-src ${hash(styles)}; img-src data:; base-uri 'none'`;
  return (loaded = { script, styles, policy });
}

/**
 * Allows the page's own script and styles and nothing else: no request, and no `style` attribute. A page that the
 * dashboard serves may also send a form back to the dashboard.
 */
export function contentSecurityPolicy({ served }: { served: boolean }): string {
  return `${assets().policy}; form-action '${served ? 'self' : 'none'}'`;
}

/** A whole document that needs no other file. */
export function renderPage({ title, lead, sections, footer, home, rowsLink }: Page): string {
  const { script, styles } = assets();
  const policy = contentSecurityPolicy({ served: home !== undefined });
  const shown = sections.filter((section) => !!section);
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="Content-Security-Policy" content="${policy}" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta name="color-scheme" content="light dark" />
        <link rel="icon" href="data:," />
        <title>${title} · sumdrift</title>
        ${trusted(`<style>${styles}</style>`)}
      </head>
      <body>
        <header class="masthead">
          ${home ? html`<a class="brand" href="${home}">sumdrift</a>` : html`<span class="brand">sumdrift</span>`}
          <nav aria-label="Sections">
            ${shown.map(({ id, title, label }) => html`<a href="#${id}">${label ?? title}</a>`)}
            ${rowsLink && html`<a class="elsewhere" href="${rowsLink}">All rows</a>`}
          </nav>
        </header>
        <main>${lead}${shown.map(section)}</main>
        <footer>${footer} Made by sumdrift ${packageVersion()}.</footer>
        ${trusted(`<script>${script}</script>`)}
      </body>
    </html>`.source;
}

function section({ id, title, intro, body }: Section): Html {
  return html`<section id="${id}">
    <h2>${title}</h2>
    ${intro && html`<p class="intro">${intro}</p>`} ${body}
  </section>`;
}
