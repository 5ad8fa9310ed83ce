/**
 * How providers word their errors. To add a wording, put a pattern in its table and an example in
 * tests/llm/errors.test.ts. Patterns ignore case, and see an error's code, type and parameter, then its message.
 */
import type { OutputFormat } from '../../config/endpoint.js';

const anyOf = (...patterns: string[]): RegExp => new RegExp(patterns.join('|'), 'i');

/** No capacity just now, whatever the status and though it may speak of credit: wait, and try again. */
export const BUSY = anyOf(
  'in[-_ ]flight[_ ](requests|budget)', // OpenRouter, as a 402
  'capacity[_ ]exceeded', // Groq, Mistral
);

/** Money or an allowance is used up: stop, resumably. */
export const QUOTA = anyOf(
  'insufficient[_ ](quota|credits?|balance|funds)', // OpenAI, OpenRouter, DeepSeek
  'billing_(hard_limit|not_active)|credit_balance_exhausted|organization_usage_limit_exceeded', // OpenAI
  'credit balance is too low', // Anthropic
  'reached your .{0,30}usage limits?', // Anthropic
  'budget[_ ]?(has been )?exceeded|exceeded[_ ]?budget', // LiteLLM
  'key limit exceeded', // OpenRouter, as a 403
  'blocked_api_access', // Groq
  'exceeded_current_quota', // Moonshot
  '\\barrearage\\b', // Alibaba
  '(reached|exceeded) .{0,30}spend(ing)? (limit|cap)|spend(ing)?[_ ](limit|cap)[_ ](reached|exceeded)', // xAI, Gemini, OpenAI
);

export const BAD_KEY = anyOf(
  'invalid_api_key',
  'api key (not valid|expired)', // Gemini, as a 400
  '(incorrect|invalid) api key',
  'valid api key',
);

export const NO_MODEL = anyOf(
  'model_not_found',
  'invalid[_ ]model\\b',
  '(unknown|not a valid) model',
  '\\bmodel\\b.{0,120}(not found|does not exist)',
);

/** The document does not fit: only its row is lost. */
export const OVERFLOW = anyOf(
  'context[_ ](length|window|size|limit)',
  '(prompt|input|request) (\\(\\d+ tokens\\) )?(is )?too (long|large)',
  'maximum model length|max_model_len', // vLLM
  'too many (input )?tokens',
  'input token count.{0,40}exceeds', // Gemini
  'range of input length should be', // Alibaba
  'exceeded model token limit', // Moonshot
  'string_above_max_length', // OpenAI
  'max_tokens must be at least 1, got', // vLLM
);

/** A 429 for one request that is larger than a whole minute's allowance, and so will never get through. */
export const LARGER_THAN_LIMIT = anyOf('request too large');

/** Moderation refused the document: only its row is lost. */
export const FILTER = anyOf(
  'content[_ ]?(filter|policy|management policy|moderation)', // OpenAI, Azure, Anthropic, LiteLLM
  'ResponsibleAIPolicyViolation', // Azure
  'flagged (as|by|for)', // OpenAI, OpenRouter
  'content exists risk', // DeepSeek
  'data_?inspection_?failed|(may contain|contains?) inappropriate content', // Alibaba
  'considered high risk|moderation[_ ]block', // Moonshot, Xiaomi
  'unsafe or sensitive content|不安全或敏感内容', // Z.ai
  'SensitiveContentDetected', // Volcengine
  '(input|output) new_sensitive', // MiniMax
  'prohibited_content', // Gemini
  'violates usage guidelines', // xAI
  'violated guardrail', // LiteLLM
);

/** The model or its chat template has no place for a system message. */
export const NO_SYSTEM_ROLE = anyOf(
  'system\\W{0,2} ?(role|messages?|prompts?|instructions?)?\\W{0,2} (is |are )?(not|un) ?(supported|allowed|enabled)', // Gemma's template, Anthropic
  "(not|n't) support (the )?(role )?\\W?system\\b", // OpenAI, Bedrock
  '(unsupported|invalid|unknown) role\\W{1,3}system\\b',
  'developer instruction is not enabled', // Gemini
  'roles must alternate', // Mistral's template
  'only user and assistant roles', // Mistral's template
);

/** The model wrote something that the server could not parse. Another try may do. */
export const BAD_GENERATION = anyOf('json_validate_failed', 'tool_use_failed'); // Groq

/** A name alone is not enough: an error that quotes the document may speak of a temperature too. */
const SAMPLING = '\\b(temperature|top_p|max_tokens|max_completion_tokens)\\b';

export const BAD_PARAMETER = anyOf(
  '(unsupported|unknown|unrecognized)[_ ](parameter|value|field|name|argument|request argument)',
  'extra_forbidden|extra inputs are not permitted',
  `${SAMPLING}.{0,40}(must be|should be|supported|range|too large|deprecated|maximum)`,
  `(invalid|support).{0,24}${SAMPLING}`,
);

/** Tells a 500 for a missing feature from a crash. */
export const NOT_IMPLEMENTED = anyOf('not (supported|implemented)', 'unsupported', 'not support', '--jinja');

/** Tells a 404 for a feature that no provider has from one for a wrong address. */
export const NO_ROUTE = anyOf('no endpoints found'); // OpenRouter

const RESPONSE_FORMAT = [
  'response[_ ]format',
  'json[_ ](schema|object|mode)',
  'structured[_ ]output',
  'response_?(schema|mime_?type)', // Gemini
];

/** The error is about the way in which JSON was asked for: try the next. */
export const NAMES_FORMAT: Record<OutputFormat, RegExp | undefined> = {
  json_schema: anyOf(...RESPONSE_FORMAT, '\\bschema\\b', 'guided[_ ]', '\\bgrammar\\b'),
  tools: anyOf('\\btools?\\b', 'tool_(choice|call|use)', 'function[_ ]?(call|declaration)'),
  json_object: anyOf(...RESPONSE_FORMAT),
  text: undefined,
};
