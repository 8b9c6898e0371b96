import { DESCRIPTION_IMPORTERS } from './descriptions.js'
import type { Importer } from './importer.js'
import { MOCK_SERVER_IMPORTERS } from './mock-servers.js'

export const IMPORTERS: Importer[] = [...DESCRIPTION_IMPORTERS, ...MOCK_SERVER_IMPORTERS]
