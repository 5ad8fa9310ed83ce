import { DOCUMENT_COLUMN, SUMMARY_COLUMN } from '../base/columns.js';
import { judge as judgeSummary } from '../builtin/judge.js';
import { sameFacts, sameStyle } from '../builtin/reference.js';
import { UNKNOWN_LABEL } from '../config/metrics.js';
import type { RowText } from '../documents/row-text.js';
import { type Call, callTo, type JournalEntry, requestOf } from '../llm/calls.js';
import type { Form, Rating } from './form.js';
import { exchangesOf, type JudgePlan } from './judgement.js';

/** The questions to the judge that are still open for one summary. */
export function judgeCalls(
  plan: JudgePlan,
  id: string,
  textOf: RowText,
  entries: readonly JournalEntry[],
): Call[] {
  const { judge } = plan;
  const open = exchangesOf(plan, textOf, entries)
    .flat()
    .filter((exchange) => exchange.state === 'open');
  return open.map(({ key, form, problems, textOf: shown }) => {
    const messages = form.messages(shown, problems);
    const output = { name: form.name, schema: form.jsonSchema, format: judge.format };
    const call = callTo(judge.endpoint, key, requestOf(judge, 'judge', id, messages, output), () => ({
      text: JSON.stringify(
        form.builtinReply?.(shown, plan.language) ?? builtinRatings(form, shown, plan.language),
      ),
      cutOff: false,
    }));
    return form.replyTokens ? { ...call, replyTokens: form.replyTokens } : call;
  });
}

function builtinRatings(
  { metrics: [metric], inputs }: Form,
  textOf: RowText,
  language: string | undefined,
): Record<string, Rating> {
  const summary = textOf(SUMMARY_COLUMN)!;
  const { name, template, labels } = metric!;
  if (!template) return judgeSummary(textOf(DOCUMENT_COLUMN)!, summary, language);
  const { agrees, reason } = (template === 'correctness' ? sameFacts : sameStyle)(
    summary,
    textOf(inputs[0] ?? DOCUMENT_COLUMN)!,
    language,
  );
  return {
    [name]: {
      reason,
      label: agrees === undefined ? UNKNOWN_LABEL : agrees ? labels!.nonTarget : labels!.target,
    },
  };
}
