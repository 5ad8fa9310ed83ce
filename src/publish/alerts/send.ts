import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, messageOf } from '../../base/errors.js';
import type { AlertConfig } from '../../config/alerts.js';
import { type Environment, withDotEnv } from '../../config/env.js';
import { type Alert, composeAlert } from '../../report/alerts/alert.js';
import { mailMessage } from '../../report/alerts/bodies.js';
import type { Outcome } from '../../report/outcome.js';
import { timedId, timestamp } from '../../store/store.js';
import type { Workspace } from '../../workspace/workspace.js';
import type { RunContext } from '../publish.js';
import { DeliveryError, requireEnv } from './channel.js';
import { type AlertHistory, readAlertHistory } from './history.js';

export interface AlertDelivery {
  /** Its place in the config's list, from 0. */
  index: number;
  type: AlertConfig['type'];
  delivered: boolean;
  problem?: string;
}

/** The waits before the second and third attempt. */
const BACKOFF_MS = [500, 2000];
const LONGEST_WAIT_MS = 10_000;

/** Sends the alerts that are due, concurrently. It never throws: no alert may alter a verdict. */
export async function sendAlerts(
  workspace: Workspace,
  outcome: Outcome,
  currentRun: RunContext['currentRun'],
  warn: (message: string) => void,
): Promise<AlertDelivery[]> {
  const { adHocRetest, previous } = await readAlertHistory(workspace, outcome, currentRun).catch(
    (error: unknown): AlertHistory => {
      warn(
        `The previous outcome could not be read, so alerts are sent as if there were none: ${messageOf(error)}`,
      );
      return { adHocRetest: false, previous: undefined };
    },
  );
  if (adHocRetest) return [];
  const due = {
    always: true,
    failure: outcome.status !== 'passed',
    change: outcome.status !== (previous ?? 'passed'),
  };
  const { id, experiment } =
    outcome.status === 'stopped' ? { id: timedId(timestamp()), experiment: currentRun!.name } : outcome;

  const send = async (config: AlertConfig, index: number): Promise<AlertDelivery> => {
    const { type, include_text: includeText } = config;
    const name = `alerts[${index}] (${type})`;
    try {
      const env = await withDotEnv(workspace.env, workspace.root);
      const link = linkOf(config, env, (problem) => warn(`${name} goes without its link: ${problem}.`));
      await deliver(config, env, composeAlert(outcome, { id, experiment, previous, includeText, link }));
      return { index, type, delivered: true };
    } catch (error) {
      const problem =
        error instanceof DeliveryError
          ? error.message
          : `it could not be prepared (${codeOf(error) ?? 'check .env'})`;
      warn(`${name} was not delivered: ${problem}.`);
      return { index, type, delivered: false, problem };
    }
  };
  const configs = workspace.project?.config.alerts ?? [];
  return Promise.all(configs.flatMap((config, index) => (due[config.when] ? [send(config, index)] : [])));
}

/** An invalid link gives a warning, and the alert is sent without it. */
export function linkOf(
  { link }: AlertConfig,
  env: Environment,
  warn: (problem: string) => void,
): string | undefined {
  if (link === undefined) return undefined;
  try {
    const address = link.replace(/\$\{(\w+)\}/g, (_, name: string) => requireEnv(name, env));
    if (/^https?:/.test(address) && URL.canParse(address) && new URL(address).href.length <= 2000)
      return new URL(address).href;
    warn('it is no http:// or https:// address of at most 2,000 characters');
  } catch (error) {
    warn(messageOf(error));
  }
  return undefined;
}

async function deliver(config: AlertConfig, env: Environment, alert: Alert): Promise<void> {
  for (let attempt = 0; ; attempt++) {
    try {
      if (config.type === 'email')
        return await (await import('./mail.js')).sendMail(config, env, mailMessage(alert));
      const { postHook } = await import('./hook.js');
      return await postHook(config, env, alert);
    } catch (error) {
      const backoff = BACKOFF_MS[attempt];
      if (!(error instanceof DeliveryError && error.retryable) || backoff === undefined) throw error;
      await sleep(Math.min(error.waitMs ?? backoff, LONGEST_WAIT_MS));
    }
  }
}
