import type { Importer } from './importer.js'

/** The formats of other mock servers. */
export const MOCK_SERVER_IMPORTERS: Importer[] = []
