import { InputError } from '../../base/errors.js';
import { formatInteger, plural } from '../../base/format.js';
import { JsonFile } from '../../config/json-file.js';
import type { TestResult } from '../../store/verdict.js';
import { describeTest } from '../../suite/describe.js';
import { parseTest } from '../../suite/plan.js';
import { percent } from '../numbers.js';
import { byUrgency, STATUS_ORDER, valueOf } from '../phrases.js';
import { distributionFigure, distributionLegend } from './distribution.js';
import { type Html, html } from './markup.js';
import { badge, name } from './parts.js';
import { rowList } from './rows.js';
import type { Section } from './shell.js';

/** `maxRows` is how many notable rows each test shows. */
export function testsSection(tests: readonly TestResult[], maxRows: number): Section | undefined {
  if (tests.length === 0) return undefined;
  return {
    id: 'tests',
    title: 'Tests',
    body: html`${filters(tests)}
      <div class="columns" aria-hidden="true">
        <span>Status</span><span>Test</span><span>Value</span><span>Must be</span>
      </div>
      ${byUrgency(tests).map((test) => testEntry(test, maxRows))}`,
  };
}

/** The filters stay hidden until the page's script has run. */
function filters(tests: readonly TestResult[]): Html {
  const tags = [...new Set(tests.flatMap((test) => test.tags))].sort();
  const chip = (value: string, count: number): Html =>
    html`<label class="chip"
      ><input type="radio" name="status" value="${value}" ${!value && html`checked`} />${value || 'all'}
      <b>${count}</b></label
    >`;
  const chips = STATUS_ORDER.map((status) => {
    const count = tests.filter((test) => test.status === status).length;
    return count > 0 && chip(status, count);
  });
  return html`<form class="filters" autocomplete="off" hidden>
    <div role="radiogroup" aria-label="Status">${chip('', tests.length)}${chips}</div>
    ${
      tags.length > 0 &&
      html`<select name="tag" aria-label="Tag">
        <option value="">All tags</option>
        ${tags.map((tag) => html`<option value="${JSON.stringify(tag)}">${tag}</option>`)}
      </select>`
    }
    <output></output>
  </form>`;
}

function testEntry(test: TestResult, maxRows: number): Html {
  const { distribution, noise, spec, notable_rows: rows = [] } = test;
  const fact = (term: string, text: string | false | null | undefined): Html | undefined =>
    text
      ? html`<dt>${term}</dt>
          <dd dir="auto">${text}</dd>`
      : undefined;
  return html`<details class="test" data-status="${test.status}" data-tags="${JSON.stringify(test.tags)}">
    <summary>
      ${badge(test.status)}
      <span class="title"
        >${name(test.name)}${test.status === 'errored' && html`<small dir="auto">${test.reason}</small>`}</span
      >
      <bdi class="value">${valueOf(test)}</bdi>
      <bdi class="expected">${test.expected}</bdi>
    </summary>
    <div class="detail">
      <div class="about">
        <dl class="facts">
          ${fact('Asserts', testDescription(test))} ${fact('Purpose', spec.description)}
          ${fact('Passed all the same', test.status === 'passed' && test.reason)}
          ${fact('Not evaluated', test.status !== 'errored' && test.value === null && test.reason)}
          ${fact('Noise', noise && `If nothing had changed, it would fail about ${percent(noise.rate)} of the time (${plural(noise.draws, 'draw')}).`)}
          ${fact('Inputs', test.inputs.map(describeInputs).join('; '))}
          ${fact('Weight', test.critical ? 'Critical: it can fail the verdict.' : 'Only a warning.')}
          ${fact('Tags', test.tags.join(', '))}
        </dl>
        ${distribution && html`<div>${distributionFigure(distribution)}${distributionLegend(distribution)}</div>`}
      </div>
      ${
        rows.length > 0 &&
        html`<h3>Notable rows</h3>
          ${rowList(rows.slice(0, maxRows))}`
      }
      ${rows.length > maxRows && html`<p class="caption">${plural(rows.length - maxRows, 'row')} left out to keep the page small. The verdict's JSON has all.</p>`}
    </div>
  </details>`;
}

function describeInputs({ values, nulls, unmatched }: TestResult['inputs'][number]): string {
  const alone = unmatched ? unmatched.experiment + unmatched.baseline : 0;
  return [
    plural(values, 'value'),
    ...(nulls > 0 ? [`${formatInteger(nulls)} missing`] : []),
    ...(alone > 0 ? [`${plural(alone, 'row')} with no partner`] : []),
  ].join(', ');
}

function testDescription({ spec, expected }: TestResult): string {
  try {
    return describeTest(spec, parseTest(spec, new JsonFile('verdict', JSON.stringify(spec)), []));
  } catch (error) {
    // A stored verdict can name a statistic that this version does not have.
    if (error instanceof InputError) return `${spec.statistic_name} ${expected}`;
    throw error;
  }
}
