/** Applications in one host share the tab's storage but not their users, so each has a key with its own prefix. */
export const DRAFTS_KEY = `handrail.drafts${new URL('..', import.meta.url).pathname}`;
