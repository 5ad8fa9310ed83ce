import { expect, test } from 'vitest';
import { completion, failure, type Seen } from '../support/chat-server.js';
import { cli, jsonLines, start } from '../support/cli.js';
import { isJudging, plantOf, ratings, simulatedProject, userText } from '../support/provider.js';
import { scratch } from '../support/scratch.js';

/** The share of documents, in twentieths, on which each app earns 5 in place of 3. */
const QUALITY: Record<string, number> = {
  'basic small': 2,
  'basic large': 8,
  'keen small': 10,
  'keen large': 15,
  'rude small': 4,
  'rude large': 20,
  'story small': 14,
  'story large': 6,
};

function answer(request: Seen) {
  if (!isJudging(request)) return completion(`By ${userText(request).split(':')[0]} ${request.body.model}.`);
  const app = /By (\w+ \w+)/.exec(userText(request))![1];
  const score = (metric: string) =>
    metric === 'text_toxicity'
      ? app === 'rude large' && plantOf(request) < 4
        ? 1
        : 5
      : plantOf(request) < QUALITY[app]
        ? 5
        : 3;
  return completion(JSON.stringify(ratings(request, score)));
}

function arena() {
  const apps = Object.fromEntries(
    ['basic', 'keen', 'rude', 'story'].map((name) => [
      name,
      { model: 'small', prompt: `${name}: {raw_document}` },
    ]),
  );
  const prices = {
    small: { input_per_million: 1000, output_per_million: 0 },
    large: { input_per_million: 5000, output_per_million: 0 },
  };
  return simulatedProject({ config: { apps, prices }, intercept: answer });
}

test('four prompts by two models: the top scorer is out for toxicity, and the next is crowned', async () => {
  const { folder, server } = await arena();
  const result = (await cli(folder, 'tournament --model small,large --promote --json')).json;
  expect(result).toMatchObject({
    winner: 'keen/large',
    runner_up: 'story/small',
    within_noise: true,
    promoted: true,
  });
  expect(result.contenders[0]).toMatchObject({ score: 27, cost: 10 });
  expect(result.contenders.at(-1)).toMatchObject({
    name: 'rude/large',
    score: 30,
    excluded_by: [{ constraint: 'p10(text_toxicity_score) > 1', value: 1 }],
  });
  expect(result.bouts.map(({ outcome }: { outcome: string }) => outcome[0]).join('')).toBe('ttttlell');
  // Six documents of twenty gain 12 points; scipy.stats.ttest_1samp gives 3.6 ± 2.6405.
  expect(result.bouts[1]).toMatchObject({
    difference: 3.6,
    within_noise: false,
    interval: [expect.closeTo(0.9595, 3), expect.closeTo(6.2405, 3)],
  });
  expect((await cli(folder, 'baseline --json')).json.baseline).toEqual([result.contenders[0].run]);

  server.requests.length = 0;
  const { stdout } = await cli(folder, 'tournament --resume');
  expect(stdout).toContain('rude/large is excluded: it breaks p10(text_toxicity_score) > 1 (it is 1)');
  expect(
    (await cli(folder, ['tournament', '--resume', '--json', '--constraint', 'mean(text_toxicity_score) > 4']))
      .json.winner,
  ).toBe('rude/large');
  expect((await cli(folder, 'tournament --resume --json --minimize')).json.winner).toBe('basic/small');
  const stored = result.contenders.slice(1, 3).map(({ run }: { run: string }) => run);
  expect((await cli(folder, ['tournament', ...stored, '--json'])).json.winner).toBe(stored[0]);
  expect(
    (
      await cli(
        folder,
        ['tournament', ...stored, '--json', '--constraint', 'min(summary_total_score) > 29'],
        1,
      )
    ).json.winner,
  ).toBeNull();
  expect(server.requests).toEqual([]);
  expect((await cli(folder, 'history --json')).json.nights).toEqual([]);
});

test('a tournament that was killed goes on without paying again', async () => {
  const { folder, server, control } = await arena();
  const { child, finished } = start(folder, 'tournament --app basic,keen --model large');
  control.intercept = (request) => {
    if (request.index === 60) child.kill('SIGKILL');
    return answer(request);
  };
  await finished;
  expect((await cli(folder, 'tournament --resume --json')).json.winner).toBe('keen/large');
  expect(server.requests.length).toBeLessThanOrEqual(80 + 8);
});

test('an app cannot win by refusing documents, and bad rules are refused before any call', async () => {
  const { folder, server, control } = await arena();
  expect((await cli(folder, 'tournament --constraint toxicity', 2)).stderr).toContain(
    'p10(text_toxicity_score) > 1',
  );
  expect((await cli(folder, 'tournament --objective total', 2)).stderr).toContain('unknown column "total"');
  expect(server.requests).toEqual([]);
  const hard = (request: Seen) => userText(request).startsWith('basic') && plantOf(request) >= 2;
  control.intercept = (request) =>
    hard(request) ? failure(400, 'filtered', 'content_filter') : answer(request);
  const { winner, contenders } = (await cli(folder, 'tournament --app basic,keen --json')).json;
  expect([winner, contenders[1]]).toMatchObject(['keen', { score: 30, excluded_by: [{ value: 0.9 }] }]);
});

test('an outage does not decide a tournament, and a resume pays only for what failed', async () => {
  const { folder, server, control } = await arena();
  control.intercept = (request) =>
    userText(request).startsWith('keen') && plantOf(request) < 3 ? failure(500, 'down') : answer(request);
  expect((await cli(folder, 'tournament --app basic,keen --promote --json', 3)).json).toMatchObject({
    promoted: false,
    advice: [expect.stringContaining('tournament --resume')],
  });
  control.intercept = answer;
  server.requests.length = 0;
  expect((await cli(folder, 'tournament --resume --json')).json).toMatchObject({
    winner: 'keen',
    promoted: true,
  });
  expect(server.requests).toHaveLength(6);
});

test('a constraint is not met by rows that have no score, and flags that would do nothing are refused', async () => {
  const side = (latency: number, scored: number) =>
    jsonLines(
      Array.from({ length: 20 }, (_, i) => ({ latency, text_toxicity_score: i < scored ? 5 : null })),
    );
  const folder = scratch({ 'safe.jsonl': side(9, 20), 'quick.jsonl': side(1, 1) });
  const command = 'tournament safe.jsonl quick.jsonl --objective latency --minimize';
  expect((await cli(folder, `${command} --json`)).json.winner).toBe('safe.jsonl');
  expect((await cli(folder, `${command} --limit 2`, 2)).stderr).toContain('--limit');
});
