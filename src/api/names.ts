// Names that the server and its callers share. They stand apart from the schemas, so that a caller loads no zod.

/** The name of the request variant and of the response that a pair has without a condition. */
export const DEFAULT = 'default'

export const FAULTS = ['reset', 'empty', 'hang', 'truncate', 'garbage'] as const

/** The dashboard's reads carry it, so that one which is under way when a sandbox ends does not begin it again. */
export const VIEWER_HEADER = 'x-mock-viewer'

/** For an answer that has no room for a warning, such as a list. Its text is percent-encoded. */
export const WARNING_HEADER = 'x-mock-warning'
