import type { Importer } from './importer.js'

/** Formats that describe an API. */
export const DESCRIPTION_IMPORTERS: Importer[] = []
