import type { Document } from '../documents/document.js';
import type { JournalEntry } from '../llm/calls.js';
import type { Journal } from '../store/journal.js';

export type RunJournal = Journal<Document, JournalEntry>;
