/** The dashboard's reads carry it, so that one which is under way when a sandbox ends does not begin it again. */
export const VIEWER_HEADER = 'x-mock-viewer'
